package plant

import (
	"context"
	"fmt"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
	"golang.org/x/sync/errgroup"
)

// A term whose rules are pending has three forms. Its value comes from its cover, screened by package rewriting, which
// is exact in every state. Its cut sets come from those that the compiler rewrote, and its importance and samples from
// those together with the rest as they were. Each form is a study of its own.

func (r Request) hasPending() bool {
	return slices.ContainsFunc(r.Terms, func(term Term) bool { return term.Pending != nil })
}

// solvePending answers a request that has such terms.
func solvePending(ctx context.Context, model Model, request Request) (*Study, error) {
	var listed, detailed, valued *Study
	var work errgroup.Group
	start := func(into **Study, model Model, request Request) {
		work.Go(func() (err error) {
			*into, err = solve(ctx, model, request)
			return err
		})
	}
	if slices.ContainsFunc(request.Sums, func(sum Sum) bool { return sum.CutSets }) {
		start(&listed, model, request.forCutSets())
	}
	if request.CutSetsOnly {
		err := work.Wait()
		return listed, err
	}
	if request.Sampled || slices.ContainsFunc(request.Sums, func(sum Sum) bool { return sum.Importance }) {
		start(&detailed, model, request.forDetail())
	}
	model, screened := request.screened(model)
	start(&valued, model, screened)
	if err := work.Wait(); err != nil {
		return nil, err
	}
	valued.detailed = detailed
	for i := range valued.Sums {
		if listed != nil {
			valued.Sums[i].CutSets = listed.Sums[i].CutSets
			valued.CutShort = valued.CutShort || listed.CutShort
		}
		if detailed != nil {
			valued.Sums[i].Effects = detailed.Sums[i].Effects
			valued.CutShort = valued.CutShort || detailed.CutShort
		}
	}
	return valued, nil
}

// only returns a copy of the request that asks for cut sets, importance, or neither.
func (r Request) only(cutSets, importance bool) Request {
	r.Terms, r.Sums = slices.Clone(r.Terms), slices.Clone(r.Sums)
	for i := range r.Sums {
		r.Sums[i].CutSets = r.Sums[i].CutSets && cutSets
		r.Sums[i].Importance = r.Sums[i].Importance && importance
	}
	return r
}

func (r Request) forCutSets() Request {
	r = r.only(true, false)
	r.CutSetsOnly, r.Sampled = true, false
	for i, term := range r.Terms {
		if term.Pending != nil {
			r.Terms[i].Formula, r.Terms[i].Pending = term.Pending.Likely, nil
		}
	}
	return r
}

func (r Request) forDetail() Request {
	r = r.only(false, true)
	r.unbounded, r.unestimated = true, !r.Sampled
	return r
}

// screened gives each pending term a gate of its own for its cover, since terms with one cover can differ in what
// rules make of it.
func (r Request) screened(model Model) (Model, Request) {
	r = r.only(false, false)
	r.screens = map[ir.Edge]*ir.Pending{}
	formulas, known := circuit.NewFormulas(model.Program.Logic), map[string]ir.Edge{}
	for i, term := range r.Terms {
		if term.Pending == nil {
			continue
		}
		key := fmt.Sprint(term.Pending.Cover, term.Pending.Cases)
		if _, ok := known[key]; !ok {
			known[key] = formulas.And(term.Pending.Cover, term.Pending.Cover)
			r.screens[known[key]] = term.Pending
		}
		r.Terms[i].Formula = known[key]
	}
	model.Program = new(*model.Program)
	model.Program.Logic = formulas.Gates
	return model, r
}

func (s *Study) isScreened(term int) bool {
	return s.request.screens[s.request.Terms[term].Formula] != nil
}
