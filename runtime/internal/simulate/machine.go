// Package simulate draws states of a plant and evaluates its gates on them, 512 states at
// a time, one to a bit.
//
// Drawing takes time in proportion to the failures drawn and not to the events, so a
// plant of reliable parts costs a few tens of nanoseconds a state.
package simulate

import (
	"math/bits"
	"sync"

	"github.com/psa-lang/psac/internal/bitrow"
	"github.com/psa-lang/psac/internal/circuit"
)

// The size of a batch of states.
const (
	Words = bitrow.Words
	Lanes = bitrow.Lanes
)

// Row says in which states of a batch something holds.
type Row = bitrow.Row

// Plan is the gates under some roots, as straight-line code. Its first rows are the two
// constants, then come the variables, and then the gates.
type Plan struct {
	// Variables holds the number of the variable in each row after the constants.
	Variables []int

	rowOf    []int32 // by variable; 0, which never holds, for one that is not used
	roots    []int32
	gates    []gate
	args     []uint32
	prepared sync.Once
	parents  [][]int32 // by row: the gates that read it
}

// gate reads so many of the plan's args, from one on.
type gate struct {
	op          uint32
	first, many uint32
	needed      uint32
}

const firstVariable = 2

// NewPlan returns the plan for some roots of a circuit that has so many variables.
func NewPlan(c *circuit.Circuit, roots []circuit.Ref, variables int) *Plan {
	p := &Plan{rowOf: make([]int32, variables)}
	nodes := c.Under(roots...)
	rows := make([]int32, len(c.Nodes))
	rows[circuit.True] = 1
	for _, r := range nodes {
		if node := c.Nodes[r]; node.Op == circuit.Variable {
			rows[r] = int32(firstVariable + len(p.Variables))
			p.rowOf[node.K] = rows[r]
			p.Variables = append(p.Variables, node.K)
		}
	}
	for _, r := range nodes {
		node := c.Nodes[r]
		if node.Op == circuit.Variable {
			continue
		}
		rows[r] = int32(p.firstGate() + len(p.gates))
		p.gates = append(p.gates, gate{uint32(node.Op), uint32(len(p.args)), uint32(len(node.Args)), uint32(node.K)})
		for _, arg := range node.Args {
			p.args = append(p.args, uint32(rows[arg]))
		}
	}
	for _, root := range roots {
		p.roots = append(p.roots, rows[root])
	}
	return p
}

func (p *Plan) firstGate() int { return firstVariable + len(p.Variables) }

// Cost returns about the nanoseconds that one run takes.
func (p *Plan) Cost() float64 { return 2*float64(len(p.args)) + 2*float64(len(p.Variables)) }

// PrepareFlips must be called before any machine flips a variable of the plan.
func (p *Plan) PrepareFlips() { p.prepared.Do(p.findParents) }

func (p *Plan) findParents() {
	p.parents = make([][]int32, p.firstGate()+len(p.gates))
	for i, g := range p.gates {
		for _, arg := range p.args[g.first : g.first+g.many] {
			p.parents[arg] = append(p.parents[arg], int32(i))
		}
	}
}

// Machine is the memory in which one goroutine runs plans.
type Machine struct {
	random [32]Row

	*Plan
	rows []Row

	counts  []Row
	pending []uint64 // the gates that a flip has yet to reach
	changes []change
}

// change is a row as it was before a flip.
type change struct {
	at  int32
	was Row
}

// Use sets the plan to run.
func (m *Machine) Use(p *Plan) {
	m.Plan = p
	size := p.firstGate() + len(p.gates)
	if size > cap(m.rows) {
		m.rows = make([]Row, size)
	}
	m.rows = m.rows[:size]
	m.rows[1].SetRange(0, Lanes)
}

// Clear makes every variable work.
func (m *Machine) Clear() { clear(m.rows[firstVariable:m.firstGate()]) }

// Variable returns a variable's row. It must not be written unless the plan uses it.
func (m *Machine) Variable(variable int) *Row { return &m.rows[m.rowOf[variable]] }

// Rows returns all the rows.
func (m *Machine) Rows() []Row { return m.rows }

// RowOf returns the position of a variable's row. The variable -1 always holds.
func (p *Plan) RowOf(variable int) int32 {
	if variable < 0 {
		return 1
	}
	return p.rowOf[variable]
}

// Inputs returns the rows of the plan's variables, in its order.
func (m *Machine) Inputs() []Row { return m.rows[firstVariable:m.firstGate()] }

// Root returns the row of a root, by its position.
func (m *Machine) Root(i int) *Row { return &m.rows[m.roots[i]] }

// Run evaluates the gates.
func (m *Machine) Run() { m.run(0, len(m.gates)) }

// run evaluates a range of the gates. Large votes are rare, and are left out of the fast loop.
func (m *Machine) run(from, to int) {
	for from < to {
		from += fastest.gates(m.gates[from:to], m.args, m.rows, &m.rows[m.firstGate()+from])
		if from < to {
			m.vote(m.gates[from], &m.rows[m.firstGate()+from])
			from++
		}
	}
}

func (m *Machine) vote(g gate, out *Row) {
	m.counts = append(m.counts[:0], make([]Row, g.needed)...) // counts[j]: more than j arguments so far
	for i, arg := range m.args[g.first : g.first+g.many] {
		in := &m.rows[arg]
		for j := min(i, len(m.counts)-1); j > 0; j-- {
			more, fewer := &m.counts[j], &m.counts[j-1]
			for w := range Words {
				more[w] |= fewer[w] & in[w]
			}
		}
		for w := range Words {
			m.counts[0][w] |= in[w]
		}
	}
	*out = m.counts[g.needed-1]
}

// Flip reverses the input at a position in every state, and evaluates the gates that this
// changes. [Machine.Undo] must follow.
func (m *Machine) Flip(input int) {
	if words := (len(m.gates) + 63) / 64; len(m.pending) < words {
		m.pending = make([]uint64, words)
	}
	at := int32(firstVariable + input)
	m.changed(at, m.rows[at])
	for w := range Words {
		m.rows[at][w] = ^m.rows[at][w]
	}
	for word := range (len(m.gates) + 63) / 64 {
		for m.pending[word] != 0 {
			i := 64*word + bits.TrailingZeros64(m.pending[word])
			m.pending[word] &= m.pending[word] - 1
			at = int32(m.firstGate() + i)
			was := m.rows[at]
			m.run(i, i+1)
			if m.rows[at] != was {
				m.changed(at, was)
			}
		}
	}
}

func (m *Machine) changed(at int32, was Row) {
	m.changes = append(m.changes, change{at, was})
	for _, parent := range m.parents[at] {
		m.pending[parent/64] |= 1 << (parent % 64)
	}
}

// Undo takes back a flip.
func (m *Machine) Undo() {
	for i := range m.changes {
		m.rows[m.changes[i].at] = m.changes[i].was
	}
	m.changes = m.changes[:0]
}

// Uses reports whether the plan reads a variable.
func (p *Plan) Uses(variable int) bool { return p.rowOf[variable] != 0 }
