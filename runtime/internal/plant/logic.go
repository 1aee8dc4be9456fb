package plant

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/estimate"
	"github.com/psa-lang/psac/runtime/internal/rewriting"
)

// group is terms with one weight and one rate, and their union.
type group struct {
	terms []int
	circuit.Union
}

// layout is what logic is made from.
type layout struct {
	program *ir.Program
	gates   []ir.Gate
	// estimated are the formulas that an estimator gets, and screens has those of them whose rules are pending.
	estimated, others []ir.Edge
	screens           map[ir.Edge]*ir.Pending
	roles             []role
}

// logic is formulas as a circuit with modules.
type logic struct {
	*estimate.Logic
	// rootOf gives the position among the estimator's roots of each formula that it has.
	rootOf map[ir.Edge]int
	// refs holds the node of every formula, and failures the same or, if that holds when
	// nothing fails, its negation.
	refs, failures map[ir.Edge]circuit.Ref
	gates          []ir.Gate
	// judges is by root, and nil for one that is not screened. rules is nil if none is.
	judges []*rewriting.Judge
	rules  *rewriting.Rules
}

// role is what the logic makes of an event.
type role byte

const (
	mergeable role = iota
	apart          // it is correlated, or differs between cases
	alwaysFalse
	alwaysTrue
)

// findGroups lists the different groups of the sums. It returns the gates with their unions.
func (s *Study) findGroups() []ir.Gate {
	formulas := circuit.NewFormulas(s.model.Program.Logic)
	known := map[string]int{}
	for _, sum := range s.request.Sums {
		var own []int
		for _, terms := range sum.Groups {
			var paths []ir.Edge
			for _, t := range terms {
				paths = append(paths, s.request.Terms[t].Formula)
			}
			key := fmt.Sprint(paths, s.request.Terms[terms[0]].Weight)
			if _, ok := known[key]; !ok {
				known[key] = len(s.groups)
				s.groups = append(s.groups, group{terms, formulas.Union(paths)})
			}
			own = append(own, known[key])
		}
		s.bySum = append(s.bySum, own)
	}
	return formulas.Gates
}

func (s *Study) prepare(ctx context.Context) error {
	plan := layout{program: s.model.Program, gates: s.findGroups(), screens: s.request.screens}
	for _, term := range s.request.Terms {
		plan.estimated = append(plan.estimated, term.Formula)
	}
	for _, g := range s.groups {
		plan.others = append(plan.others, g.Any, g.Decided)
	}
	s.numbers = NewNumbers(s.model, s.request.Terms)
	if err := s.layOutCases(ctx); err != nil {
		return err
	}
	plan.roles = s.roles(func(int) bool { return false })
	s.varying = slices.DeleteFunc(slices.Clone(s.numbers.Events), func(event int) bool {
		return plan.roles[event] != apart
	})
	s.logic = s.request.Cache.logic(plan)
	s.repeated = s.logic.HasCovers()
	return nil
}

// roles folds the events that are certain or impossible in every case, unless they are free.
func (s *Study) roles(free func(event int) bool) []role {
	roles := make([]role, len(s.model.Program.Events))
	for _, event := range s.numbers.Events {
		first := s.cases[0].Chances[event]
		varies := slices.ContainsFunc(s.cases, func(c Case) bool { return c.Chances[event] != first })
		switch {
		case varies || s.numbers.correlated[event]:
			roles[event] = apart
		case free(event) || s.request.Sampled && s.numbers.uncertain(event):
		case first.P == 0:
			roles[event] = alwaysFalse
		case first.Q == 0:
			roles[event] = alwaysTrue
		case s.request.CutSets.Likely != nil && s.request.CutSets.Likely(event):
			roles[event] = apart
		}
	}
	return roles
}

// modular is a layout's formulas as a circuit with modules. The events that rules can see are not yet folded in it.
type modular struct {
	layout
	rewriting.Logic
	rules  *rewriting.Rules
	judges map[ir.Edge]*rewriting.Judge
}

