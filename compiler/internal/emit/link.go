package emit

import (
	"fmt"
	"slices"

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
		lowers[i] = add(m, u.diagrams[i])
		if u.uppers[i] != nil {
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

func (r *root) inexact() bool { return r.lower == nil || r.upper != nil }

// largeModule is the number of nodes from which the runtime may do better with the gates:
// for cut sets, or over many correlated capacities.
const largeModule = 10_000

// needsGates reports whether the program must carry its logic as gates too.
func (e *emitter) needsGates() bool {
	large := slices.ContainsFunc(e.program.Modules, func(m ir.Module) bool { return len(m.Nodes) > largeModule })
	return e.estimated || e.CutSets || large && (e.KeepHouses || len(e.Correlations) > 0)
}

func (e *emitter) listTargets(targets, extras []*target) {
	const listingEffort = 5_000_000
	count := len(targets) + len(extras)
	listEvents := e.KeepEvents && (count*len(e.Logic.Nodes) <= listingEffort || count == 1)
	asked := map[*model.Target]bool{}
	for _, position := range e.Options.Targets[:min(e.Reported, len(e.Options.Targets))] {
		asked[e.Model.Targets[position]] = true
	}
	var gates *gateWriter
	if e.needsGates() {
		gates = newGateWriter(e.Logic)
	}
	for _, t := range slices.Concat(targets, extras) {
		out := t.Header()
		if e.Named {
			out.Default = asked[t.Target]
		}
		var formulas []logic.Ref
		for _, term := range t.terms {
			emitted, usable := e.emitTerm(term, gates)
			if usable {
				out.Terms = append(out.Terms, emitted)
			}
			if emitted.Root.Module >= 0 || emitted.Formula != nil {
				formulas = append(formulas, term.When)
			}
		}
		if len(out.Terms) < len(t.terms) {
			continue // an extra that cost too much
		}
		if listEvents {
			out.Events = e.Logic.Leaves(formulas...)
		}
		e.program.Targets = append(e.program.Targets, out)
	}
	if e.pending != nil {
		e.program.Rules.Book = gates.writeBook(e.pending)
	}
	if gates != nil {
		e.program.Logic = gates.gates
	}
}

// emitTerm also reports whether some engine can evaluate the term.
func (e *emitter) emitTerm(t *term, gates *gateWriter) (ir.Term, bool) {
	out := ir.Term{
		Initiator: t.Initiator, Path: t.Path, Phase: t.Phase, Hazard: t.Hazard, State: t.State,
		Frequency: t.Frequency, Weight: t.Weight, Root: ir.Root{Module: -1}, Marginal: t.marginal,
	}
	if t.onlyGates {
		out.Marginal = nil
	}
	if t.root != nil && t.root.lower != nil {
		out.Root, out.Upper = *t.root.lower, t.root.upper
	}
	if t.root != nil && gates != nil {
		out.Formula = new(gates.write(t.When))
		out.Conditions = gates.writeConditions(t)
	}
	if t.pending != nil {
		out.Pending = gates.writePending(e.pending, *t.pending)
	}
	return out, out.Root.Module >= 0 || out.Marginal != nil || out.Formula != nil
}
