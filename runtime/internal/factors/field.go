package factors

import (
	"cmp"
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/exact"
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
	strength []float64
	// steps lists the members with next to no private part. If there are any, factor
	// 0 is the line that is cut at their steps.
	steps []int
	// rough says that some member is nearly a step, and no line is cut at it.
	rough bool
	tails *tailTable
}

// maxSteps is where cutting a line at every step costs more than it gains. Beyond
// maxStepBlocks, turning the factors to that line would hide where each block fails.
const maxSteps, maxStepBlocks = 32, 3

// NewField turns each block to its principal axes, which drops the factors that
// move nothing and puts the best points on those that move most.
func NewField(members []Member) *Field {
	type axis struct {
		block    int
		strength float64
		values   map[int]float64
	}
	var axes []axis
	for first, m := range members {
		if slices.IndexFunc(members, func(o Member) bool { return o.Block == m.Block }) != first || len(m.Loadings) == 0 {
			continue
		}
		values, vectors := eigen(len(m.Loadings), func(a, b int) (sum float64) {
			for _, o := range members {
				if o.Block == m.Block {
					sum += o.Loadings[a] * o.Loadings[b]
				}
			}
			return sum
		})
		for k, value := range values {
			a := axis{m.Block, math.Sqrt(value), map[int]float64{}}
			for i, o := range members {
				for j := 0; o.Block == m.Block && j < len(o.Loadings); j++ {
					a.values[i] += o.Loadings[j] * vectors.At(j, k)
				}
			}
			if value > negligible*negligible+1e-13*values[len(values)-1] {
				axes = append(axes, a)
			}
		}
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(b.strength, a.strength) })
	f, dense, stepBlocks := &Field{tails: tails()}, make([][]float64, len(members)), map[int]bool{}
	for i, m := range members {
		dense[i], f.private = make([]float64, len(axes)), append(f.private, m.Private)
		common := 0.0
		for k, a := range axes {
			dense[i][k], common = a.values[i], common+a.values[i]*a.values[i]
		}
		if m.Private < 0.05*math.Sqrt(common) {
			f.steps, stepBlocks[m.Block] = append(f.steps, i), true
		} else if m.Private < 0.35*math.Sqrt(common) {
			f.rough = true
		}
	}
	for _, a := range axes {
		f.strength = append(f.strength, a.strength)
	}
	if len(f.steps) > maxSteps || len(stepBlocks) > maxStepBlocks {
		f.steps, f.rough = nil, true
	}
	f.turnToSteps(dense)
	for _, row := range dense {
		f.loadings = append(f.loadings, sparse(row))
	}
	return f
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

// Sharp reports whether some member has so little private part that the result can
// bend within a few percent of intensity.
func (f *Field) Sharp() bool { return slices.Min(f.private) < 0.08 }

// Rough reports whether points can all miss a region of failure, and see no sign of it.
func (f *Field) Rough() bool { return f.rough }

// Cost returns about how many points one nominal point turns into.
func (f *Field) Cost() int { return len(f.steps) + 1 }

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

// Unlikely returns a member's chance, at some factors, of doing what its margin makes
// less likely. Steps are smoothed, so that coming near one counts.
func (f *Field) Unlikely(member int, margin float64, z []float64) float64 {
	return Normal(math.Copysign(1, -margin)*(margin-f.shift(member, z)), max(f.private[member], 0.4*math.Sqrt(f.variance(member)))).P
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
