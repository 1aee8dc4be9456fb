package factors

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FailureSet is members that bring a result about if each does what is less
// likely at their margin, which is to fail if that is negative and else to hold.
type FailureSet struct {
	Members []int
	// Weight is what the set adds to the result, over the chance that they all do.
	Weight float64
}

// region is a normal distribution of the factors about where one failure set occurs. It
// differs from the standard one only along a few orthogonal axes.
type region struct {
	share float64
	axes  []regionAxis
	scale float64 // of its density, from the widths
}

type regionAxis struct {
	direction     []loading
	centre, width float64
}

// move turns a standard normal point into one of the region.
func (r *region) move(z []float64) {
	for i := range r.axes {
		a := &r.axes[i]
		shift := a.centre + (a.width-1)*along(a.direction, z)
		for _, l := range a.direction {
			z[l.factor] += shift * l.value
		}
	}
}

// exponent returns the logarithm of the region's density over the standard normal's, but for its scale.
func (r *region) exponent(z []float64) float64 {
	exponent := 0.0
	for i := range r.axes {
		x := along(r.axes[i].direction, z)
		own := (x - r.axes[i].centre) / r.axes[i].width
		exponent += (x*x - own*own) / 2
	}
	return exponent
}

// regions returns those of the sets that add most, as many as cost little beside
// the members' own chances.
func (f *Field) regions(sets []FailureSet, margins []float64) []region {
	const most, negligibleShare = 64, 1e-4
	var all []region
	effort := 2e7 // operations: sets of hundreds of members are each too small to be worth theirs
	for _, set := range sets {
		k := float64(len(set.Members))
		cost := k * k * (float64(f.Factors()) + 10*k)
		if cost > effort {
			continue
		}
		effort -= cost
		if r, chance := f.region(set.Members, margins); chance*set.Weight > 0 && r.axes != nil {
			r.share = chance * set.Weight
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b region) int { return cmp.Compare(b.share, a.share) })
	// The regions' axes may have so many loadings in all.
	const freeRoom, roomPerLoading = 1000, 4
	room, total, kept := freeRoom, 0.0, 0
	for _, loadings := range f.loadings {
		room += roomPerLoading * len(loadings)
	}
	for ; kept < min(len(all), most) && room > 0 && all[kept].share > negligibleShare*all[0].share; kept++ {
		for _, a := range all[kept].axes {
			room -= len(a.direction)
		}
		total += math.Sqrt(all[kept].share) // the estimates are rough, so trust half their digits
	}
	for i := range all[:kept] {
		all[i].share = math.Sqrt(all[i].share) / total
	}
	return all[:kept]
}

// region conditions the factors on each member in turn, and takes them to be normal
// again after each (Mendell and Elston, 1974). That also estimates the set's chance.
func (f *Field) region(members []int, margins []float64) (region, float64) {
	const negligibleShift = 1e-6
	mean, chance := make([]float64, f.Factors()), 1.0
	var lost [][]float64 // the covariance is the identity less the outer square of each
	for _, i := range members {
		towards := make([]float64, len(mean)) // the covariance of the member with each factor
		for _, l := range f.loadings[i] {
			towards[l.factor] = l.value
		}
		for _, u := range lost {
			floats.AddScaled(towards, -f.shift(i, u), u)
		}
		sign := math.Copysign(1, -margins[i])
		deviation := math.Sqrt(max(0, f.shift(i, towards)) + f.private[i]*f.private[i])
		edge := sign * (margins[i] - f.shift(i, mean)) / deviation
		own := Normal(edge, 1).P
		chance *= own
		if !(chance > 0) {
			return region{}, 0
		}
		if shift := density(edge) / own; shift > negligibleShift {
			floats.AddScaled(mean, -sign*shift/deviation, towards)
			floats.Scale(math.Sqrt(max(0, shift*(shift+edge)))/deviation, towards)
			lost = append(lost, towards)
		}
	}
	for i := 0; f.steps != nil && i < len(lost); i++ {
		lost[i][0] = 0 // the line is not drawn
	}
	if lost == nil {
		return region{}, chance
	}
	return newRegion(mean, lost), chance
}

// newRegion returns the normal distribution with a mean, whose covariance is the
// identity less the outer square of each lost direction.
func newRegion(mean []float64, lost [][]float64) region {
	// A narrower region would draw too few points from its far side.
	const leastWidth, widening = 0.62, 1.25
	// An axis that loses less variance, or that only moves less, is not worth its cost.
	const leastLoss, leastMove = 1e-3, 0.1
	values, vectors := eigen(len(lost), func(i, j int) float64 { return floats.Dot(lost[i], lost[j]) })
	r := region{scale: 1}
	for k, value := range values {
		if !(value > leastLoss) {
			continue
		}
		direction := make([]float64, len(mean))
		for j, u := range lost {
			floats.AddScaled(direction, vectors.At(j, k)/math.Sqrt(value), u)
		}
		width := min(max(widening*math.Sqrt(max(0, 1-value)), leastWidth), 1)
		a := regionAxis{sparse(direction), floats.Dot(direction, mean), width}
		if a.width < 1 || math.Abs(a.centre) > leastMove {
			r.axes = append(r.axes, a)
			r.scale /= a.width
		}
	}
	return r
}
