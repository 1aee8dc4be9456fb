package estimate

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/bounds"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

const (
	// cheapWork is the nanoseconds of direct simulation that are not worth saving by cut sets.
	cheapWork = 3e7
	// rareBelow is the sum over a root's sets and remainders under which they are sampled. A
	// sample of them costs about ten direct ones, and has this share of the variance.
	rareBelow = 0.1
	// lossPerTolerance sets the remainders' sum, over the result, as a multiple of the
	// tolerance. The remainders then take some 100,000 samples, which costs about as much
	// as the cut sets did.
	lossPerTolerance = 3000
	// sampledDepth is how much less they may be for a surrogate, which leaves them out.
	sampledDepth = 50
	// coverSteps is the budget for cut sets at an effort of 1.
	coverSteps = 15e6
	// firstCutoff is where the search for a cut-off begins, as a share of a pilot's bound.
	firstCutoff = 1e-3
)

// rareRoot is a root that is sampled from its cut sets, in one case.
type rareRoot struct {
	store  *truncation.Store
	cover  truncation.Cover
	strata []*stratum
}

func (r *rareRoot) abandoned() bool {
	return slices.ContainsFunc(r.strata, func(s *stratum) bool { return s.abandoned })
}

// caseGoals is what cut sets are wanted for in one case.
type caseGoals struct {
	number int
	goals  []truncation.Goal
	saving float64 // the direct simulation that they would spare
}

