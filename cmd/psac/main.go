// Command psac compiles and evaluates probabilistic safety models.
package main

import (
	"os"

	"github.com/psa-lang/psac/cmd/psac/internal/cli"
)

func main() { os.Exit(cli.Main()) }
