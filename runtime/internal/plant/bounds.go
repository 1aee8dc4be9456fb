package plant

import (
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jobs"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/bounds"
)

const (
	// boundsRatio is what truncation may lose, as a share of a result, for its upper bound.
	boundsRatio = 0.03
	// The budgets for that at an effort of 1: in full, and when the user wants no more than
	// a tolerance.
	boundsSteps, briefBoundsSteps = 60e6, 3e6
	// lowerBoundSets is how many cut sets the lower bounds may look at in all, and
	// mostPerRoot how many for one root. The work for a root grows as their square.
	lowerBoundSets, mostPerRoot = 30_000, 1500
	// termBoundSets is the same for the terms alone.
	termBoundSets = 6000
	// rounding is a relative margin for the rounding of sums.
	rounding = 1e-12
)

// independent reports whether there is one case, with no correlation.
func (s *Study) independent() bool { return len(s.cases) == 1 && s.cases[0].Blocks == nil }

func (s *Study) findCutSetsAndBounds(ctx context.Context) error {
	var c *cutter
	var err error
	switch wanted := slices.ContainsFunc(s.request.Sums, func(sum Sum) bool { return sum.CutSets }); {
	case !wanted:
	case s.independent() && s.request.CutSets.Likely == nil:
		c = s.newCutter()
		err = c.findCutSets(ctx)
	default:
		err = s.findJointCutSets(ctx)
	}
	if s.request.CutSetsOnly || s.request.unbounded {
		return err
	}
	if c == nil {
		c = s.newCutter()
	}
	if err == nil {
		err = c.deepenForBounds(ctx)
	}
	s.bound(c)
	return err
}

// deepenForBounds lowers the cut-offs of the sums with most terms, which are the outcomes.
// Their paths gain by it too.
func (c *cutter) deepenForBounds(ctx context.Context) error {
	steps := boundsSteps
	switch {
	case c.request.Brief && c.repeated:
		return nil // a run like this one has just been made, as under watch
	case c.request.Brief || !c.independent():
		steps = briefBoundsSteps
	}
	most := 0
	for _, sum := range c.request.Sums {
		most = max(most, len(sum.Groups))
	}
	gates := bounds.NewGates(c.logic.Circuit, c.roots...)
	gates.Run(c.chances, true)
	var goals []truncation.Goal
	for i, sum := range c.request.Sums {
		if len(sum.Groups) < (most+1)/2 {
			continue
		}
		goal := truncation.Goal{Ratio: boundsRatio}
		for j, number := range c.bySum[i] {
			first := sum.Groups[j][0]
			factor := c.rate(first) * c.weights[number]
			for _, formula := range c.boundedParts(c.groups[number]) {
				term := truncation.Term{Root: c.position[c.logic.failures[formula]], Factor: factor}
				goal.Terms, goal.Start = append(goal.Terms, term), goal.Start+factor*gates.Of(c.roots[term.Root]).Upper/1000
			}
		}
		goals = append(goals, goal)
	}
	budget := truncation.Budget{Steps: int64(c.request.Effort*steps) - c.solver.Steps/2, Memory: c.effort().Memory}
	return c.solver.Deepen(ctx, goals, budget)
}

// boundedParts returns the formulas whose probabilities sum to that of a group's terms.
func (s *Study) boundedParts(g group) []ir.Edge {
	if g.Exclusive {
		return []ir.Edge{g.Any}
	}
	var formulas []ir.Edge
	for _, t := range g.terms {
		formulas = append(formulas, s.request.Terms[t].Formula)
	}
	return formulas
}

// bound sets the bounds of every term and sum. The cutter's sets are for the logic when none
// of the events that vary occurs, so they hold but for the chance that one does.
func (s *Study) bound(c *cutter) {
	fromSets := s.boundByCutSets(c)
	var refs []circuit.Ref
	for _, ref := range s.logic.refs {
		refs = append(refs, ref)
	}
	gates := bounds.NewGates(s.logic.Circuit, refs...)
	s.Bounds = make([]bounds.Interval, len(s.request.Terms))
	ofGroups := make([]bounds.Interval, len(s.groups))
	for _, own := range s.cases {
		if own.Frequency == 0 {
			continue
		}
		gates.Run(circuit.Probabilities(s.logic.Modules.Chances(own.Chances)), own.associated())
		varying := 0.0
		for _, event := range s.varying {
			varying += own.Chances[event].P
		}
		of := func(formula ir.Edge) bounds.Interval {
			if known, ok := fromSets[formula]; ok {
				known = bounds.Interval{Lower: known.Lower * (1 - varying), Upper: known.Upper + varying}
				return known.Meet(gates.Of(s.logic.refs[formula]))
			}
			return gates.Of(s.logic.refs[formula])
		}
		for t, term := range s.request.Terms {
			s.Bounds[t].Add(of(term.Formula), own.Frequency*own.Weights[t])
		}
		for i, g := range s.groups {
			ofGroups[i].Add(s.groupBounds(g, of), own.Frequency*own.Weights[g.terms[0]])
		}
	}
	margin := rounding
	if s.request.Hazard != nil {
		margin = 10 * quadratureError // limits have corners, which a quadrature rule follows less well
	}
	for t := range s.Bounds {
		s.Bounds[t] = s.Bounds[t].Widened(margin)
	}
	for i := range ofGroups {
		ofGroups[i] = ofGroups[i].Widened(margin)
	}
	s.ofGroups = ofGroups
	s.dropCoversLowerBounds()
}

