// Package logictest makes random formulas for tests, and evaluates them naively.
package logictest

import (
	"math/rand/v2"

	"github.com/psa-lang/psac/compiler/internal/logic"
)

// Random returns formulas with some leaves and gates, and up to three roots. Gates
// mostly take what nothing else has, as in real trees, so there are modules to find.
func Random(rng *rand.Rand, leaves, gates int) logic.Formulas {
	g := logic.NewGraph()
	var all, unused []logic.Ref
	for id := range leaves {
		all, unused = append(all, g.Leaf(id)), append(unused, g.Leaf(id))
	}
	argument := func() logic.Ref {
		r := all[rng.IntN(len(all))]
		if len(unused) > 0 && rng.IntN(2) == 0 {
			r, unused = unused[0], unused[1:]
		}
		if rng.IntN(8) == 0 {
			return r.Not()
		}
		return r
	}
	for range gates {
		args := make([]logic.Ref, 2+rng.IntN(3))
		for i := range args {
			args[i] = argument()
		}
		var gate logic.Ref
		switch kind := rng.IntN(10); {
		case kind == 0:
			gate = g.Xor(args...)
		case kind == 1:
			gate = g.AtLeast(2, args...)
		case kind < 6:
			gate = g.And(args...)
		default:
			gate = g.Or(args...)
		}
		all, unused = append(all, gate), append(unused, gate)
	}
	return logic.Formulas{Graph: g, Roots: all[len(all)-1-rng.IntN(3):]}
}

// Evaluate returns the truth of each root, given that of each leaf.
func Evaluate(nodes []logic.Node, roots []logic.Ref, leaf func(id int) bool) []bool {
	values := make([]bool, len(nodes))
	value := func(r logic.Ref) bool { return values[r.Index()] != r.Negated() }
	for i, n := range nodes {
		holding := 0
		for _, arg := range n.Args {
			if value(arg) {
				holding++
			}
		}
		values[i] = n.Op == logic.Leaf && leaf(n.K) || n.Op == logic.And && holding == len(n.Args) ||
			n.Op == logic.Xor && holding%2 == 1 || n.Op == logic.AtLeast && holding >= n.K
	}
	truths := make([]bool, len(roots))
	for i, root := range roots {
		truths[i] = value(root)
	}
	return truths
}
