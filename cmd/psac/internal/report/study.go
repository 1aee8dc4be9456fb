// Package report writes an assessment as one HTML file that works offline and prints.
//
// The results are those of the run that was asked for. What a reader expects besides,
// such as cut sets, comes from further runs that each have a time budget, and so can
// neither change a result nor stop the report.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/answer"
	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/sentence"
	"github.com/psa-lang/psac/cmd/psac/internal/trace"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/introspect"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// The limits that apply unless the user gives others.
const (
	DefaultBudget = 10 * time.Second
	DefaultSheets = 500
)

// noBudget is longer than any work takes.
const noBudget time.Duration = math.MaxInt64

// Study is a finished run, and how to report it.
type Study struct {
	Title, Version, Command string
	Inputs                  []Input
	Sources                 []*lang.Source
	Warnings                string

	// Model is nil if the run was of a compiled program.
	Model   *compiler.Model
	Program *program.Program
	Options compiler.Options
	Query   runtime.Query
	Set     []input.Override
	Report  *runtime.Report

	// Budget is the time for each analysis that was not asked for; 0 is for none.
	Budget time.Duration
	// Sheets limits the fault trees, and also the event trees.
	Sheets int
}

// writer is a report in the making.
type writer struct {
	Study
	ctx context.Context
	page.Page

	trees      *graph.Model              // empty without sources
	results    map[string]runtime.Result // with the gates and events of the diagrams
	overridden map[string]input.Quantity
	posterior  *runtime.Report
	omissions  []string

	logic    *trace.Logic
	glossary *sentence.Glossary
	// ordinary names the outcome that is taken for the good one, in a model that marks none.
	ordinary string
	// importance holds the whole list of each result, of which the result may keep a part.
	importance map[subject][]runtime.Importance
	traced     map[subject][]tracedSet
	views      []*view
	keys       keys
}

// Document is a report, and the pictures in it.
type Document struct {
	Title, Body string
	Figures     []page.Figure
	// Omissions says what was left out, as the report itself does.
	Omissions []string
	// Results are those of the run, with what the report added.
	Results *runtime.Report
}

// HTML returns the whole file. With a status, it follows the server that it came from.
func (d *Document) HTML(live *page.Status) string { return page.File(d.Title, page.HTML(d.Body), live) }

// subject is a result, under a scenario or under none.
type subject struct{ result, scenario string }

func (s subject) String() string {
	if s.scenario == "" {
		return s.result
	}
	return s.result + " under " + s.scenario
}

// Write makes the report.
func (s Study) Write(ctx context.Context) (*Document, error) {
	w, err := s.begin(ctx)
	if err != nil {
		return nil, err
	}
	w.analyse()
	w.addPosterior()
	body := w.compose()
	return &Document{s.Title, string(body), w.Figures, w.omissions, w.Report}, ctx.Err()
}

func (s Study) begin(ctx context.Context) (*writer, error) {
	w := &writer{
		Study: s, ctx: ctx, trees: graph.New(nil), results: map[string]runtime.Result{},
		importance: map[subject][]runtime.Importance{}, traced: map[subject][]tracedSet{}, keys: newKeys(),
	}
	w.Report = cloned(s.Report)
	if s.Model != nil {
		decls, err := s.Model.Flatten(ctx)
		if err != nil {
			return nil, err
		}
		w.trees = graph.New(decls)
	} else {
		w.omit("Diagrams and model data are left out: a compiled program does not hold the logic as written.")
	}
	for _, r := range s.Report.Results {
		w.results[r.Name] = r
	}
	if s.Program != nil {
		w.overridden = w.overridesUnder("")
	}
	w.logic = trace.New(w.trees, w.overridden)
	w.glossary = sentence.NewGlossary(w.trees, w.logic)
	if s.Program != nil {
		w.glossary.Learn(s.Program)
	}
	return w, nil
}

// analyse adds to the results what was not asked for, and puts the most serious first.
func (w *writer) analyse() {
	w.addTopGates()
	w.findOrdinaryOutcome()
	w.orderResults()
	w.addCutSetsAndImportance()
	w.addDistributions()
}

// cloned returns a report whose results can be added to.
func cloned(report *runtime.Report) *runtime.Report {
	c := *report
	c.Results, c.Scenarios = slices.Clone(c.Results), slices.Clone(c.Scenarios)
	for i := range c.Scenarios {
		c.Scenarios[i].Results = slices.Clone(c.Scenarios[i].Results)
	}
	return &c
}

