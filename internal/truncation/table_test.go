package truncation_test

import (
	"math"
	"slices"
	"testing"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/circuit/circuittest"
	"github.com/psa-lang/psac/internal/truncation"
)

// evenPoints lie in the middle of equal steps.
type evenPoints struct{ step float64 }

func (p evenPoints) At(i int) float64            { return (float64(i) + 0.5) * p.step }
func (p evenPoints) Before(position float64) int { return int(math.Ceil(position/p.step - 0.5)) }

// A table that is weighed again must agree with a measure made afresh, in its totals and in what it draws.
func TestTablesAgreeWithTheStore(t *testing.T) {
	const points = 100_000
	changing, changed := []int{1, 4, 7}, []int{1, 7}
	var weighing truncation.Weighing
	for seed := range 100 {
		tree := circuittest.New(seed, 3)
		c, root := tree.Circuit()
		chances := circuit.Probabilities(tree.Chances)
		solver := truncation.NewSolver(truncation.Problem{
			Circuit: c, Roots: []circuit.Ref{root}, Chances: chances, Remainders: true,
		})
		if _, err := solver.Solve(t.Context(), map[int]truncation.Limit{0: {Cutoff: 1e-3}}, plenty); err != nil {
			t.Fatal(err)
		}
		cover := solver.Cover(0)
		families := append(cover.Remainders, cover.Kept)
		table, factors := solver.Table([][]truncation.Family{families}, chances, changing), map[truncation.Family]float64{}
		for _, f := range families {
			factors[f]++
		}
		without := slices.Clone(chances)
		without[1], without[7] = 0, 0
		chances[1], chances[7] = 1, 0.3
		weighing.Weigh(table, chances, changed)
		weighing.WeighTouched(changed)
		for _, onlyTouched := range []bool{false, true} {
			want, holding := solver.Measure(chances).Total(families...), solver.Measure(chances).Holding(factors, len(chances))
			if onlyTouched {
				want -= solver.Measure(without).Total(families...)
				for variable, untouched := range solver.Measure(without).Holding(factors, len(chances)) {
					holding[variable] -= untouched
				}
			}
			total := weighing.Total(table.Lists[0], onlyTouched)
			if math.Abs(total-want) > 1e-12 {
				t.Fatalf("seed %d: the total is %v, want %v", seed, total, want)
			}
			weighing.Draw(table.Lists[0], onlyTouched, evenPoints{total / points}, points, func(variable, from, to int) {
				holding[variable] -= total * float64(to-from) / points
			})
			if worst := max(slices.Max(holding), -slices.Min(holding)); worst > 1e-3*total+1e-12 {
				t.Errorf("seed %d: of %v, the draws miss each variable's share by %v", seed, total, holding)
			}
		}
	}
}
