package graph

import "github.com/psa-lang/psac/lang"

// Expressions returns all that a flat declaration holds, with those of its phases, settings and branches.
// Some may be nil.
func Expressions(d *lang.Decl) []lang.Expr {
	all := append(inRoute(d.Route), d.Value)
	for _, field := range d.Fields {
		all = append(all, field.Value)
	}
	for _, observed := range d.Observed {
		all = append(all, observed.Target, observed.Value)
	}
	for _, rule := range d.Rules {
		all = append(all, rule.Events, rule.Operand)
	}
	for _, inner := range d.Body {
		all = append(all, Expressions(inner)...)
	}
	return all
}

func inRoute(route lang.Route) (all []lang.Expr) {
	for _, set := range route.Sets {
		all = append(all, set.Target, set.Value)
	}
	if fork, ok := route.Next.(*lang.Fork); ok {
		for _, branch := range fork.Branches {
			all = append(all, branch.When, branch.Chance)
			all = append(all, inRoute(branch.Route)...)
		}
	}
	return all
}
