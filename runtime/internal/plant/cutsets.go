package plant

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/jobs"
	"github.com/psa-lang/psac/internal/listing"
	"github.com/psa-lang/psac/internal/truncation"
)

// CutSetQuery says which cut sets are wanted.
type CutSetQuery struct {
	Top int
	// Cutoff is on a set's probability times its group's basis. With neither it nor an order
	// limit, one is chosen.
	Cutoff   float64
	MaxOrder int
	// Likely, if set, asks for terms that are disjoint over the events for which it is true,
	// and over those that vary.
	Likely func(event int) bool
}

const (
	// cutSetSteps is the budget for one attempt at a cut-off, at an effort of 1.
	cutSetSteps = 120e6
	// chosenCutoff is the share of its best set that a result's cut-off is when none is given.
	chosenCutoff = 1e-6
	// mostSets is the most sets of one result that are counted one by one.
	mostSets = 20_000_000
)

// cutter makes the cut sets of a study's groups.
type cutter struct {
	*Study
	solver *truncation.Solver
	lister *listing.Lister
	// roots are the solver's, and position gives the place of each.
	roots    []circuit.Ref
	position map[circuit.Ref]int
	chances  []float64 // by variable
	// weights holds, by group, what multiplies the probability of its sets, summed over the cases.
	weights []float64
	share   float64 // of the budget for cut sets
	// measure lists one group's sets into a tally. It returns false if they are too many.
	measure func(ctx context.Context, group int, limit truncation.Limit, into *tally) bool
}

// newCutter returns a cutter for the logic when no event that varies occurs. With one case
// and no correlation, none varies.
func (s *Study) newCutter() *cutter {
	events := slices.Clone(s.cases[0].Chances)
	for _, event := range s.varying {
		events[event] = circuit.Chance{Q: 1}
	}
	c := s.cutterFor(events)
	c.measure = c.listIndependent
	return c
}

func (s *Study) cutterFor(events []circuit.Chance) *cutter {
	c := &cutter{Study: s, position: map[circuit.Ref]int{}, share: 1}
	c.chances = circuit.Probabilities(s.logic.Modules.Chances(events))
	c.lister = listing.New(s.logic.Modules, c.chances)
	add := func(ref circuit.Ref) {
		if _, ok := c.position[ref]; !ok {
			c.position[ref] = len(c.roots)
			c.roots = append(c.roots, ref)
		}
	}
	for number, g := range s.groups {
		c.weights = append(c.weights, 0)
		for _, own := range s.cases {
			c.weights[number] += own.Frequency * own.Weights[g.terms[0]]
		}
		add(c.refOf(number))
		for i := 0; !s.request.CutSetsOnly && i < len(s.boundedParts(g)); i++ {
			add(s.logic.failures[s.boundedParts(g)[i]])
		}
	}
	problem := truncation.Problem{Circuit: s.logic.Circuit, Roots: c.roots, Chances: c.chances}
	if slices.ContainsFunc(s.request.Sums, func(sum Sum) bool { return sum.CutSets }) {
		problem.Weights = c.lister.Best
	}
	problem.KeepMarkers = s.request.CutSets.Likely != nil
	if s.request.CutSets.MaxOrder > 0 {
		problem.Orders = c.lister.Orders
	}
	c.solver = truncation.NewSolver(problem)
	return c
}

// refOf returns the node whose sets are made for a group.
func (c *cutter) refOf(group int) circuit.Ref {
	if c.request.CutSets.Likely != nil {
		return c.logic.refs[c.groups[group].Any]
	}
	return c.logic.failures[c.groups[group].Any]
}

// certain reports whether a group holds when nothing fails. Its one cut set is then empty.
func (c *cutter) certain(group int) bool { return c.refOf(group) != c.logic.refs[c.groups[group].Any] }

func (c *cutter) rootOf(group int) int { return c.position[c.refOf(group)] }

func (c *cutter) kept(group int) truncation.Family {
	if c.certain(group) {
		return truncation.EmptySet
	}
	return c.solver.Cover(c.rootOf(group)).Kept
}

// terms returns the roots of a sum's groups, and what multiplies their sets.
func (c *cutter) terms(sum int) []truncation.Term {
	var terms []truncation.Term
	for j, group := range c.bySum[sum] {
		if !c.certain(group) {
			terms = append(
				terms,
				truncation.Term{Root: c.rootOf(group), Factor: c.request.Sums[sum].Basis[j] * c.weights[group]},
			)
		}
	}
	return terms
}

func (c *cutter) budget(share float64) truncation.Budget {
	return truncation.Budget{Steps: int64(share * c.share * c.request.Effort * cutSetSteps), Memory: c.effort().Memory}
}

// solveAt takes some sums to their cut-offs, and returns those that got there.
func (c *cutter) solveAt(ctx context.Context, cutoffs map[int]float64, budget truncation.Budget) (map[int]bool, error) {
	limits := map[int]truncation.Limit{}
	for sum, cutoff := range cutoffs {
		truncation.Require(limits, c.terms(sum), truncation.Limit{Cutoff: cutoff, Order: c.request.CutSets.MaxOrder})
	}
	roots, err := c.solver.Solve(ctx, limits, budget)
	reached := map[int]bool{}
	for sum := range cutoffs {
		reached[sum] = err == nil && truncation.AllReached(roots, c.terms(sum))
	}
	return reached, err
}

