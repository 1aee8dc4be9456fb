package jointree

import (
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// Finding weights one state of a node, and all its others.
type Finding struct {
	ir.Marginal
	Is, IsNot float64
}

// Weight returns the weight of a state of the node.
func (f Finding) Weight(state int) float64 {
	if state == f.State {
		return f.Is
	}
	return f.IsNot
}

// States lists, for each node of a network, the states that are taken into account.
type States [][]int

// possibleStates drops each state that a finding rules out, or that has only zeros in some table, until no more go.
// Only a literal 0 counts, since no sample or override changes that. Impossible evidence would leave a node with no
// state. It keeps some, and the propagation finds that they have no probability.
func possibleStates(n *ir.Network, code []ir.Instr, findings []Finding) States {
	states := make(States, len(n.Nodes))
	for i, node := range n.Nodes {
		for state := range node.States {
			states[i] = append(states[i], state)
		}
	}
	for _, f := range findings {
		states.keep(f.Node, func(state int) bool { return f.Weight(state) != 0 })
	}
	for dropped := true; dropped; {
		dropped = false
		for node := range n.Nodes { // what cannot be caused
			dropped = states.dropZeros(n, code, node) || dropped
		}
		for node := range slices.Backward(n.Nodes) { // what cannot have caused the evidence
			dropped = states.dropZeros(n, code, node) || dropped
		}
	}
	return states
}

// keep reports whether it dropped any state.
func (s States) keep(node int, possible func(state int) bool) bool {
	before := len(s[node])
	if slices.ContainsFunc(s[node], possible) {
		s[node] = slices.DeleteFunc(s[node], func(state int) bool { return !possible(state) })
	}
	return len(s[node]) < before
}

// dropZeros drops the states of a node and its parents that have only zeros in its table, and reports if any went.
func (s States) dropZeros(n *ir.Network, code []ir.Instr, node int) (dropped bool) {
	family := familyOf(n, node)
	occurs := make([][]bool, len(family))
	for i, member := range family {
		occurs[i] = make([]bool, len(n.Nodes[member].States))
	}
	s.eachEntry(n, node, func(slot ir.Slot, joint []int) {
		if in := &code[slot]; in.Op == ir.Const && in.Value == 0 {
			return
		}
		for i, state := range joint {
			occurs[i][state] = true
		}
	})
	for i, member := range family {
		dropped = s.keep(member, func(state int) bool { return occurs[i][state] }) || dropped
	}
	return dropped
}

// Table returns the entries of a node's table that are over these states, in their order.
func (s States) Table(n *ir.Network, node int) []ir.Slot {
	var table []ir.Slot
	s.eachEntry(n, node, func(slot ir.Slot, _ []int) { table = append(table, slot) })
	return table
}

// eachEntry passes each entry of a node's table that is over these states, with the joint state of its family.
func (s States) eachEntry(n *ir.Network, node int, visit func(slot ir.Slot, joint []int)) {
	family := familyOf(n, node)
	joint := make([]int, len(family))
	var next func(i, entry int)
	next = func(i, entry int) {
		if i == len(family) {
			visit(n.Nodes[node].Table[entry], joint)
			return
		}
		for _, state := range s[family[i]] {
			joint[i] = state
			next(i+1, entry*len(n.Nodes[family[i]].States)+state)
		}
	}
	next(0, 0)
}

// familyOf returns a node's parents, and then itself.
func familyOf(n *ir.Network, node int) []int {
	return append(slices.Clone(n.Nodes[node].Parents), node)
}
