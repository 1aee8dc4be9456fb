package study

import (
	"math"

	"github.com/psa-lang/psac/runtime/internal/report"
)

// rises is a weighted sum of differences between configurations.
//
// Errors are added as they are, which holds under any dependence. But a rise from a baseline has random numbers of its
// own, so the part of its error that comes from those adds in squares. Half the largest such part is added besides,
// since a limit for few hits is not a multiple of a standard deviation.
type rises struct {
	of    *configurations
	total report.Figure
	// factors holds what multiplies the rise of each configuration in the list.
	list    []*configuration
	factors map[*configuration]float64
}

func (c *configurations) newRises() *rises {
	return &rises{of: c, factors: map[*configuration]float64{}}
}

// add adds a multiple of how far one configuration is above another.
func (r *rises) add(factor float64, a, b *configuration) {
	r.total = plus(r.total, factor, r.of.difference(a, b))
	r.weigh(a, factor)
	r.weigh(b, -factor)
}

func (r *rises) weigh(c *configuration, factor float64) {
	if _, listed := r.factors[c]; !listed {
		r.list = append(r.list, c)
	}
	r.factors[c] += factor
}

func (r *rises) figure() report.Figure {
	if r.of.solver.baseline == nil {
		return r.total
	}
	var shared, squares, largest float64
	for _, c := range r.list {
		factor := math.Abs(r.factors[c])
		own := factor * c.ownError
		shared += factor * (c.rise.Error - c.ownError)
		squares, largest = squares+own*own, max(largest, own)
	}
	return report.Figure{Value: r.total.Value, Error: min(r.total.Error, shared+math.Sqrt(squares)+largest/2)}
}
