package estimate_test

import (
	"math"
	"testing"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/circuit/circuittest"
	"github.com/psa-lang/psac/runtime/internal/estimate"
)

var whole = []estimate.Sum{{Terms: []estimate.Term{{Factor: 1}}, Tolerance: 0.02}}

func estimator(t *testing.T, tree *circuittest.Tree, seed int) *estimate.Estimator {
	t.Helper()
	c, root := tree.Circuit()
	modules := &circuit.Modules{Events: circuittest.Events}
	effort := estimate.Effort{Scale: 0.02, Memory: 1 << 30, CutSets: seed%4 < 2}
	e := estimate.New(
		estimate.NewLogic(c, []estimate.Root{{Ref: root}}, modules),
		[]estimate.Case{{Chances: tree.Chances}},
		effort,
		uint64(seed),
	)
	if err := e.Refine(t.Context(), whole); err != nil {
		t.Fatal(err)
	}
	return e
}

// The stated error must hold 99 times in 100, and half of it must not.
func TestErrorsAreCalibrated(t *testing.T) {
	const trials = 600
	beyond, beyondHalf, tight := 0, 0, 0
	for seed := range trials {
		tree := circuittest.New(seed, float64(1+seed%5))
		got, want := estimator(t, tree, seed).Value(whole[0].Terms), tree.Probability(tree.Holds)
		gap := math.Abs(got.Estimate-want) - 1e-12*want
		if gap > got.Error {
			beyond++
		}
		if gap > got.Error/2 {
			beyondHalf++
		}
		if got.Error <= 0.02*want {
			tight++
		}
	}
	if beyond > trials/60 || beyondHalf <= trials/60 || tight < trials*9/10 {
		t.Errorf(
			"%d lay beyond their errors, %d beyond half of them, and %d were within the tolerance",
			beyond,
			beyondHalf,
			tight,
		)
	}
}

func TestImportanceOfRareAndLikelyEvents(t *testing.T) {
	beyond := 0
	for seed := range 60 {
		tree := circuittest.New(seed, float64(1+seed%6))
		effects, err := estimator(
			t,
			tree,
			seed,
		).Importance(
			t.Context(),
			whole,
			func(int, int) (float64, bool) { return 0, false },
		)
		if err != nil {
			t.Fatal(err)
		}
		base := tree.Probability(tree.Holds)
		for event, effect := range effects[0].ByEvent {
			want := tree.Probability(func(state int) bool { return tree.Holds(state | 1<<event) }) - base
			gap := math.Abs(effect.Rise.Estimate-want) - 1e-12
			if gap > effect.Rise.Error {
				beyond++
			}
			if gap > 2*effect.Rise.Error {
				t.Errorf("seed %d: event %d adds %v, want %v", seed, event, effect.Rise, want)
			}
		}
	}
	if beyond > 8 {
		t.Errorf("%d of 600 lay beyond their errors", beyond)
	}
}
