package cli

import (
	"cmp"
	"math"
	"strings"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/spf13/cobra"
)

// queryFlags say what to compute.
type queryFlags struct {
	compileFlags
	cutSets    runtime.CutSetQuery
	importance bool
	sweep      string
	steps      int
	log        bool
}

func (f *queryFlags) register(cmd *cobra.Command) {
	f.compileFlags.register(cmd)
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&f.cutSets.Top, "cutsets", 0, "count the cut sets, and list the `N` most probable")
	addChoice(cmd, &f.cutSets.Form, "form", "the kind of cut set (default minimal)", runtime.Minimal, runtime.Prime, runtime.Disjoint, runtime.SASQ)
	flags.Float64Var(&f.cutSets.Cutoff, "cutoff", 0, "leave out cut sets less probable than `P`")
	flags.IntVar(&f.cutSets.MaxOrder, "max-order", 0, "leave out cut sets of more than `N` events")
	flags.Float64Var(&f.cutSets.Rare, "rare", runtime.DefaultRare, "for sasq, take events up to probability `P` as rare")
	flags.BoolVar(&f.importance, "importance", false, "give the importance of every event")
	flags.StringVar(&f.sweep, "sweep", "", "tabulate the results over `NAME=FROM..TO`")
	flags.IntVar(&f.steps, "steps", 11, "the number of values in a sweep")
	flags.BoolVar(&f.log, "log", false, "space a sweep's values by equal ratios")
}

// job is everything needed to get a report.
type job struct {
	sources compiler.Sources
	options compiler.Options
	query   runtime.Query
}

func (f *queryFlags) job(cmd *cobra.Command, paths []string) (j job, err error) {
	if j.sources, err = f.sources(paths); err != nil {
		return j, err
	}
	if j.options, err = f.options(); err != nil {
		return j, err
	}
	j.options.Importance = f.importance
	j.query = runtime.Query{Targets: j.options.Targets, All: f.all, Importance: f.importance, Memory: j.options.Memory}
	changed := cmd.Flags().Changed
	if changed("cutsets") || changed("form") || changed("cutoff") || changed("max-order") {
		const listedByDefault = 10
		if j.query.CutSets = new(f.cutSets); !changed("cutsets") {
			j.query.CutSets.Top = listedByDefault
		}
		j.query.CutSets.Rare = cmp.Or(f.cutSets.Rare, math.SmallestNonzeroFloat64) // to the runtime, 0 is the default
	}
	switch {
	case changed("max-order") && f.cutSets.MaxOrder == 0:
		return j, usagef("--max-order must be at least 1")
	case changed("rare") && f.cutSets.Form != runtime.SASQ:
		return j, usagef("--rare applies only with --form sasq")
	case changed("sweep"):
		if j.query.Sweep, err = f.parseSweep(); err != nil {
			return j, err
		}
		j.options.Keep = append(j.options.Keep, j.query.Sweep.Name)
	case changed("steps") || changed("log"):
		return j, usagef("--steps and --log apply only with --sweep")
	}
	return j, j.query.Validate()
}

func (f *queryFlags) parseSweep() (*runtime.SweepQuery, error) {
	name, span, err := splitAssignment("--sweep", f.sweep, "FROM..TO")
	if err != nil {
		return nil, err
	}
	from, to, ok := strings.Cut(span, "..")
	if !ok || strings.HasPrefix(to, ".") {
		return nil, usagef("--sweep %s: expected NAME=FROM..TO", f.sweep)
	}
	q := &runtime.SweepQuery{Name: name, Steps: f.steps, Log: f.log}
	var errFrom, errTo error
	q.From, errFrom = compiler.ParseValue(from)
	if q.To, errTo = compiler.ParseValue(to); cmp.Or(errFrom, errTo) != nil {
		return nil, usagef("--sweep %s: %w", f.sweep, cmp.Or(errFrom, errTo))
	}
	return q, nil
}
