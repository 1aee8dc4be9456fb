package diff

import "github.com/psa-lang/psac/lang"

// mapExprs returns a copy of a declaration with each whole expression replaced.
func mapExprs(d *lang.Decl, replace func(lang.Expr) lang.Expr) *lang.Decl {
	m, out := mapper(replace), *d
	out.Value = m.expr(d.Value)
	out.Observed = m.settings(d.Observed)
	out.Route = m.route(d.Route)
	out.Fields, out.Body, out.Rules = nil, nil, nil
	for _, r := range d.Rules {
		rule := *r
		rule.Events, rule.Operand = m.expr(r.Events), m.expr(r.Operand)
		out.Rules = append(out.Rules, &rule)
	}
	for _, field := range d.Fields {
		out.Fields = append(out.Fields, &lang.Field{Name: field.Name, Value: m.expr(field.Value)})
	}
	for _, inner := range d.Body {
		out.Body = append(out.Body, mapExprs(inner, replace))
	}
	return &out
}

// mapper replaces one expression with another.
type mapper func(lang.Expr) lang.Expr

func (m mapper) expr(e lang.Expr) lang.Expr {
	if e == nil {
		return nil
	}
	return m(e)
}

func (m mapper) settings(settings []*lang.Setting) (out []*lang.Setting) {
	for _, s := range settings {
		out = append(out, &lang.Setting{Target: m.expr(s.Target), Value: m.expr(s.Value)})
	}
	return out
}

func (m mapper) route(r lang.Route) lang.Route {
	out := lang.Route{Sets: m.settings(r.Sets), Next: r.Next, Links: r.Links}
	switch next := r.Next.(type) {
	case *lang.End:
		end := *next
		end.Outcome, out.Next = m.expr(next.Outcome), &end
	case *lang.Fork:
		fork := &lang.Fork{Span: next.Span, Ordered: next.Ordered, Label: next.Label}
		for _, b := range next.Branches {
			fork.Branches = append(fork.Branches, &lang.Branch{
				Span: b.Span, When: m.expr(b.When), Chance: m.expr(b.Chance), Label: b.Label, Route: m.route(b.Route),
			})
		}
		out.Next = fork
	}
	return out
}

// inner returns a copy of an expression with the expressions directly inside it replaced.
func (m mapper) inner(e lang.Expr) lang.Expr {
	switch e := e.(type) {
	case *lang.Call:
		out := &lang.Call{Callee: e.Callee}
		for _, arg := range e.Args {
			out.Args = append(out.Args, lang.Item{Key: arg.Key, Value: m.expr(arg.Value)})
		}
		return out
	case *lang.List:
		out := new(lang.List)
		for _, item := range e.Items {
			out.Items = append(out.Items, lang.Item{Key: m.expr(item.Key), Value: m.expr(item.Value)})
		}
		return out
	case *lang.Operation:
		out := &lang.Operation{Op: e.Op}
		for _, operand := range e.Operands {
			out.Operands = append(out.Operands, m.expr(operand))
		}
		return out
	case *lang.If:
		return &lang.If{Cond: m.expr(e.Cond), Then: m.expr(e.Then), Else: m.expr(e.Else)}
	case *lang.For:
		return &lang.For{Body: m.expr(e.Body), Name: e.Name, In: m.expr(e.In), Where: m.expr(e.Where)}
	case *lang.Member:
		return &lang.Member{Of: m.expr(e.Of), Name: e.Name}
	case *lang.Index:
		return &lang.Index{Of: m.expr(e.Of), At: m.expr(e.At)}
	case *lang.Paren:
		return m.expr(e.Inner)
	}
	return e
}
