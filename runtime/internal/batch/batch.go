// Package batch runs a program's arithmetic for many lanes at once. Only the
// instructions that depend on what varies, and that something wanted depends on,
// are run; all else is a constant from the point run.
//
// A loop's body is the instructions that depend on its counter. It gets a frame of
// its own, whose lanes are the loop's iterations, so a sum over a table or an
// integral is as vectorised as a batch of samples.
package batch

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/internal/random"
)

// Row is one value in every lane.
type Row = kernel.Row

// Stage orders sources: each stage can be run again without those before it.
type Stage uint8

// The stages.
const (
	still     Stage = iota
	PerSample       // draws, and the values of a sweep
	PerCell         // intensities and context
	PerResult       // results that metrics read
)

// Spec says what varies and what is wanted.
type Spec struct {
	Code   []ir.Instr
	Checks []ir.Check
	// Points and Arrays come from the point run.
	Points []float64
	Arrays [][]float64
	// Sources are the slots that the caller fills for each batch, and Pinned those
	// that keep their point value whatever they are computed from.
	Sources map[ir.Slot]Stage
	Pinned  map[ir.Slot]float64
	Wanted  []ir.Slot
	// Fresh has arrays and loops computed even where nothing varies.
	Fresh bool
	// Samples, unless 0, has distributions drawn from so many times.
	Samples int
}

// Plan is the instructions to run for a [Spec].
type Plan struct {
	Spec
	top      *frame
	stage    []Stage
	counters [][]ir.Slot // those that each slot depends on, rising
	tables   map[[3]float64]*random.Quantile
	checksIn map[ir.Slot][]int // those of values that vary, by the counter of their loop
}

// frame is the top level or a loop's body.
type frame struct {
	rowOf    map[ir.Slot]int32
	slots    []ir.Slot // by row
	steps    []step
	captured []ir.Slot // what a body takes from outside
	checks   []rowCheck
	// capturedRows and resultRow are those of a body, looked up once.
	capturedRows []int32
	resultRow    int32
	inexact      bool // it holds an integral, a search or an approximation
}

// rowCheck is one of the program's checks, with what a batch needs of it at hand.
type rowCheck struct {
	id          int
	row         int32
	stage       Stage
	least, most float64
}

type step struct {
	*ir.Instr
	Op       ir.Op // the instruction's, without a cache miss
	stage    Stage
	slot     ir.Slot
	dst      int32
	args     []int32
	body     *frame
	quantile *random.Quantile
}

// NewPlan returns the plan for a spec.
func NewPlan(spec Spec) *Plan {
	p := &Plan{
		Spec: spec, stage: make([]Stage, len(spec.Code)), counters: make([][]ir.Slot, len(spec.Code)),
		tables: map[[3]float64]*random.Quantile{},
	}
	for i, in := range spec.Code {
		slot := ir.Slot(i)
		if _, pinned := spec.Pinned[slot]; pinned && spec.Sources[slot] == still {
			continue
		}
		p.stage[i] = spec.Sources[slot]
		if spec.Fresh && in.Op > ir.Counter {
			p.stage[i] = PerSample
		}
		for _, arg := range p.arguments(slot) {
			p.stage[i] = max(p.stage[i], p.stage[arg])
			if p.counters[arg] != nil {
				both := slices.Concat(p.counters[i], p.counters[arg])
				slices.Sort(both)
				p.counters[i] = slices.Compact(both)
			}
		}
		if in.Op == ir.Counter {
			p.counters[i] = []ir.Slot{slot}
		} else if in.Op.IsLoop() {
			p.counters[i] = slices.DeleteFunc(p.counters[i], func(counter ir.Slot) bool {
				return counter == in.Args[0]
			})
		}
	}
	p.checksIn = map[ir.Slot][]int{}
	for i, check := range p.Checks {
		if p.Varies(check.Slot) {
			p.checksIn[p.owner(check.Slot)] = append(p.checksIn[p.owner(check.Slot)], i)
		}
	}
	p.top = p.newFrame(ir.None, spec.Wanted)
	return p
}

// arguments leaves out the side of a distribution that is not in use, and the error
// of an approximation, which samples do not report.
func (p *Plan) arguments(slot ir.Slot) []ir.Slot {
	if in := p.Code[slot]; p.Sources[slot] != still {
		return nil
	} else if in.Op == ir.Uncertain && p.Samples > 0 {
		return in.Args[1:]
	} else if in.Op == ir.Uncertain || in.Op == ir.Approximate && p.Samples > 0 {
		return in.Args[:1]
	}
	return p.Code[slot].Args
}

