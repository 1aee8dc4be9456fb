package integral

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// Averager is the memory for averaging cells over their common factors. The zero value
// is ready, and serves cells of one integrand.
type Averager struct {
	points  Points
	weights [kernel.Lanes]float64
	factors []kernel.Row // those of points, with a row for each factor
	values  []kernel.Row
	totals  []float64
}

// Add adds to sums one estimate of the mean of a cell's outputs, from a rule with no proposal.
func (a *Averager) Add(cell Cell, rule factors.Rule, sums []float64) { a.add(cell, rule, nil, sums) }

// add takes, for a rule with a proposal, any offsets that go with it.
func (a *Averager) add(cell Cell, rule factors.Rule, offsets, sums []float64) {
	a.prepare(cell, len(sums))
	clear(a.totals)
	mass := 0.0
	a.eachRow(cell, rule, func(weights []float64) {
		mass += floats.Sum(weights)
		for o := range a.totals {
			a.totals[o] += floats.Dot(weights, a.values[o][:len(weights)])
		}
	})
	if rule.Proposal == nil {
		floats.AddScaled(sums, 1/mass, a.totals)
		return
	}
	floats.Add(sums, a.totals)
	if offsets != nil {
		floats.AddScaled(sums, 1-mass, offsets)
	}
}

// proposal is how a cell's points are drawn once it has been searched.
type proposal struct {
	*factors.Proposal
	// A proposal's weights sum to 1 only on average. That noise would pass in full to an
	// output that is common, so only its difference from an offset is weighted: the weights
	// are a control variate. The offset of a rare output is 0.
	offsets []float64
}

// findOffsets gives an output its mean as an offset if that lowers its variance on some
// points. They are used for nothing else, so no bias comes of it.
func (a *Averager) findOffsets(cell Cell, rule factors.Rule) []float64 {
	means := make([]float64, len(a.values))
	bySquares := make([]float64, len(a.values)) // each output times the squares of the weights
	mass, squares := 0.0, 0.0
	a.eachRow(cell, rule, func(weights []float64) {
		mass += floats.Sum(weights)
		squares += floats.Dot(weights, weights)
		for o := range means {
			for lane, weight := range weights {
				means[o] += weight * a.values[o][lane]
				bySquares[o] += weight * weight * a.values[o][lane]
			}
		}
	})
	for o := range means {
		means[o] /= mass
		// Σw²(f − μ)² is below Σw²f² only if Σw²f is more than half of μΣw².
		if !(bySquares[o]/(means[o]*squares) > 0.5) {
			means[o] = 0
		}
	}
	return means
}

func (a *Averager) prepare(cell Cell, outputs int) {
	if a.values != nil {
		return
	}
	_, margins := cell.Capacities()
	a.points.P = make([]kernel.Row, len(margins))
	a.points.Q = make([]kernel.Row, len(margins))
	a.values = make([]kernel.Row, outputs)
	a.totals = make([]float64, outputs)
}

// eachRow evaluates a rule's points a row at a time, and calls visit with their weights.
func (a *Averager) eachRow(cell Cell, rule factors.Rule, visit func(weights []float64)) {
	field, margins := cell.Capacities()
	points := &a.points
	points.Count = 0
	a.factors = slices.Grow(a.factors[:0], field.Factors())[:field.Factors()]
	flush := func() {
		field.Chances(points.P, points.Q, margins, a.factors)
		cell.Evaluate(points, a.values)
		visit(a.weights[:points.Count])
		points.Count = 0
	}
	field.Each(rule, margins, func(weight float64, z []float64) {
		lane := points.Count
		for k, x := range z {
			a.factors[k][lane] = x
		}
		a.weights[lane] = weight
		points.Factors[lane] = append(points.Factors[lane][:0], z...)
		points.Count++
		if points.Count == kernel.Lanes {
			flush()
		}
	})
	if points.Count > 0 {
		flush()
	}
}

// Seed returns the seed of one of the independent estimates of a cell.
func Seed(position float64, cell, replicate int) uint64 {
	return random.Derive(random.Derive(random.Mix(math.Float64bits(position)), cell), replicate)
}

// rule returns the points of one replicate of one of the node's cells.
func (n *Node) rule(cell, replicate int) factors.Rule {
	rule := factors.Rule{Points: n.points, Seed: Seed(n.Position, cell, replicate)}
	if n.proposals != nil {
		rule.Proposal = n.proposals[cell].Proposal
	}
	return rule
}

// SingleRule returns one rule for a cell, of as many points as all the node's
// replicates have, or as a limit allows.
func (n *Node) SingleRule(cell int, limit float64) factors.Rule {
	rule := n.rule(cell, 0)
	rule.Points = replicates
	for float64(2*rule.Points) <= limit && rule.Points < replicates*n.points {
		rule.Points *= 2
	}
	return rule
}
