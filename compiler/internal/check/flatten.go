package check

import (
	"fmt"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/sheet"
	"github.com/psa-lang/psac/lang"
)

// When asked to flatten, the checker gives each value the expression that says
// the same in full names, with parts, arrays and arguments gone. Writers of other
// formats, diagrams and diffs then need no name resolution of their own.

func (c *checker) flatName(e *entity) lang.Expr {
	if !c.Flatten {
		return nil
	}
	return &lang.Name{Span: e.ident.Span, Text: e.name}
}

func (c *checker) withFlat(v value, build func() lang.Expr) value {
	if !c.Flatten {
		return v
	}
	switch v := v.(type) {
	case number:
		v.flat = build()
		return v
	case condition:
		v.flat = build()
		return v
	case ccfModel:
		v.flat = build()
		return v
	case cases:
		v.flat = build()
		return v
	case word:
		v.flat = build()
		return v
	case figure:
		if v.flat = build(); v.level != nil {
			v.level.flat = &lang.Member{Of: v.flat, Name: lang.Name{Text: "level"}}
		}
		return v
	case list:
		v.flat = build()
		return v
	case *table:
		v.flat = build()
		v.addChecksum()
	}
	return v
}

// addChecksum puts one after the name of the table's file: the data are part of the model.
func (t *table) addChecksum() {
	call, ok := t.flat.(*lang.Call)
	if !ok || lang.ExprString(call.Callee) != "csv" {
		return
	}
	for _, arg := range call.Args {
		if file, ok := arg.Value.(*lang.String); ok && lang.ExprString(arg.Key) == "file" {
			file.Value += fmt.Sprintf("#%08x", digest(append([][]sheet.Cell{t.header}, t.rows...)))
		}
	}
}

func flatOf(v value) lang.Expr {
	switch v := v.(type) {
	case number:
		return v.flat
	case condition:
		return v.flat
	case ccfModel:
		return v.flat
	case cases:
		return v.flat
	case word:
		return v.flat
	case figure:
		return v.flat
	case *table:
		return v.flat
	case span:
		return &lang.Call{Callee: &lang.Name{Text: "range"}, Args: []lang.Item{{Value: v.from.flat}, {Value: v.to.flat}}}
	case edge:
		return &lang.Call{Callee: &lang.Name{Text: map[bool]string{false: "below", true: "up_to"}[v.inclusive]}, Args: []lang.Item{{Value: v.flat}}}
	case pathName:
		head, tail, _ := strings.Cut(string(v), ".")
		return &lang.Member{Of: &lang.Name{Text: head}, Name: lang.Name{Text: tail}}
	case record:
		return v.flatten()
	case text:
		return &lang.String{Value: string(v)}
	case list:
		if v.flat != nil {
			return v.flat
		}
		out := &lang.List{Items: make([]lang.Item, len(v.items))}
		for i, item := range v.items {
			if out.Items[i].Value = flatOf(item); v.keys != nil {
				out.Items[i].Key = flatOf(v.keys[i])
			}
		}
		return out
	case interface{ self() *entity }:
		return &lang.Name{Span: v.self().ident.Span, Text: v.self().name}
	}
	return nil
}

func (e *entity) self() *entity { return e }

func flats(values []located) []lang.Expr {
	out := make([]lang.Expr, len(values))
	for i, v := range values {
		out[i] = flatOf(v.value)
	}
	return out
}

// flatCall names every argument that has a name.
func (k *call) flatCall(b *builtin) lang.Expr {
	out := &lang.Call{Span: k.expr.Span, Callee: &lang.Name{Span: k.expr.Callee.Extent(), Text: b.name}}
	for _, flat := range flats(k.rest) {
		out.Args = append(out.Args, lang.Item{Value: flat})
	}
	for _, name := range k.extras {
		out.Args = append(out.Args, lang.Item{Key: &lang.Name{Text: name}, Value: flatOf(k.named[name].value)})
	}
	for _, f := range b.formals() {
		if arg, ok := k.named[f.name]; ok {
			flat := flatOf(arg.value)
			if file, ok := flat.(*lang.String); ok && arg.expr != nil {
				file.Span = arg.expr.Extent() // a path is relative to the source that names it
			}
			out.Args = append(out.Args, lang.Item{Key: &lang.Name{Text: f.name}, Value: flat})
		}
	}
	return out
}

// keepFields records a block's entries for flattening.
func (c *checker) keepFields(e *entity, fields map[string]located) {
	if !c.Flatten {
		return
	}
	for _, field := range e.decl.Fields {
		e.fields = append(e.fields, &lang.Field{Name: field.Name, Value: flatOf(fields[field.Name.Text].value)})
	}
}

func (c *checker) flatten() {
	c.eachSingle(func(e *entity) {
		d := &lang.Decl{
			Span: e.decl.Span, Kind: e.decl.Kind, Name: lang.Name{Span: e.ident.Span, Text: e.name},
			Label: e.decl.Label, Doc: e.decl.Doc, Section: e.decl.Section, Value: e.defined, Uncertain: e.decl.Uncertain, Fields: e.fields,
		}
		if d.Kind == lang.ParamDecl && d.Value == nil {
			return // it is no number, and is written out where it is used
		}
		switch v := e.value.(type) {
		case *scope, *template, *function, list, text, record:
			return
		case *scenario:
			d.Observed, d.Route.Sets = v.observed, v.sets
		case *sequence:
			if !v.starts() {
				return
			}
			d.Route = (&flatPaths{v.name + ".", pathNames(v, c.unfold(v))}).route(v.route)
		case *alignment:
			for i, phase := range e.decl.Body {
				d.Body = append(d.Body, &lang.Decl{
					Span: phase.Span, Kind: phase.Kind, Name: phase.Name, Label: phase.Label, Route: lang.Route{Sets: flatSettings(v.sets[i])},
					Fields: []*lang.Field{{Name: phase.Fields[0].Name, Value: v.fractions[i].flat}},
				})
			}
		}
		c.Flat = append(c.Flat, d)
	})
}

func flatSettings(sets []setting) []*lang.Setting {
	var out []*lang.Setting
	for _, s := range sets {
		out = append(out, &lang.Setting{Target: s.house.flat, Value: s.to.flat})
	}
	return out
}

// flatPaths writes a tree with the trees that it links to in place, and each end
// under the name of its path.
type flatPaths struct {
	prefix string
	names  []string // of the ends still to come
}

func (f *flatPaths) route(r *route) lang.Route {
	out := lang.Route{Sets: flatSettings(r.sets)}
	switch {
	case r.link != nil:
		linked := f.route(r.link.route)
		out.Sets, out.Next = append(out.Sets, linked.Sets...), linked.Next
	case r.end != nil:
		end := *r.end
		end.Name.Text, f.names = strings.TrimPrefix(f.names[0], f.prefix), f.names[1:]
		if out.Next = &end; r.outcome != nil {
			end.Outcome = flatOf(r.outcome)
		}
	default:
		fork := &lang.Fork{Span: r.fork.Span, Ordered: r.fork.Ordered, Label: r.fork.Label}
		for i, b := range r.branches {
			written := r.fork.Branches[i]
			fork.Branches = append(fork.Branches, &lang.Branch{Span: written.Span, When: b.written.flat, Chance: b.chance.flat, Label: written.Label, Route: f.route(b.route)})
		}
		out.Next = fork
	}
	return out
}
