package emit

import (
	"fmt"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/solve"
	"github.com/psa-lang/psac/internal/ir"
)

// link appends a solved unit's modules to the program, and places its roots.
func (e *emitter) link(u *unit) {
	lowers, uppers := make([]int, len(u.modules)), make([]int, len(u.modules))
	add := func(m *logic.Module, d *solve.Diagram) int {
		module := ir.Module{Nodes: d.Nodes, Vars: make([]ir.Var, len(d.Order))}
		for level, v := range d.Order {
			if input := m.Inputs[v]; input.Sub >= 0 {
				module.Vars[level].Sub = &ir.Root{Module: lowers[input.Sub], Edge: u.diagrams[input.Sub].Outputs[0]}
			} else {
				module.Vars[level].Event = input.Leaf
			}
		}
		e.program.Modules = append(e.program.Modules, module)
		return len(e.program.Modules) - 1
	}
	for i, m := range u.modules {
		if lowers[i] = add(m, u.diagrams[i]); u.uppers[i] != nil {
			uppers[i] = add(m, u.uppers[i])
		}
	}
	for i, port := range u.ports {
		u.roots[i].lower = &ir.Root{Module: lowers[port.Module], Edge: u.diagrams[port.Module].Outputs[port.Output]}
		if upper := u.uppers[port.Module]; upper != nil {
			u.roots[i].upper = &ir.Root{Module: uppers[port.Module], Edge: upper.Outputs[port.Output]}
		}
	}
	for _, id := range u.folded {
		e.recordFolded(id)
	}
}

// recordFolded makes the runtime refuse any other value for a folded leaf.
func (e *emitter) recordFolded(id int) {
	event := &e.program.Events[id]
	if event.Folded {
		return
	}
	event.Folded = true
	value := e.Values.Point(event.P)
	check := ir.Check{
		Slot: event.P, Min: value, Max: value, Fixed: true, Subject: event.Name,
		Rule: fmt.Sprintf("the program was built with it fixed at %v: run the sources, or build with --keep", value),
	}
	if event.Name == "" {
		check.Subject = "the truth of " + e.Events[id].Span.Text()
	}
	e.program.Checks = append(e.program.Checks, check)
}

func (e *emitter) listTargets(targets []*target) {
	const listingEffort = 5_000_000
	listEvents := len(targets)*len(e.Logic.Nodes) <= listingEffort
	asked := map[*model.Target]bool{}
	for _, position := range e.Options.Targets[:min(e.Reported, len(e.Options.Targets))] {
		asked[e.Model.Targets[position]] = true
	}
	for _, t := range targets {
		out := t.Header()
		if e.Named {
			out.Default = asked[t.Target]
		}
		var formulas []logic.Ref
		for _, term := range t.terms {
			emitted := ir.Term{
				Initiator: term.Initiator, Path: term.Path, Phase: term.Phase, Hazard: term.Hazard, State: term.State,
				Frequency: term.Frequency, Weight: term.Weight, Root: ir.Root{Module: -1}, Marginal: term.marginal,
			}
			if term.root != nil && term.root.lower != nil {
				formulas, emitted.Root, emitted.Upper = append(formulas, term.When), *term.root.lower, term.root.upper
			}
			if emitted.Root.Module >= 0 || emitted.Marginal != nil {
				out.Terms = append(out.Terms, emitted)
			}
		}
		if len(out.Terms) < len(t.terms) {
			continue // an extra that cost too much
		}
		if e.KeepEvents && (listEvents || len(targets) == 1) {
			out.Events = e.Logic.Leaves(formulas...)
		}
		e.program.Targets = append(e.program.Targets, out)
	}
}
