package evaluate

import (
	"fmt"
	"slices"
)

// Where a result has too many cut sets, the compiler rewrites only the likely ones. Its value does not rest on those,
// but its cut sets, importance and samples do.

// leastCutoff returns the one down to which the compiler rewrote all the cut sets of a sum.
func (s *Solution) leastCutoff(sum *Sum) float64 {
	if sum.Target == nil {
		return 0
	}
	return s.LeastCutoff(sum.Terms, sum.Target.Measures)
}

// LeastCutoff is the same for some terms, in the basis of some measures.
func (s *Solution) LeastCutoff(terms []*Term, measures Measures) float64 {
	if !slices.ContainsFunc(terms, isPending) {
		return 0
	}
	// A set holds each event once at most, so it has grown by no more than the product of all the rises.
	growth := 1.0
	for _, assumed := range s.Model.Program.Rules.Assumed {
		if value := s.Model.Value(assumed.Slot); value > assumed.Most {
			growth *= value / assumed.Most
		}
	}
	least := 0.0
	for _, term := range terms {
		if !isPending(term) {
			continue
		}
		weight := s.Model.Value(term.Weight)
		if s.Model.Program.Context != nil { // it may differ from one context to the next
			weight = 1
		}
		least = max(least, min(1, growth*term.Pending.Cutoff)*weight*measures.Scale(term))
	}
	return least
}

func isPending(term *Term) bool { return term.Pending != nil }

// IsPending reports whether rules are applied to the target state by state.
func (t *Target) IsPending() bool { return slices.ContainsFunc(t.Terms, isPending) }

// checkListable refuses what needs rewritten cut sets, for a target of which the compiler could rewrite none.
func (s *Solution) checkListable() error {
	options := s.Problem.Options
	for _, t := range s.Targets {
		analysed := t.IsAnalysed() && (options.CutSets != nil || options.Importance)
		isUnlisted := func(term *Term) bool { return !term.IsListable() }
		if (analysed || options.Sampled) && slices.ContainsFunc(t.Terms, isUnlisted) {
			return fmt.Errorf("cut sets, importance and samples are not supported for %s, because rules act on it and "+
				"its likely cut sets could not be singled out, as under a hazard curve; its value needs none", t.Name)
		}
	}
	return nil
}
