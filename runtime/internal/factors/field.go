package factors

import (
	"cmp"
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"gonum.org/v1/gonum/floats"
)

// Member is a log-capacity about its median: loadings on its block's factors, and
// the deviation of its private part.
type Member struct {
	Block    int
	Loadings []float64
	Private  float64
}

type loading struct {
	factor int
	value  float64
}

// Field is members over one set of factors, the strongest first.
type Field struct {
	loadings [][]loading
	private  []float64
	blocks   []int
	strength []float64
	// steps lists the members with next to no private part. If there are any, factor
	// 0 is the line that is cut at their steps.
	steps []int
	// cutTails says that the line is also cut at even distances, for the other members' sake.
	cutTails bool
	// rough says that some member is nearly a step, and no line is cut at it.
	rough bool
	// spacings are those at which a grid resolves every member, along each factor.
	spacings [2]float64
	tails    *tailTable
}

const (
	// A member is a step if its private deviation is below stepRatio of its common one,
	// which is a correlation above 0.9975, and rough below roughRatio, or above 0.89.
	stepRatio, roughRatio = 0.05, 0.35
	// Beyond maxSteps, cutting a line at every step costs more than it gains, unless there
	// is no other factor and one line is all. Beyond maxStepBlocks, turning the factors to
	// that line would hide where each block fails.
	maxSteps, maxStepsAlone, maxStepBlocks = 32, 256, 3
	// sharpPrivate is the private deviation below which a result can bend within a few
	// percent of intensity.
	sharpPrivate = 0.08
)

// axis is a principal axis of a block, and each member's loading on it.
type axis struct {
	strength float64
	loadings []float64
}

// principalAxes returns those of one block, without the ones that move nothing.
func principalAxes(members []Member, block, factors int) []axis {
	const rounding = 1e-13
	values, vectors := eigen(factors, func(a, b int) float64 {
		sum := 0.0
		for _, m := range members {
			if m.Block == block {
				sum += m.Loadings[a] * m.Loadings[b]
			}
		}
		return sum
	})
	var axes []axis
	for k, value := range values {
		if !(value > negligible*negligible+rounding*values[len(values)-1]) {
			continue
		}
		a := axis{math.Sqrt(value), make([]float64, len(members))}
		for i, m := range members {
			for j := 0; m.Block == block && j < factors; j++ {
				a.loadings[i] += m.Loadings[j] * vectors.At(j, k)
			}
		}
		axes = append(axes, a)
	}
	return axes
}

// NewField turns each block to its principal axes, which drops the factors that
// move nothing and puts the best points on those that move most.
func NewField(members []Member) *Field {
	f := &Field{tails: tails()}
	var axes []axis
	for _, m := range members {
		if !slices.Contains(f.blocks, m.Block) && len(m.Loadings) > 0 {
			axes = append(axes, principalAxes(members, m.Block, len(m.Loadings))...)
		}
		f.blocks = append(f.blocks, m.Block)
		f.private = append(f.private, m.Private)
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(b.strength, a.strength) })
	dense := make([][]float64, len(members))
	for _, a := range axes {
		f.strength = append(f.strength, a.strength)
		for i, value := range a.loadings {
			dense[i] = append(dense[i], value)
		}
	}
	f.findSteps(dense)
	f.turnToSteps(dense)
	for _, row := range dense {
		f.loadings = append(f.loadings, sparse(row))
	}
	f.measureWidths()
	return f
}

func (f *Field) findSteps(dense [][]float64) {
	blocks := map[int]bool{}
	for i, row := range dense {
		common := floats.Norm(row, 2)
		if f.private[i] < stepRatio*common {
			f.steps = append(f.steps, i)
			blocks[f.blocks[i]] = true
		} else if f.private[i] < roughRatio*common {
			f.rough = true
		}
	}
	most := maxSteps
	if f.Factors() == 1 {
		most = maxStepsAlone
	}
	if len(f.steps) > most || len(blocks) > maxStepBlocks {
		f.steps = nil
		f.rough = true
	}
}

// measureWidths looks at how far along each factor a member takes to go from holding to failing.
func (f *Field) measureWidths() {
	// At gridWidths of a member's width apart, one grid is rough, but eight show that it is.
	// A member wider than wideLayer is not followed by the cuts about its own step.
	const gridWidths, wideLayer, faintLoading = 3, 0.15, 1e-6
	f.spacings = [2]float64{1, 1}
	for i, loadings := range f.loadings {
		isStep := slices.Contains(f.steps, i)
		for _, l := range loadings {
			width := f.private[i] / math.Abs(l.value)
			if l.factor < len(f.spacings) && !isStep {
				f.spacings[l.factor] = min(f.spacings[l.factor], gridWidths*width)
			}
			if l.factor == 0 && f.steps != nil && math.Abs(l.value) > faintLoading {
				f.cutTails = f.cutTails || !isStep || width > wideLayer
			}
		}
	}
}

