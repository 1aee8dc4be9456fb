// Package saphire gives the cut sets and the values that SAPHIRE would, and says why those are not exact.
//
// Each sequence is solved alone. Its cut sets are the minimal ones of its failures. A success adds no factor, and only
// deletes the sets that fail its top, unless a process flag says otherwise (see [ir.ProcessFlag]). A negated event
// stays in a set, and so does one at probability 1 that is no house. The cut-off applies to a set's frequency. With f
// the initiator's frequency and P_i the probability of set i, a sequence's value is
//
//	f · (1 − Π (1 − P_i))
//
// and an outcome's is the sum over its sequences. These rules are inferred from SAPHIRE's own results.
//
// Let U be the event that some kept set occurs, and S the true sequence. The value less the exact one is the sum of
//
//	overlap    = 1 − Π (1 − P_i) − P(U)
//	successes  = P(U and not S)
//	truncation = −P(S and not U)
//
// each times f. What the factors of tops flagged W take off P(U) counts under successes. P(U) is exact for a few sets.
// Otherwise it is sampled, like P(U and not S), by the method of Karp and Luby ("Monte-Carlo algorithms for enumeration
// and reliability problems", 1983). Events must be independent.
package saphire

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// Query says which sets are wanted.
type Query struct {
	Top int // how many to list
	// Cutoff is on a set's frequency, if it has one. With neither it nor MaxOrder, one is chosen.
	Cutoff   float64
	MaxOrder int
	// Convergence asks for the count and the sums at each power of ten down to the cut-off.
	Convergence bool
}

// Answer is a target's cut sets, and notes on them. They are nil if a note says why, or if the target has none.
type Answer struct {
	Sets  *report.CutSets
	Notes []string
}

// chosenCutoff is the share of a result that its cut-off is when none is given.
const chosenCutoff = 1e-9

// sequence is a term to be solved at one cut-off. A path and its outcomes share one.
type sequence struct {
	*evaluate.Term
	// scale turns a probability of its logic into the basis of the cut-off.
	scale, cutoff float64
	// share is its part of all that is solved, which sets the effort spent on it.
	share float64

	logic  sequenceLogic
	totals totals
	// decades holds the totals of the sets whose value has each power of ten, if those are wanted.
	decades map[int]*totals
	best    []cutSet
	split   split
}

// exact is the sequence's true value.
func (s *sequence) exact() float64 { return s.Rate * s.Value }

type sequenceKey struct {
	path, initiator, phase string
	formula                ir.Edge
	weight, frequency      ir.Slot
	cutoff                 float64
}

// study is the work for all the targets of one run.
type study struct {
	solution  *evaluate.Solution
	query     Query
	sequences []*sequence
	known     map[sequenceKey]*sequence
}

// Of returns an answer for each reported target.
func Of(ctx context.Context, solution *evaluate.Solution, query Query) ([]Answer, error) {
	s := &study{solution: solution, query: query, known: map[sequenceKey]*sequence{}}
	answers := make([]Answer, len(solution.Reported))
	parts := make(map[int][]*sequence)
	for i, t := range solution.Reported {
		if t.Metric != nil || !t.IsAnalysed() {
			continue
		}
		if slices.ContainsFunc(t.Terms, func(term *evaluate.Term) bool { return len(term.Conditions) == 0 }) {
			return nil, errors.New("the program lacks the logic that SAPHIRE's cut sets need; run the sources")
		}
		if obstacle := s.obstacle(t); obstacle != "" {
			answers[i].Notes = []string{"SAPHIRE's cut sets are not supported " + obstacle + ". They are left out."}
			continue
		}
		parts[i] = s.sequencesOf(t)
	}
	if err := s.solve(ctx); err != nil {
		return nil, err
	}
	for i, own := range parts {
		answers[i] = s.describe(solution.Reported[i], own)
	}
	return answers, nil
}

// obstacle says what keeps a target from having such sets, if anything does.
func (s *study) obstacle(t *evaluate.Target) string {
	p := s.solution.Model.Program
	switch {
	case s.solution.Evidence != nil:
		return "with evidence"
	case slices.ContainsFunc(t.Terms, func(term *evaluate.Term) bool { return term.Hazard != "" }):
		return "over a hazard curve; divide it into bins, each with an initiator"
	case p.Context != nil || t.IsCorrelated() || t.Estimated && len(p.Correlations) > 0:
		return "with variables or correlated fragilities"
	case slices.ContainsFunc(p.Events, func(e ir.Event) bool { return e.Role == ir.ChoiceRole }):
		return "with variables that depend on events"
	case slices.ContainsFunc(t.Terms, func(term *evaluate.Term) bool { return term.Conditions[0].Role == ir.LostRole }):
		return "where a process flag meets rules, conditional events or several paths of one name"
	case s.cutoffOf(t) < s.solution.LeastCutoff(t.Terms, evaluate.Measures{Frequency: true}):
		return "where rules have not rewritten every set above the cut-off; give a higher --cutoff"
	}
	return ""
}

func (s *study) sequencesOf(t *evaluate.Target) []*sequence {
	cutoff := s.cutoffOf(t)
	own := make([]*sequence, len(t.Terms))
	for i, term := range t.Terms {
		key := sequenceKey{term.Path, term.Initiator, term.Phase, *term.Formula, term.Weight, term.Frequency, cutoff}
		if s.known[key] == nil {
			s.known[key] = &sequence{Term: term, cutoff: cutoff, scale: term.Rate * s.solution.Model.Value(term.Weight)}
			s.sequences = append(s.sequences, s.known[key])
		}
		own[i] = s.known[key]
	}
	return own
}

// cutoffOf chooses a power of ten below the result or, if that is 0, below its initiators.
func (s *study) cutoffOf(t *evaluate.Target) float64 {
	if s.query.Cutoff > 0 || s.query.MaxOrder > 0 || len(t.Terms) == 0 {
		return s.query.Cutoff
	}
	size := cmp.Or(t.Total().Frequency, t.Terms[0].Rate*chosenCutoff, 1)
	return math.Pow10(decadeOf(size * chosenCutoff))
}

func decadeOf(x float64) int {
	const rounding = 1e-12
	return int(math.Floor(math.Log10(max(x, math.SmallestNonzeroFloat64)) + rounding))
}

// solve takes one initiator at a time, as its sequences share most of their work.
func (s *study) solve(ctx context.Context) error {
	total := 0.0
	var initiators []string
	batches := map[string][]*sequence{}
	for _, own := range s.sequences {
		total += own.exact()
		if batches[own.Initiator] == nil {
			initiators = append(initiators, own.Initiator)
		}
		batches[own.Initiator] = append(batches[own.Initiator], own)
	}
	for _, own := range s.sequences {
		own.share = own.exact() / cmp.Or(total, 1)
	}
	for _, initiator := range initiators {
		err := newBatch(s, batches[initiator]).solve(ctx, total)
		if err != nil && initiator != "" {
			return fmt.Errorf("%s: %w", initiator, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
