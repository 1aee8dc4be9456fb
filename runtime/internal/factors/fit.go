package factors

import (
	"math/bits"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// The constants of fitting were tuned on the coverage tests. They change how many points
// a result needs, and never its expected value.
const (
	fittingRounds = 6
	// Each factor is scanned every scanStep deviations, out to scanReach.
	scanStep, scanReach = 0.5, 12
	// The side parts start at firstCentre, with at most firstShare each, and keep leastShare.
	firstCentre, firstShare, leastShare = 2.5, 0.3, 0.02
	// They move outwards by the factor further in a round that finds nothing.
	further = 1.15
)

// Trial must call seen with each point of a rule, and its weight times the result there.
type Trial func(rule Rule, seen func(mass float64, z []float64))

// FittingPoints returns how many points [Field.Fit] takes.
func (f *Field) FittingPoints() int {
	const forEachFactor, most = 64, 1024
	return fittingRounds * min(most, forEachFactor<<bits.Len(uint(max(2, f.Factors()-1))))
}

// Fit fits a proposal by expectation-maximisation, as in the cross-entropy method
// (Kurtz and Song, "Cross-entropy-based adaptive importance sampling using Gaussian
// mixture", 2013).
func (f *Field) Fit(seed uint64, margins []float64, sets []FailureSet, trial Trial) *Proposal {
	p := &Proposal{regions: f.regions(sets, margins), initial: f.firstGuess(margins), inInitial: 2}
	if len(p.regions) > 0 {
		p.inInitial, p.inRegions = 1, eighths/2
	}
	found := f.scan(p.initial, trial)
	p.fitted = slices.Clone(p.initial)
	for i := range fittingRounds {
		r := &round{
			Proposal: p, first: f.firstDrawn(), byRegion: make([]float64, len(p.regions)),
			masses: make([][3]float64, len(found)), moments: make([][3]float64, len(found)),
		}
		trial(Rule{Points: f.FittingPoints() / fittingRounds, Seed: random.Derive(seed, -2-i), Proposal: p}, r.see)
		r.moveFactors(found)
		r.moveRegions(i == fittingRounds-1)
	}
	return p
}

func sideShare(factors int) float64 { return min(firstShare, 1/float64(factors)) }

// firstGuess puts each factor's side parts where its members fail.
func (f *Field) firstGuess(margins []float64) []mixture {
	side := sideShare(f.Factors())
	even := mixture{[3]float64{side, 1 - 2*side, side}, [3]float64{-firstCentre, 0, firstCentre}}
	guess := slices.Repeat([]mixture{even}, f.Factors())
	for i, loadings := range f.loadings {
		variance := f.variance(i)
		for _, l := range loadings {
			centre := min(max(min(margins[i], 0)*l.value/variance, -scanReach), scanReach)
			m := &guess[l.factor]
			m.centre[lower] = min(m.centre[lower], centre)
			m.centre[upper] = max(m.centre[upper], centre)
		}
	}
	return guess
}

// scan moves a guess to what the result shows along each factor in turn. Random points
// alone would settle on the first of several rare regions, and never find the rest.
// It returns each part's share of what was found.
func (f *Field) scan(guess []mixture, trial Trial) [][3]float64 {
	base := 0.0
	trial(Rule{probe: [][]float64{make([]float64, len(guess))}}, func(mass float64, _ []float64) { base += mass })
	found, total := make([][3]float64, len(guess)), base
	for k := f.firstDrawn(); k < len(guess); k++ {
		var moments [3]float64
		found[k], moments = f.scanFactor(k, base, trial)
		for part, mass := range found[k] {
			total += mass
			if mass > 0 {
				guess[k].centre[part] = moments[part] / mass
			}
		}
	}
	for k := 0; total > 0 && k < len(found); k++ {
		floats.Scale(1/total, found[k][:])
	}
	return found
}

// scanFactor returns the mass and first moment, on each side, of what the result has above base.
func (f *Field) scanFactor(k int, base float64, trial Trial) (masses, moments [3]float64) {
	const rounding = 1e-9
	var points [][]float64
	for x := scanStep/2 - scanReach; x < scanReach; x += scanStep {
		z := make([]float64, f.Factors())
		z[k] = x
		points = append(points, z)
	}
	results := make([]float64, len(points))
	trial(Rule{probe: points}, func(mass float64, z []float64) { results[int((z[k]+scanReach)/scanStep)] += mass })
	for at, z := range points {
		part := lower
		if z[k] > 0 {
			part = upper
		}
		excess := max(0, results[at]-base*(1+rounding)) * scanStep * density(z[k])
		masses[part] += excess
		moments[part] += excess * z[k]
	}
	return masses, moments
}

// round is where the result came from in one round of points.
type round struct {
	*Proposal
	first           int
	total, squares  float64
	masses, moments [][3]float64
	byRegion        []float64
	// squaresIf is what squares would be with each number of eighths in regions.
	squaresIf [eighths - 1]float64
	densities densities
}

func (r *round) see(mass float64, z []float64) {
	if !(mass > 0) {
		return
	}
	r.total += mass
	r.squares += mass * mass
	fitted, initial, regions := r.ratios(r.first, z, &r.densities)
	for k, x := range z {
		m, ofLower, ofUpper := &r.fitted[k], r.densities.fitted[2*k], r.densities.fitted[2*k+1]
		each := mass / m.ratio(ofLower, ofUpper)
		for i, density := range [...]float64{lower: ofLower, middle: 1, upper: ofUpper} {
			part := each * m.share[i] * density
			r.masses[k][i] += part
			r.moments[k][i] += part * x
		}
	}
	if len(r.regions) == 0 {
		return
	}
	whole := r.mix(fitted, initial, regions)
	for i := range r.regions {
		r.byRegion[i] += mass * r.regions[i].share * r.densities.regions[i] / whole
	}
	for count := range r.squaresIf {
		other := Proposal{inInitial: r.inInitial, inRegions: count}
		r.squaresIf[count] += mass * mass * whole / other.mix(fitted, initial, regions)
	}
}

// moveFactors moves only as far as the number of points that mattered allows. Each side
// keeps a third of its share of what the scan found.
func (r *round) moveFactors(found [][3]float64) {
	const halfTrusted = 4 // effective points
	effective := r.total * r.total / r.squares
	trust := max(0.5, effective/(effective+halfTrusted))
	floor := leastShare * min(1, 4*sideShare(len(r.fitted)))
	for k := range r.fitted {
		m := &r.fitted[k]
		for _, side := range []int{lower, upper} {
			mass := r.masses[k][side]
			if r.squares > 0 {
				m.share[side] += trust * (mass/r.total - m.share[side])
			} else {
				m.centre[side] *= further
			}
			if r.squares > 0 && mass > 0 {
				m.centre[side] += trust * min(1, effective*mass/r.total) * (r.moments[k][side]/mass - m.centre[side])
			}
			m.share[side] = max(m.share[side], floor, found[k][side]/3)
		}
		m.share[middle] = max(1-m.share[lower]-m.share[upper], leastShare)
		floats.Scale(1/floats.Sum(m.share[:]), m.share[:])
	}
}

// moveRegions leaves every region some points. After the last round it also gives the
// regions the eighths that would have served best.
func (r *round) moveRegions(last bool) {
	const kept, learnt, even = 0.5, 0.4, 0.1
	total := floats.Sum(r.byRegion)
	if !(total > 0) {
		return
	}
	for i := range r.regions {
		r.regions[i].share = kept*r.regions[i].share + learnt*r.byRegion[i]/total + even/float64(len(r.regions))
	}
	if last {
		r.inRegions = 1 + floats.MinIdx(r.squaresIf[1:])
	}
}
