package circuit

import "github.com/psa-lang/psac/internal/ir"

// Switches says whether an event is taken as a constant, and as which.
type Switches func(event int) (value, fixed bool)

// FromProgram returns some of a program's formulas as a circuit whose variables are
// numbered as the program's events are.
func FromProgram(gates []ir.Gate, formulas []ir.Edge, switches Switches) (*Circuit, []Ref) {
	t := translator{Circuit: New(), gates: gates, switches: switches, done: make([]Ref, 2*len(gates))}
	roots := make([]Ref, len(formulas))
	for i, formula := range formulas {
		roots[i] = t.edge(formula)
	}
	return t.Circuit, roots
}

type translator struct {
	*Circuit
	gates    []ir.Gate
	switches Switches
	done     []Ref // by edge, plus 1; 0 is not yet
}

func (t *translator) edge(e ir.Edge) Ref {
	if e <= ir.True {
		return Ref(e)
	}
	if t.done[e] == 0 {
		t.done[e] = t.gate(t.gates[e.Node()], e&1) + 1
	}
	return t.done[e] - 1
}

// gate translates a gate, or its negation if flip is 1.
func (t *translator) gate(gate ir.Gate, flip ir.Edge) Ref {
	switch gate.Op {
	case ir.LeafGate:
		return t.leaf(gate.K, flip == 1)
	case ir.XorGate:
		a, b := gate.Args[0], gate.Args[1]^flip
		return t.Or(t.And(t.edge(a), t.edge(b^1)), t.And(t.edge(a^1), t.edge(b)))
	default:
	}
	needed := len(gate.Args)
	if gate.Op == ir.VoteGate {
		needed = gate.K
	}
	if flip == 1 {
		needed = len(gate.Args) - needed + 1
	}
	args := make([]Ref, len(gate.Args))
	for i, arg := range gate.Args {
		args[i] = t.edge(arg ^ flip)
	}
	return t.Vote(needed, args...)
}

func (t *translator) leaf(event int, negated bool) Ref {
	value, fixed := t.switches(event)
	switch {
	case fixed && value != negated:
		return True
	case fixed:
		return False
	case negated:
		return t.Not(t.Variable(event))
	}
	return t.Variable(event)
}

// Substituted returns a new circuit that holds some roots with each variable replaced.
// The replacement is built in the new circuit.
func (c *Circuit) Substituted(roots []Ref, replace func(into *Circuit, variable int) Ref) (*Circuit, []Ref) {
	return c.rebuilt(roots, func(into *Circuit, r Ref, _ []Ref) (Ref, bool) {
		if c.Nodes[r].Op != Variable {
			return False, false
		}
		return replace(into, c.Nodes[r].K), true
	})
}

// Folded returns a new circuit that holds some roots without the variables that are certain or impossible.
func (c *Circuit) Folded(roots []Ref, chances []Chance) (*Circuit, []Ref) {
	return c.Substituted(roots, func(into *Circuit, variable int) Ref {
		switch chance := chances[variable]; {
		case chance.P == 0:
			return False
		case chance.Q == 0:
			return True
		}
		return into.Variable(variable)
	})
}

// rewrite may give a node's replacement, from those of its arguments.
type rewrite func(into *Circuit, r Ref, args []Ref) (replacement Ref, ok bool)

// rebuilt copies the nodes under some roots into a new circuit.
func (c *Circuit) rebuilt(roots []Ref, special rewrite) (*Circuit, []Ref) {
	into := New()
	became := make([]Ref, len(c.Nodes))
	became[True] = True
	var args []Ref
	for _, r := range c.Under(roots...) {
		node := c.Nodes[r]
		args = args[:0]
		for _, arg := range node.Args {
			args = append(args, became[arg])
		}
		replacement, ok := special(into, r, args)
		switch {
		case ok:
			became[r] = replacement
		case node.Op == Variable:
			became[r] = into.Variable(node.K)
		case node.Op == Not:
			became[r] = into.Not(args[0])
		default:
			became[r] = into.Vote(node.Needed(), args...)
		}
	}
	moved := make([]Ref, len(roots))
	for i, root := range roots {
		moved[i] = became[root]
	}
	return into, moved
}
