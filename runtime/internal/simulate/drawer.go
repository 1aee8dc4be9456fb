package simulate

import (
	"math"
	"unsafe"

	"github.com/psa-lang/psac/internal/circuit"
)

// Drawer draws the variables of one plan.
//
// Unlikely variables are struck by one Poisson process over all lanes, at the rates
// -ln(1 - p), which leaves each failed with its own probability, independently of the
// rest. Likely ones are drawn a row at a time.
type Drawer struct {
	strikes aliasTable
	rate    float64 // of strikes in one state
	likely  []likelyInput
	blocks  []blockDrawer
}

type likelyInput struct {
	input int
	// fraction is the lesser of its chances, out of 2⁶⁴. invert is set if that is Q.
	fraction, invert uint64
}

// likelyAbove is the probability at which drawing a whole row costs as much as its strikes.
const likelyAbove = 0.03

// NewDrawer takes the chance of every variable, and the blocks of those that are correlated.
func NewDrawer(p *Plan, chances []circuit.Chance, blocks []Block) *Drawer {
	d := new(Drawer)
	correlated := make([]bool, len(p.Variables))
	for _, block := range blocks {
		drawer := newBlockDrawer(p, block)
		for _, m := range drawer.members {
			correlated[m.input] = true
		}
		if len(drawer.members) > 0 {
			d.blocks = append(d.blocks, drawer)
		}
	}
	var inputs []int32
	var rates []float64
	for input, variable := range p.Variables {
		switch chance := chances[variable]; {
		case correlated[input] || chance.P <= 0:
		case chance.P > chance.Q:
			d.likely = append(d.likely, likelyInput{input, uint64(chance.Q * (1 << 64)), ^uint64(0)})
		case chance.P > likelyAbove:
			d.likely = append(d.likely, likelyInput{input, uint64(chance.P * (1 << 64)), 0})
		default:
			inputs, rates = append(inputs, int32(input)), append(rates, -math.Log1p(-chance.P))
			d.rate += rates[len(rates)-1]
		}
	}
	d.strikes = newAliasTable(inputs, rates, d.rate)
	return d
}

// Cost returns about the nanoseconds that one batch takes.
func (d *Drawer) Cost() float64 {
	const starting = 250 // mostly to draw the number of strikes
	cost := starting + 3*Lanes*d.rate + 50*float64(len(d.likely))
	for _, block := range d.blocks {
		cost += block.cost()
	}
	return cost
}

// Draw gives a machine a new batch of states. If retrofitted is not nil, it gets the
// states in which each correlated input has failed and a stronger one would not have.
func (d *Drawer) Draw(m *Machine, source *Source, retrofitted []Row) {
	m.Clear()
	inputs := m.Inputs()
	for left := source.poisson(Lanes * d.rate); left > 0; left -= Words * len(m.random) {
		count := min(left, Words*len(m.random))
		fastest.fill(&source.rows, m.random[:(count+Words-1)/Words])
		d.strikes.strike(inputs, unsafe.Slice(&m.random[0][0], count))
	}
	fastest.likely(&source.rows, d.likely, inputs)
	for i := range d.blocks {
		d.blocks[i].draw(inputs, retrofitted, source)
	}
}
