package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jobs"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/internal/cutsets"
	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/evidence"
	"github.com/psa-lang/psac/runtime/internal/importance"
	"github.com/psa-lang/psac/runtime/internal/metric"
	"github.com/psa-lang/psac/runtime/internal/rules"
	"github.com/psa-lang/psac/runtime/internal/sampling"
	"github.com/psa-lang/psac/runtime/internal/summary"
	"github.com/psa-lang/psac/runtime/internal/sweep"
)

// answer solves a query under one set of evidence, and runs the analyses that it asks for.
func answer(ctx context.Context, p *ir.Program, query Query) (*Report, error) {
	if _, err := attributeGroups(p, query); err != nil { // before the long work
		return nil, err
	}
	solution, metrics, err := solve(ctx, p, query)
	if errors.Is(err, evidence.ErrImpossible) {
		err = conflict(ctx, p, query)
	}
	if err != nil {
		return nil, err
	}
	out := &Report{
		Schema: Schema, Evidence: describeEvidence(query, solution), Hazards: summary.HazardCurves(solution.Groups),
		Notes: slices.Concat(p.Notes, initiatorNotes(p, query), notes(solution, metrics)),
	}
	out.Results, err = results(ctx, solution, metrics, query)
	if err == nil && query.Importance {
		err = addGroups(ctx, out.Results, solution, query)
	}
	if err == nil {
		err = addRules(out, solution, p, query)
	}
	if err == nil && query.wantsSaphire() {
		err = addSaphire(ctx, out.Results, solution, *query.CutSets)
	}
	if err == nil && query.MPE {
		out.Explanation, err = evidence.Explain(ctx, solution.Problem.Joint, solution.Problem.Engine.Tree)
	}
	if err == nil && query.Sampling != nil {
		err = addSamples(ctx, out, solution, metrics, query)
	}
	if err == nil && query.Sweep != nil {
		err = addSweeps(ctx, out, solution, p, query)
	}
	if err != nil {
		return nil, err
	}
	return out, nil
}

// results describes the reported targets, on every core.
func results(ctx context.Context, solution *evaluate.Solution, metrics *metric.Values, query Query) ([]Result, error) {
	all := make([]Result, len(solution.Reported))
	err := jobs.Run(ctx, len(all), func(i int) (err error) {
		t := solution.Reported[i]
		if t.Metric != nil {
			all[i], err = metrics.Result(t.Target)
		} else {
			all[i], err = analyse(ctx, solution, t, query)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", t.Name, err)
		}
		return nil
	})
	return all, err
}

// analyse describes one target that has logic.
func analyse(ctx context.Context, solution *evaluate.Solution, t *evaluate.Target, query Query) (Result, error) {
	r, err := summary.Of(solution, t)
	if err != nil || !t.IsAnalysed() {
		return r, err
	}
	var cutSetNotes, importanceNotes []string
	if query.CutSets != nil && !query.wantsSaphire() {
		r.CutSets, cutSetNotes, err = cutsets.Of(ctx, solution, t, query.CutSets.withDefaults())
	}
	if err == nil && query.Importance {
		r.Importance, importanceNotes, err = importance.OfEvents(ctx, solution, t)
		r.InitiatorImportance = importance.OfInitiators(solution, t)
	}
	r.Notes = slices.Concat(r.Notes, cutSetNotes, importanceNotes)
	return r, err
}

func addRules(out *Report, solution *evaluate.Solution, p *ir.Program, query Query) error {
	ruling, err := rules.Under(p, query.Set, query.Given)
	if err != nil {
		return err
	}
	return ruling.Describe(out, solution, summary.Of)
}

func addSamples(
	ctx context.Context, out *Report, solution *evaluate.Solution, metrics *metric.Values, query Query,
) error {
	samples, err := sampling.Draw(ctx, solution, metrics, *query.Sampling, query.ledger)
	if samples == nil {
		return err
	}
	return samples.Describe(ctx, out)
}

func addSweeps(ctx context.Context, out *Report, solution *evaluate.Solution, p *ir.Program, query Query) error {
	rerun := func(override input.Override) ([]Result, error) {
		own, err := answer(ctx, p, query.atStep(p, override))
		if err != nil {
			return nil, err
		}
		return own.Results, nil
	}
	sweeps, err := sweep.Run(ctx, solution, sweep.Query(*query.Sweep), rerun)
	for i := range sweeps {
		out.Results[i].Sweep = &sweeps[i]
	}
	return err
}

// valuesOnly returns a query without its analyses.
func (q Query) valuesOnly() Query {
	q.Sweep, q.Sampling, q.CutSets = nil, nil, nil
	q.Importance, q.MPE = false, false
	return q
}
