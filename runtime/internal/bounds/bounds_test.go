package bounds_test

import (
	"testing"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/circuit/circuittest"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/bounds"
)

func TestBoundsHoldAndThoseFromCutSetsAreClose(t *testing.T) {
	const trials = 400
	tight := 0
	for seed := range trials {
		tree := circuittest.New(seed, 4)
		c, root := tree.Circuit()
		chances, want := circuit.Probabilities(tree.Chances), tree.Probability(tree.Holds)
		solver := truncation.NewSolver(truncation.Problem{Circuit: c, Roots: []circuit.Ref{root}, Chances: chances})
		limits := map[int]truncation.Limit{0: {Cutoff: want / float64(1+seed%3*5000)}}
		if _, err := solver.Solve(t.Context(), limits, truncation.Budget{Steps: 1 << 30, Memory: 1 << 30}); err != nil {
			t.Fatal(err)
		}
		gates := bounds.NewGates(c, root)
		gates.Run(chances, seed%4 < 2)
		cover := solver.Cover(0)
		kept := bounds.CutSets{Store: solver.Store, Kept: cover.Kept, Chances: chances, Sure: chances}
		fromSets := bounds.Interval{
			Lower: bounds.FromCutSets(c, root, kept, 100),
			Upper: solver.Sum(cover.Kept) + cover.Lost,
		}
		for _, got := range []bounds.Interval{gates.Of(root).Widened(1e-12), fromSets.Widened(1e-12)} {
			if got.Lower > want || got.Upper < want {
				t.Errorf("seed %d: %v lies outside %v", seed, want, got)
			}
		}
		if fromSets.Upper <= 1.1*fromSets.Lower {
			tight++
		}
	}
	if tight < trials/3 {
		t.Errorf("only %d were within 10%%", tight)
	}
}
