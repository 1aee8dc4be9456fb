package evaluate

import (
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/bounds"
	"github.com/psa-lang/psac/runtime/internal/evidence"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// Target is a program's target with its value.
type Target struct {
	*ir.Target
	// Terms are the target's own, evaluated.
	Terms    []*Term
	Measures Measures
	// Shown says that it is reported, and not only needed.
	Shown bool
	// Integrated says that it has an error, Estimated that its values come from its gates, and Bounded that it has
	// no exact diagram.
	Integrated, Estimated, Bounded bool
	// Error and the proven Bounds are of the frequency if there is one.
	Error  float64
	Bounds bounds.Interval

	sums []*Sum
}

// Term is a program's term with its value.
type Term struct {
	ir.Term
	// Value is its weight times its probability given the evidence, or its frequency if it is over a hazard.
	Value  float64
	Bounds bounds.Interval // proven
	// Rate is the frequency of its initiator, per year, or 1.
	Rate float64
	// Output is its place among its Group's outputs. That of its upper bound follows.
	Group  *HazardGroup
	Output int

	unjoined bool // a single event, which is not yet joined to the evidence
}

// Sum is the terms of one target, hazard and state, whose total must be accurate.
type Sum struct {
	Target *Target // nil for the evidence
	Terms  []*Term
	// Error and Bounds are those of the total together with the evidence.
	Error  float64
	Bounds bounds.Interval
}

// Measures says which numbers a target has.
type Measures struct{ Probability, Frequency bool }

// Basis is what cut sets and importance are measured in.
func (m Measures) Basis() report.Basis {
	if m.Probability {
		return report.OfProbability
	}
	return report.OfFrequency
}

// Scale returns what multiplies a term's value in that basis.
func (m Measures) Scale(term *Term) float64 {
	if m.Probability {
		return 1
	}
	return term.Rate
}

func newTargets(problem Problem) []*Target {
	joint := problem.Joint
	targets := make([]*Target, len(joint.Targets))
	for number := range targets {
		declared := &joint.Targets[number]
		method := problem.Engine.methodOf(number)
		t := &Target{
			Target: declared, Measures: measuresOf(declared), Shown: number < problem.Reported,
			Estimated: method.estimated, Bounded: method.inexact,
		}
		for i, term := range declared.Terms {
			unjoined := joint.Condition != nil && joint.Condition.Unjoined[evidence.Place{Target: number, Term: i}]
			t.Terms = append(t.Terms, &Term{Term: term, unjoined: unjoined})
			t.Bounded = t.Bounded || term.Upper != nil
		}
		t.sums = sumsOf(t)
		targets[number] = t
	}
	return targets
}

func measuresOf(t *ir.Target) Measures {
	m := Measures{Frequency: len(t.Terms) == 0 && t.Kind == ir.OutcomeTarget}
	overHazard := false
	for _, term := range t.Terms {
		overHazard = overHazard || term.Hazard != ""
		m.Frequency = m.Frequency || term.Frequency != ir.None || overHazard
	}
	m.Probability = !m.Frequency || t.Kind == ir.SequenceTarget && !overHazard && !t.FrequencyOnly
	return m
}

// sumsOf splits a target's terms by hazard and, for a variable, by state.
func sumsOf(t *Target) []*Sum {
	var sums []*Sum
	for _, term := range t.Terms {
		i := slices.IndexFunc(sums, func(sum *Sum) bool {
			return sum.Terms[0].Hazard == term.Hazard && sum.Terms[0].State == term.State
		})
		if i < 0 {
			i = len(sums)
			sums = append(sums, &Sum{Target: t})
		}
		sums[i].Terms = append(sums[i].Terms, term)
	}
	return sums
}

// Total sums the target's terms.
func (t *Target) Total() Tally { return TotalOf(t.Terms) }

// Value returns the target's probability if it has one, and else its frequency.
func (t *Target) Value() float64 {
	if t.Measures.Probability {
		return min(1, t.Total().Probability)
	}
	return t.Total().Frequency
}

// IsAnalysed reports whether the target is one that has cut sets and importance.
func (t *Target) IsAnalysed() bool {
	return t.Shown && t.Metric == nil &&
		t.Kind != ir.EventTarget && t.Kind != ir.VariableTarget && t.Kind != ir.HazardTarget
}

// IsCorrelated reports whether the target is integrated over common factors.
func (t *Target) IsCorrelated() bool {
	return slices.ContainsFunc(t.Terms, func(term *Term) bool { return term.Group.IsCorrelated() })
}

// HasGates reports whether the program holds the gates of all the target's terms.
func (t *Target) HasGates() bool { return hasGates(t.Target) }

// HasOnlyBounds reports whether the program holds neither an exact diagram for the target nor its gates.
func (t *Target) HasOnlyBounds() bool { return t.Bounded && !t.Estimated }

// Roots returns the root of each term.
func Roots(terms []*Term) []ir.Root {
	roots := make([]ir.Root, len(terms))
	for i, term := range terms {
		roots[i] = term.Root
	}
	return roots
}

// ByCause splits terms into those of one initiator, phase and weight. Their cut sets are taken together, so that a
// set that several share is listed once.
func ByCause(terms []*Term) [][]*Term {
	type cause struct {
		initiator, phase, hazard string
		frequency, weight        ir.Slot
	}
	var parts [][]*Term
	index := map[cause]int{}
	for _, term := range terms {
		key := cause{term.Initiator, term.Phase, term.Hazard, term.Frequency, term.Weight}
		at, known := index[key]
		if !known {
			at = len(parts)
			index[key] = at
			parts = append(parts, nil)
		}
		parts[at] = append(parts[at], term)
	}
	return parts
}
