package estimate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/circuit/circuittest"
	"github.com/psa-lang/psac/runtime/internal/estimate"
)

// The covers are made for the base case alone, and cut off early. So what a certain event lifts lies in their
// remainders, as it does when an outage was not foreseen.
func TestShiftsAreCalibrated(t *testing.T) {
	const trials = 400
	beyond, beyondHalf, answered := 0, 0, 0
	for seed := range trials {
		tree := circuittest.New(seed, float64(2+seed%3))
		c, root := tree.Circuit()
		logic := estimate.NewLogic(c, []estimate.Root{{Ref: root}}, &circuit.Modules{Events: circuittest.Events})
		base, before := estimate.Case{Chances: slices.Clone(tree.Chances)}, tree.Probability(tree.Holds)
		near := estimate.Neighbourhood{
			Changing: []int{seed % 3, 3 + seed%4, 8}, Mean: circuit.Probabilities(base.Chances),
			Sum: estimate.Sum{Terms: whole[0].Terms, Tolerance: 1e6},
		}
		effort, sum := estimate.Effort{Scale: 0.02, Memory: 1 << 30}, estimate.Sum{Terms: whole[0].Terms, Tolerance: 0.05}
		baseline, err := estimate.NewBaseline(t.Context(), logic, base, whole[0], near, effort, uint64(seed))
		if err != nil {
			t.Fatal(err)
		}
		for i, p := range []float64{1, 0.1, tree.Chances[8].P / 3} {
			tree.Chances[near.Changing[i]] = circuit.Chance{P: p, Q: 1 - p}
		}
		got, ok := baseline.Shift(estimate.Case{Chances: tree.Chances}, sum, uint64(seed))
		if !ok {
			continue
		}
		answered++
		after := tree.Probability(tree.Holds)
		gap := math.Abs(got.Shift.Estimate-(after-before)) - 1e-12
		if gap > got.Shift.Error {
			beyond++
		}
		if gap > got.Shift.Error/2 {
			beyondHalf++
		}
		if math.Abs(got.Total.Estimate-after) > 2*got.Total.Error+1e-12 || got.Total.Error > 0.05*got.Total.Estimate {
			t.Errorf("seed %d: the total is %v, want %v", seed, got.Total, after)
		}
	}
	if beyond > trials/60 || beyondHalf <= trials/100 || answered < trials*3/4 {
		t.Errorf("of %d shifts, %d lay beyond their errors, and %d beyond half of them", answered, beyond, beyondHalf)
	}
}