// dropCoversLowerBounds removes those of screened terms, whose formulas only cover them.
func (s *Study) dropCoversLowerBounds() {
	for t := range s.Bounds {
		if s.isScreened(t) {
			s.Bounds[t].Lower = 0
		}
	}
	for i, g := range s.groups {
		if slices.ContainsFunc(g.terms, s.isScreened) {
			s.ofGroups[i].Lower = 0
		}
	}
}

// boundTerms tightens each term's bounds with the cut sets that its estimate was drawn from,
// and by those of its group. It then gives each sum its own.
func (s *Study) boundTerms(ctx context.Context) {
	if s.independent() && !s.repeated {
		found := make([]bounds.Interval, len(s.logic.Roots))
		most := int(min(1, s.request.Effort) * termBoundSets / float64(len(found)))
		for i := range found {
			found[i].Upper = 1
		}
		var untouched []float64
		if s.logic.rules != nil {
			untouched = s.logic.rules.Untouched(s.logic.Modules, s.logic.Modules.Chances(s.cases[0].Chances))
		}
		_ = jobs.Run(ctx, len(found), func(root int) error { // bounds that are not reached stay wide
			var sure []float64
			if judge := s.logic.judges[root]; judge != nil && judge.HasUntouched() {
				sure = untouched
			}
			found[root] = s.estimator.Bounds(root, min(mostPerRoot, most+1), sure).Widened(rounding)
			return nil
		})
		for t, term := range s.request.Terms {
			var own bounds.Interval
			own.Add(found[s.logic.rootOf[term.Formula]], s.cases[0].Weights[t])
			s.Bounds[t] = s.Bounds[t].Meet(own)
		}
	}
	for i, sum := range s.request.Sums {
		for j, terms := range sum.Groups {
			for _, t := range terms {
				s.Bounds[t].Upper = min(s.Bounds[t].Upper, s.ofGroups[s.bySum[i][j]].Upper)
			}
		}
	}
	for i, sum := range s.request.Sums {
		s.Sums[i].Bounds = s.BoundsOf(i, sum.terms())
	}
}

// BoundsOf bounds the total of some terms of a sum, each times its rate.
func (s *Study) BoundsOf(sum int, terms []int) (total bounds.Interval) {
	chosen := map[int]bool{}
	for _, t := range terms {
		chosen[t] = true
	}
	for j, members := range s.request.Sums[sum].Groups {
		var own bounds.Interval
		whole := true
		for _, t := range members {
			whole = whole && chosen[t]
			if chosen[t] {
				own.Add(s.Bounds[t], 1)
			}
		}
		if whole {
			own = own.Meet(s.ofGroups[s.bySum[sum][j]])
		}
		total.Add(own, s.rate(members[0]))
	}
	return total
}

// groupBounds bounds the sum of a group's terms: by theirs, and by those of their union.
func (s *Study) groupBounds(g group, of func(ir.Edge) bounds.Interval) bounds.Interval {
	var sum bounds.Interval
	for _, t := range g.terms {
		sum.Add(of(s.request.Terms[t].Formula), 1)
	}
	union := of(g.Any).Meet(of(g.Decided))
	if !g.Exclusive {
		union.Upper = math.Inf(1)
	}
	return sum.Meet(union)
}

// boundByCutSets returns bounds for the formulas that have cut sets.
func (s *Study) boundByCutSets(c *cutter) map[ir.Edge]bounds.Interval {
	// A union's lower bound is tightest in the form that the event tree decides it in.
	decided := map[ir.Edge]ir.Edge{}
	var formulas []ir.Edge
	for _, g := range s.groups {
		for _, formula := range s.boundedParts(g) {
			if _, listed := decided[formula]; !listed {
				decided[formula], formulas = formula, append(formulas, formula)
			}
		}
		decided[g.Any] = g.Decided
	}
	found := make([]bounds.Interval, len(formulas))
	most := int(min(1, s.request.Effort) * lowerBoundSets / float64(len(formulas)))
	_ = jobs.RunNumbered(context.Background(), len(formulas), func(_, i int) error { // none fails
		failure := s.logic.failures[formulas[i]]
		cover := c.solver.Cover(c.position[failure])
		sets := min(mostPerRoot, most+1)
		root := s.logic.failures[decided[formulas[i]]]
		kept := bounds.CutSets{Store: c.solver.Store, Kept: cover.Kept, Chances: c.chances, Sure: c.chances}
		if s.logic.rules == nil || failure != s.logic.refs[formulas[i]] {
			found[i].Lower = bounds.FromCutSets(s.logic.Circuit, root, kept, sets)
		}
		found[i].Upper = min(1, c.solver.Sum(cover.Kept)+cover.Lost)
		if failure != s.logic.refs[formulas[i]] {
			found[i] = found[i].Not()
		}
		return nil
	})
	byFormula := map[ir.Edge]bounds.Interval{}
	for i, formula := range formulas {
		byFormula[formula] = found[i]
	}
	return byFormula
}
