package graph

import (
	"slices"

	"github.com/psa-lang/psac/lang"
)

// oneQuestion rewrites a fork whose branches each ask several things at once, as a converted model's do, so that it
// asks only the first. Branches that start alike become one, which leads to a fork of the rest. Each path keeps its
// logic.
func oneQuestion(fork *lang.Fork) *lang.Fork {
	described := func(b *lang.Branch) bool { return b.When == nil || b.Chance != nil || b.Label != "" }
	compound := func(b *lang.Branch) bool { return len(literalsOf(b.When)) > 1 }
	if fork.Label != "" || slices.ContainsFunc(fork.Branches, described) || !slices.ContainsFunc(fork.Branches, compound) {
		return fork
	}
	first := &lang.Fork{Span: fork.Span}
	after := map[string]*lang.Fork{}
	for _, b := range fork.Branches {
		literals := literalsOf(b.When)
		if len(literals) < 2 {
			first.Branches = append(first.Branches, b)
			continue
		}
		answer := Written(literals[0])
		if after[answer] == nil {
			after[answer] = &lang.Fork{Span: fork.Span}
			first.Branches = append(first.Branches, &lang.Branch{When: literals[0], Route: lang.Route{Next: after[answer]}})
		}
		rest := &lang.Branch{When: literals[1], Route: b.Route}
		if len(literals) > 2 {
			rest.When = &lang.Operation{Op: lang.And, Operands: literals[1:]}
		}
		after[answer].Branches = append(after[answer].Branches, rest)
	}
	return first
}

// literalsOf returns the operands of an "and" of names and their negations, or nil for anything else.
func literalsOf(e lang.Expr) (literals []lang.Expr) {
	and, ok := bare(e).(*lang.Operation)
	if !ok || and.Op != lang.And {
		return nil
	}
	for _, operand := range and.Operands {
		subject, _ := positive(operand)
		inner := literalsOf(operand)
		if _, isName := subject.(*lang.Name); isName {
			inner = []lang.Expr{operand}
		}
		if inner == nil {
			return nil
		}
		literals = append(literals, inner...)
	}
	return literals
}
