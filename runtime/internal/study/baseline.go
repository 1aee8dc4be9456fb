package study

import (
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/jobs"
	"github.com/psa-lang/psac/runtime/internal/plant"
)

// findBaseline prepares to estimate every configuration of a whole plant from a base. Each shard finds the same one.
func (c *configurations) findBaseline(ctx context.Context, base *configuration) error {
	if !c.solver.sharesLogic(base) {
		return nil
	}
	numbers, err := c.solver.numbersOf(ctx, base)
	if err != nil {
		return base.placed(ctx, err)
	}
	survey := c.solver.byTree[base.tree].plant.Prepared().NewSurvey(numbers, c.slack()*c.solver.Tolerance)
	near := slices.DeleteFunc(slices.Clone(c.list), func(one *configuration) bool { return !c.solver.sharesLogic(one) })
	const atOnce = 64 // whose numbers wait in memory
	for some := range slices.Chunk(near, atOnce) {
		posed := make([]plant.Configuration, len(some))
		err := jobs.Run(ctx, len(some), func(i int) (err error) {
			posed[i], err = c.solver.numbersOf(ctx, some[i])
			return some[i].placed(ctx, err)
		})
		if err != nil {
			return err
		}
		for _, numbers := range posed {
			survey.Add(numbers)
		}
	}
	c.solver.baseline, err = survey.Baseline(ctx)
	if err != nil {
		return err
	}
	for _, one := range near {
		one.negligible = c.slack() * c.solver.Tolerance * c.solver.baseline.Base.Estimate
	}
	return nil
}

// slack returns how many times the tolerance of the base an error may be in a configuration of little risk. The more
// of those there are, the more their errors cancel in a sum.
func (c *configurations) slack() float64 {
	const few, most = 100, 3
	return min(max(math.Sqrt(float64(len(c.list))/few), 1), most)
}
