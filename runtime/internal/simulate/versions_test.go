package simulate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psa-lang/psac/internal/circuit"
)

// mixedPlan has gates of every kind, with votes on both sides of smallVote, over variables
// that are rare, likely and nearly certain.
func mixedPlan(variables, gates int) (*Plan, *Drawer) {
	rng, c := rand.New(rand.NewPCG(1, 2)), circuit.New()
	var refs []circuit.Ref
	var chances []circuit.Chance
	for v := range variables {
		p := rng.Float64() / float64(1+v%2*30)
		refs, chances = append(refs, c.Variable(v)), append(chances, circuit.Chance{P: p, Q: 1 - p})
	}
	for range gates {
		args := make([]circuit.Ref, 2+rng.IntN(7))
		for i := range args {
			args[i] = refs[rng.IntN(len(refs))]
		}
		gate := c.Vote(1+rng.IntN(len(args)), args...)
		if rng.IntN(8) == 0 && c.Nodes[gate].Coherent {
			gate = c.Not(gate)
		}
		refs = append(refs, gate)
	}
	plan := NewPlan(c, refs, variables)
	return plan, NewDrawer(plan, chances, nil)
}

func use(tb testing.TB, v version) {
	tb.Helper()
	before := fastest
	tb.Cleanup(func() { fastest = before })
	fastest = v
}

func TestEveryVersionGivesTheSameBits(t *testing.T) {
	plan, drawer := mixedPlan(200, 400)
	rowsWith := func(v version) (rows []Row) {
		use(t, v)
		var m Machine
		m.Use(plan)
		source := NewSource(1)
		for range 5 {
			drawer.Draw(&m, source, nil)
			m.Run()
			rows = append(rows, m.rows...)
		}
		return rows
	}
	want := rowsWith(portable)
	for _, v := range vectorVersions() {
		if !slices.Equal(rowsWith(v), want) {
			t.Errorf("%s gives other rows than portable Go", v.name)
		}
	}
}

func TestSmallVotesAgreeWithLargeOnes(t *testing.T) {
	plan, drawer := mixedPlan(50, 200)
	var m Machine
	m.Use(plan)
	drawer.Draw(&m, NewSource(1), nil)
	m.Run()
	for i, g := range plan.gates {
		if circuit.Op(g.op) != circuit.Vote {
			continue
		}
		var want Row
		m.vote(g, &want)
		if m.rows[plan.firstGate()+i] != want {
			t.Errorf("gate %d, which needs %d of %d, is wrong", i, g.needed, g.many)
		}
	}
}

// The first outputs of xoshiro256++ from the state 1, 2, 3, 4.
func TestTheGeneratorIsXoshiro(t *testing.T) {
	s := stream{1, 2, 3, 4}
	for i, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if s.output() != want {
			t.Fatalf("output %d is %d, want %d", i, s.output(), want)
		}
		s = s.next()
	}
}

func BenchmarkBatch(b *testing.B) {
	plan, drawer := mixedPlan(1000, 2000)
	var m Machine
	m.Use(plan)
	source := NewSource(1)
	for _, v := range append(vectorVersions(), portable) {
		use(b, v)
		b.Run("draw/"+v.name, func(b *testing.B) {
			for b.Loop() {
				drawer.Draw(&m, source, nil)
			}
		})
		b.Run("gates/"+v.name, func(b *testing.B) {
			for b.Loop() {
				m.Run()
			}
		})
	}
}
