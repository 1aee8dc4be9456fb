package runtime

import (
	"cmp"
	"errors"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/zbdd"
)

// inForm returns a function's cut sets in the form asked for.
func (c *cutter) inForm(g *group, source zbdd.Source, function *zbdd.Function, minimal *zbdd.Family) (*zbdd.Family, error) {
	switch c.Form {
	case Prime:
		return function.Prime()
	case Disjoint:
		return c.disjointOver(source, minimal, func(int) bool { return true })
	case SASQ:
		return c.disjointOver(source, minimal, func(event int) bool {
			return c.Events[event].Fragility != nil || g.varies(event) || c.chances[event].P > cmp.Or(c.Rare, DefaultRare)
		})
	default:
		return minimal, nil
	}
}

// disjointOver expands over some events. The number of terms depends on their
// order, so it tries the diagram's own and one that starts with the events of the
// shortest cut sets, as a person would, and keeps the shorter answer.
func (c *cutter) disjointOver(source zbdd.Source, minimal *zbdd.Family, chosen func(event int) bool) (*zbdd.Family, error) {
	var first, rest []int
	for _, event := range source.Events() {
		if chosen(event) {
			first = append(first, event)
		} else {
			rest = append(rest, event)
		}
	}
	expand := func(memory int64) (*zbdd.Family, error) {
		function, err := zbdd.Compose(c.ctx, source, slices.Concat(first, rest), memory)
		if err != nil {
			return nil, err
		}
		return function.Disjoint(len(first))
	}
	own, err := expand(c.memory())
	if err != nil {
		return nil, err
	}
	shares := minimal.Shares(func(zbdd.Literal) float64 { return 0.01 })
	slices.SortStableFunc(first, func(a, b int) int { return cmp.Compare(float32(shares[b]), float32(shares[a])) })
	const trialMemory = 32 << 20
	other, err := expand(min(c.memory(), trialMemory))
	if errors.Is(err, zbdd.ErrTooLarge) || err == nil && own.Count().Cmp(other.Count()) < 0 {
		return own, nil
	}
	return other, err
}
