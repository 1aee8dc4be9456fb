package factors

import (
	"math"

	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// Pull is a proposal for each factor: unit normals about 0 and about a centre on
// each side. A product of these covers both a result that needs all factors far
// out, and one that needs any one of them.
type Pull []mixture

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

// Learn fits a pull by expectation-maximisation. trial must call its argument with
// each point of a rule, and its weight times the result there.
func (f *Field) Learn(seed uint64, trial func(rule Rule, seen func(mass float64, z []float64))) Pull {
	const rounds, leastShare = 6, 0.02
	pull := make(Pull, f.Factors())
	side := min(0.3, 1/float64(len(pull)))
	for k := range pull {
		pull[k] = mixture{[3]float64{side, 1 - 2*side, side}, [3]float64{-2.5, 0, 2.5}}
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
					m.centre[i] *= 1.4 // nothing was found, so look further
				} else if m.share[i] += trust * (masses[k][i]/total - m.share[i]); masses[k][i] > 0 {
					m.centre[i] += trust * min(1, effective*masses[k][i]/total) * (moments[k][i]/masses[k][i] - m.centre[i])
				}
			}
			m, floor := &pull[k], leastShare*min(1, 4*side)
			m.share[0], m.share[2] = max(m.share[0], floor), max(m.share[2], floor)
			m.share[1] = max(1-m.share[0]-m.share[2], leastShare)
			floats.Scale(1/floats.Sum(m.share[:]), m.share[:])
		}
	}
	return pull
}

// LearningPoints returns how many points [Field.Learn] takes.
func (f *Field) LearningPoints() int { return 6 * 1024 }
