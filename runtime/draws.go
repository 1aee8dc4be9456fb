package runtime

import (
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/batch"
	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// deviateBlock correlates the uncertain parts of some capacities.
type deviateBlock struct {
	slots   []ir.Slot
	streams []*random.Stream
	root    [][]float64
}

func (p *sampler) stream(key string) *random.Stream {
	return p.design.Stream(key)
}

// findDraws returns the slots that the sampler fills.
func (p *sampler) findDraws() []ir.Slot {
	var varying []ir.Slot
	for i, in := range p.Code {
		if in.Op == ir.Draw {
			p.streams[ir.Slot(i)], varying = p.stream(in.Key), append(varying, ir.Slot(i))
		}
	}
	for _, block := range ir.Blocks(p.Correlations, p.value) {
		own := deviateBlock{root: factors.Root(block.U)}
		for _, member := range block.Members {
			own.slots = append(own.slots, p.Capacities[member].Deviate)
			own.streams = append(own.streams, p.stream(ir.CapacityKey(p.Capacities[member].Name)))
		}
		p.deviates, varying = append(p.deviates, own), append(varying, own.slots...)
	}
	return varying
}

// drawer fills the sources of one machine.
type drawer struct {
	*sampler
	numbers *arithmetic
	rows    []*batch.Row
	sources []*random.Stream
}

func (p *sampler) newDrawer(numbers *arithmetic) *drawer {
	d := &drawer{sampler: p, numbers: numbers}
	for slot, stream := range p.streams {
		if numbers.Uses(slot) {
			d.rows, d.sources = append(d.rows, numbers.Row(slot)), append(d.sources, stream)
		}
	}
	return d
}

func (d *drawer) draw(first, lanes int) error {
	for i, row := range d.rows {
		d.sources[i].Fill(row[:lanes], first)
	}
	for _, block := range d.deviates {
		own := make([]batch.Row, len(block.slots))
		for i := range own {
			block.streams[i].Fill(own[i][:lanes], first)
			random.Normal().Map(own[i][:lanes], own[i][:])
		}
		for i, slot := range block.slots {
			row := d.numbers.row(slot)
			clear(row[:])
			for j, share := range block.root[i] {
				floats.AddScaled(row[:], share, own[j][:])
			}
		}
	}
	return d.numbers.Run(batch.PerSample, lanes)
}
