//go:build unix

// Command bench times psac as a whole process, beside SCRAM where SCRAM can do the
// same job. Machines are noisy, so the two take turns and the ratio is what counts.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// bench is one invocation.
type bench struct {
	psac    string
	scratch string
	runs    int
	timeout time.Duration
}

var suites = []struct {
	name, args, about string
	run               func(b *bench, args []string) error
}{
	{"trees", "FOLDER|FILE...", "probability of Open-PSA models, beside SCRAM", (*bench).trees},
	{"uncertainty", "FOLDER|FILE...", "10,000 samples with lognormal events, beside SCRAM", (*bench).uncertainty},
	{"alone", "FILE...", "models that SCRAM cannot run; every marginal of a network", (*bench).alone},
	{"evidence", "FOLDER|FILE...", "a tree with its top observed, beside its plain run", (*bench).evidence},
	{"equipment", "FILE", "every marginal, and again with each array ten times as long", (*bench).equipment},
	{"methods", "", "generated seismic, inspection and pipeline models", (*bench).methods},
	{"watch", "MODEL", "save to result under psac watch, beside a cold run", (*bench).watch},
	{"scale", "", "growth from 10,000 to 100,000 events", (*bench).scale},
	{"plants", "FILE...", "whole plants within 1%: cut sets, importance, samples and watch", (*bench).plants},
	{"rules", "FILE ENTRIES", "a whole plant with invented rules, such as 2000", (*bench).rules},
	{"schedule", "FILE WINDOWS", "a year of invented outages on a whole plant, such as 1000 windows", (*bench).schedule},
	{"fires", "FILE SCENARIOS", "invented fires on a whole plant, such as 2000", (*bench).fires},
	{"sites", "UNITS...", "growth of a generated site with its number of units, such as 1 2 5 10", (*bench).sites},
	{"generate", "UNITS", "print the model of such a site", (*bench).generate},
}

func main() {
	log.SetFlags(0)
	b := new(bench)
	flag.StringVar(&b.psac, "psac", "", "the psac `binary` to time (default: build it from this checkout)")
	flag.IntVar(&b.runs, "runs", 9, "runs of each quick command, of which the median counts")
	flag.DurationVar(&b.timeout, "timeout", 2*time.Minute, "how long to let a command run")
	flag.Usage = func() {
		log.Println("usage: go run ./cmd/bench [flags] SUITE [ARGUMENTS]\n\nsuites:")
		for _, suite := range suites {
			log.Printf("  %-30s %s", suite.name+" "+suite.args, suite.about)
		}
		log.Println("\nflags:")
		flag.PrintDefaults()
	}
	flag.Parse()
	for _, suite := range suites {
		if suite.name == flag.Arg(0) && (suite.args == "") == (flag.NArg() == 1) {
			if err := b.with(func() error { return suite.run(b, flag.Args()[1:]) }); err != nil {
				log.Fatal(err)
			}
			return
		}
	}
	flag.Usage()
	os.Exit(2)
}

// with runs a suite with a scratch folder and a binary.
func (b *bench) with(suite func() error) (err error) {
	b.scratch, err = os.MkdirTemp("", "psac-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	if b.psac == "" {
		b.psac = filepath.Join(b.scratch, "psac")
		build := exec.Command("go", "build", "-o", b.psac, "github.com/psa-lang/psac/cmd/psac")
		build.Env = append(os.Environ(), "CGO_ENABLED=0") // as releases are built
		if output, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building psac: %w\n%s", err, output)
		}
	}
	return suite()
}

// models lists the files named, and those with an extension in the folders named.
func models(paths []string, extension string) ([]string, error) {
	var files []string
	for _, path := range paths {
		found, _ := filepath.Glob(filepath.Join(path, "*"+extension))
		if info, err := os.Stat(path); err != nil {
			return nil, err
		} else if !info.IsDir() {
			found = []string{path}
		}
		files = append(files, found...)
	}
	return files, nil
}

func (b *bench) write(name, text string) (string, error) {
	path := filepath.Join(b.scratch, name)
	return path, os.WriteFile(path, []byte(text), 0o644)
}
