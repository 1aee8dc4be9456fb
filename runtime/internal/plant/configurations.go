package plant

import (
	"context"
	"errors"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/estimate"
)

// Configurations estimates one sum under many sets of numbers, such as those that fires leave
// behind. The logic is prepared once. Each configuration then folds what it makes certain
// or impossible, and gets cut sets of its own, so one that lifts sets which the base case
// would have truncated loses nothing. An estimate depends on no other configuration.
type Configurations struct {
	study *Study
	logic *modular
	// parts holds the formulas whose probabilities make up the sum.
	parts []part
}

// part is a formula, and a term whose weight and rate it has.
type part struct {
	formula ir.Edge
	term    int
}

// ErrDependent says that a model's events are not independent, as [Configurations] needs.
var ErrDependent = errors.New("the result depends on a hazard, on correlated capacities or on the states of variables")

// NewConfigurations prepares the first sum of a request. The rates, the tolerances and
// all that is about cut sets and importance are not read.
func NewConfigurations(model Model, request Request) (*Configurations, error) {
	model, request = request.screened(model)
	s := &Study{model: model, request: request, numbers: NewNumbers(model, request.Terms)}
	if request.Hazard != nil || model.Program.Context != nil || s.numbers.Blocks() > 0 {
		return nil, ErrDependent
	}
	plan := layout{
		program: model.Program, gates: s.findGroups(), screens: request.screens,
		roles: make([]role, len(model.Program.Events)),
	}
	c := &Configurations{study: s}
	for j, number := range s.bySum[0] {
		g := s.groups[number]
		g.Exclusive = g.Exclusive && !slices.ContainsFunc(g.terms, s.isScreened) // each has its own screen
		for _, formula := range s.boundedParts(g) {
			c.parts = append(c.parts, part{formula, request.Sums[0].Groups[j][0]})
			plan.estimated = append(plan.estimated, formula)
		}
	}
	c.logic = plan.modular()
	return c, nil
}

// Configuration is one set of numbers, and how closely the sum is wanted under it.
type Configuration struct {
	// Value gives the program's values, and Rate what multiplies each term, by its position.
	Value func(ir.Slot) float64
	Rate  func(term int) float64
	// Tolerance is a relative error, and Negligible an absolute one that also suffices.
	Tolerance, Negligible float64
	// Stream chooses the random numbers of a shift.
	Stream int
}

// read returns a configuration's case, and what multiplies each part in it.
func (c *Configurations) read(configuration Configuration) (Case, []float64) {
	own := c.study.numbers.Case(configuration.Value, false)
	factors := make([]float64, len(c.parts))
	for i, p := range c.parts {
		factors[i] = configuration.Rate(p.term) * own.Weights[p.term]
	}
	return own, factors
}

// sumOn returns the parts, each times its factor, on some logic.
func (c *Configurations) sumOn(l *logic, factors []float64, of Configuration) estimate.Sum {
	sum := estimate.Sum{Tolerance: of.Tolerance, Negligible: of.Negligible}
	for i, p := range c.parts {
		if factors[i] != 0 {
			sum.Terms = append(sum.Terms, estimate.Term{Root: l.rootOf[p.formula], Factor: factors[i]})
		}
	}
	return sum
}

// Estimate returns the sum under one configuration. It is safe for concurrent use, and makes
// best use of the cores when each has a configuration of its own.
func (c *Configurations) Estimate(ctx context.Context, configuration Configuration) (estimate.Value, error) {
	own, factors := c.read(configuration)
	l := c.logic.folded(c.logic.Modules.Chances(own.Chances))
	sum := c.sumOn(l, factors, configuration)
	estimator := estimate.New(l.Logic, []estimate.Case{l.caseOf(own)}, c.study.effort(), seed)
	if err := estimator.Refine(ctx, []estimate.Sum{sum}); err != nil {
		return estimate.Value{}, err
	}
	return estimator.Value(sum.Terms), nil
}
