package ir

import (
	"errors"
	"fmt"
	"slices"
)

// validator checks every index of a program, so that the runtime need not.
type validator struct {
	*Program
	err error
}

func (p *Program) validate() error {
	v := &validator{Program: p}
	v.code()
	for _, e := range p.Events {
		v.slots(e.P, e.Q)
		if e.Fragility != nil {
			v.slots(e.Fragility.Margin, e.Fragility.BetaR, e.Fragility.BetaU)
			v.index("capacity", e.Fragility.Capacity, len(p.Capacities))
		}
	}
	v.readings()
	v.hazards()
	v.network()
	v.logic()
	v.rules()
	for m := range p.Modules {
		v.module(m)
	}
	for _, target := range p.Targets {
		v.target(target)
	}
	return v.err
}

func (v *validator) index(what string, i, limit int) bool {
	ok := i >= 0 && i < limit
	if !ok && v.err == nil {
		v.err = fmt.Errorf("%s %d is out of range", what, i)
	}
	return ok
}

func (v *validator) require(ok bool, problem string) {
	if !ok && v.err == nil {
		v.err = errors.New(problem)
	}
}

func (v *validator) slots(slots ...Slot) {
	for _, slot := range slots {
		v.index("slot", int(slot), len(v.Code))
	}
}

func (v *validator) optional(slot Slot) {
	if slot != None {
		v.slots(slot)
	}
}

func (v *validator) code() {
	for i, in := range v.Code {
		v.index("operation", int(in.Op), int(opCount))
		if in.Op != Pack {
			v.index("argument count", len(in.Args)-in.Op.Arity(), 1)
		}
		for _, arg := range in.Args {
			v.index("argument", int(arg), i)
		}
		if v.err == nil && in.Op.IsLoop() {
			v.index("loop counter", int(v.Code[in.Args[0]].Op)-int(Counter), 1)
		}
	}
	for _, in := range v.Inputs {
		v.slots(in.Slot)
		v.optional(in.Complement)
		if in.OutOfService != nil {
			v.slots(*in.OutOfService)
		}
	}
	for _, check := range v.Checks {
		v.slots(check.Slot)
	}
}

func (v *validator) root(r Root, modules int) {
	if v.index("module", r.Module, modules) {
		v.index("node", r.Edge.Node(), len(v.Modules[r.Module].Nodes))
	}
}

func (v *validator) module(m int) {
	module := v.Modules[m]
	for _, variable := range module.Vars {
		if variable.Sub != nil {
			v.root(*variable.Sub, m)
		} else {
			v.index("event", variable.Event, len(v.Events))
		}
	}
	if !v.index("node", 0, len(module.Nodes)) {
		return
	}
	v.index("terminal level", int(module.Nodes[0].Level)-len(module.Vars), 1)
	for i := 1; i < len(module.Nodes); i++ {
		n := module.Nodes[i]
		for _, child := range [2]Edge{n.Lo, n.Hi} {
			if v.index("node", child.Node(), i) {
				v.index("level", int(n.Level), int(module.Nodes[child.Node()].Level))
			}
		}
	}
}

func (v *validator) metric(m *Metric) {
	v.slots(m.Slots...)
	wanted := map[Shape]int{
		NumberShape: 1, TruthShape: 1, TextShape: 1,
		CurveShape: len(m.Slots) &^ 1, RankingShape: len(m.Names), MatrixShape: 2,
	}[m.Shape]
	v.require(wanted > 0 && len(m.Slots) == wanted, "a metric's values do not fit its shape")
	v.require(len(m.Levels) == len(m.Names)*len(m.Columns) && (m.Shape != MatrixShape || len(m.Levels) > 0),
		"a matrix has the wrong number of cells")
}

