package truncation

import (
	"context"
	"maps"
	"math"
	"slices"
)

// Goal asks that truncation lose little of a weighted sum of roots.
type Goal struct {
	Terms []Term
	// Ratio is the most that the remainders may sum to, over the sum of the kept sets.
	Ratio float64
	// Offset is added to the sum of the kept sets before comparing.
	Offset float64
	// Start is the first cut-off to try, on the weighted probability of a set.
	Start float64
	// Worth, if set, returns the steps that it is worth to go on from where a round ended.
	Worth func(Progress) float64
}

// Progress is what a round left of a goal.
type Progress struct {
	// Ratio is the sum of the remainders over that of the kept sets.
	Ratio float64
	// Missing guesses at the sum of the minimal sets not yet kept, over that of those kept.
	Missing float64
}

// Term is a root, by its position, and its weight.
type Term struct {
	Root   int
	Factor float64
}

// What is lost falls about as this power of the cut-off, on plant models.
const lossExponent = 0.65

// The least and the most that one round divides a cut-off by. Work grows about fivefold
// for a hundredfold step, so earlier rounds add a quarter to the last.
const (
	shortestStride = 4
	longestStride  = 100
)

// Deepen lowers each goal's cut-off, round by round, until it is met, the budget is spent,
// or the next round would cost more than it is worth.
func (s *Solver) Deepen(ctx context.Context, goals []Goal, budget Budget) error {
	end := s.Steps + budget.Steps
	cutoffs := map[int]float64{}
	for i, goal := range goals {
		cutoffs[i] = goal.Start
	}
	last, lastSteps := make([]sums, len(goals)), int64(0)
	for len(cutoffs) > 0 && s.Steps < end {
		limits := map[int]Limit{}
		for i, cutoff := range cutoffs {
			Require(limits, goals[i].Terms, Limit{Cutoff: cutoff})
		}
		before := s.Steps
		reached, err := s.Solve(ctx, limits, Budget{Steps: end - s.Steps, Memory: budget.Memory})
		if err != nil {
			return err
		}
		worth, stride := 0.0, 0.0
		for _, i := range slices.Sorted(maps.Keys(cutoffs)) {
			now := s.sumsOf(goals[i])
			cutoffs[i] /= goals[i].stride(now)
			if !(cutoffs[i] > leastSum) || !AllReached(reached, goals[i].Terms) {
				delete(cutoffs, i)
				continue
			}
			worth, stride = worth+goals[i].worth(last[i], now), max(stride, goals[i].stride(now))
			last[i] = now
		}
		if worth < nextSteps(lastSteps, s.Steps-before, stride) {
			return nil
		}
		lastSteps = s.Steps - before
	}
	return nil
}

// nextSteps guesses at the work of the next round, from that of the last two.
func nextSteps(earlier, last int64, stride float64) float64 {
	const mostGrowth = 10
	growth := min(float64(last)/float64(max(earlier, 1)), mostGrowth)
	return float64(last) * math.Pow(growth, math.Log(max(stride, 1))/math.Log(longestStride))
}

// sums is the weighted probability of a goal's kept sets, and of its remainders.
type sums struct{ kept, lost float64 }

func (s *Solver) sumsOf(goal Goal) sums {
	kept, lost := goal.Offset, 0.0
	for _, term := range goal.Terms {
		cover := s.Cover(term.Root)
		kept, lost = kept+term.Factor*s.Sum(cover.Kept), lost+term.Factor*cover.Lost
	}
	return sums{kept, lost}
}

// worth takes the same share of the remainders to be minimal sets as the last round found.
func (goal Goal) worth(before, now sums) float64 {
	if goal.Worth == nil || before.lost == 0 || now.kept == 0 {
		return math.Inf(1)
	}
	ratio := now.lost / now.kept
	return goal.Worth(Progress{Ratio: ratio, Missing: ratio * max(now.kept-before.kept, 0) / before.lost})
}

// stride returns what to divide the cut-off by next, which is infinite if the goal is met.
func (goal Goal) stride(now sums) float64 {
	if now.lost <= goal.Ratio*now.kept {
		return math.Inf(1)
	}
	const safety = 1.3
	return min(max(math.Pow(safety*now.lost/(goal.Ratio*now.kept), 1/lossExponent), shortestStride), longestStride)
}

// Require widens the limits of some roots to keep the sets whose weighted probability
// reaches a cut-off.
func Require(limits map[int]Limit, terms []Term, limit Limit) {
	for _, term := range terms {
		if term.Factor <= 0 {
			continue
		}
		own := Limit{Cutoff: limit.Cutoff / term.Factor, Order: limit.Order}
		if before, ok := limits[term.Root]; ok {
			own.Cutoff = min(own.Cutoff, before.Cutoff)
		}
		limits[term.Root] = own
	}
}

// AllReached reports whether every root that counts in a sum reached its limit.
func AllReached(reached map[int]bool, terms []Term) bool {
	for _, term := range terms {
		if term.Factor > 0 && !reached[term.Root] {
			return false
		}
	}
	return true
}
