package rewriting

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
)

// A lower bound can count only cut sets that no entry matches. One event of each entry is therefore taken never to
// fail, and so is every event that lets a set do without another.

// Untouched returns, by variable, the probability that it fails by the other events alone. It returns nil if a
// variable that is certain would not be, since the cut sets that a bound is made from leave those out.
func (r *Rules) Untouched(modules *circuit.Modules, chances []circuit.Chance) []float64 {
	events := slices.Clone(chances[:modules.Events])
	barred := r.barredNames(events)
	isBarred := func(name int) bool { return barred[name] }
	for node, event := range r.eventOf {
		if event >= 0 && slices.ContainsFunc(r.Nodes[node].Member.Names, isBarred) {
			events[event] = circuit.Chance{Q: 1}
		}
	}
	var spared []ir.Edge
	for _, setting := range r.Settings {
		for _, member := range setting.Spared {
			spared = append(spared, member.Holds)
		}
	}
	for _, event := range ir.EventsUnder(r.gates, spared...) {
		events[event] = circuit.Chance{Q: 1}
	}
	untouched := modules.Chances(events)
	for variable, chance := range chances {
		if chance.P > 0 && chance.Q == 0 && untouched[variable].Q > 0 {
			return nil
		}
	}
	return circuit.Probabilities(untouched)
}

// barredNames chooses the least probable event of each entry that has none yet, and all but the likeliest of a floor.
func (r *Rules) barredNames(events []circuit.Chance) map[int]bool {
	likeliest := map[int]float64{} // by name, of those that sets hold
	for node, event := range r.eventOf {
		for i := 0; event >= 0 && i < len(r.Nodes[node].Member.Names); i++ {
			name := r.Nodes[node].Member.Names[i]
			likeliest[name] = max(likeliest[name], events[event].P)
		}
	}
	barred := map[int]bool{}
	for _, pattern := range r.Patterns {
		open := slices.DeleteFunc(slices.Clone(pattern.List), func(name int) bool {
			_, held := likeliest[name]
			return !held
		})
		slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(likeliest[a], likeliest[b]) })
		switch {
		case len(open) == 0:
		case pattern.Action == ir.FloorRule:
			for _, name := range open[:len(open)-1] {
				barred[name] = true
			}
		case !slices.ContainsFunc(open, func(name int) bool { return barred[name] }):
			barred[open[0]] = true
		}
	}
	return barred
}

// HasUntouched reports whether a cut set of the term's cover, if it holds by untouched events, makes the term hold.
func (j *Judge) HasUntouched() bool {
	for _, c := range j.cases {
		if !j.isPlain(&c) {
			return false
		}
		for _, s := range c.signals {
			ref := j.Reads[s.read]
			if ref == circuit.True || !j.logic.Circuit.Nodes[ref].Coherent {
				return false
			}
		}
	}
	return true
}
