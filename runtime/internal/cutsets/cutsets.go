// Package cutsets lists, counts and sums the cut sets of an evaluated target.
//
// A minimal cut set is a least set of events that together cause the target. With P_i the probability of set i,
//
//	rare-event sum       = Σ P_i
//	min-cut upper bound  = 1 − Π (1 − P_i)
//
// (NUREG-0492, "Fault Tree Handbook", 1981, chapter XI). Both are taken for each initiator and phase, and added up by
// frequency. P_i is a product only while events are independent. Under a hazard, a context or correlation, it and both
// sums are formed in each realisation, and then integrated. Houses, and events at 0 or 1, appear in no set.
//
// Where there is an exact diagram, the sets are derived from it and held in a ZBDD, so that all are counted (Rauzy,
// "New algorithms for fault trees analysis", 1993). Otherwise they are built from the gates up, down to a cut-off.
package cutsets

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/plant"
	"github.com/psa-lang/psac/runtime/internal/report"
	"github.com/psa-lang/psac/runtime/internal/zbdd"
)

// Query says which sets are wanted.
type Query struct {
	Top  int // how many to list
	Form report.Form
	// Cutoff and MaxOrder, unless 0, leave out the sets that are less probable, or in which more events occur.
	Cutoff   float64
	MaxOrder int
	// Rare is the probability above which the SASQ form takes an event as likely.
	Rare float64
	// Convergence asks for the count and the sums at each power of ten down to the cut-off.
	Convergence bool
}

// ForGates returns the query as the whole-plant engine takes it, given the probability of the evidence.
func (q Query) ForGates(likelihood float64) plant.CutSetQuery {
	return plant.CutSetQuery{Top: q.Top, Cutoff: q.Cutoff * likelihood, MaxOrder: q.MaxOrder}
}

// Of returns a target's cut sets, and notes on them. They are nil if a note says why.
func Of(
	ctx context.Context, solution *evaluate.Solution, t *evaluate.Target, query Query,
) (sets *report.CutSets, notes []string, err error) {
	for _, id := range solution.EventsUnder(t) {
		if event := &solution.Model.Program.Events[id]; event.Role == ir.ChoiceRole {
			return nil, []string{"Cut sets are not supported through " + event.Of + ", a variable that depends on " +
				"events, has too many companions, or has soft evidence. They are left out."}, nil
		}
	}
	if query.Convergence && suitsDiagrams(t, query) {
		sets, notes, err = convergeOnDiagrams(ctx, solution, t, query)
		if sets != nil || err != nil && !errors.Is(err, zbdd.ErrTooLarge) {
			return sets, notes, err
		}
	}
	needsGates := t.Estimated || query.Convergence
	if needsGates && !t.HasGates() && len(t.Terms) > 0 {
		return nil, nil, errors.New("the program lacks the gates that a study of convergence needs; run the sources")
	}
	if !needsGates {
		sets, notes, err = fromDiagrams(ctx, solution, t, query)
		tooMany := errors.Is(err, zbdd.ErrTooLarge) || errors.Is(err, errCrowded)
		if !tooMany || !t.HasGates() {
			return sets, notes, err
		}
	}
	return fromGates(ctx, solution, t, query)
}

// ranking gathers the best sets of all of a target's initiators and phases.
type ranking struct {
	events     []ir.Event
	measures   evaluate.Measures
	likelihood float64
	sets       []report.CutSet // each Share holds the set's own size until they are ranked
}

func newRanking(solution *evaluate.Solution, t *evaluate.Target) *ranking {
	return &ranking{
		events: solution.Model.Program.Events, measures: t.Measures, likelihood: solution.Likelihood(),
		sets: []report.CutSet{},
	}
}

// add takes a set of some term, and its probability together with the evidence.
func (r *ranking) add(term *evaluate.Term, events, negated []int, probability float64) {
	var value evaluate.Tally
	value.Add(term.Rate, probability/r.likelihood)
	set := report.CutSet{
		Events: r.names(events), Negated: r.names(negated), Phase: term.Phase,
		Share:    r.measures.Scale(term) * value.Probability,
		Estimate: value.Estimate(evaluate.Measures{Probability: term.Hazard == "", Frequency: r.measures.Frequency}),
	}
	if !r.measures.Probability {
		set.Initiator = term.Initiator
	}
	r.sets = append(r.sets, set)
}

func (r *ranking) names(ids []int) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = r.events[id].Name
	}
	slices.Sort(names)
	return names
}

// top returns so many of the largest sets, each with its share of a total.
func (r *ranking) top(count int, total float64) []report.CutSet {
	for i := range r.sets {
		if r.sets[i].Share > 0 {
			r.sets[i].Share /= total
		}
	}
	// Equal products differ in their last bits if they are multiplied in another order.
	const ignoredBits = 12
	rounded := func(x float64) uint64 { return (math.Float64bits(x) + 1<<(ignoredBits-1)) >> ignoredBits }
	slices.SortStableFunc(r.sets, func(a, b report.CutSet) int {
		return cmp.Or(cmp.Compare(rounded(b.Share), rounded(a.Share)), len(a.Events)-len(b.Events),
			slices.Compare(a.Events, b.Events), slices.Compare(a.Negated, b.Negated))
	})
	return r.sets[:min(len(r.sets), count)]
}
