package solve

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
)

// search improves several orders by moving blocks of variables. After each stage it drops the
// worse half of them, until one is left.
type search struct {
	// starts are tried forwards, and both forwards and backwards.
	forwards, bothWays []ordering
	// shuffled is how many more come from walks that take arguments at random.
	shuffled int
}

// stages holds the lengths of the blocks that each stage moves. They differ, since a
// stage that repeated the last would find little.
var stages = [][]int{{16, 4, 1}, {12, 6, 3, 2, 1}, {24, 10, 5, 2, 1}, {32, 14, 7, 3, 2, 1}}

// wordsPerStep is how many words of gates are counted in the time of one step of a diagram.
const wordsPerStep = 8

// order tells spend of its work as it goes, in steps.
func (s search) order(c *logic.Circuit, spend func(steps uint64)) []int {
	a := newAncestry(c)
	var field []*arrangement
	for _, start := range s.starts(c) {
		field = append(field, a.arrange(start))
	}
	for stage := 0; ; stage++ {
		for _, r := range field {
			r.improve(stages[stage%len(stages)], func(words int) { spend(uint64(words / wordsPerStep)) })
		}
		if len(field) == 1 {
			return field[0].order
		}
		slices.SortStableFunc(field, func(a, b *arrangement) int { return cmp.Compare(a.size(), b.size()) })
		field = field[:(len(field)+1)/2]
	}
}

func (s search) starts(c *logic.Circuit) (starts [][]int) {
	for _, order := range s.forwards {
		starts = append(starts, order(c))
	}
	for _, order := range s.bothWays {
		forwards := order(c)
		backwards := slices.Clone(forwards)
		slices.Reverse(backwards)
		starts = append(starts, forwards, backwards)
	}
	rng, keys := rand.New(rand.NewPCG(uint64(s.shuffled), 0)), make([]float64, len(c.Nodes))
	for range s.shuffled {
		for i := range keys {
			keys[i] = rng.Float64()
		}
		starts = append(starts, depthFirst(c, keys))
	}
	return starts
}

// worthAfter returns the steps that a circuit must have taken for the search to be worth
// starting: about as many as its own, or a third of those if it is quick.
func (s search) worthAfter(c *logic.Circuit) uint64 {
	const (
		mostSets     = 1 << 21 // in all its tables, which are not counted against the memory allowed
		stepsPerWord = 14      // for each variable of each start
		quick        = 1 << 15
	)
	variables := uint64(c.Vars * (len(s.forwards) + 2*len(s.bothWays) + s.shuffled))
	words := uint64(gateWords(c))
	sets := words * (uint64(len(c.Nodes)) + variables)
	if sets > mostSets {
		return math.MaxUint64
	}
	steps := sets + stepsPerWord*variables*(words+1)
	return steps - min(2*steps/3, quick)
}
