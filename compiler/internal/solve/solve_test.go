package solve

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/psa-lang/psac/compiler/internal/bdd"
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/logic/logictest"
	"github.com/psa-lang/psac/internal/ir"
)

const plenty = 1 << 30

func limits(memory int64, steps uint64) Limits {
	return Limits{Memory: NewMemory(memory), Steps: steps, Work: new(atomic.Uint64)}
}

func whole(f logic.Formulas) *logic.Circuit {
	modules, ports := logic.Split(f, 0)
	return &modules[ports[0].Module].Circuit
}

func forCircuits(property func(rng *rand.Rand, c *logic.Circuit)) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(4, seed))
		property(rng, whole(logictest.Random(rng, 9, 30)))
	}
}

// expectSide requires a diagram to equal a circuit, or to err only on one side.
func expectSide(t *testing.T, c *logic.Circuit, d *Diagram, rounding bdd.Rounding) (errs int) {
	t.Helper()
	for state := range 1 << c.Vars {
		for i, want := range logictest.Evaluate(c.Nodes, c.Outputs, func(v int) bool { return state>>v&1 != 0 }) {
			e := d.Outputs[i]
			for e > ir.True {
				n := d.Nodes[e.Node()]
				e = []ir.Edge{n.Lo, n.Hi}[state>>d.Order[n.Level]&1] ^ e&1
			}
			if got := e == ir.True; got != want {
				errs++
				if rounding == bdd.Exact || got != (rounding == bdd.Up) {
					t.Fatalf("output %d is %v in state %b, under rounding %d", i, got, state, rounding)
				}
			}
		}
	}
	return errs
}

func TestEveryEntrantBuildsTheFunction(t *testing.T) {
	forCircuits(func(_ *rand.Rand, c *logic.Circuit) {
		for i, entrant := range entrants {
			supervisor := &solo{Limits: limits(plenty, 0), ctx: t.Context()}
			b := newBuilder(c, nil, supervisor)
			supervisor.manager = b.Manager
			entrant.arrange(b)
			distinct := slices.Compact(slices.Sorted(slices.Values(b.order)))
			if len(b.order) != c.Vars || len(distinct) != c.Vars {
				t.Fatalf("entrant %d orders %d variables as %v", i, c.Vars, b.order)
			}
			// These sizes collect and sift in the middle of gates.
			b.collectAt = 0
			if entrant.sifts {
				b.siftAt = 8
			}
			if err := b.build(); err != nil {
				t.Fatal(err)
			}
			expectSide(t, c, b.diagram(), bdd.Exact)
			b.Close()
		}
	})
}

func TestRoundingErrsOnOneSideOnly(t *testing.T) {
	errs := map[float64]int{}
	forCircuits(func(rng *rand.Rand, c *logic.Circuit) {
		chances := make([]float64, c.Vars)
		for v := range chances {
			chances[v] = rng.Float64() * rng.Float64()
		}
		for _, tolerance := range []float64{0.1, 1e-3, 0} {
			for _, rounding := range []bdd.Rounding{bdd.Down, bdd.Up} {
				a, err := newOneSided(c, rounding).attempt(t.Context(), asWritten(c), chances, tolerance, limits(plenty, 0))
				if err != nil {
					t.Fatal(err)
				}
				errs[tolerance] += expectSide(t, c, a.Diagram, rounding)
			}
		}
	})
	if errs[0.1] <= errs[1e-3] || errs[1e-3] == 0 || errs[0] != 0 {
		t.Errorf("wrong states by tolerance: %v; want fewer with each, and none at 0", errs)
	}
}

// dense returns a union of random pairs, for which no order is good.
func dense(vars int) *logic.Circuit {
	g, rng := logic.NewGraph(), rand.New(rand.NewPCG(4, 0))
	terms := make([]logic.Ref, 2*vars)
	for i := range terms {
		terms[i] = g.And(g.Leaf(rng.IntN(vars)), g.Leaf(rng.IntN(vars)))
	}
	return whole(logic.Formulas{Graph: g, Roots: []logic.Ref{g.Or(terms...)}})
}

func TestBoundsTightenWithSteps(t *testing.T) {
	c := dense(70)
	chances := slices.Repeat([]float64{0.03}, c.Vars)
	exact, err := Exact(t.Context(), c, limits(plenty, 0))
	if err != nil {
		t.Fatal(err)
	}
	want, width := exact.Chance(0, chances), 1.0
	for _, steps := range []uint64{1 << 10, 1 << 13, 1 << 17} {
		lower, upper := Bounds(t.Context(), c, chances, limits(plenty, steps))
		low, high := lower.Chance(0, chances), upper.Chance(0, chances)
		if low > want || want > high || high-low >= width {
			t.Errorf("%d steps give %v to %v; want %v inside, and a width below %v", steps, low, high, want, width)
		}
		width = high - low
	}
}

func TestExactStopsAtEachLimitAndReturnsItsMemory(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, test := range map[string]struct {
		ctx    context.Context
		memory int64
		steps  uint64
		want   error
	}{
		"memory":    {t.Context(), 200_000, 0, ErrTooLarge},
		"steps":     {t.Context(), plenty, 100_000, ErrTooSlow},
		"cancelled": {cancelled, plenty, 0, context.Canceled},
	} {
		allowed := limits(test.memory, test.steps)
		if _, err := Exact(test.ctx, dense(200), allowed); !errors.Is(err, test.want) {
			t.Errorf("%s: got error %v, want %v", name, err, test.want)
		}
		if free := allowed.Memory.free.Load(); free != test.memory {
			t.Errorf("%s: %d of %d bytes are free", name, free, test.memory)
		}
	}
}
