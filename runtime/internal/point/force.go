package point

import (
	"slices"

	"github.com/psa-lang/psac/runtime/internal/exact"
)

// Forced returns the model with some events certain to occur, or not to. Unlike an override, it works on any event,
// and changes no number that another is computed from.
func (m *Model) Forced(events []int, occur bool) *Model {
	next := m.Copy()
	next.Program.Events = slices.Clone(m.Program.Events)
	next.Chances = slices.Clone(m.Chances)
	chance := exact.Chance{Q: 1}
	if occur {
		chance = exact.Chance{P: 1}
	}
	p, q := next.AddConstant(chance.P), next.AddConstant(chance.Q)
	for _, id := range events {
		event := &next.Program.Events[id]
		event.P, event.Q = p, q
		event.Fragility = nil
		next.Chances[id] = chance
	}
	return next
}
