package factors

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Way is one way for a result to come about: some members each do what is less
// likely at their margin, which is to fail if that is negative and else to hold.
type Way struct {
	Members []int
	// Weight is what the way adds to the result, over the chance that they all do.
	Weight float64
}

// region is a normal distribution of the factors about where one way happens. It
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

// ratio returns the region's density over the standard normal's.
func (r *region) ratio(z []float64) float64 {
	exponent := 0.0
	for i := range r.axes {
		x := along(r.axes[i].direction, z)
		own := (x - r.axes[i].centre) / r.axes[i].width
		exponent += (x*x - own*own) / 2
	}
	return r.scale * math.Exp(exponent)
}

// regions returns those of the ways that add most, as many as cost little beside
// the members' own chances.
func (f *Field) regions(ways []Way, margins []float64) []region {
	const most, negligibleShare = 64, 1e-4
	var all []region
	effort := 2e7 // operations: ways of hundreds of members are each too small to be worth theirs
	for _, way := range ways {
		k := float64(len(way.Members))
		cost := k * k * (float64(f.Factors()) + 10*k)
		if cost > effort {
			continue
		}
		effort -= cost
		if r, chance := f.region(way.Members, margins); chance*way.Weight > 0 && r.axes != nil {
			r.share = chance * way.Weight
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b region) int { return cmp.Compare(b.share, a.share) })
	room, total, kept := 1000, 0.0, 0
	for _, loadings := range f.loadings {
		room += 4 * len(loadings)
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
// again after each, as Mendell and Elston do. That also estimates the way's chance.
func (f *Field) region(members []int, margins []float64) (r region, chance float64) {
	// A narrower region would draw too few points from its far side.
	const leastWidth, widening = 0.62, 1.25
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
		sign, deviation := math.Copysign(1, -margins[i]), math.Sqrt(max(0, f.shift(i, towards))+f.private[i]*f.private[i])
		edge := sign * (margins[i] - f.shift(i, mean)) / deviation
		own := Normal(edge, 1).P
		if chance *= own; !(chance > 0) {
			return r, 0
		}
		if pull := math.Exp(-edge*edge/2) / math.Sqrt(2*math.Pi) / own; pull > 1e-6 {
			floats.AddScaled(mean, -sign*pull/deviation, towards)
			floats.Scale(math.Sqrt(max(0, pull*(pull+edge)))/deviation, towards)
			lost = append(lost, towards)
		}
	}
	for i := 0; f.steps != nil && i < len(lost); i++ {
		lost[i][0] = 0 // the line is not drawn
	}
	if lost == nil {
		return r, chance
	}
	values, vectors := eigen(len(lost), func(i, j int) float64 { return floats.Dot(lost[i], lost[j]) })
	r.scale = 1
	for k, value := range values {
		if !(value > 1e-3) {
			continue
		}
		direction := make([]float64, len(mean))
		for j, u := range lost {
			floats.AddScaled(direction, vectors.At(j, k)/math.Sqrt(value), u)
		}
		a := regionAxis{sparse(direction), floats.Dot(direction, mean), min(max(widening*math.Sqrt(max(0, 1-value)), leastWidth), 1)}
		if a.width < 1 || math.Abs(a.centre) > 0.1 {
			r.axes, r.scale = append(r.axes, a), r.scale/a.width
		}
	}
	return r, chance
}
