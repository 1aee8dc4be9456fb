package rules

import (
	"context"

	"github.com/psa-lang/psac/internal/listing"
	"github.com/psa-lang/psac/internal/truncation"
)

// Sum is a result that matters: some jobs, by their positions, and the weight of each.
type Sum []truncation.Term

// Depth says how far down the likely cut sets of some jobs are wanted.
type Depth struct {
	// Totals are the results of which little may be left out.
	Totals []Sum
	// Rough says that only the matches of the likeliest sets will be looked at.
	Rough bool
	// Listed are the results whose sets are wanted down to Cutoff, unless that is 0.
	Listed []Sum
	Cutoff float64
}

const (
	// What a total loses to truncation is proven to be below closeLoss times the total if that takes 1/closePart of
	// the steps, and else below usualLoss times it. On plant models it then comes to a fraction of a percent, and at
	// roughLoss to a few percent.
	closeLoss, usualLoss, roughLoss = 0.002, 4, 100
	closePart                       = 16
	// firstCutoff is the first that is tried, given the initiator.
	firstCutoff = 1e-4
	// openedShare is how far below the solver's cut-off the sets of a module are rewritten, where their total matters.
	openedShare = 0.03
	// Sets are rewritten down to usualSpan or roughSpan times the best of their total, unless a cut-off asks for more.
	// If they are too many, retreat multiplies that.
	usualSpan, roughSpan, retreat = 1e-10, 1e-5, 100
)

// Truncated rewrites the likely cut sets of some jobs. chances holds the most that each leaf's probability can be.
func (r *Rewriter) Truncated(
	ctx context.Context, jobs []Job, depth Depth, chances []float64, effort Effort,
) ([]*Result, error) {
	p := r.newProblem(jobs)
	weights := p.newLift(chances).weights()
	best, share, span := weights, openedShare, usualSpan
	if depth.Cutoff > 0 {
		best, share = listing.New(p.mixed, listing.New(p.modules, weights).Best).Best, 1
	}
	if depth.Rough {
		share, span = 1, roughSpan
	}
	solver := p.newSolver(weights, best)
	budget := truncation.Budget{Steps: int64(effort.Share * truncatedSteps), Memory: effort.Memory}
	if err := depth.reach(ctx, solver, budget); err != nil {
		return nil, err
	}
	found := p.newFamilies(solver, best)
	for asked := depth.limits(); ctx.Err() == nil; span *= retreat {
		least := depth.within(found, span)
		for job, limit := range asked {
			least[job] = min(least[job], limit.Cutoff)
			asked[job] = truncation.Limit{Cutoff: limit.Cutoff * retreat}
		}
		for job := range least {
			least[job] = max(least[job], share*solver.Reached(job))
		}
		w := newWalker(found, truncatedVisits, effort)
		if results := w.rewriteAll(solver, least); results != nil {
			return results, nil
		}
	}
	return nil, ctx.Err()
}

// limits returns, by job, those that the cut-off asks for.
func (d Depth) limits() map[int]truncation.Limit {
	limits := map[int]truncation.Limit{}
	for i := 0; d.Cutoff > 0 && i < len(d.Listed); i++ {
		truncation.Require(limits, d.Listed[i], truncation.Limit{Cutoff: d.Cutoff})
	}
	return limits
}

// within returns, by job, the probability at which a set is some share of the best of a total that it counts in.
func (d Depth) within(found *families, share float64) []float64 {
	limits := map[int]truncation.Limit{}
	for _, total := range d.Totals {
		best := leastWeight
		for _, term := range total {
			best = max(best, term.Factor*found.best(term.Root))
		}
		truncation.Require(limits, total, truncation.Limit{Cutoff: share * best})
	}
	least := make([]float64, len(found.roots))
	for job := range least {
		least[job] = max(limits[job].Cutoff, share*leastWeight)
	}
	return least
}

func (d Depth) reach(ctx context.Context, solver *truncation.Solver, budget truncation.Budget) error {
	brief := truncation.Budget{Steps: budget.Steps / closePart, Memory: budget.Memory}
	var err error
	switch {
	case d.Rough:
		return solver.Deepen(ctx, goals(d.Totals, roughLoss), brief)
	case d.Cutoff > 0:
		_, err = solver.Solve(ctx, d.limits(), budget)
	default:
		err = solver.Deepen(ctx, goals(d.Totals, closeLoss), brief)
	}
	if err != nil {
		return err
	}
	return solver.Deepen(ctx, goals(d.Totals, usualLoss), budget)
}

func goals(sums []Sum, ratio float64) []truncation.Goal {
	var all []truncation.Goal
	for _, sum := range sums {
		goal := truncation.Goal{Terms: sum, Ratio: ratio}
		for _, term := range sum {
			goal.Start = max(goal.Start, firstCutoff*term.Factor)
		}
		all = append(all, goal)
	}
	return all
}

// rewriteAll rewrites each job's sets down to some probability. It returns nil if the visits run out.
func (w *walker) rewriteAll(solver *truncation.Solver, least []float64) []*Result {
	results := make([]*Result, len(w.jobs))
	for job := range results {
		sets, cutoff := w.above(job, least[job]), solver.Reached(job)
		if sets != w.roots[job] {
			cutoff = max(cutoff, least[job])
		}
		results[job] = w.rewrite(job, sets, min(cutoff, 1))
		if results[job] == nil {
			return nil
		}
	}
	return results
}