func sparse(row []float64) (loadings []loading) {
	for k, value := range row {
		if math.Abs(value) > 1e-14 {
			loadings = append(loadings, loading{k, value})
		}
	}
	return loadings
}

// turnToSteps reflects the factors so that the first crosses every step.
func (f *Field) turnToSteps(dense [][]float64) {
	if f.steps == nil {
		return
	}
	line := make([]float64, f.Factors())
	for _, i := range f.steps {
		floats.AddScaled(line, math.Copysign(1/floats.Norm(dense[i], 2), floats.Dot(line, dense[i])), dense[i])
	}
	floats.Scale(1/floats.Norm(line, 2), line)
	line[0] += math.Copysign(1, line[0])
	for _, row := range dense {
		floats.AddScaled(row, -2*floats.Dot(line, row)/floats.Dot(line, line), line)
	}
}

// Factors returns the number of dimensions integrated over.
func (f *Field) Factors() int { return len(f.strength) }

// Block returns the block that a member is in.
func (f *Field) Block(member int) int { return f.blocks[member] }

// Sharp reports whether some member has so little private part that the result can
// bend within a few percent of intensity.
func (f *Field) Sharp() bool { return slices.Min(f.private) < sharpPrivate }

// Rough reports whether points can all miss a region of failure, and see no sign of it.
func (f *Field) Rough() bool { return f.rough }

func (f *Field) shift(member int, z []float64) float64 { return along(f.loadings[member], z) }

func along(direction []loading, z []float64) (sum float64) {
	for _, l := range direction {
		sum += l.value * z[l.factor]
	}
	return sum
}

// Chance returns a member's chance of failure at some factors. margin is the
// logarithm of the intensity over its median capacity.
func (f *Field) Chance(member int, margin float64, z []float64) exact.Chance {
	x, tail := margin-f.shift(member, z), 0.0
	if f.private[member] > 0 {
		tail = f.tails.beyond(math.Abs(x) / f.private[member])
	}
	return onSide(x, tail)
}

// Chances is [Field.Chance] for every member, with a point in each lane. z has a row for each factor.
func (f *Field) Chances(p, q []kernel.Row, margins []float64, z []kernel.Row) {
	for member, margin := range margins {
		var x kernel.Row
		marginLess(&x, margin, f.loadings[member], z)
		if f.private[member] > 0 {
			f.tails.chances(&p[member], &q[member], &x, f.private[member])
			continue
		}
		for lane := range x {
			chance := onSide(x[lane], 0)
			p[member][lane], q[member][lane] = chance.P, chance.Q
		}
	}
}

// marginLess takes a member's shift from its margin, in a row that starts as zeros.
func marginLess(x *kernel.Row, margin float64, loadings []loading, z []kernel.Row) {
	if hasAVX2 {
		marginLessAVX2(x, margin, loadings, z)
		return
	}
	for _, l := range loadings {
		for lane, factor := range &z[l.factor] {
			x[lane] += l.value * factor
		}
	}
	for lane := range x {
		x[lane] = margin - x[lane]
	}
}

// Unlikely returns a member's chance, at some factors, of doing what its margin makes
// less likely. Steps are smoothed, so that coming near one counts.
func (f *Field) Unlikely(member int, margin float64, z []float64) float64 {
	const smoothing = 0.4 // of the member's whole deviation
	deviation := max(f.private[member], smoothing*math.Sqrt(f.variance(member)))
	return Normal(math.Copysign(1, -margin)*(margin-f.shift(member, z)), deviation).P
}

func (f *Field) variance(member int) float64 {
	variance := f.private[member] * f.private[member]
	for _, l := range f.loadings[member] {
		variance += l.value * l.value
	}
	return variance
}

// Normal returns the chance that a normal number with mean 0 lies below x.
func Normal(x, deviation float64) exact.Chance {
	tail := 0.0
	if deviation > 0 {
		tail = 0.5 * math.Erfc(math.Abs(x)/(deviation*math.Sqrt2))
	}
	return onSide(x, tail)
}

func onSide(x, tail float64) exact.Chance {
	if x > 0 {
		return exact.Chance{P: 1 - tail, Q: tail}
	}
	return exact.Chance{P: tail, Q: 1 - tail}
}