// findRareRoots makes cut sets where direct simulation would be slow, the slowest case first.
func (e *Estimator) findRareRoots(ctx context.Context, sums []Sum) error {
	wanted := map[int]*caseGoals{}
	for _, sum := range sums {
		e.addGoals(wanted, sum)
	}
	order := slices.SortedFunc(maps.Values(wanted), func(a, b *caseGoals) int {
		return cmp.Or(cmp.Compare(b.saving, a.saving), a.number-b.number)
	})
	left := int64(e.effort.Scale * coverSteps)
	for i, c := range order {
		budget := truncation.Budget{Steps: left / int64(min(len(order)-i, 8)), Memory: e.effort.Memory / int64(len(order))}
		made, steps, err := e.coversFor(ctx, c, budget)
		left -= steps
		e.useCovers(c.number, made)
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *Estimator) addGoals(wanted map[int]*caseGoals, sum Sum) {
	total, parts := e.contributions(sum.Terms)
	doubt := errorOf(parts)
	plan := allocate(parts, sum.allowed(max(total, doubt/100)))
	insisted := (e.effort.CutSets || e.effort.Sampled) && len(e.cases) == 1
	byCase := map[int][]Term{}
	for _, term := range sum.Terms {
		byCase[term.Case] = append(byCase[term.Case], term)
	}
	for number, terms := range byCase {
		c := e.cases[number]
		saving := plan[c.direct] * c.direct.batchCost()
		if c.Blocks != nil || c.rare != nil || saving < cheapWork && !insisted {
			continue
		}
		goal := truncation.Goal{Ratio: lossPerTolerance * sum.Tolerance, Start: firstCutoff * (total + doubt)}
		if e.effort.Sampled {
			goal.Ratio = min(goal.Ratio, lossPerTolerance*0.01) / sampledDepth
		} else {
			goal.Worth = samplingSteps(sum.Tolerance, c.direct.batchCost())
		}
		// What the other cases are sure to add makes this one's loss matter less.
		own := e.Value(terms)
		goal.Offset = max(total-doubt-own.Estimate, sum.Negligible/sum.Tolerance) / float64(len(byCase))
		for _, term := range terms {
			if share, _ := c.direct.of([]Term{{Root: term.Root, Factor: 1}}); share < rareBelow {
				goal.Terms = append(goal.Terms, truncation.Term{Root: term.Root, Factor: math.Abs(term.Factor)})
			} else {
				goal.Offset += share * math.Abs(term.Factor)
			}
		}
		if goal.Terms == nil {
			continue
		}
		if wanted[number] == nil {
			wanted[number] = &caseGoals{number: number}
		}
		wanted[number].goals = append(wanted[number].goals, goal)
		wanted[number].saving += saving
	}
}

// samplingSteps returns what sampling the remainders would cost, in steps of truncation, given
// the nanoseconds of a direct batch. Samples are needed both for the variance of what the
// remainders hold, and to keep the weight of each one small.
func samplingSteps(tolerance, batchCost float64) func(truncation.Progress) float64 {
	const (
		stepCost  = 100 // nanoseconds
		setCost   = 150 // to draw a set for one state, and look for a kept one in it
		weighting = 2
	)
	return func(p truncation.Progress) float64 {
		samples := confidence * confidence * p.Ratio / tolerance * (p.Missing/tolerance + weighting)
		return samples * (batchCost/simulate.Lanes + setCost) / stepCost
	}
}

// coversFor returns covers for a case's goals, and the steps that they took.
func (e *Estimator) coversFor(ctx context.Context, c *caseGoals, budget truncation.Budget) (*covers, int64, error) {
	chances := circuit.Probabilities(e.cases[c.number].Chances)
	if last := e.lastCovers(); len(e.cases) == 1 && last != nil && last.serve(c.goals, chances) {
		return last, 0, nil
	}
	made, steps, err := e.newCovers(ctx, c.goals, chances, budget)
	if len(e.cases) > 1 || err != nil {
		return made, steps, err
	}
	if e.effort.Sampled {
		goals := slices.Clone(c.goals)
		for i := range goals {
			goals[i].Ratio *= sampledDepth
		}
		made.shallow, _, err = e.newCovers(ctx, goals, chances, budget)
	}
	if err == nil {
		e.keepCovers(made)
	}
	return made, steps, err
}

func (e *Estimator) newCovers(
	ctx context.Context, goals []truncation.Goal, chances []float64, budget truncation.Budget,
) (*covers, int64, error) {
	solver := truncation.NewSolver(
		truncation.Problem{Circuit: e.Circuit, Roots: e.Roots, Chances: chances, Remainders: true},
	)
	err := solver.Deepen(ctx, goals, budget)
	made := &covers{store: solver.Store, byRoot: map[int]truncation.Cover{}}
	for _, goal := range goals {
		for _, term := range goal.Terms {
			made.byRoot[term.Root] = solver.Cover(term.Root)
		}
	}
	made.shortfalls = made.measureShortfalls(goals, chances)
	const planningSteps = 10 // for each node of the circuit
	return made, solver.Steps + planningSteps*int64(len(e.Circuit.Nodes)), err
}

// measureShortfalls returns each goal's loss over what it allows, or nil if a root has no cover.
func (c *covers) measureShortfalls(goals []truncation.Goal, chances []float64) []float64 {
	measure := c.store.Measure(chances)
	var shortfalls []float64
	for _, goal := range goals {
		kept, lost := goal.Offset, 0.0
		for _, term := range goal.Terms {
			cover, ok := c.byRoot[term.Root]
			if !ok {
				return nil
			}
			kept += term.Factor * measure.Total(cover.Kept)
			lost += term.Factor * measure.Total(cover.Remainders...)
		}
		shortfalls = append(shortfalls, lost/(goal.Ratio*kept))
	}
	return shortfalls
}

// serve reports whether covers that were made for other probabilities are nearly as good
// for these.
func (c *covers) serve(goals []truncation.Goal, chances []float64) bool {
	const worse = 4
	shortfalls := c.measureShortfalls(goals, chances)
	if len(shortfalls) != len(c.shortfalls) {
		return false
	}
	for i, shortfall := range shortfalls {
		if shortfall > worse*max(1, c.shortfalls[i]) {
			return false
		}
	}
	return true
}

// useCovers gives strata to the roots of a case that are rare enough to gain by them, and
// draws a first batch of each.
func (e *Estimator) useCovers(number int, made *covers) {
	c := e.cases[number]
	measure := made.store.Measure(circuit.Probabilities(c.Chances))
	c.rare = map[int]*rareRoot{}
	pilot := map[sampler]int{}
	for root, cover := range made.byRoot {
		if e.isPlain(root) || measure.Total(cover.Kept)+measure.Total(cover.Remainders...) > rareBelow {
			continue
		}
		c.rare[root] = &rareRoot{store: made.store, cover: cover}
		plan := e.plans[root]()
		for i, source := range sourcesOf(plan, simulate.NewDrawer(plan, c.Chances, nil), cover, measure, [2]*tagging{}) {
			source.screen = e.screenOf(root, c.Case)
			s := &stratum{tally: tally{seed: e.seedOf(number, 2*root+i), multiple: 1}, cutSetSource: source}
			c.rare[root].strata = append(c.rare[root].strata, s)
			pilot[s] = 1
		}
	}
	_ = e.draw(context.Background(), pilot) // only a context can stop it
}

// sourcesOf returns the sources for a cover's kept sets and for its remainders, leaving out
// one that is empty. Each may have a tagging.
func sourcesOf(
	plan *simulate.Plan,
	drawer *simulate.Drawer,
	cover truncation.Cover,
	measure *truncation.Measure,
	taggings [2]*tagging,
) []cutSetSource {
	sources := []cutSetSource{
		{families: []truncation.Family{cover.Kept}},
		{families: cover.Remainders, excluded: cover.Kept},
	}
	for i := range sources {
		s := &sources[i]
		s.plan, s.drawer, s.measure, s.tagging = plan, drawer, measure, taggings[i]
		s.total = s.weight()
	}
	return slices.DeleteFunc(sources, func(s cutSetSource) bool { return s.total == 0 })
}

// UseLastCovers takes the cut sets that an earlier estimator of one case left, however well
// they suit.
func (e *Estimator) UseLastCovers() {
	if last := e.lastCovers(); last != nil {
		e.useCovers(0, cmp.Or(last.shallow, last))
	}
}

// Bounds returns proven limits on a root in the first case, from the cut sets that it is
// sampled about, if any. The lower one uses at most so many of them. For a screened root it needs, by
// variable, the probability of failing in a way that the screen is sure to keep.
func (e *Estimator) Bounds(root, most int, sure []float64) bounds.Interval {
	rare := e.cases[0].rare[root]
	if rare == nil {
		return bounds.Interval{Upper: 1}
	}
	chances := circuit.Probabilities(e.cases[0].Chances)
	if !e.isScreened(root) {
		sure = chances
	}
	var found bounds.Interval
	if sure != nil {
		sets := bounds.CutSets{Store: rare.store, Kept: rare.cover.Kept, Chances: chances, Sure: sure}
		found.Lower = bounds.FromCutSets(e.Circuit, e.Roots[root], sets, most)
	}
	for _, s := range rare.strata {
		found.Upper += s.total
	}
	if e.Inverted[root] {
		return found.Widened(1e-12).Not()
	}
	return found
}
