// Package batch runs a program's arithmetic for many lanes at once. Only the
// instructions that depend on what varies, and that something wanted depends on,
// are run; all else is a constant from the point run.
package batch

import (
	"slices"

	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/program"
)

// Row is one value in every lane.
type Row = kernel.Row

// Spec says what varies and what is wanted.
type Spec struct {
	Code   []program.Instr
	Points []float64
	// Sources are the slots that the caller fills for each batch, and Pinned those
	// that keep their point value whatever they are computed from.
	Sources []program.Slot
	Pinned  map[program.Slot]float64
	Wanted  []program.Slot
}

// Plan is the instructions to run for a [Spec].
type Plan struct {
	Spec
	varies []bool
	rowOf  []int32 // plus 1; 0 for a slot that is not needed
	rows   []program.Slot
	steps  []program.Slot
}

// NewPlan returns the plan for a spec.
func NewPlan(spec Spec) *Plan {
	p := &Plan{Spec: spec, varies: make([]bool, len(spec.Code)), rowOf: make([]int32, len(spec.Code))}
	computed, needed := make([]bool, len(spec.Code)), make([]bool, len(spec.Code))
	for _, slot := range spec.Sources {
		p.varies[slot], needed[slot] = true, true
	}
	for i, in := range spec.Code {
		if _, pinned := spec.Pinned[program.Slot(i)]; !pinned && !p.varies[i] {
			computed[i] = slices.ContainsFunc(in.Args, p.Varies)
			p.varies[i] = computed[i]
		}
	}
	for _, slot := range spec.Wanted {
		needed[slot] = true
	}
	for i, in := range slices.Backward(spec.Code) {
		for _, arg := range in.Args {
			needed[arg] = needed[arg] || needed[i] && computed[i]
		}
	}
	for i := range spec.Code {
		if needed[i] {
			p.rows = append(p.rows, program.Slot(i))
			if p.rowOf[i] = int32(len(p.rows)); computed[i] {
				p.steps = append(p.steps, program.Slot(i))
			}
		}
	}
	return p
}

// Varies reports whether a slot can differ from its point value.
func (p *Plan) Varies(slot program.Slot) bool { return p.varies[slot] }

// Machine is the memory in which one goroutine runs a plan.
type Machine struct {
	*Plan
	memory []Row
}

// NewMachine returns a machine with every lane at its point value.
func (p *Plan) NewMachine() *Machine {
	m := &Machine{p, make([]Row, len(p.rows))}
	for i, slot := range p.rows {
		m.memory[i].Fill(p.Points[slot])
	}
	return m
}

// Row returns the lanes of a source or a wanted slot.
func (m *Machine) Row(slot program.Slot) *Row { return &m.memory[m.rowOf[slot]-1] }

// Run computes every lane.
func (m *Machine) Run() {
	var args [16]*Row
	for _, slot := range m.steps {
		in := &m.Code[slot]
		for i, arg := range in.Args {
			args[i] = m.Row(arg)
		}
		apply(in.Op, m.Row(slot), args[:len(in.Args)])
	}
}

func apply(op program.Op, dst *Row, args []*Row) {
	a, b := args[0], args[len(args)-1]
	switch op {
	case program.Copy, program.Uncertain:
		*dst = *a
	case program.Add:
		for i := range dst {
			dst[i] = a[i] + b[i]
		}
	case program.Sub:
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	case program.Mul:
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	case program.Div:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	default:
		applyEach(op, dst, args)
	}
}

func applyEach(op program.Op, dst *Row, args []*Row) {
	if f := op.Unary(); f != nil {
		for i, x := range args[0] {
			dst[i] = f(x)
		}
		return
	}
	var x [16]float64
	for lane := range dst {
		for i, arg := range args {
			x[i] = arg[lane]
		}
		dst[lane] = op.Apply(x[:])
	}
}
