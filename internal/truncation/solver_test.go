package truncation_test

import (
	"math"
	"slices"
	"testing"

	"github.com/psa-lang/psac/internal/bitrow"
	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/circuit/circuittest"
	"github.com/psa-lang/psac/internal/listing"
	"github.com/psa-lang/psac/internal/truncation"
)

var plenty = truncation.Budget{Steps: 1 << 30, Memory: 1 << 30}

func TestKeptSetsAreTheMinimalOnesAboveTheCutOff(t *testing.T) {
	for seed := range 300 {
		tree, cutoff := circuittest.New(seed, 3), math.Pow10(-1-seed%7)
		c, root := tree.Circuit()
		c, roots, modules := c.Modularised([]circuit.Ref{root}, circuittest.Events, func(int) bool { return false })
		chances := circuit.Probabilities(modules.Chances(tree.Chances))
		lister, limit := listing.New(modules, chances), truncation.Limit{Cutoff: cutoff}
		solver := truncation.NewSolver(truncation.Problem{Circuit: c, Roots: roots, Chances: chances, Weights: lister.Best})
		if reached, err := solver.Solve(t.Context(), map[int]truncation.Limit{0: limit}, plenty); err != nil || !reached[0] {
			t.Fatalf("seed %d was not solved: %v", seed, err)
		}
		var got []int
		lister.Each(solver.Store, solver.Cover(0).Kept, limit, nil, func(events []int, _ float64) bool {
			got = append(got, circuittest.SetOf(events))
			return true
		})
		slices.Sort(got)
		if want := tree.MinimalCutSets(cutoff); !slices.Equal(got, want) {
			t.Errorf("seed %d: the sets are %b, want %b", seed, got, want)
		}
	}
}

func TestRemaindersCoverWhatWasLeftOut(t *testing.T) {
	needed := 0
	for seed := range 200 {
		tree := circuittest.New(seed, 3)
		c, root := tree.Circuit()
		chances := circuit.Probabilities(tree.Chances)
		solver := truncation.NewSolver(truncation.Problem{
			Circuit: c, Roots: []circuit.Ref{root}, Chances: chances, Remainders: true, SpareRarest: seed%3 == 0,
		})
		if _, err := solver.Solve(t.Context(), map[int]truncation.Limit{0: {Cutoff: 0.01}}, plenty); err != nil {
			t.Fatal(err)
		}
		cover, measure := solver.Cover(0), solver.Measure(chances)
		counter, meanCount := truncation.Counter{Limit: math.MaxInt}, 0.0
		rows, first := make([]bitrow.Row, 1+circuittest.Events), &bitrow.Row{1}
		counter.Use(measure, rows, func(v int) int32 { return int32(1 + v) })
		var counts [bitrow.Lanes]float64
		for state := range circuittest.States {
			for i := range rows {
				rows[i][0] = uint64((state<<1 | 1) >> i & 1)
			}
			counter.Count(cover.Remainders, first, &counts)
			if tree.Holds(state) && counter.Missed(cover.Kept, first) == *first {
				needed++
				if counts[0] == 0 {
					t.Fatalf("seed %d: nothing covers the state %b", seed, state)
				}
			}
			meanCount += counts[0] * tree.Exactly(state)
		}
		if total := measure.Total(cover.Remainders...); math.Abs(meanCount-total) > 1e-12 || cover.Lost < total {
			t.Errorf(
				"seed %d: the remainders sum to %v, hold %v times on average, and are bounded by %v",
				seed,
				total,
				meanCount,
				cover.Lost,
			)
		}
	}
	if needed == 0 {
		t.Error("no state needed a remainder")
	}
}
