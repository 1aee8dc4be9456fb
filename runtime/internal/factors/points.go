package factors

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/random"
)

// Rule says which points to use. Each seed gives an independent estimate.
type Rule struct {
	Points int // a power of two
	Seed   uint64
	// Pull, if set, draws points towards where a rare result comes from. Weights then
	// sum to 1 only on average; otherwise the caller should divide by their sum.
	Pull *Pull
	// probe, if set, gives the points outright, each with a weight of 1.
	probe [][]float64
}

// Unreached is the probability that lies beyond the points of a grid.
const Unreached = 3e-18

// OnGrid reports whether the field is integrated on a grid, which needs no pull.
func (f *Field) OnGrid() bool { return f.Factors() <= 2 && f.steps == nil }

// LeastPoints returns the number of points to start from.
func (f *Field) LeastPoints() int {
	if f.Factors() == 2 && f.OnGrid() {
		return 256
	}
	return 32
}

// Each calls visit with each point's weight and factors.
func (f *Field) Each(rule Rule, margins []float64, visit func(weight float64, z []float64)) {
	z := make([]float64, f.Factors())
	switch {
	case len(z) == 0:
		visit(1, z)
		return
	case rule.probe != nil:
		for _, point := range rule.probe {
			if copy(z, point); f.steps == nil {
				visit(1, z)
			} else {
				f.alongLine(f.cuts(nil, margins, z), 0.5, z, func(mass float64) { visit(mass, z) })
			}
		}
		return
	case f.OnGrid() && rule.Points >= f.LeastPoints():
		grid(rule, z, visit)
		return
	}
	normal, cuts := random.Normal(), make([]float64, 0, len(f.steps)+1)
	first, drawn := min(1, len(f.steps)), 0
	random.NewSobol(len(z)+1).Points(rule.Seed, rule.Points, func(u []float64) {
		weight, exponent := 1/float64(rule.Points), 0.0
		if z[0], drawn = 0, drawn+1; rule.Pull != nil {
			rule.Pull.draw(8*(drawn-1)/rule.Points, first, u, z, normal)
			weight /= rule.Pull.mix(rule.Pull.ratios(first, z))
		} else {
			for k := first; k < len(z); k++ {
				// A slightly wider normal reaches the tails, and tames the cube's faces.
				width := 1 + min(0.5, 1.6/float64(len(z)))*min(1, 2*f.strength[k]/f.strength[0])
				x := normal.At(u[k])
				z[k], weight, exponent = width*x, weight*width, exponent-(width*width-1)*x*x/2
			}
		}
		if weight *= math.Exp(exponent); f.steps == nil {
			visit(weight, z)
		} else {
			f.alongLine(f.cuts(cuts, margins, z), u[0], z, func(mass float64) { visit(weight*mass, z) })
		}
	})
}

// grid is the trapezoid rule, shifted at random, on a disc that leaves out [Unreached].
func grid(rule Rule, z []float64, visit func(weight float64, z []float64)) {
	const radius = 9
	spacing := 2 * radius / float64(rule.Points)
	if len(z) == 2 {
		spacing = radius * math.Sqrt(math.Pi/float64(rule.Points))
	}
	var along func(k int, squares, weight float64)
	along = func(k int, squares, weight float64) {
		if k == len(z) {
			visit(weight, z)
			return
		}
		for x := -radius + spacing*random.Uniform(rule.Seed, k); x < radius; x += spacing {
			if z[k] = x; squares+x*x < radius*radius {
				along(k+1, squares+x*x, weight*spacing*math.Exp(-x*x/2)/math.Sqrt(2*math.Pi))
			}
		}
	}
	along(0, 0, 1)
}

// cuts returns where along factor 0 each step lies, rising, and then infinity.
func (f *Field) cuts(cuts, margins, z []float64) []float64 {
	for _, i := range f.steps {
		if first := f.loadings[i][0]; first.factor == 0 {
			cuts = append(cuts, (margins[i]-f.shift(i, z))/first.value)
		}
	}
	slices.Sort(cuts)
	return append(cuts, math.Inf(1))
}

// alongLine puts factor 0 at share u of each stretch between cuts in turn.
func (f *Field) alongLine(cuts []float64, u float64, z []float64, visit func(mass float64)) {
	inverse, from, below := ir.PhiInverse.Unary(), math.Inf(-1), Normal(math.Inf(-1), 1)
	for _, to := range cuts {
		above := Normal(to, 1)
		mass, start, sign := above.P-below.P, below.P, 1.0
		if from > 0 { // measure from the nearer end, to keep the digits
			mass, start, sign = below.Q-above.Q, above.Q, -1
		}
		if mass > 0 && to-from > 1e-12 {
			z[0] = min(max(sign*inverse(min(start+u*mass, 1-0x1p-53)), from+1e-13), to-1e-13)
			visit(mass)
		}
		from, below = to, above
	}
}
