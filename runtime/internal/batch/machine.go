package batch

import (
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// Machine is the memory in which one goroutine runs a plan.
type Machine struct {
	*Plan
	// Bias adds its multiple of each integral's and search's error to it, by lane.
	Bias Row
	// Failed is called for each value that fails a check. lane is the top level's.
	Failed func(check, lane int, value float64)

	ctx        context.Context
	memory     map[*frame][]Row
	enclosures map[*frame][]enclosure
	topRows    []Row
	arrays     [][]float64
	marks      [PerResult + 2]int // how many arrays there were before each stage
	indexes    map[[2]*float64]*index
	lane       int
	work       int
	turns      float64 // of the sums now running, multiplied
	err        error
	// constants holds the rows that AnyRow has made.
	constants map[ir.Slot]*Row
}

// NewMachine returns a machine with every lane at its point value.
func (p *Plan) NewMachine(ctx context.Context, failed func(check, lane int, value float64)) *Machine {
	m := &Machine{
		Plan: p, Failed: failed, ctx: ctx, turns: 1, memory: map[*frame][]Row{},
		arrays: slices.Clone(p.Arrays), indexes: map[[2]*float64]*index{},
	}
	m.enclosures = map[*frame][]enclosure{}
	m.topRows = make([]Row, len(p.top.slots))
	for row, slot := range p.top.slots {
		m.topRows[row].Fill(p.Points[slot])
	}
	for stage := range m.marks {
		m.marks[stage] = len(m.arrays)
	}
	return m
}

// Row returns the lanes of a slot that the plan uses.
func (m *Machine) Row(slot ir.Slot) *Row { return &m.topRows[m.top.rowOf[slot]] }

// AnyRow is [Machine.Row] for any slot. One that the plan does not use starts with its point value in every lane.
func (m *Machine) AnyRow(slot ir.Slot) *Row {
	if m.Uses(slot) {
		return m.Row(slot)
	}
	if m.constants == nil {
		m.constants = map[ir.Slot]*Row{}
	}
	if m.constants[slot] == nil {
		m.constants[slot] = new(Row)
		m.constants[slot].Fill(m.Points[slot])
	}
	return m.constants[slot]
}

// Arrays returns the arrays that values now stand for.
func (m *Machine) Arrays() [][]float64 { return m.arrays }

// Each calls visit for every slot that has a row.
func (m *Machine) Each(visit func(ir.Slot, *Row)) {
	for slot, row := range m.top.rowOf {
		visit(slot, &m.topRows[row])
	}
}

// Run computes one stage in the first lanes.
func (m *Machine) Run(stage Stage, lanes int) error {
	m.arrays, m.work = m.arrays[:m.marks[stage]], 0
	for i := range m.top.steps {
		if s := &m.top.steps[i]; s.stage == stage {
			m.execute(m.top, s, m.topRows, lanes)
		}
	}
	for later := stage + 1; int(later) < len(m.marks); later++ {
		m.marks[later] = len(m.arrays)
	}
	for _, check := range m.top.checks {
		if check.stage == stage {
			m.check(m.top, check, m.topRows, lanes)
		}
	}
	return m.err
}

func (m *Machine) check(f *frame, check rowCheck, rows []Row, lanes int) {
	row := &rows[check.row]
	if row.Within(check.least, check.most) {
		return
	}
	for lane, value := range row[:lanes] {
		if m.Checks[check.id].Allows(value) {
			continue
		} else if f != m.top {
			lane = m.lane
		}
		m.Failed(check.id, lane, value)
	}
}

// approximate moves a value inside a loop by its stated error, as an integral is moved by its
// own, so that the error reaches the loop's result.
func (m *Machine) approximate(s *step, rows []Row, lanes int) {
	rows[s.dst] = rows[s.args[0]]
	for lane := 0; lane < lanes && m.Bias[m.lane] != 0; lane++ {
		rows[s.dst][lane] += m.Bias[m.lane] * math.Abs(rows[s.args[1]][lane])
	}
}

func (m *Machine) execute(f *frame, s *step, rows []Row, lanes int) {
	if s.quantile != nil {
		s.quantile.Map(rows[s.dst][:lanes], rows[s.args[0]][:])
	} else if s.Op == ir.Element {
		m.element(&rows[s.dst], &rows[s.args[0]], &rows[s.args[1]], lanes)
	} else if s.Op > ir.Counter {
		m.executeArray(f, s, rows, lanes)
	} else if s.Op == ir.Approximate && f != m.top {
		m.approximate(s, rows, lanes)
	} else if !s.arithmetic(rows) {
		s.byLane(rows, lanes)
	}
}
