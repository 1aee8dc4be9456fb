package model

import (
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/runtime/program"
)

// Truths turns formulas into arithmetic on 0 and 1, where their leaves have such values.
type Truths struct {
	model *Model
	leaf  func(id int) program.Slot
	done  map[int]program.Slot
}

// NewTruths returns a converter. leaf returns None for a leaf with no definite value.
func (m *Model) NewTruths(leaf func(id int) program.Slot) *Truths {
	return &Truths{m, leaf, map[int]program.Slot{}}
}

// Slot returns the truth of a formula, or None if it has no definite value.
func (t *Truths) Slot(r logic.Ref) program.Slot {
	slot, ok := t.done[r.Index()]
	if !ok {
		slot = t.node(t.model.Logic.Nodes[r.Index()])
		t.done[r.Index()] = slot
	}
	if slot != program.None && r.Negated() {
		return t.model.Values.Complement(slot)
	}
	return slot
}

func (t *Truths) node(n logic.Node) program.Slot {
	v := t.model.Values
	args := make([]program.Slot, len(n.Args))
	for i, arg := range n.Args {
		if args[i] = t.Slot(arg); args[i] == program.None {
			return program.None
		}
	}
	switch n.Op {
	case logic.Leaf:
		return t.leaf(n.K)
	case logic.And:
		return v.Mul(args...)
	case logic.Xor:
		return v.Apply(program.Abs, v.Sub(args[0], args[1]))
	case logic.AtLeast:
		return v.Apply(program.LessEqual, v.Const(float64(n.K)), v.Add(args...))
	default:
		return v.Const(0)
	}
}
