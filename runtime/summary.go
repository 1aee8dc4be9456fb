package runtime

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/runtime/program"
)

// measures says which numbers a target has.
type measures struct {
	probability, frequency, bounded bool
}

func measuresOf(t *program.Target) measures {
	m := measures{frequency: len(t.Terms) == 0 && t.Kind == program.OutcomeTarget}
	for _, term := range t.Terms {
		m.frequency = m.frequency || term.Frequency != program.None
		m.bounded = m.bounded || term.Upper != nil
	}
	m.probability = !m.frequency || t.Kind == program.SequenceTarget
	return m
}

// basis is what cut sets and importance are measured in.
func (m measures) basis() Basis {
	if m.probability {
		return OfProbability
	}
	return OfFrequency
}

// tally sums terms.
type tally struct {
	probability, frequency float64
	upper                  float64 // of the frequency if there is one
}

// termValue is the numbers of one term in one evaluation.
type termValue struct {
	weight, rate, lower, upper float64 // rate is per year, and 1 without an initiator
}

func (t *tally) add(v termValue) {
	t.probability += v.weight * v.lower
	t.frequency += v.weight * v.lower * v.rate
	t.upper += v.weight * v.upper * v.rate
}

func (t tally) estimate(m measures) Estimate {
	var e Estimate
	if m.bounded {
		// The margin covers rounding in the sums.
		return Estimate{Lower: new(t.frequency * (1 - 1e-12)), Upper: new(t.upper * (1 + 1e-12))}
	}
	if m.probability {
		e.Probability = &t.probability
	}
	if m.frequency {
		e.Frequency = &t.frequency
	}
	return e
}

// rate returns a term's initiating frequency per year, or 1.
func (s *session) rate(term program.Term) float64 {
	if term.Frequency == program.None {
		return 1
	}
	return s.values[term.Frequency] * program.Year
}

// scale returns what multiplies a term's probability in the target's basis.
func (s *session) scale(term program.Term, m measures) float64 {
	if m.probability {
		return s.values[term.Weight]
	}
	return s.values[term.Weight] * s.rate(term)
}

func (s *session) termValue(term program.Term) termValue {
	v := termValue{weight: s.values[term.Weight], rate: s.rate(term), lower: s.forward.Chance(term.Root).P}
	if v.upper = v.lower; term.Upper != nil {
		v.upper = s.forward.Chance(*term.Upper).P
	}
	return v
}

func (s *session) summarise(t *program.Target) Result {
	m, values := measuresOf(t), make([]termValue, len(t.Terms))
	var total tally
	for i, term := range t.Terms {
		values[i] = s.termValue(term)
		total.add(values[i])
	}
	r := Result{Name: t.Name, Label: t.Label, Kind: t.Kind, Outcome: t.Outcome, Method: Exact, Estimate: total.estimate(m)}
	if m.bounded {
		r.Method = Bounded
		r.Notes = append(r.Notes, "The exact diagram did not fit in the time or memory allowed. The true value lies between the bounds; more of either tightens them.")
		if m.frequency {
			r.Unit = "/ yr"
		}
	}
	r.Phases = contributions(t, values, total, func(term program.Term) string { return term.Phase })
	if t.Kind != program.SequenceTarget {
		r.Initiators = contributions(t, values, total, func(term program.Term) string { return term.Initiator })
		r.Paths = contributions(t, values, total, func(term program.Term) string { return term.Path })
	}
	return r
}

// contributions sums a target's terms by name, the largest first.
func contributions(t *program.Target, values []termValue, total tally, nameOf func(program.Term) string) []Contribution {
	var names []string
	tallies := map[string]*tally{}
	for i, term := range t.Terms {
		name := nameOf(term)
		if name == "" {
			return nil
		}
		if tallies[name] == nil {
			tallies[name], names = &tally{}, append(names, name)
		}
		tallies[name].add(values[i])
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(tallies[b].upper, tallies[a].upper) })
	var out []Contribution
	m := measuresOf(t)
	for _, name := range names {
		c := Contribution{Name: name, Estimate: tallies[name].estimate(m)}
		if !m.bounded && total.frequency > 0 {
			c.Share = new(tallies[name].frequency / total.frequency)
		}
		out = append(out, c)
	}
	return out
}
