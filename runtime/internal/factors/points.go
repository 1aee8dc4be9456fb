package factors

import (
	"math"

	"github.com/psa-lang/psac/runtime/internal/random"
)

// Rule says which points to use. Each seed gives an independent estimate.
type Rule struct {
	Points int // a power of two
	Seed   uint64
	// Proposal, if set, draws points towards where a rare result comes from. Weights then
	// sum to 1 only on average; otherwise the caller should divide by their sum.
	Proposal *Proposal
	// probe, if set, gives the points outright, each with a weight of 1.
	probe [][]float64
}

const (
	// A grid reaches gridRadius deviations, and Unreached is the probability beyond that.
	gridRadius, Unreached = 9, 3e-18
	// With leastOnLine points along one factor, or leastOnDisc over two, a grid integrates the
	// normal density to eight digits. It starts with at most mostAtFirst to resolve its members.
	leastOnLine, leastOnDisc, mostAtFirst = 32, 256, 1024
)

// OnGrid reports whether the points reach evenly into the tails, and so need no proposal.
func (f *Field) OnGrid() bool { return f.Factors() <= 2 }

// leastForGrid returns the fewest points with which a grid is used.
func (f *Field) leastForGrid() int {
	if f.Factors() == 2 && f.steps == nil {
		return leastOnDisc
	}
	return leastOnLine
}

// LeastPoints returns the number of points to start from.
func (f *Field) LeastPoints() int {
	needed := 0.0
	switch {
	case f.Factors() == 1 && f.steps != nil:
		return leastOnLine / 2 // the cuts do most of the work
	case f.Factors() == 1:
		needed = 2 * gridRadius / f.spacings[0]
	case f.Factors() == 2 && f.steps != nil:
		needed = 2 * gridRadius / f.spacings[1]
	case f.Factors() == 2:
		needed = math.Pi * gridRadius * gridRadius / (f.spacings[0] * f.spacings[1])
	}
	points := f.leastForGrid()
	for float64(points) < min(needed, mostAtFirst) {
		points *= 2
	}
	return points
}

// Each calls visit with each point's weight and factors.
func (f *Field) Each(rule Rule, margins []float64, visit func(weight float64, z []float64)) {
	z := make([]float64, f.Factors())
	l := line{Field: f, margins: margins, visit: visit}
	onGrid := f.OnGrid() && rule.Points >= f.leastForGrid()
	switch {
	case len(z) == 0:
		visit(1, z)
	case rule.probe != nil:
		for _, point := range rule.probe {
			copy(z, point)
			l.through(z, 1, 0.5)
		}
	case onGrid && f.steps == nil:
		f.grid(rule, z, visit)
	case onGrid && len(z) == 2:
		l.grid(rule, z)
	default:
		l.sobol(rule, z)
	}
}

// sobol takes the points, or the lines through them, from a Sobol' sequence.
func (l *line) sobol(rule Rule, z []float64) {
	normal := random.Normal()
	first := l.firstDrawn()
	drawn := 0
	centres, room := make([]float64, len(z)), new(densities)
	random.NewSobol(len(z)+1).Points(rule.Seed, rule.Points, func(u []float64) {
		weight := 1 / float64(rule.Points)
		z[0] = 0
		if rule.Proposal != nil {
			rule.Proposal.draw(eighths*drawn/rule.Points, first, u, z, centres, normal)
			weight /= rule.Proposal.mix(rule.Proposal.ratios(first, z, room))
		} else {
			weight *= l.drawWidened(u, z, normal)
		}
		drawn++
		l.through(z, weight, u[0])
	})
}

// firstDrawn returns the first factor that is not the line.
func (f *Field) firstDrawn() int { return min(1, len(f.steps)) }

// drawWidened turns uniform numbers into factors, and returns their weight. A slightly
// wider normal reaches the tails, and tames the cube's faces.
func (f *Field) drawWidened(u, z []float64, normal *random.Quantile) float64 {
	// The widening is shared among the factors, or the weights would vary too much.
	const mostEach, mostInAll = 0.5, 1.6
	weight, exponent := 1.0, 0.0
	first := f.firstDrawn()
	normal.Map(z[first:], u[first:])
	for k := first; k < len(z); k++ {
		width := 1 + min(mostEach, mostInAll/float64(len(z)))*min(1, 2*f.strength[k]/f.strength[0])
		x := z[k]
		z[k] = width * x
		weight *= width
		exponent -= (width*width - 1) * x * x / 2
	}
	return weight * math.Exp(exponent)
}

func density(x float64) float64 { return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) }

// grid is the trapezoid rule, shifted at random, on a disc that leaves out [Unreached].
func (f *Field) grid(rule Rule, z []float64, visit func(weight float64, z []float64)) {
	spacings := [2]float64{2 * gridRadius / float64(rule.Points)}
	if len(z) == 2 {
		// The factor that moves the members faster gets the closer points.
		even := gridRadius * math.Sqrt(math.Pi/float64(rule.Points))
		stretch := math.Sqrt(max(f.spacings[0], Unreached) / max(f.spacings[1], Unreached))
		stretch = min(max(stretch, even), 1/even)
		spacings = [2]float64{even * stretch, even / stretch}
	}
	var along func(k int, squares, weight float64)
	along = func(k int, squares, weight float64) {
		if k == len(z) {
			visit(weight, z)
			return
		}
		spacing := spacings[k]
		for x := -gridRadius + spacing*random.Uniform(rule.Seed, k); x < gridRadius; x += spacing {
			if squares+x*x < gridRadius*gridRadius {
				z[k] = x
				along(k+1, squares+x*x, weight*spacing*density(x))
			}
		}
	}
	along(0, 0, 1)
}