func (plan layout) modular() *modular {
	m := &modular{layout: plan, judges: map[ir.Edge]*rewriting.Judge{}}
	formulas := slices.Concat(plan.estimated, plan.others)
	if len(plan.screens) > 0 {
		m.rules = rewriting.New(plan.program)
		formulas = append(formulas, rewriting.Formulas(plan.program, slices.Collect(maps.Values(plan.screens)))...)
	}
	c, refs := circuit.FromProgram(plan.gates, formulas, func(event int) (value, fixed bool) {
		seen := m.rules != nil && m.rules.IsMember(event)
		return plan.roles[event] == alwaysTrue, plan.roles[event] >= alwaysFalse && !seen
	})
	m.Circuit, refs, m.Modules = c.Modularised(refs, len(plan.roles), func(event int) bool {
		return plan.roles[event] == apart
	})
	m.Refs = map[ir.Edge]circuit.Ref{}
	for i, formula := range formulas {
		m.Refs[formula] = refs[i]
	}
	if m.rules == nil {
		return m
	}
	panel := m.rules.NewPanel(m.Logic)
	for _, formula := range slices.Sorted(maps.Keys(plan.screens)) {
		m.judges[formula] = panel.NewJudge(plan.screens[formula])
	}
	return m
}

func newLogic(plan layout) *logic {
	m := plan.modular()
	if m.rules == nil {
		return m.logicOn(m.Circuit, func(r circuit.Ref) circuit.Ref { return r })
	}
	typical := [...]circuit.Chance{
		mergeable: {P: 0.5, Q: 0.5}, apart: {P: 0.5, Q: 0.5}, alwaysFalse: {Q: 1}, alwaysTrue: {P: 1},
	}
	events := make([]circuit.Chance, len(plan.roles))
	for event, role := range plan.roles {
		events[event] = typical[role]
	}
	return m.folded(m.Modules.Certainties(events))
}

// folded returns the logic without the variables that are certain or impossible under some chances.
func (m *modular) folded(chances []circuit.Chance) *logic {
	var kept []circuit.Ref
	listed := make([]bool, len(m.Circuit.Nodes))
	list := func(ref circuit.Ref) {
		if !listed[ref] {
			listed[ref], kept = true, append(kept, ref)
		}
	}
	for _, formula := range slices.Concat(m.estimated, m.others) {
		list(m.Refs[formula])
		for i := 0; m.judges[formula] != nil && i < len(m.judges[formula].Reads); i++ {
			list(m.judges[formula].Reads[i])
		}
	}
	c, moved := m.Circuit.Folded(kept, chances)
	became := make([]circuit.Ref, len(m.Circuit.Nodes))
	for i, ref := range kept {
		became[ref] = moved[i]
	}
	return m.logicOn(c, func(r circuit.Ref) circuit.Ref { return became[r] })
}

// logicOn returns the logic on a circuit, given what each node has become in it.
func (m *modular) logicOn(c *circuit.Circuit, became func(circuit.Ref) circuit.Ref) *logic {
	l := &logic{
		gates: m.gates, rules: m.rules,
		rootOf: map[ir.Edge]int{}, refs: map[ir.Edge]circuit.Ref{}, failures: map[ir.Edge]circuit.Ref{},
	}
	formulas := slices.Concat(m.estimated, m.others)
	refs := make([]circuit.Ref, len(formulas))
	for i, formula := range formulas {
		refs[i] = became(m.Refs[formula])
	}
	failures, _ := c.Failures(refs)
	for i, formula := range formulas {
		l.refs[formula], l.failures[formula] = refs[i], failures[i]
	}
	type root struct {
		ref   circuit.Ref
		judge *rewriting.Judge
	}
	var roots []estimate.Root
	positions := map[root]int{}
	for _, formula := range m.estimated {
		key := root{l.refs[formula], m.judges[formula]}
		if key.ref == circuit.False {
			key.judge = nil
		}
		if _, ok := positions[key]; !ok {
			own := estimate.Root{Ref: key.ref}
			for i := 0; key.judge != nil && i < len(key.judge.Reads); i++ {
				own.Reads = append(own.Reads, became(key.judge.Reads[i]))
			}
			positions[key] = len(roots)
			roots, l.judges = append(roots, own), append(l.judges, key.judge)
		}
		l.rootOf[formula] = positions[key]
	}
	l.Logic = estimate.NewLogic(c, roots, m.Modules)
	return l
}

func (l *logic) caseOf(c Case) estimate.Case {
	own := estimate.Case{Chances: l.Modules.Chances(c.Chances), Blocks: c.Blocks}
	if l.rules != nil {
		own.Screen = &rewriting.Screen{Judges: l.judges, Chances: own.Chances, Value: c.ruleValue}
	}
	return own
}

func (l *logic) casesOf(cases []Case) []estimate.Case {
	all := make([]estimate.Case, len(cases))
	for i, c := range cases {
		all[i] = l.caseOf(c)
	}
	return all
}
