package truncation

import (
	"slices"

	"github.com/psa-lang/psac/internal/hugepage"
)

// Measure gives each set of a store a weight: its probability, times one more than the sum
// of the tags of its variables, if they have any.
type Measure struct {
	nodes  []node
	levels []weighedLevel
	// For each node: the sum of its sets' probabilities, and of their weights.
	sums, tagged []float64
}

type weighedLevel struct {
	variable    int
	chance, tag float64
}

// Measure weighs the families that the store holds now, by each variable's probability.
func (s *Store) Measure(chances []float64) *Measure {
	m := &Measure{nodes: s.nodes, levels: make([]weighedLevel, len(s.levels)), sums: byNode(s.nodes)}
	for i, l := range s.levels {
		m.levels[i] = weighedLevel{variable: l.variable, chance: 1}
		if l.variable >= 0 {
			m.levels[i].chance = chances[l.variable]
		}
	}
	m.sums[EmptySet] = 1
	for i := int(EmptySet) + 1; i < len(m.nodes); i++ {
		n := &m.nodes[i]
		m.sums[i] = m.sums[n.lo] + m.levels[n.level].chance*m.sums[n.hi]
	}
	return m
}

// Tagged returns the measure with a tag for each variable.
func (m *Measure) Tagged(tags []float64) *Measure {
	t := &Measure{nodes: m.nodes, levels: slices.Clone(m.levels), sums: m.sums, tagged: byNode(m.nodes)}
	for i, l := range t.levels {
		if l.variable >= 0 {
			t.levels[i].tag = tags[l.variable]
		}
	}
	for i := int(EmptySet) + 1; i < len(t.nodes); i++ {
		n := &t.nodes[i]
		l := &t.levels[n.level]
		t.tagged[i] = t.tagged[n.lo] + l.chance*(t.tagged[n.hi]+l.tag*t.sums[n.hi])
	}
	return t
}

// weight returns that of a family whose sets each carry some tags already. Every set
// starts with a tag of 1.
func (m *Measure) weight(f Family, carried float64) float64 {
	if m.tagged == nil {
		return m.sums[f]
	}
	return carried*m.sums[f] + m.tagged[f]
}

// Total returns the weight of all the sets of some families.
func (m *Measure) Total(families ...Family) float64 {
	total := 0.0
	for _, f := range families {
		total += m.weight(f, 1)
	}
	return total
}

// Holding returns, for each of so many variables, the sum of the probabilities of the
// sets that hold it, over some families that each count with a factor.
func (m *Measure) Holding(factors map[Family]float64, variables int) []float64 {
	reach, held := byNode(m.nodes), make([]float64, variables)
	for f, factor := range factors {
		reach[f] = factor
	}
	for i := len(reach) - 1; i > int(EmptySet); i-- {
		if reach[i] == 0 {
			continue
		}
		n := &m.nodes[i]
		l := &m.levels[n.level]
		reach[n.lo] += reach[i]
		reach[n.hi] += reach[i] * l.chance
		if l.variable >= 0 {
			held[l.variable] += reach[i] * l.chance * m.sums[n.hi]
		}
	}
	return held
}

// Draw picks a set of some families for each of some rising positions. Sets lie end to
// end from 0 to their total weight, each as long as its own. Draw calls hold with each
// variable and a range of the positions whose sets hold it, and returns the nodes visited.
func (m *Measure) Draw(families []Family, positions []float64, hold func(variable, from, to int)) int {
	d := drawing{Measure: m, positions: positions, hold: hold}
	from, start := 0, 0.0
	last := len(families) - 1
	for last > 0 && m.Total(families[last]) == 0 {
		last--
	}
	for i, f := range families[:last+1] {
		end, to := start+m.Total(f), len(positions)
		if i < last {
			to = d.before(end, from, to)
		}
		d.descend(f, from, to, start, 1, 1)
		from, start = to, end
	}
	return d.visited
}

type drawing struct {
	*Measure
	positions []float64
	hold      func(variable, from, to int)
	visited   int
}

// before returns the end of the positions in a range that lie below a limit.
func (d *drawing) before(limit float64, from, to int) int {
	for from < to && d.positions[from] < limit {
		from++
	}
	return from
}

// descend shares a range of positions among the sets of a family, which begin at start
// and extend a part of a set that has some probability and some tags.
func (d *drawing) descend(f Family, from, to int, start, probability, carried float64) {
	for from < to && f > EmptySet {
		d.visited++
		n := &d.nodes[f]
		l := &d.levels[n.level]
		end := start + probability*l.chance*d.weight(n.hi, carried+l.tag)
		split := d.before(end, from, to)
		if split < to && d.sums[n.lo] == 0 { // rounding must not send any there
			split = to
		}
		if split > from {
			if l.variable >= 0 {
				d.hold(l.variable, from, split)
			}
			d.descend(n.hi, from, split, start, probability*l.chance, carried+l.tag)
		}
		f, from, start = n.lo, split, end
	}
}

func byNode(nodes []node) []float64 { return hugepage.Make[float64](len(nodes), len(nodes)) }
