package report

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/trace"
	"github.com/psa-lang/psac/runtime"
)

// isGood reports whether a result is a good outcome, or a path to one.
func (w *writer) isGood(r runtime.Result) bool {
	outcome := cmp.Or(r.Outcome, r.Name)
	return r.Good || outcome == w.ordinary || graph.IsGood(w.trees.Decl(outcome))
}

// findOrdinaryOutcome serves a model that marks no outcome as good. Its most frequent outcome is taken for
// one if a path ends there because its systems work, and by no split fraction.
func (w *writer) findOrdinaryOutcome() {
	outcomes := slices.DeleteFunc(slices.Clone(w.Report.Results), func(r runtime.Result) bool {
		return r.Kind != runtime.OutcomeKind
	})
	if len(outcomes) < 2 || slices.ContainsFunc(w.trees.Decls, graph.IsGood) {
		return
	}
	most := slices.MinFunc(outcomes, largerFirst)
	bySuccess := func(route trace.Route) bool {
		failed := slices.ContainsFunc(route.Steps, func(s trace.Step) bool { return s.Branch.Failure })
		return len(route.Steps) > 1 && route.IsCertain() && !failed
	}
	if slices.ContainsFunc(w.logic.Follow(most.Name, runtime.CutSet{}), bySuccess) {
		w.ordinary = most.Name
	}
}

func largerFirst(a, b runtime.Result) int { return cmp.Compare(size(b.Estimate), size(a.Estimate)) }

// The places of results in a report.
const (
	outcomeOfConcern = iota
	otherResult
	pathOfConcern
	pathWithNoOutcome
	goodOutcome
	goodPath
)

func (w *writer) placeOf(r runtime.Result) int {
	switch good := w.isGood(r); {
	case r.Kind == runtime.OutcomeKind && good:
		return goodOutcome
	case r.Kind == runtime.OutcomeKind:
		return outcomeOfConcern
	case good:
		return goodPath
	case isPath(r) && r.Outcome == "":
		return pathWithNoOutcome
	case isPath(r):
		return pathOfConcern
	}
	return otherResult
}

// orderResults puts outcomes and paths in order of size, and the good ones last. Scenarios follow that order.
func (w *writer) orderResults() {
	slices.SortStableFunc(w.Report.Results, func(a, b runtime.Result) int {
		if place := w.placeOf(a); place != w.placeOf(b) || place == otherResult {
			return place - w.placeOf(b)
		}
		return largerFirst(a, b)
	})
	position := map[string]int{}
	for i, r := range w.Report.Results {
		position[r.Name] = i
	}
	for _, scenario := range w.Report.Scenarios {
		slices.SortStableFunc(scenario.Results, func(a, b runtime.Result) int { return position[a.Name] - position[b.Name] })
	}
}

// leading returns the results that open the report: outcomes of concern or, with none, gates or else paths.
func (w *writer) leading() []runtime.Result {
	for _, kind := range []runtime.Kind{runtime.OutcomeKind, runtime.GateKind, runtime.SequenceKind} {
		chosen := slices.DeleteFunc(slices.Clone(w.Report.Results), func(r runtime.Result) bool {
			return r.Kind != kind || w.isGood(r)
		})
		if len(chosen) > 0 {
			return chosen[:min(leadingResults, len(chosen))]
		}
	}
	return nil
}
