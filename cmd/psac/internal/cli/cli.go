// Package cli is the commands of psac.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/heap"
	"github.com/psa-lang/psac/internal/display"
	"github.com/psa-lang/psac/internal/spelling"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitModel       = 1
	exitUsage       = 2
	exitRequirement = 3
	exitInterrupted = 130
)

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return &usageError{fmt.Errorf(format, args...)} }

// exitStatus ends a command that has already said why.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

// Main runs the command line and returns the exit status.
func Main() int {
	ctx := interruptible()
	root, started := newRoot(os.Args[1:]), false
	root.PersistentPreRun = func(_ *cobra.Command, paths []string) {
		started = true
		heap.Prepare(paths)
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		err = &usageError{err}
	}
	return conclude(cmd, err)
}

func newRoot(args []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "psac",
		Short: "Probabilistic safety assessment from readable models",
		Long: `psac compiles probabilistic safety models and evaluates them exactly.

A model is a .psa file, several files, or a folder. Open-PSA XML, FTAP, BIF and XDSL
files are read directly.`,
		Example: `  psac check plant/
  psac run plant/ --cutsets 10 --importance
  psac run plant/ --set mission=3day --format json`,
		SilenceErrors: true, SilenceUsage: true,
	}
	if len(args) > 0 && commands()[args[0]] != nil { // a short run would notice the making of the others
		if args[0] == "run" {
			go defaultMemory()
		}
		root.CompletionOptions.DisableDefaultCmd = true
		root.AddCommand(commands()[args[0]]())
		return root
	}
	root.Version = version()
	for _, newCommand := range commands() {
		root.AddCommand(newCommand())
	}
	return root
}

// commands returns what makes each command, by its name.
func commands() map[string]func() *cobra.Command {
	return map[string]func() *cobra.Command{
		"init": newInit, "check": newCheck, "run": newRun, "build": newBuild, "convert": newConvert, "fmt": newFmt,
		"diff": newDiff, "watch": newWatch, "merge": newMerge, "report": newReport, "explain": newExplain,
		"graph": newGraph, "lsp": newLSP, "doc": newDoc, "version": newVersion,
	}
}

func conclude(cmd *cobra.Command, err error) int {
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		return int(status)
	}
	if errors.Is(err, context.Canceled) {
		say(cmd, "psac: interrupted")
		return exitInterrupted
	}
	say(cmd, describe(err))
	_, badUsage := errors.AsType[*usageError](err)
	_, badQuery := errors.AsType[*runtime.QueryError](err)
	_, badName := errors.AsType[*input.UnknownNameError](err)
	_, badValue := errors.AsType[*input.ValueError](err)
	if badUsage || badQuery {
		say(cmd, fmt.Sprintf("Run '%s --help' for usage.", cmd.CommandPath()))
	}
	if badUsage || badQuery || badName || badValue {
		return exitUsage
	}
	return exitModel
}

// describe writes an error for a person.
func describe(err error) string {
	if diags, ok := errors.AsType[lang.Diagnostics](err); ok {
		return diagnostics(diags)
	}
	lines := strings.Split(strings.TrimSpace(err.Error()), "\n")
	for i, line := range lines {
		lines[i] = display.Printable(line)
	}
	text := "psac: " + strings.Join(lines, "\n")
	if unknown, ok := errors.AsType[*input.UnknownNameError](err); ok {
		if hint := spelling.Suggest(unknown.Name, unknown.Known); hint != "" {
			text += "; " + display.Printable(hint)
		}
	}
	return text
}

// diagnostics lists as many errors and warnings as a person would read.
func diagnostics(diags lang.Diagnostics) string {
	const maxWarnings, maxErrors = 50, 200
	var lines []string
	warnings, errs := 0, 0
	for _, d := range diags {
		var listed bool
		if d.Severity == lang.Warning {
			warnings++
			listed = warnings <= maxWarnings
		} else {
			errs++
			listed = errs <= maxErrors
		}
		if !listed {
			continue
		}
		if d.Span.Source == nil {
			lines = append(lines, "psac: "+d.String())
		} else {
			lines = append(lines, d.String())
		}
	}
	if errs > maxErrors {
		lines = append(lines, fmt.Sprintf("psac: and %d more errors", errs-maxErrors))
	}
	if warnings > maxWarnings {
		lines = append(lines, fmt.Sprintf("psac: and %d more warnings", warnings-maxWarnings))
	}
	return strings.Join(lines, "\n")
}

// say writes a line to standard error, where a failure has nowhere to be reported.
func say(cmd *cobra.Command, line string) {
	if line != "" {
		_, _ = fmt.Fprintln(cmd.ErrOrStderr(), line)
	}
}

// emit writes results to standard output.
func emit(cmd *cobra.Command, text string) error {
	if _, err := io.WriteString(cmd.OutOrStdout(), text); err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}

func needModel(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("name a model: a file, several files, or a folder")
	}
	return nil
}
