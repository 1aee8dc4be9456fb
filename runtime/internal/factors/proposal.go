package factors

import "github.com/psa-lang/psac/runtime/internal/random"

// eighths is the number of parts into which a rule's points are shared among the
// distributions of a proposal.
const eighths = 8

// Proposal is a distribution for importance sampling. It mixes three, each for so many
// eighths of the points.
//
// The fitted one has, for each factor, unit normals about 0 and about a centre on each
// side. A product of these covers both a result that needs all factors far out, and one
// that needs any of a great many. The initial one is its first guess, kept because fitting
// can lose sight of a lesser region. The regions cover the failure sets that the logic shows.
type Proposal struct {
	fitted, initial []mixture // by factor
	regions         []region
	// inInitial and inRegions are numbers of eighths.
	inInitial, inRegions int
}

// draw turns uniform numbers into factors, from the first on. One more number picks a region. centres is room for as
// many numbers as z has.
func (p *Proposal) draw(eighth, first int, u, z, centres []float64, normal *random.Quantile) {
	if eighth < p.inRegions {
		normal.Map(z[first:], u[first:])
		at, pick := 0, u[len(z)]
		for ; at < len(p.regions)-1 && pick >= p.regions[at].share; at++ {
			pick -= p.regions[at].share
		}
		p.regions[at].move(z)
		return
	}
	mixtures := p.fitted
	if eighth >= eighths-p.inInitial {
		mixtures = p.initial
	}
	for k := first; k < len(z); k++ {
		centres[k], z[k] = mixtures[k].pick(u[k])
	}
	normal.Map(z[first:], z[first:])
	for k := first; k < len(z); k++ {
		z[k] += centres[k]
	}
}

// densities holds, for one point, the density of each normal distribution in a proposal over the standard one's. They
// are all exponentials, which are quickest to take together.
type densities struct {
	all []float64
	// These are parts of it. Two side parts stand together for each factor.
	fitted, initial, regions []float64
}

// ratios fills the densities at a point, and returns that of each of the three distributions.
func (p *Proposal) ratios(first int, z []float64, d *densities) (fitted, initial, regions float64) {
	sides := 2 * len(z)
	if d.all == nil {
		d.all = make([]float64, (2*sides+len(p.regions)+expGroup-1)/expGroup*expGroup)
		d.fitted, d.initial, d.regions = d.all[:sides], d.all[sides:2*sides], d.all[2*sides:]
	}
	clear(d.regions)
	for k, x := range z {
		d.fitted[2*k], d.fitted[2*k+1] = p.fitted[k].exponents(x)
		d.initial[2*k], d.initial[2*k+1] = p.initial[k].exponents(x)
	}
	for i := range p.regions {
		d.regions[i] = p.regions[i].exponent(z)
	}
	exponentiate(d.all)
	fitted, initial = 1, 1
	for k := first; k < len(z); k++ {
		fitted *= p.fitted[k].ratio(d.fitted[2*k], d.fitted[2*k+1])
		initial *= p.initial[k].ratio(d.initial[2*k], d.initial[2*k+1])
	}
	for i := range p.regions {
		d.regions[i] *= p.regions[i].scale
		regions += p.regions[i].share * d.regions[i]
	}
	return fitted, initial, regions
}

// mix returns the density of the whole from those of its distributions.
func (p *Proposal) mix(fitted, initial, regions float64) float64 {
	inFitted := eighths - p.inInitial - p.inRegions
	return (float64(inFitted)*fitted + float64(p.inInitial)*initial + float64(p.inRegions)*regions) / eighths
}

// The parts of a mixture.
const lower, middle, upper = 0, 1, 2

// mixture holds the share and centre of its parts.
type mixture struct{ share, centre [3]float64 }

// pick returns the centre of the part that a uniform number falls in, and a uniform number for within that part.
func (m *mixture) pick(u float64) (centre, within float64) {
	const edge = 1e-12 // keeps a rounded share from reaching 0 or 1
	part := lower
	for ; part < upper && u >= m.share[part]; part++ {
		u -= m.share[part]
	}
	return m.centre[part], min(max(u/m.share[part], edge), 1-edge)
}

// exponents returns the logarithms of the densities of the side parts over the standard normal's.
func (m *mixture) exponents(z float64) (ofLower, ofUpper float64) {
	return m.centre[lower] * (z - m.centre[lower]/2), m.centre[upper] * (z - m.centre[upper]/2)
}

// ratio returns the mixture's density from those of its side parts. The middle one is the standard normal.
func (m *mixture) ratio(ofLower, ofUpper float64) float64 {
	return m.share[lower]*ofLower + m.share[middle] + m.share[upper]*ofUpper
}
