package network

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
)

func (b *Builder) leaf(event *model.Event) function {
	if event.Causes != nil {
		return b.formula(b.Logic.Or(event.Causes...))
	}
	if v := event.Variable; v != nil {
		f := function{[]int{b.variable(v)}, make([]int, len(v.States)), 2}
		f.values[event.State] = 1
		return f
	}
	cases := []model.VariableCase{{Chances: []ir.Slot{event.P, event.Q}}}
	if event.Cases != nil {
		cases = nil
	}
	for _, c := range event.Cases {
		cases = append(cases, model.VariableCase{Case: c.Case, Chances: []ir.Slot{c.P, c.Q}})
	}
	return truth(b.random(ir.NetworkNode{Name: event.Name, Label: event.Label, States: []string{"true", "false"}}, cases))
}

func (b *Builder) variable(v *model.Variable) int {
	index, ok := b.variables[v]
	if !ok {
		node := ir.NetworkNode{Name: v.Name, Label: v.Label}
		for _, state := range v.States {
			node.States = append(node.States, state.Name)
		}
		cases := slices.Clone(v.Cases)
		for i := range cases {
			cases[i].Chances = b.Chances(v, cases[i])
		}
		index = b.random(node, cases)
		b.variables[v] = index
	}
	return index
}

// random adds a node with a row of chances for each case.
func (b *Builder) random(node ir.NetworkNode, cases []model.VariableCase) int {
	// Each case allows some states of each parent.
	var masks []map[int][]int
	var rows [][]ir.Slot
	for _, c := range cases {
		if allowed := b.allowedBy(c.Tests); allowed != nil {
			masks, rows = append(masks, allowed), append(rows, c.Chances)
			for parent := range allowed {
				if !slices.Contains(node.Parents, parent) {
					node.Parents = append(node.Parents, parent)
				}
			}
		}
	}
	slices.Sort(node.Parents)
	if b.size(node.Parents)*len(node.States) > maxTable {
		b.tooWide(node.Parents)
		node.Parents, masks = nil, nil
	}
	// Parents that follow from each other have joint states that no case covers, and
	// that never occur. Any row will do for them.
	node.Table = slices.Repeat(cases[0].Chances, b.size(node.Parents))
	for i, allowed := range masks {
		b.eachState(node.Parents, allowed, func(state map[int]int) {
			index := 0
			for _, parent := range node.Parents {
				index = index*len(b.Network.Nodes[parent].States) + state[parent]
			}
			copy(node.Table[index*len(node.States):], rows[i])
		})
	}
	return b.add(node)
}

// allowedBy returns nil for tests that cannot hold.
func (b *Builder) allowedBy(tests []logic.Ref) map[int][]int {
	allowed := make(map[int][]int, len(tests))
	for _, test := range tests {
		f := b.formula(test)
		if len(f.scope) > 1 {
			f = b.shared(f)
		}
		if len(f.scope) == 0 && f.values[0] == 0 {
			return nil
		}
		for _, parent := range f.scope {
			mask := f.values
			if before, ok := allowed[parent]; ok {
				mask = slices.Clone(mask)
				for s := range mask {
					mask[s] &= before[s]
				}
			}
			allowed[parent] = mask
		}
	}
	return allowed
}
