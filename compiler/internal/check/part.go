package check

import (
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// template is a component as a value.
type template struct{ *entity }

func (*template) describe() string { return "a component" }

func (c *checker) definePart(e *entity) value {
	at := e.env()
	if e.scope.depth >= maxPartNesting {
		c.halt(at, e.ident.Span, "parts are nested more than %d deep", maxPartNesting)
		return nil
	}
	if e.decl.Value == nil {
		s := newPart(e, e.scope)
		c.declare(s, e.decl.Body)
		return s
	}
	call, ok := e.decl.Value.(*lang.Call)
	if !ok {
		call = &lang.Call{Span: e.decl.Value.Extent(), Callee: e.decl.Value}
	}
	callee := c.eval(at, call.Callee)
	t, ok := callee.(*template)
	if !ok {
		c.mismatch(at, call.Callee, callee, "a component")
		c.evalArgs(at, call)
		return nil
	}
	for outer := e.scope; outer.part != nil; outer = outer.part.scope {
		if outer.component == t.decl {
			c.errorf(at, call.Callee.Extent(), "component %s contains itself", t.decl.Name.Text)
			return nil
		}
	}
	call = c.withRow(e, call)
	args, _ := c.bind(at, call, t.decl.Name.Text, formalsOf(t.decl))
	c.referToParams(call, t.decl)
	return c.instantiate(e, t, args)
}

func newPart(e *entity, parent *scope) *scope {
	return &scope{
		parent: parent, pkg: parent.pkg, prefix: e.name + ".", names: map[string]*entity{},
		part: e, depth: e.scope.depth + 1, dry: e.scope.dry,
	}
}

func formalsOf(d *lang.Decl) []formal {
	formals := make([]formal, len(d.Params))
	for i, param := range d.Params {
		formals[i] = formal{param.Name.Text, param.Value != nil}
	}
	return formals
}

// instantiate makes a part. Arguments are evaluated when first used, so that two
// parts may each take a member of the other.
func (c *checker) instantiate(e *entity, t *template, args []lang.Expr) *scope {
	c.instantiated[t.decl] = true
	s := newPart(e, t.scope)
	s.component = t.decl
	for i, param := range t.decl.Params {
		arg := &entity{name: s.prefix + param.Name.Text, ident: &param.Name, scope: s, arg: args[i]}
		arg.argEnv = env{e.scope, arg, e.env().guard}
		if arg.arg == nil {
			arg.arg, arg.argEnv = param.Value, arg.env()
		}
		c.add(s, arg)
	}
	c.declare(s, t.decl.Body)
	return s
}

// checkUnusedComponents expands each component that no part uses, with unknown
// arguments, for the errors that do not depend on them.
func (c *checker) checkUnusedComponents() {
	var try func(e *entity)
	try = func(e *entity) {
		if f, ok := e.value.(*function); ok && f.entity == e && !c.instantiated[e.decl] {
			c.apply(env{&scope{dry: true}, e, ir.None}, e.ident, f, make([]located, len(e.decl.Params)))
		}
		if t, ok := e.value.(*template); ok && t.entity == e && !c.instantiated[e.decl] {
			trial := &entity{name: e.name, ident: e.ident, decl: e.decl, scope: &scope{dry: true, depth: e.scope.depth}}
			s := c.instantiate(trial, t, make([]lang.Expr, len(e.decl.Params)))
			c.forceAll(s)
			c.each(s, try)
		}
	}
	for _, s := range c.scopes {
		if !s.pkg.Standard {
			c.each(s, try)
		}
	}
}
