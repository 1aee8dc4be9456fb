package circuit

import "slices"

// Chance is the probability that something is true, and that it is false. Both are kept
// because either may be too small to recover from the other.
type Chance struct{ P, Q float64 }

// Chances returns the chance of every variable, from those of the events.
func (m *Modules) Chances(events []Chance) []Chance {
	chances := append(make([]Chance, 0, m.Count()), events[:m.Events]...)
	for _, module := range m.List {
		chances = append(chances, VoteChance(module.Needed, len(module.Parts), func(i int) Chance {
			return chances[module.Parts[i]]
		}))
	}
	return chances
}

// VoteChance returns the chance that so many of some independent parts fail, or more.
func VoteChance(needed, parts int, chanceOf func(part int) Chance) Chance {
	switch {
	case needed <= 0:
		return Chance{P: 1}
	case needed > parts:
		return Chance{Q: 1}
	case needed > parts-needed+1: // counting the parts that work takes less
		working := VoteChance(parts-needed+1, parts, func(i int) Chance { return chanceOf(i).Not() })
		return working.Not()
	}
	var room [4]float64
	exactly := slices.Grow(room[:0], needed)[:needed] // the chance of each number of failures so far
	exactly[0] = 1
	var total Chance
	for i := range parts {
		part := chanceOf(i)
		total.P += exactly[needed-1] * part.P
		for j := needed - 1; j > 0; j-- {
			exactly[j] = exactly[j]*part.Q + exactly[j-1]*part.P
		}
		exactly[0] *= part.Q
	}
	for _, p := range exactly {
		total.Q += p
	}
	return Chance{min(total.P, 1), min(total.Q, 1)}
}

// Not returns the chance of the opposite.
func (c Chance) Not() Chance { return Chance{c.Q, c.P} }

// Forced is the chance of a module when one of its parts is made to fail, and to work.
type Forced struct {
	With, Without Chance
}

// Forcing returns, for each part of a module, what forcing it does to the module.
func (m Module) Forcing(chances []Chance) []Forced {
	forced := make([]Forced, len(m.Parts))
	if m.Needed == 1 {
		// A wide union takes linear time, from the unions before and after each part.
		after := make([]Chance, len(m.Parts)+1)
		after[len(m.Parts)] = Chance{Q: 1}
		for i, part := range slices.Backward(m.Parts) {
			after[i] = either(chances[part], after[i+1])
		}
		before := Chance{Q: 1}
		for i, part := range m.Parts {
			forced[i] = Forced{With: Chance{P: 1}, Without: either(before, after[i+1])}
			before = either(before, chances[part])
		}
		return forced
	}
	for i := range m.Parts {
		other := func(j int) Chance {
			if j >= i {
				j++
			}
			return chances[m.Parts[j]]
		}
		forced[i].With = VoteChance(m.Needed-1, len(m.Parts)-1, other)
		forced[i].Without = VoteChance(m.Needed, len(m.Parts)-1, other)
	}
	return forced
}

func either(a, b Chance) Chance { return Chance{a.P + a.Q*b.P, a.Q * b.Q} }

// Probabilities returns the P of each chance.
func Probabilities(chances []Chance) []float64 {
	probabilities := make([]float64, len(chances))
	for i, chance := range chances {
		probabilities[i] = chance.P
	}
	return probabilities
}

// Difference returns how much more likely the module is to fail with the part than without.
func (f Forced) Difference() float64 {
	if f.With.P < f.Without.Q {
		return f.With.P - f.Without.P
	}
	return f.Without.Q - f.With.Q
}

// Certainties is [Modules.Chances] for events whose chances say only whether each is certain, impossible or neither.
// A module of many parts that is neither could otherwise round to one of those.
func (m *Modules) Certainties(events []Chance) []Chance {
	chances := slices.Clone(events[:m.Events])
	for _, module := range m.List {
		certain, possible := 0, 0
		for _, part := range module.Parts {
			if chances[part].Q == 0 {
				certain++
			}
			if chances[part].P > 0 {
				possible++
			}
		}
		switch {
		case certain >= module.Needed:
			chances = append(chances, Chance{P: 1})
		case possible < module.Needed:
			chances = append(chances, Chance{Q: 1})
		default:
			chances = append(chances, Chance{P: 0.5, Q: 0.5})
		}
	}
	return chances
}