func (w *writer) omit(format string, args ...any) {
	w.omissions = append(w.omissions, fmt.Sprintf(format, args...))
}

// overridesUnder returns the values that the declarations, as written, no longer give.
func (w *writer) overridesUnder(scenario string) map[string]input.Quantity {
	if scenario == "" && len(w.Query.Scenarios) == 1 && !w.Query.Compare {
		scenario = w.Query.Scenarios[0]
	}
	return introspect.Overrides(w.Program, scenario, w.Set)
}

// about returns a query for some results, under the run's evidence and overrides.
func (w *writer) about(targets []string) runtime.Query {
	q := w.Query
	return runtime.Query{
		Targets: targets, Set: q.Set, Given: q.Given, Scenarios: q.Scenarios, Compare: q.Compare, Tolerance: q.Tolerance,
		Retrofit: q.Retrofit, Memory: q.Memory, TimeLimit: q.TimeLimit,
	}
}

// further answers another query within the budget. Its error is a reason for a reader.
func (w *writer) further(q runtime.Query) (report *runtime.Report, err error) {
	err = w.withinBudget(func(ctx context.Context) error {
		report, err = w.answer(ctx, q, answer.IsEstimated(w.Report)) // exact diagrams have been sought once
		return err
	})
	return report, err
}

// estimate answers another query, with estimates where a diagram would take more than a moment. Their work is
// counted, so the budget does not apply, and a busy machine gives the same answer as an idle one.
func (w *writer) estimate(q runtime.Query) (report *runtime.Report, err error) {
	err = w.within(noBudget, func(ctx context.Context) error {
		report, err = w.answer(ctx, q, true)
		return err
	})
	return report, err
}

// hasCostlyDiagrams reports whether the run's own program has too many nodes to be built again within a budget.
func (w *writer) hasCostlyDiagrams() bool {
	const costly = 1_000_000 // which take about ten seconds
	return w.Program != nil && introspect.DiagramNodes(w.Program) >= costly
}

// reuse answers another query from the run's own program, in some passes over its diagrams.
func (w *writer) reuse(q runtime.Query) (report *runtime.Report, err error) {
	err = w.within(noBudget, func(ctx context.Context) error {
		report, err = runtime.Run(ctx, w.Program, q)
		return err
	})
	return report, err
}

func (w *writer) answer(ctx context.Context, q runtime.Query, quick bool) (*runtime.Report, error) {
	p, err := w.compile(ctx, &q, nil, quick)
	if err != nil {
		return nil, err
	}
	w.glossary.Learn(p)
	return runtime.Run(ctx, p, q)
}

// errOverBudget starts the error of work that the budget, and nothing else, has stopped.
var errOverBudget = errors.New("the work took more than the --budget")

// withinBudget does some work in the time that one addition may take.
func (w *writer) withinBudget(work func(context.Context) error) error {
	return w.within(w.Budget, work)
}

// within also keeps to the time limit of the whole run, and does nothing if no additions are wanted.
func (w *writer) within(allowed time.Duration, work func(context.Context) error) error {
	if w.Budget == 0 {
		return errors.New("--budget is 0")
	}
	late := fmt.Errorf("%w of %s", errOverBudget, allowed)
	if left := time.Until(w.Query.Deadline); !w.Query.Deadline.IsZero() && left < allowed {
		allowed, late = left, errors.New("the work took more than the --time-limit allows")
	}
	ctx, cancel := context.WithTimeout(w.ctx, allowed)
	defer cancel()
	err := ctx.Err()
	if err == nil {
		err = work(ctx)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return late
	case err != nil:
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return errors.New(reason)
	}
	return nil
}

// compile returns a program for a further query, in which some more inputs can be set, and adjusts the query to it.
func (w *writer) compile(ctx context.Context, q *runtime.Query, keep []string, quick bool) (*program.Program, error) {
	o := w.Options
	q.Deadline = time.Time{} // an addition is made whole or not at all
	if quick {
		o.Quick, q.Tolerance = true, cmp.Or(q.Tolerance, runtime.DefaultTolerance)
	}
	if w.Model == nil {
		return w.Program, nil
	}
	o.Targets = q.Targets
	o.All = false
	o.Scenarios = q.Scenarios
	o.MPE = false
	o.Keep = slices.Concat(o.Keep, keep)
	o.CutSets, o.Importance = q.CutSets != nil, q.Importance
	return w.Model.Compile(ctx, o)
}
