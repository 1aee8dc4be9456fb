package factors

import (
	"math"
	"math/bits"

	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// Pull draws points from three proposals, each for so many eighths of them.
//
// The learnt one has, for each factor, unit normals about 0 and about a centre on each
// side. A product of these covers both a result that needs all factors far out, and one
// that needs any of a great many. The scout is its first guess, kept because learning
// can lose sight of a lesser region. The regions cover the ways that the logic shows.
type Pull struct {
	factors []proposal
	regions []region
	// scouts and inRegions are numbers of eighths.
	scouts, inRegions int
}

type proposal struct {
	mixture
	scout mixture
}

// draw turns uniform numbers into factors, from the first on. One more number picks a region.
func (p *Pull) draw(eighth, first int, u, z []float64, normal *random.Quantile) {
	for k := first; k < len(z); k++ {
		switch {
		case eighth < p.inRegions:
			z[k] = normal.At(u[k])
		case eighth >= 8-p.scouts:
			z[k] = p.factors[k].scout.draw(u[k], normal)
		default:
			z[k] = p.factors[k].draw(u[k], normal)
		}
	}
	if eighth < p.inRegions {
		at, pick := 0, u[len(z)]
		for ; at < len(p.regions)-1 && pick >= p.regions[at].share; at++ {
			pick -= p.regions[at].share
		}
		p.regions[at].move(z)
	}
}

// ratios returns the density of the learnt proposal, the scout and the regions over
// the standard normal's.
func (p *Pull) ratios(first int, z []float64) (learnt, scout, regions float64) {
	learnt, scout = 1, 1
	for k := first; k < len(z); k++ {
		learnt, scout = learnt*p.factors[k].ratio(z[k]), scout*p.factors[k].scout.ratio(z[k])
	}
	for i := range p.regions {
		regions += p.regions[i].share * p.regions[i].ratio(z)
	}
	return learnt, scout, regions
}

// mix returns the density of the whole from those of its proposals.
func (p *Pull) mix(learnt, scout, regions float64) float64 {
	return (float64(8-p.scouts-p.inRegions)*learnt + float64(p.scouts)*scout + float64(p.inRegions)*regions) / 8
}

// mixture holds the share and centre of its lower, middle and upper parts.
type mixture struct{ share, centre [3]float64 }

func (m *mixture) draw(u float64, normal *random.Quantile) float64 {
	part := 0
	for ; part < 2 && u >= m.share[part]; part++ {
		u -= m.share[part]
	}
	return m.centre[part] + normal.At(min(max(u/m.share[part], 1e-12), 1-1e-12))
}

// part returns one part's density over the standard normal's.
func (m *mixture) part(i int, z float64) float64 {
	return m.share[i] * math.Exp(m.centre[i]*(z-m.centre[i]/2))
}

func (m *mixture) ratio(z float64) float64 { return m.part(0, z) + m.share[1] + m.part(2, z) }

// Trial must call seen with each point of a rule, and its weight times the result there.
type Trial func(rule Rule, seen func(mass float64, z []float64))

// explore gives a first pull, from the result along each factor in turn. Random points
// alone would settle on the first of several rare regions, and never find the rest.
// It also returns each part's share of what was found.
func (f *Field) explore(margins []float64, trial Trial) ([]proposal, [][3]float64) {
	const step, reach = 0.5, 12
	pull, found := make([]proposal, f.Factors()), make([][3]float64, f.Factors())
	base := 0.0
	trial(Rule{probe: [][]float64{make([]float64, len(pull))}}, func(mass float64, _ []float64) { base += mass })
	total, side := base, min(0.3, 1/float64(len(pull)))
	for k := range pull {
		pull[k].mixture = mixture{[3]float64{side, 1 - 2*side, side}, [3]float64{-2.5, 0, 2.5}}
	}
	// Where no one factor is enough, start from where its members fail.
	for i, loadings := range f.loadings {
		variance := f.variance(i)
		for _, l := range loadings {
			centre, m := min(max(min(margins[i], 0)*l.value/variance, -reach), reach), &pull[l.factor]
			m.centre[0], m.centre[2] = min(m.centre[0], centre), max(m.centre[2], centre)
		}
	}
	for k := min(1, len(f.steps)); k < len(pull); k++ {
		var line [][]float64
		for x := step/2 - reach; x < reach; x += step {
			line = append(line, make([]float64, len(pull)))
			line[len(line)-1][k] = x
		}
		results := make([]float64, len(line))
		trial(Rule{probe: line}, func(mass float64, z []float64) { results[int((z[k]+reach)/step)] += mass })
		var moments [3]float64
		for at, z := range line {
			part, excess := 2*(2*at/len(line)), max(0, results[at]-base*(1+1e-9))*step*math.Exp(-z[k]*z[k]/2)/math.Sqrt(2*math.Pi)
			found[k][part], moments[part], total = found[k][part]+excess, moments[part]+excess*z[k], total+excess
		}
		for part, mass := range found[k] {
			if mass > 0 {
				pull[k].centre[part] = moments[part] / mass
			}
		}
	}
	for k := 0; total > 0 && k < len(found); k++ {
		floats.Scale(1/total, found[k][:])
	}
	return pull, found
}

// Learn fits a pull by expectation-maximisation.
func (f *Field) Learn(seed uint64, margins []float64, ways []Way, trial Trial) *Pull {
	const rounds = 6
	p, first := &Pull{regions: f.regions(ways, margins), scouts: 2}, min(1, len(f.steps))
	if len(p.regions) > 0 {
		p.scouts, p.inRegions = 1, 4
	}
	var found [][3]float64
	p.factors, found = f.explore(margins, trial)
	for k := range p.factors {
		p.factors[k].scout = p.factors[k].mixture
	}
	for round := range rounds {
		l := &lesson{Pull: p, first: first, masses: make([][3]float64, len(found)), moments: make([][3]float64, len(found)), byRegion: make([]float64, len(p.regions))}
		trial(Rule{Points: f.LearningPoints() / rounds, Seed: random.Derive(seed, -2-round), Pull: p}, l.see)
		l.moveFactors(found)
		l.moveRegions(round == rounds-1)
	}
	return p
}

// lesson is where the result came from in one round of points.
type lesson struct {
	*Pull
	first           int
	total, squares  float64
	masses, moments [][3]float64
	byRegion        []float64
	// squaresIf is what squares would be with each number of eighths in regions.
	squaresIf [7]float64
}

func (l *lesson) see(mass float64, z []float64) {
	if !(mass > 0) {
		return
	}
	l.total, l.squares = l.total+mass, l.squares+mass*mass
	for k, x := range z {
		each := mass / l.factors[k].ratio(x)
		for i := range 3 {
			part := each * l.factors[k].part(i, x)
			l.masses[k][i], l.moments[k][i] = l.masses[k][i]+part, l.moments[k][i]+part*x
		}
	}
	if len(l.regions) == 0 {
		return
	}
	learnt, scout, regions := l.ratios(l.first, z)
	whole := l.mix(learnt, scout, regions)
	for i := range l.regions {
		l.byRegion[i] += mass * l.regions[i].share * l.regions[i].ratio(z) / whole
	}
	for eighths := range l.squaresIf {
		l.squaresIf[eighths] += mass * mass * whole / (&Pull{scouts: l.scouts, inRegions: eighths}).mix(learnt, scout, regions)
	}
}

// trust says to move only as far as the number of points that mattered allows.
func (l *lesson) trust() (trust, effective float64) {
	effective = l.total * l.total / l.squares
	return max(0.5, effective/(effective+4)), effective
}

// moveFactors takes each part's share of what exploring found.
func (l *lesson) moveFactors(found [][3]float64) {
	const leastShare = 0.02
	trust, effective := l.trust()
	floor := leastShare * min(1, 4*min(0.3, 1/float64(len(l.factors))))
	for k := range l.factors {
		m, masses := &l.factors[k], l.masses[k]
		for i := 0; i < 3; i += 2 {
			if !(l.squares > 0) {
				m.centre[i] *= 1.15 // nothing was found, so look further
			} else if m.share[i] += trust * (masses[i]/l.total - m.share[i]); masses[i] > 0 {
				m.centre[i] += trust * min(1, effective*masses[i]/l.total) * (l.moments[k][i]/masses[i] - m.centre[i])
			}
		}
		m.share[0], m.share[2] = max(m.share[0], floor, found[k][0]/3), max(m.share[2], floor, found[k][2]/3)
		m.share[1] = max(1-m.share[0]-m.share[2], leastShare)
		floats.Scale(1/floats.Sum(m.share[:]), m.share[:])
	}
}

// moveRegions leaves every region some points. After the last round it also gives the
// regions the eighths that would have served best.
func (l *lesson) moveRegions(last bool) {
	total := floats.Sum(l.byRegion)
	if !(total > 0) {
		return
	}
	for i := range l.regions {
		l.regions[i].share = 0.5*l.regions[i].share + 0.4*l.byRegion[i]/total + 0.1/float64(len(l.regions))
	}
	if last {
		l.inRegions = 1 + floats.MinIdx(l.squaresIf[1:])
	}
}

// LearningPoints returns how many points [Field.Learn] takes.
func (f *Field) LearningPoints() int { return 6 * min(1024, 64<<bits.Len(uint(max(2, f.Factors()-1)))) }
