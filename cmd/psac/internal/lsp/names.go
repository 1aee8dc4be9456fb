package lsp

import (
	"cmp"
	"slices"
	"sort"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/lang"
)

// role is what a name does where it stands.
type role uint8

const (
	declaring role = iota
	using
	calling
	selecting // after a dot
	passing   // before the colon of an argument
)

// name is one occurrence of a name.
type name struct {
	lang.Name
	role role
	// targets are the declarations that it stands for: itself, if it is one. A member
	// of a parameter has several if the arguments are parts of several components.
	targets []*name
	callee  *name // of an argument

	// Of a declaration:
	decl    *lang.Decl // nil for a parameter and for the name after for
	owner   *lang.Decl // the declaration that it lies in
	inner   *scope     // its parameters and body
	symbols []*compiler.Symbol
}

type scope struct {
	parent *scope
	names  map[string]*name
	order  []*name
}

func newScope(parent *scope) *scope { return &scope{parent: parent, names: map[string]*name{}} }

func (s *scope) find(text string) *name {
	for ; s != nil; s = s.parent {
		if n := s.names[text]; n != nil {
			return n
		}
	}
	return nil
}

// indexedFile is a file with all its names, in order.
type indexedFile struct {
	*lang.File
	top   *scope
	names []*name
}

// nameAt returns the name that touches an offset, or nil.
func (f *indexedFile) nameAt(offset int32) *name {
	i := sort.Search(len(f.names), func(i int) bool { return f.names[i].Start > offset })
	if i > 0 && offset <= f.names[i-1].End {
		return f.names[i-1]
	}
	return nil
}

// resolve finds the names in a package and what the scopes alone make of them. The
// checker knows more, but only of what it evaluates: not of what follows an error, or
// of a function that nothing calls.
func resolve(files []*lang.File) []*indexedFile {
	top, indexed, declared := newScope(nil), make([]*indexedFile, len(files)), make([][]*name, len(files))
	for i, file := range files {
		indexed[i] = &indexedFile{File: file, top: top}
		declared[i] = indexed[i].declareAll(top, nil, file.Decls)
	}
	for i, f := range indexed {
		for _, n := range declared[i] {
			f.walkDecl(top, n)
		}
		// A tree read from another format has names that stand nowhere, or in other files.
		f.names = slices.DeleteFunc(f.names, func(n *name) bool { return n.Source == nil || n.Source != f.Source })
		slices.SortStableFunc(f.names, func(a, b *name) int { return cmp.Compare(a.Start, b.Start) })
	}
	return indexed
}

func (f *indexedFile) add(written lang.Name, r role) *name {
	n := &name{Name: written, role: r}
	f.names = append(f.names, n)
	return n
}

func (f *indexedFile) declare(s *scope, written lang.Name, decl, owner *lang.Decl) *name {
	n := f.add(written, declaring)
	n.decl, n.owner, n.targets = decl, owner, []*name{n}
	switch first := s.names[written.Text]; {
	case first == nil:
		s.names[written.Text], s.order = n, append(s.order, n)
	case first.is(lang.ImportDecl) && n.is(lang.ImportDecl):
		n.targets = first.targets // each file may name what it imports
	}
	return n
}

func (n *name) is(kind lang.DeclKind) bool { return n.decl != nil && n.decl.Kind == kind }

func (f *indexedFile) declareAll(s *scope, owner *lang.Decl, decls []*lang.Decl) []*name {
	names := make([]*name, len(decls))
	for i, d := range decls {
		names[i] = f.declare(s, d.Name, d, owner)
	}
	return names
}

func (f *indexedFile) walkDecl(s *scope, n *name) {
	d := n.decl
	f.walk(s, d.Size)
	if len(d.Params)+len(d.Body) > 0 {
		n.inner = newScope(s)
		for _, param := range d.Params {
			f.declare(n.inner, param.Name, nil, d)
		}
		members := f.declareAll(n.inner, d, d.Body)
		if d.Kind != lang.AlignmentDecl { // a phase's name hides nothing
			s = n.inner
		}
		for _, member := range members {
			f.walkDecl(s, member)
		}
	}
	f.walk(s, d.Value)
	for _, field := range slices.Concat(d.Params, d.Fields) {
		f.walk(s, field.Value)
	}
	f.walkRoute(s, lang.Route{Sets: d.Observed})
	f.walkRoute(s, d.Route)
}

func (f *indexedFile) walkRoute(s *scope, route lang.Route) {
	for _, setting := range route.Sets {
		f.walk(s, setting.Target)
		f.walk(s, setting.Value)
	}
	switch step := route.Next.(type) {
	case *lang.End:
		f.walk(s, step.Outcome)
	case *lang.Goto:
		f.walk(s, step.Sequence)
	case *lang.Fork:
		for _, branch := range step.Branches {
			f.walk(s, branch.When)
			f.walk(s, branch.Chance)
			f.walkRoute(s, branch.Route)
		}
	}
}

func (f *indexedFile) walk(s *scope, e lang.Expr) {
	lang.Inspect(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Name:
			if n, target := f.add(*e, using), s.find(e.Text); target != nil {
				n.targets = target.targets
			}
		case *lang.Member:
			f.walk(s, e.Of)
			f.add(e.Name, selecting)
		case *lang.Call:
			f.walkCall(s, e)
		case *lang.For:
			inside := newScope(s)
			f.declare(inside, e.Name, nil, nil)
			f.walk(s, e.In)
			f.walk(inside, e.Body)
			f.walk(inside, e.Where)
		default:
			return true
		}
		return false
	})
}

func (f *indexedFile) walkCall(s *scope, call *lang.Call) {
	f.walk(s, call.Callee)
	var callee *name
	switch call.Callee.(type) {
	case *lang.Member:
		callee = f.names[len(f.names)-1]
	case *lang.Name:
		callee = f.names[len(f.names)-1]
		// A param called beta does not hide the function.
		if callee.role = calling; !slices.ContainsFunc(callee.targets, (*name).callable) {
			callee.targets = nil
		}
	}
	for _, arg := range call.Args {
		if key, ok := arg.Key.(*lang.Name); ok {
			f.add(*key, passing).callee = callee
		}
		f.walk(s, arg.Value)
	}
}

func (n *name) callable() bool { return n.is(lang.ComponentDecl) || n.is(lang.FunctionDecl) }
