package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/load"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/spelling"
	"github.com/psa-lang/psac/lang"
)

// scope is a namespace: a package or one part. As a value it is that part or import.
type scope struct {
	parent *scope // where names not found here are looked for
	pkg    *load.Package
	prefix string // of its members' full names
	names  map[string]*entity
	order  []*entity

	// Of a part: its declaration, its component if it has one, and how deep it lies.
	part      *entity
	component *lang.Decl
	depth     int
	// Of a function's body or a loop's: where it was entered from, and the call.
	caller *scope
	call   lang.Expr
	// dry marks the trial expansion of a component that no part uses.
	dry bool
}

func (s *scope) describe() string {
	if s.part != nil {
		return "a part"
	}
	return "an import"
}

// title names the scope in a message.
func (s *scope) title() string {
	if s.component != nil {
		return s.component.Name.Text
	}
	return strings.TrimSuffix(s.prefix, ".")
}

// origins names the parts that instantiated a scope, innermost first.
func (s *scope) origins() []lang.Note {
	var notes []lang.Note
	for s != nil && len(notes) < 8 {
		switch {
		case s.call != nil:
			notes = append(notes, lang.Note{Span: s.call.Extent(), Message: "in this call of " + lang.ExprString(s.call)})
		case s.component != nil && s.part.decl.Kind == lang.PartDecl:
			notes = append(notes, lang.Note{Span: s.part.decl.Name.Span, Message: fmt.Sprintf("in part %s, a %s", s.part.name, s.title())})
		}
		if s.part != nil {
			s = s.part.scope
		} else {
			s = s.caller
		}
	}
	return notes
}

// entity is a declaration in one scope, one copy in an array, or an argument.
type entity struct {
	name   string // in full
	ident  *lang.Name
	decl   *lang.Decl // nil for an argument
	scope  *scope
	copies []*entity
	isCopy bool

	arg    lang.Expr
	argEnv env

	state  progress
	value  value
	used   bool
	target *model.Target // of a variable, a hazard, a metric or a requirement
	row    *tableRow     // that a part takes arguments from
	// Its definition or entries, flattened.
	defined lang.Expr
	fields  []*lang.Field
}

type progress uint8

const (
	pending progress = iota
	underway
	finished
)

// env is where an expression is evaluated.
type env struct {
	scope *scope
	owner *entity // the declaration that it is part of
	// guard is true where the branch being evaluated is taken; None outside any if.
	guard ir.Slot
}

func (e *entity) env() env { return env{e.scope, e, ir.None} }

func (c *checker) packageScope(pkg *load.Package, alias string) *scope {
	if s, ok := c.packages[pkg]; ok {
		return s
	}
	s := &scope{pkg: pkg, names: map[string]*entity{}}
	if alias != "" {
		s.prefix = alias + "."
		// Different packages may go by one name in different places.
		for n := 2; c.prefixes[s.prefix] || c.scopes[0].importsOtherAs(pkg, s.prefix); n++ {
			s.prefix = fmt.Sprintf("%s%d.", alias, n)
		}
	}
	c.packages[pkg], c.prefixes[s.prefix], c.scopes = s, true, append(c.scopes, s)
	for _, file := range pkg.Files {
		c.declare(s, file.Decls)
	}
	return s
}

// importsOtherAs reports whether a prefix names something here other than a package.
func (s *scope) importsOtherAs(pkg *load.Package, prefix string) bool {
	e := s.names[strings.TrimSuffix(prefix, ".")]
	return e != nil && s.pkg.Imports[e.decl] != pkg
}

func (c *checker) declare(s *scope, decls []*lang.Decl) {
	for _, d := range decls {
		c.add(s, &entity{name: s.prefix + d.Name.Text, ident: &d.Name, decl: d, scope: s})
	}
}

