package bdd

import (
	"math/rand/v2"
	"testing"
)

type unlimited struct{}

func (unlimited) Poll() error       { return nil }
func (unlimited) Reserve(int) error { return nil }

// With few children to choose from, nearly every node goes in the table, which then fills first.
func TestEachNodeIsMadeOnceThroughGrowthAndCollection(t *testing.T) {
	for _, children := range []int{40, 1 << 30} {
		const levels = 100
		m, rng := New(levels, unlimited{}), rand.New(rand.NewPCG(1, 2))
		edges, known := []Edge{True}, map[node]bool{}
		for range 100_000 {
			pick := func() Edge { return edges[rng.IntN(min(children, len(edges)))] }
			n := node{level: rng.Uint32N(levels), lo: pick() &^ 1, hi: pick()}
			if n.lo != n.hi {
				edges, known[n] = append(edges, m.node(n.level, n.lo, n.hi)), true
			}
		}
		if m.Size() != 1+len(known) {
			t.Errorf("%d nodes were made, of which %d differ", m.Size()-1, len(known))
		}
		kept := edges[len(edges)/2:]
		m.Collect(kept)
		for _, e := range kept {
			if n := m.nodes[e>>1]; m.node(n.level, n.lo, n.hi) != e {
				t.Fatalf("after a collection, the node of %d is not found", e)
			}
		}
		m.Close()
	}
}
