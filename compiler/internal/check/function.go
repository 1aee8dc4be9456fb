package check

import (
	"slices"

	"github.com/psa-lang/psac/lang"
)

// function is a named expression with parameters. A call is expanded in place, and
// none may reach itself, so evaluation always ends.
type function struct{ *entity }

// record is named values.
type record struct {
	names  []string
	values []value
	flat   lang.Expr // of a table's row
}

func (*function) describe() string { return "a function" }
func (record) describe() string    { return "a record" }

func (r record) field(name string) value {
	if i := slices.Index(r.names, name); i >= 0 {
		return r.values[i]
	}
	return nil
}

func (r record) flatten() lang.Expr {
	if r.flat != nil {
		return r.flat
	}
	out := &lang.Call{Callee: &lang.Name{Text: "record"}}
	for i, name := range r.names {
		out.Args = append(out.Args, lang.Item{Key: &lang.Name{Text: name}, Value: flatOf(r.values[i])})
	}
	return out
}

func (s *scope) declaresFunction(name string) bool {
	e := s.find(name)
	return e != nil && e.decl != nil && e.decl.Kind == lang.FunctionDecl
}

// binding returns an environment in which a name has a value.
func (c *checker) binding(at env, name *lang.Name, v value) env {
	s := &scope{parent: at.scope, pkg: at.scope.pkg, dry: at.scope.dry, caller: at.scope}
	s.names = map[string]*entity{name.Text: {name: name.Text, ident: name, scope: s, state: finished, value: v}}
	c.refer(name.Span, name)
	at.scope = s
	return at
}

func (c *checker) callFunction(at env, e *lang.Call, f *function) value {
	exprs, ok := c.bind(at, e, f.ident.Text, formalsOf(f.decl))
	if c.referToParams(e, f.decl); !ok {
		c.evalArgs(at, e)
		return nil
	}
	args := make([]located, len(exprs))
	for i, expr := range exprs {
		if args[i] = c.locate(at, expr); expr != nil && args[i].value == nil {
			return nil
		}
	}
	return c.apply(at, e.Callee, f, args)
}

// apply evaluates a function's body. An argument with no expression takes its default.
func (c *checker) apply(at env, callee lang.Expr, f *function, args []located) value {
	if slices.Contains(c.calling, f) || len(c.calling) >= maxPartNesting {
		c.errorf(at, callee.Extent(), "function %s calls itself, or calls are nested more than %d deep", f.ident.Text, maxPartNesting)
		return nil
	}
	c.instantiated[f.decl], c.calling = true, append(c.calling, f)
	defer func() { c.calling = c.calling[:len(c.calling)-1] }()
	inside := at
	inside.scope = &scope{parent: f.scope, pkg: f.scope.pkg, dry: at.scope.dry, caller: at.scope, call: callee}
	for i, param := range f.decl.Params {
		given := at
		if args[i].expr == nil {
			args[i], given = c.locate(inside, param.Value), inside
		}
		inside = c.binding(inside, &param.Name, args[i].value)
		bound := inside.scope.names[param.Name.Text]
		bound.arg, bound.argEnv = args[i].expr, given
	}
	return c.eval(inside, f.decl.Value)
}
