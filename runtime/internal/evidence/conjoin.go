package evidence

import (
	"context"
	"fmt"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/zbdd"
)

// virtualEvent adds an event that occurs with the likelihood of a finding, and returns it.
func (j *Joint) virtualEvent(f fact, likelihood float64) int {
	return j.Model.AddEvent(ir.Event{Name: "the finding on " + f.name, Role: ir.ChoiceRole, Of: f.name}, likelihood)
}

// conjoinGates replaces each term's formula by that formula and the evidence.
func (j *Joint) conjoinGates(facts []fact) {
	formulas := circuit.NewFormulas(j.Model.Program.Logic)
	var clauses []ir.Edge
	for _, f := range facts {
		var alternatives []ir.Edge
		for state, likelihood := range f.likelihoods {
			if likelihood == 0 {
				continue
			}
			term, negation := f.state(state)
			holds := *term.Formula ^ negation
			if likelihood < 1 {
				holds = formulas.And(holds, formulas.Event(j.virtualEvent(f, likelihood)))
			}
			alternatives = append(alternatives, holds)
		}
		clauses = append(clauses, formulas.Or(alternatives...))
	}
	observed := formulas.And(clauses...)
	j.Condition.Term.Formula = &observed
	for _, t := range j.Targets {
		for i := range t.Terms {
			// The evidence comes first, so that all the terms share its cut sets.
			t.Terms[i].Formula = new(formulas.And(observed, *t.Terms[i].Formula))
			if t.Terms[i].Pending != nil {
				own := *t.Terms[i].Pending
				own.Cover, own.Likely = formulas.And(observed, own.Cover), formulas.And(observed, own.Likely)
				t.Terms[i].Pending = &own
			}
		}
	}
	j.Model.Program.Logic = formulas.Gates
}

// clause is one fact: some state holds, and the virtual event with its likelihood occurs.
func (j *Joint) clause(f fact) []zbdd.Alternative {
	var alternatives []zbdd.Alternative
	for state, likelihood := range f.likelihoods {
		if likelihood == 0 {
			continue
		}
		term, negation := f.state(state)
		a := zbdd.Alternative{Root: term.Root, Event: -1}
		a.Root.Edge ^= negation
		if likelihood < 1 {
			a.Event = j.virtualEvent(f, likelihood)
		}
		alternatives = append(alternatives, a)
	}
	return alternatives
}

// conjoinDiagrams replaces each term's root by that root and the evidence.
func (j *Joint) conjoinDiagrams(ctx context.Context, facts []fact, request Request) error {
	var formula zbdd.Formula
	for _, f := range facts {
		formula = append(formula, j.clause(f))
	}
	// One plain observation is a root already, and no diagram need be built for it.
	var only *ir.Root
	if len(formula) == 1 && len(formula[0]) == 1 && formula[0][0].Event < 0 {
		only = &formula[0][0].Root
	}
	waiting, err := j.settleSimpleTerms(only, request.Sampled)
	if err != nil {
		return err
	}
	if only != nil && waiting == nil {
		j.Condition.Term.Root = *only
		return nil
	}
	roots := make([]ir.Root, len(waiting))
	for i, term := range waiting {
		roots[i] = term.Root
	}
	p := j.Model.Program
	module, edges, err := zbdd.Conjoin(ctx, p.Modules, roots, formula, request.Memory)
	if err != nil {
		return err
	}
	for i, term := range append(waiting, &j.Condition.Term) {
		term.Root = ir.Root{Module: len(p.Modules), Edge: edges[i]}
	}
	p.Modules = append(p.Modules, module)
	return nil
}

// settleSimpleTerms deals with the terms that need no new diagram, and returns the others. It takes the root of the
// evidence, if that is one already.
func (j *Joint) settleSimpleTerms(only *ir.Root, sampled bool) (waiting []*ir.Term, err error) {
	p := j.Model.Program
	onePass := p.Context == nil && p.Hazards == nil && p.Correlations == nil && !sampled
	for number, t := range j.Targets {
		for i := range t.Terms {
			term := &t.Terms[i]
			switch {
			case term.Upper != nil:
				const format = "%s has only bounds, and evidence needs its gates too; build the program again"
				return nil, fmt.Errorf(format, t.Name)
			case only != nil && term.Root == *only:
			case only != nil && term.Root == ir.Root{Module: only.Module, Edge: only.Edge ^ 1}:
				term.Root.Edge = ir.False
			case onePass && t.Kind == ir.EventTarget && isOneEvent(p, term.Root):
				j.Condition.Unjoined[Place{number, i}] = true
			default:
				waiting = append(waiting, term)
			}
		}
	}
	return waiting, nil
}

func isOneEvent(p *ir.Program, root ir.Root) bool {
	const firstNode ir.Edge = 2
	vars := p.Modules[root.Module].Vars
	return len(vars) == 1 && vars[0].Sub == nil && root.Edge == firstNode
}