// findCutSets gives each sum that wants them its cut sets: at the cut-off asked for, or at
// the lowest power of ten that the budget allows.
func (c *cutter) findCutSets(ctx context.Context) error {
	query := c.request.CutSets
	cutoffs, open := map[int]float64{}, map[int]float64{}
	for i, sum := range c.request.Sums {
		if sum.CutSets {
			open[i] = c.leastCutoff(i)
		}
	}
	// With a deadline there must be something to show, so work goes from the top down.
	if (query.Cutoff > 0 || query.MaxOrder > 0) && c.request.Deadline.IsZero() && c.independent() {
		reached, err := c.solveAt(ctx, open, c.budget(1))
		if err != nil {
			return err
		}
		for sum := range open {
			if reached[sum] {
				cutoffs[sum] = open[sum]
				delete(open, sum)
			}
		}
	}
	err := c.descend(ctx, open, cutoffs)
	return cmp.Or(err, c.listAll(context.WithoutCancel(ctx), cutoffs))
}

// leastCutoff returns the one that was asked for, or the lowest power of ten that a sum allows.
func (s *Study) leastCutoff(sum int) float64 {
	asked, allowed := s.request.CutSets.Cutoff, s.request.Sums[sum].LeastCutoff
	if asked >= allowed {
		return asked
	}
	return 10 * decadeOf(min(allowed, math.MaxFloat32))
}

// descend lowers cut-offs a decade at a time, and records the last that each sum reached.
func (c *cutter) descend(ctx context.Context, open, reachedAt map[int]float64) error {
	for sum := range open {
		most := 0.0
		for j, group := range c.bySum[sum] {
			most = max(most, c.request.Sums[sum].Basis[j]*c.weights[group])
		}
		reachedAt[sum] = decadeOf(max(most, math.SmallestNonzeroFloat64)) * 10
		open[sum] = max(decadeOf(reachedAt[sum]/300), c.leastCutoff(sum))
	}
	end := c.solver.Steps + c.budget(1).Steps
	if c.request.CutSets.Cutoff == 0 {
		end = c.solver.Steps + c.budget(0.25).Steps
	}
	for len(open) > 0 && c.solver.Steps < end {
		reached, err := c.solveAt(ctx, open, truncation.Budget{Steps: end - c.solver.Steps, Memory: c.effort().Memory})
		if err != nil {
			return err
		}
		for sum, cutoff := range open {
			next, more := c.nextCutoff(sum, cutoff)
			open[sum] = next
			if reached[sum] {
				reachedAt[sum] = cutoff
			}
			if !reached[sum] || !more {
				delete(open, sum)
			}
		}
	}
	return nil
}

// nextCutoff returns the cut-off to try after one that was reached, if any.
func (c *cutter) nextCutoff(sum int, cutoff float64) (next float64, more bool) {
	query, least := c.request.CutSets, c.leastCutoff(sum)
	best, lost := 0.0, 0.0
	for _, term := range c.terms(sum) {
		cover := c.solver.Cover(term.Root)
		best, lost = max(best, term.Factor*c.solver.Best(cover.Kept)), lost+term.Factor*cover.Lost
	}
	next = decadeOf(cutoff / 3)
	switch {
	case cutoff <= least:
		return 0, false
	case lost == 0 || next < 1e-300:
		return least, true // nothing lies below
	case query.Cutoff > 0 || query.MaxOrder > 0:
		return max(next, least), true
	}
	return max(next, least), cutoff > chosenCutoff*best
}

// decadeOf returns the greatest power of ten that does not pass a number.
func decadeOf(x float64) float64 { return math.Pow10(int(math.Floor(math.Log10(x) + 1e-9))) }

func (c *cutter) listAll(ctx context.Context, cutoffs map[int]float64) error {
	return jobs.RunNumbered(ctx, len(c.Sums), func(_, sum int) error {
		cutoff, wanted := cutoffs[sum]
		for wanted && c.Sums[sum].CutSets == nil {
			c.Sums[sum].CutSets = c.list(ctx, sum, cutoff)
			cutoff = c.raised(sum, cutoff)
		}
		return nil
	})
}

// raised returns the cut-off to try when a sum has too many sets above one.
func (c *cutter) raised(sum int, cutoff float64) float64 {
	best := 0.0
	for _, term := range c.terms(sum) {
		best = max(best, term.Factor*c.solver.Best(c.solver.Cover(term.Root).Kept))
	}
	const widest = 1e-12 // a ratio to the best set that real models are never cut off below
	return max(decadeOf(cutoff*30), decadeOf(widest*best), math.SmallestNonzeroFloat64)
}

// list returns a sum's sets above a cut-off, or nil if they are too many.
func (c *cutter) list(ctx context.Context, sum int, cutoff float64) *CutSets {
	t := newTally(c.request.CutSets.Top, cutoff)
	for j, group := range c.bySum[sum] {
		basis := c.request.Sums[sum].Basis[j]
		if basis*c.weights[group] <= 0 {
			continue
		}
		t.startGroup(j, basis)
		if !c.measure(ctx, group, truncation.Limit{Cutoff: cutoff / basis, Order: c.request.CutSets.MaxOrder}, t) {
			return nil
		}
	}
	return t.result()
}

func (c *cutter) listIndependent(_ context.Context, group int, limit truncation.Limit, into *tally) bool {
	weight := c.weights[group]
	limit.Cutoff /= weight
	into.weight = weight
	return c.lister.Each(c.solver.Store, c.kept(group), limit, nil, func(events []int, probability float64) bool {
		into.add(events, nil, weight*probability)
		return into.count <= mostSets
	})
}