func (v *validator) target(target Target) {
	for _, event := range target.Events {
		v.index("event", event, len(v.Events))
	}
	if m := target.Metric; m != nil {
		v.metric(m)
	}
	for _, term := range target.Terms {
		v.slots(term.Weight)
		v.optional(term.Frequency)
		v.index("state", term.State, max(1, len(target.States)))
		if term.Hazard != "" {
			isNamed := func(h Hazard) bool { return h.Name == term.Hazard }
			v.index("hazard", slices.IndexFunc(v.Hazards, isNamed), len(v.Hazards))
		}
		v.require(term.Conditions == nil || term.Formula != nil, "a term has conditions and no formula")
		v.conditions(term.Conditions)
		if term.Formula != nil {
			v.index("gate", term.Formula.Node(), len(v.Logic))
		}
		if term.Root.Module != -1 || term.Marginal == nil && term.Formula == nil {
			v.root(term.Root, len(v.Modules))
		}
		if m := term.Marginal; m != nil && v.index("network node", m.Node, len(v.nodes())) {
			v.index("state", m.State, len(v.nodes()[m.Node].States))
		}
		if term.Upper != nil {
			v.root(term.Root, len(v.Modules))
			v.root(*term.Upper, len(v.Modules))
		}
	}
}

func (v *validator) hazards() {
	for _, h := range v.Hazards {
		v.slots(h.Intensity, h.Draw)
		v.require(h.Unit.Scale >= 0, "a hazard's unit is negative")
		v.index("curve", 0, len(h.Curves))
		for _, curve := range h.Curves {
			v.slots(slices.Concat([]Slot{curve.Weight}, curve.Intensities, curve.Rates)...)
			v.index("point", 1, len(curve.Rates))
			v.index("point count", len(curve.Rates)-len(curve.Intensities), 1)
		}
	}
	for _, capacity := range v.Capacities {
		v.slots(capacity.Deviate)
	}
	for _, group := range v.Correlations {
		v.slots(slices.Concat(group.R, group.U)...)
		v.require(len(group.Members) > 0, "a correlation has no members")
		for _, member := range group.Members {
			v.index("capacity", member, len(v.Capacities))
		}
	}
	if v.Context != nil {
		v.slots(v.Context.Weight)
		size := 1
		for _, variable := range v.Context.Variables {
			v.slots(variable.Slot)
			if v.index("state count", variable.States-1, 1<<20/size) {
				size *= variable.States
			}
		}
	}
}

func (v *validator) nodes() []NetworkNode {
	if v.Network == nil {
		return nil
	}
	return v.Network.Nodes
}

// entries returns the size of a table over some nodes, which must differ.
func (v *validator) entries(scope []int, limit int) int {
	size := 1
	for i, node := range scope {
		if v.index("network node", node, limit) && v.index("table size", size*len(v.nodes()[node].States)-1, 1<<34) {
			size *= len(v.nodes()[node].States)
			v.index("repeated node", slices.Index(scope, node)-i, 1)
		}
	}
	return size
}

func (v *validator) network() {
	placed := make([]int, len(v.nodes()))
	for i, node := range v.nodes() {
		v.slots(node.Table...)
		v.index("state", 0, len(node.States))
		v.index("table size", len(node.Table)-v.entries(node.Parents, i)*len(node.States), 1)
	}
	if v.Network != nil && v.Network.PartEntries != 0 {
		v.index("table size", v.Network.PartEntries, 1<<30)
		v.index("clique", len(v.Network.Cliques), 1)
		return
	}
	for i := 0; v.Network != nil && i < len(v.Network.Cliques) && v.err == nil; i++ {
		clique := v.Network.Cliques[i]
		v.entries(clique.Nodes, len(placed))
		if clique.Parent != -1 {
			v.index("clique", clique.Parent-i-1, len(v.Network.Cliques)-i-1)
		}
		for _, factor := range clique.Factors {
			if v.index("network node", factor, len(placed)) {
				placed[factor]++
				for _, node := range append(slices.Clone(v.nodes()[factor].Parents), factor) {
					v.index("clique member", slices.Index(clique.Nodes, node), len(clique.Nodes))
				}
			}
		}
	}
	for _, times := range placed {
		v.index("uses of a factor", times-1, 1)
	}
}