func (c *checker) add(s *scope, e *entity) {
	if c.entities++; c.entities > maxEntities {
		c.halt(e.env(), e.ident.Span, "the model expands to more than %d declarations", maxEntities)
	}
	first, taken := s.names[e.ident.Text]
	switch {
	case !taken:
		s.names[e.ident.Text] = e
	case e.decl != nil && e.decl.Kind == lang.ImportDecl && s.pkg.Imports[e.decl] == s.pkg.Imports[first.decl]:
		return // each file may name what it imports
	default:
		d := c.errorf(e.env(), e.ident.Span, "%s is declared twice", lang.QuoteName(e.ident.Text))
		d.Notes = append(d.Notes, lang.Note{Span: first.ident.Span, Message: "it is first declared here"})
	}
	s.order = append(s.order, e)
}

func (s *scope) find(name string) *entity {
	for ; s != nil; s = s.parent {
		if e, ok := s.names[name]; ok {
			return e
		}
	}
	return nil
}

func (s *scope) memberNames() []string {
	names := make([]string, len(s.order))
	for i, e := range s.order {
		names[i] = e.ident.Text
	}
	return names
}

// suggest finds a near name in a scope and those around it. It is costly, so it
// gives up in a model with a great many errors.
func (c *checker) suggest(s *scope, name string, others ...string) string {
	if len(c.diags) > 100 {
		return ""
	}
	for ; s != nil; s = s.parent {
		others = append(others, s.memberNames()...)
	}
	return spelling.Suggest(name, others)
}

// use evaluates an entity that an expression names.
func (c *checker) use(e *entity, at env, name lang.Span) value {
	// A gate that is only observed, or held to a limit, is still a result to show.
	aside := at.owner != nil && at.owner.decl != nil && (at.owner.decl.Kind == lang.ScenarioDecl || at.owner.decl.Kind == lang.RequirementDecl)
	e.used, c.used[e.ident] = e.used || !aside, true
	c.refer(name, e.ident)
	if e.state == underway {
		c.reportCycle(e, at, name)
	}
	return c.force(e)
}

func (c *checker) force(e *entity) value {
	if e.state != pending || c.halted {
		return e.value
	}
	if len(c.stack) > maxChain {
		c.halt(e.env(), e.ident.Span, "declarations depend on each other in a chain of more than %d", maxChain)
		return nil
	}
	e.state, c.stack = underway, append(c.stack, e)
	calling := c.calling
	c.calling = nil // a declaration stands alone, whoever first needs it
	v := c.define(e)
	c.calling = calling
	e.state, e.value, c.stack = finished, v, c.stack[:len(c.stack)-1]
	return v
}

func (c *checker) reportCycle(e *entity, at env, name lang.Span) {
	const shown = 12
	loop := c.stack[slices.Index(c.stack, e):]
	var names []string
	for _, step := range loop[:min(len(loop), shown)] {
		names = append(names, step.name)
	}
	if len(loop) > shown {
		names = append(names, fmt.Sprintf("… (%d more)", len(loop)-shown))
	}
	d := c.errorf(at, name, "%s depends on itself: %s -> %s", e.name, strings.Join(names, " -> "), e.name)
	for _, step := range loop[:min(len(loop)-1, shown)] {
		d.Notes = append(d.Notes, lang.Note{Span: step.ident.Span, Message: step.name + " is declared here"})
	}
}

// forceAll evaluates everything in a scope, used or not, to find every error.
func (c *checker) forceAll(s *scope) {
	for _, e := range s.order {
		if e.decl != nil && e.decl.Kind == lang.ImportDecl {
			c.force(e) // first, so that a package's full names start with this alias
		}
	}
	c.each(s, func(e *entity) { c.force(e) })
}

// each visits the entities of a scope and of its parts, in the order declared.
func (c *checker) each(s *scope, visit func(*entity)) {
	var walk func(e *entity)
	walk = func(e *entity) {
		if c.halted {
			return
		}
		visit(e)
		for _, element := range e.copies {
			walk(element)
		}
		if part, ok := e.value.(*scope); ok && part.part == e {
			for _, member := range part.order {
				walk(member)
			}
		}
	}
	for _, e := range s.order {
		walk(e)
	}
}

// eachSingle visits the declarations of the whole model, with each copy of an
// array in place of the array.
func (c *checker) eachSingle(visit func(*entity)) {
	for _, s := range c.scopes {
		c.each(s, func(e *entity) {
			if e.decl != nil && e.value != nil && (e.decl.Size == nil || e.isCopy) {
				visit(e)
			}
		})
	}
}