// owner returns the counter of the innermost loop that a slot is in, or None.
func (p *Plan) owner(slot ir.Slot) ir.Slot {
	if n := len(p.counters[slot]); n > 0 {
		return p.counters[slot][n-1]
	}
	return ir.None
}

// Varies reports whether a slot can differ from its point value.
func (p *Plan) Varies(slot ir.Slot) bool {
	return p.stage[slot] != still || p.owner(slot) != ir.None
}

// Uses reports whether the plan has a row for a slot.
func (p *Plan) Uses(slot ir.Slot) bool {
	_, ok := p.top.rowOf[slot]
	return ok
}

func (p *Plan) newFrame(counter ir.Slot, wanted []ir.Slot) *frame {
	f := &frame{rowOf: map[ir.Slot]int32{}}
	if counter != ir.None {
		f.row(counter)
	}
	for _, slot := range wanted {
		if counter != ir.None || p.Varies(slot) {
			p.need(f, counter, slot)
		}
	}
	for _, i := range p.checksIn[counter] {
		if check := &p.Checks[i]; p.comesFree(f, counter, check.Slot, map[ir.Slot]bool{}) {
			row := p.need(f, counter, check.Slot)
			f.checks = append(f.checks, rowCheck{i, row, p.stage[check.Slot], check.Min, check.Max})
		}
	}
	slices.SortFunc(f.steps, func(a, b step) int { return int(a.slot - b.slot) })
	return f
}

// comesFree reports whether a slot needs no loop and no source that the frame lacks.
func (p *Plan) comesFree(f *frame, counter, slot ir.Slot, seen map[ir.Slot]bool) bool {
	if _, has := f.rowOf[slot]; has || seen[slot] {
		return true
	}
	seen[slot] = true
	switch op := p.Code[slot].Op; {
	case counter != ir.None && p.owner(slot) != counter:
		return !op.IsLoop()
	case op.IsLoop(), op == ir.ResultOf, p.Sources[slot] != still && p.Samples > 0:
		return false
	case p.Sources[slot] != still:
		return true
	case !p.Varies(slot):
		return !math.IsNaN(p.Points[slot])
	}
	return !slices.ContainsFunc(p.arguments(slot), func(arg ir.Slot) bool {
		return !p.comesFree(f, counter, arg, seen)
	})
}

func (f *frame) row(slot ir.Slot) int32 {
	f.rowOf[slot], f.slots = int32(len(f.slots)), append(f.slots, slot)
	return f.rowOf[slot]
}

// need returns a slot's row in a frame, planning what computes it.
func (p *Plan) need(f *frame, counter, slot ir.Slot) int32 {
	if row, ok := f.rowOf[slot]; ok {
		return row
	}
	in, args := &p.Code[slot], p.arguments(slot)
	switch {
	case counter != ir.None && p.owner(slot) != counter:
		f.captured = append(f.captured, slot)
		f.capturedRows = append(f.capturedRows, f.row(slot))
		return f.rowOf[slot]
	case !p.Varies(slot) || p.Sources[slot] != still || in.Op == ir.Counter:
		return f.row(slot)
	case in.Op == ir.Copy || in.Op == ir.Uncertain || in.Op == ir.Approximate && len(args) == 1:
		f.rowOf[slot] = p.need(f, counter, args[0])
		return f.rowOf[slot]
	}
	s := step{Instr: in, Op: in.Op, slot: slot, stage: p.stage[slot]}
	if table, draw := p.quantile(in); table != nil {
		s.quantile, args = table, []ir.Slot{draw}
	}
	f.inexact = f.inexact || in.Op == ir.Approximate
	if in.Op.IsLoop() {
		s.body = p.newFrame(args[0], args[len(args)-1:])
		s.body.resultRow = s.body.rowOf[args[len(args)-1]]
		s.body.inexact = s.body.inexact || in.Op == ir.Integral || in.Op == ir.Crossing
		f.inexact, args = f.inexact || s.body.inexact, slices.Concat(args[1:len(args)-1], s.body.captured)
	}
	for _, arg := range args {
		s.args = append(s.args, p.need(f, counter, arg))
		s.stage = max(s.stage, p.stage[arg]) // a check in the body can look further than the body
	}
	s.dst = f.row(slot)
	f.steps = append(f.steps, s)
	return s.dst
}
