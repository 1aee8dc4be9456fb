package diff

import (
	"errors"
	"fmt"

	"github.com/psa-lang/psac/internal/resolve"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// flat is a model's declarations under their full names.
type flat struct {
	decls  []*decl
	byName map[string]*decl
}

// decl is a flat declaration. What is derived from it is worked out when first asked for, since
// most of a large model is only found to be identical in both versions.
type decl struct {
	*lang.Decl
	name string

	form   *form
	noted  bool // uses and tables are filled
	uses   []string
	tables []*lang.Call
}

// form is the canonical form of a declaration.
type form struct{ meaning, labels string }

// maxNodes limits the expressions of a whole model, once its parts are written out.
const maxNodes = 40_000_000

func newFlat(sources []*lang.Decl) (*flat, error) {
	f := &flat{decls: make([]*decl, len(sources)), byName: make(map[string]*decl, len(sources))}
	all, nodes := make([]decl, len(sources)), 0
	for i, source := range sources {
		size := countNodes(source.Value)
		if source.Value == nil || size > foldAbove {
			source = mapExprs(source, func(e lang.Expr) lang.Expr {
				size += countNodes(e)
				return foldIfVast(e)
			})
		}
		nodes += size
		if nodes > maxNodes {
			return nil, errors.New("the model is too large to compare once its parts are written out")
		}
		all[i] = decl{Decl: source, name: source.Name.Text}
		f.decls[i], f.byName[all[i].name] = &all[i], &all[i]
		if len(f.byName) != i+1 {
			return nil, fmt.Errorf("two declarations have the full name %s", all[i].name)
		}
	}
	return f, nil
}

// find returns the declaration of a name, or nil. It first looks at a position, since two versions mostly agree.
func (f *flat) find(name string, position int) *decl {
	if position < len(f.decls) && f.decls[position].name == name {
		return f.decls[position]
	}
	return f.byName[name]
}

func (d *decl) kind() lang.DeclKind {
	if d == nil {
		return ""
	}
	return d.Kind
}

func (d *decl) canonical() *form {
	if d.form == nil {
		meaning, labels := canonical(d.Decl, nil)
		d.form = &form{meaning, labels}
	}
	return d.form
}

// means reports whether another declaration, which may be nil, has the same meaning.
func (d *decl) means(other *decl) bool {
	return other != nil && (identical(d.Decl, other.Decl) || d.canonical().meaning == other.canonical().meaning)
}

// plainValue returns the value of a param or an event that is written as one number.
func (d *decl) plainValue() (q input.Quantity, ok bool) {
	if d.kind() != lang.ParamDecl && d.kind() != lang.EventDecl {
		return q, false
	}
	number, ok := d.Value.(*lang.Number)
	if !ok {
		return q, false
	}
	q.Value, q.Dimension = inSI(number)
	return q, true
}

// used returns the names that the declaration uses, once for each use.
func (d *decl) used() []string {
	switch {
	case d.noted:
	case d.Value != nil:
		d.noteUses(d.Value)
	default:
		mapExprs(d.Decl, func(e lang.Expr) lang.Expr {
			d.noteUses(e)
			return e
		})
	}
	d.noted = true
	return d.uses
}

// tableCalls returns the declaration's calls of csv.
func (d *decl) tableCalls() []*lang.Call {
	d.used()
	return d.tables
}

func (d *decl) noteUses(e lang.Expr) {
	resolve.FreeNames(e, func(name *lang.Name) { d.uses = append(d.uses, name.Text) })
	lang.Inspect(e, func(e lang.Expr) bool {
		if call, ok := e.(*lang.Call); ok {
			if file, _, _ := tableFile(call); file != nil {
				d.tables = append(d.tables, call)
			}
		}
		return true
	})
}

// acts reports whether a declaration has an effect without being used.
func (d *decl) acts() bool { return actsAlone(d.Kind) }

func actsAlone(kind lang.DeclKind) bool {
	switch kind {
	case lang.CCFDecl, lang.ConstraintDecl, lang.AlignmentDecl, lang.CorrelationDecl, lang.SequenceDecl,
		lang.LoopDecl, lang.RulesDecl:
		return true
	}
	return false
}

// users returns, for each name, the declarations that use it, once for each use.
func (f *flat) users() map[string][]*decl {
	users := map[string][]*decl{}
	for _, d := range f.decls {
		for _, name := range d.used() {
			users[name] = append(users[name], d)
		}
	}
	return users
}

// closure returns the declarations of some names, and all that they use in turn.
func (f *flat) closure(names []string) (decls []*decl) {
	seen := map[string]bool{}
	waiting := append([]string(nil), names...)
	for len(waiting) > 0 {
		d := f.byName[waiting[0]]
		waiting = waiting[1:]
		if d != nil && !seen[d.name] {
			seen[d.name] = true
			decls = append(decls, d)
			waiting = append(waiting, d.used()...)
		}
	}
	return decls
}
