package factors

import (
	"math"

	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// Pull is a proposal for each factor: unit normals about 0 and about a centre on
// each side. A product of these covers both a result that needs all factors far
// out, and one that needs any one of them.
type Pull []proposal

// proposal keeps the first guess beside what was learnt from it. A quarter of the
// points follow the guess, because learning can lose sight of a lesser region.
type proposal struct {
	mixture
	scout mixture
}

// draw turns uniform numbers into factors, from the first on, and returns the
// proposal's density there over the standard normal's.
func (p Pull) draw(scouting bool, first int, u, z []float64, normal *random.Quantile) float64 {
	learnt, scout := 0.75, 0.25
	for k := first; k < len(z); k++ {
		from := &p[k].mixture
		if scouting {
			from = &p[k].scout
		}
		z[k] = from.draw(u[k], normal)
		learnt, scout = learnt*p[k].ratio(z[k]), scout*p[k].scout.ratio(z[k])
	}
	return learnt + scout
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
func (f *Field) explore(margins []float64, trial Trial) (Pull, [][3]float64) {
	const step, reach = 0.5, 12
	pull, found := make(Pull, f.Factors()), make([][3]float64, f.Factors())
	base := 0.0
	trial(Rule{probe: [][]float64{make([]float64, len(pull))}}, func(mass float64, _ []float64) { base += mass })
	total, side := base, min(0.3, 1/float64(len(pull)))
	for k := range pull {
		pull[k].mixture = mixture{[3]float64{side, 1 - 2*side, side}, [3]float64{-2.5, 0, 2.5}}
	}
	// Where no one factor is enough, start from where its members fail.
	for i, loadings := range f.loadings {
		variance := f.private[i] * f.private[i]
		for _, l := range loadings {
			variance += l.value * l.value
		}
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
func (f *Field) Learn(seed uint64, margins []float64, trial Trial) Pull {
	const rounds, leastShare = 6, 0.02
	pull, found := f.explore(margins, trial)
	side := min(0.3, 1/float64(len(pull)))
	for k := range pull {
		pull[k].scout = pull[k].mixture
	}
	for round := range rounds {
		masses, moments := make([][3]float64, len(pull)), make([][3]float64, len(pull))
		total, squares := 0.0, 0.0
		trial(Rule{Points: f.LearningPoints() / rounds, Seed: random.Derive(seed, -2-round), Pull: pull}, func(mass float64, z []float64) {
			total, squares = total+mass, squares+mass*mass
			for k := 0; mass > 0 && k < len(z); k++ {
				each := mass / pull[k].ratio(z[k])
				for i := range 3 {
					masses[k][i] += each * pull[k].part(i, z[k])
					moments[k][i] += each * pull[k].part(i, z[k]) * z[k]
				}
			}
		})
		// Move only as far as the number of points that mattered allows.
		effective := total * total / squares
		trust := max(0.5, effective/(effective+4))
		for k := range pull {
			for i := 0; i < 3; i += 2 {
				if m := &pull[k]; !(squares > 0) {
					m.centre[i] *= 1.15 // nothing was found, so look further
				} else if m.share[i] += trust * (masses[k][i]/total - m.share[i]); masses[k][i] > 0 {
					m.centre[i] += trust * min(1, effective*masses[k][i]/total) * (moments[k][i]/masses[k][i] - m.centre[i])
				}
			}
			m, floor := &pull[k], leastShare*min(1, 4*side)
			m.share[0], m.share[2] = max(m.share[0], floor, found[k][0]/3), max(m.share[2], floor, found[k][2]/3)
			m.share[1] = max(1-m.share[0]-m.share[2], leastShare)
			floats.Scale(1/floats.Sum(m.share[:]), m.share[:])
		}
	}
	return pull
}

// LearningPoints returns how many points [Field.Learn] takes.
func (f *Field) LearningPoints() int { return 6 * 1024 }
