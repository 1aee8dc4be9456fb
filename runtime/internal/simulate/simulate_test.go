package simulate

import (
	"math"
	"testing"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/circuit/circuittest"
)

func TestGatesAndFlipsGiveEachStateItsValue(t *testing.T) {
	for seed := range 60 {
		tree := circuittest.New(seed, 0.5)
		c, root := tree.Circuit()
		plan := NewPlan(c, []circuit.Ref{root}, circuittest.Events)
		plan.PrepareFlips()
		var m Machine
		m.Use(plan)
		NewDrawer(plan, tree.Chances, nil).Draw(&m, NewSource(1), nil)
		m.Run()
		for input := range plan.Variables {
			m.Flip(input)
			for lane := range Lanes {
				state := 0
				for event := range circuittest.Events {
					state |= int(m.Variable(event)[lane/64]>>(lane%64)&1) << event
				}
				if holds := m.Root(0)[lane/64]>>(lane%64)&1 == 1; holds != tree.Holds(state) {
					t.Fatalf("seed %d: the state %b gives %v", seed, state, holds)
				}
			}
			m.Undo()
		}
	}
}

// bothFail returns how often each of two variables fails, and how often both do.
func bothFail(chances []circuit.Chance, blocks []Block) (shares [3]float64, samples float64) {
	const batches = 1500
	c := circuit.New()
	a, b := c.Variable(0), c.Variable(1)
	plan := NewPlan(c, []circuit.Ref{a, b, c.And(a, b)}, 2)
	drawer, source := NewDrawer(plan, chances, blocks), NewSource(1)
	var m Machine
	m.Use(plan)
	for range batches {
		drawer.Draw(&m, source, nil)
		m.Run()
		for i := range shares {
			shares[i] += float64(m.Root(i).Count()) / (batches * Lanes)
		}
	}
	return shares, batches * Lanes
}

func expectShares(t *testing.T, got [3]float64, samples float64, want ...float64) {
	t.Helper()
	for i, p := range want {
		if math.Abs(got[i]-p) > 4*math.Sqrt(p*(1-p)/samples)+1e-9 {
			t.Errorf("the shares are %v, want %v", got, want)
		}
	}
}

func TestIndependentDrawsHaveTheirChances(t *testing.T) {
	for _, p := range [][2]float64{{0.001, 0.04}, {0.3, 0.02}, {0.999, 0.6}, {1, 0}} {
		shares, samples := bothFail([]circuit.Chance{{P: p[0], Q: 1 - p[0]}, {P: p[1], Q: 1 - p[1]}}, nil)
		expectShares(t, shares, samples, p[0], p[1], p[0]*p[1])
	}
}

func TestCorrelatedDrawsHaveTheirJointChance(t *testing.T) {
	phi := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	const loading, private = 0.8, 0.6
	for _, margin := range []float64{-2.2, -0.7, 0.3} {
		block := Block{
			{Variable: 0, Loadings: []float64{loading}, Private: private, Margin: margin},
			{Variable: 1, Loadings: []float64{loading}, Private: private, Margin: margin - 0.2},
		}
		both := 0.0
		for z := -8.0; z < 8; z += 0.01 {
			density := 0.01 * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
			both += density * phi((margin-loading*z)/private) * phi((margin-0.2-loading*z)/private)
		}
		shares, samples := bothFail(make([]circuit.Chance, 2), []Block{block})
		expectShares(t, shares, samples, phi(margin), phi(margin-0.2), both)
		onlyFirst := Block{block[0], block[1].Negated()}.AllFail()
		if math.Abs(block.AllFail()/both-1) > 0.005 || math.Abs(onlyFirst/(phi(margin)-both)-1) > 0.005 {
			t.Errorf(
				"both fail with %v and the first alone with %v, want %v and %v",
				block.AllFail(),
				onlyFirst,
				both,
				phi(margin)-both,
			)
		}
	}
}
