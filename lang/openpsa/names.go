package openpsa

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/spelling"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/internal/build"
)

// namespace is a set of names that must differ. Open-PSA has several; .psa has one.
type namespace string

const (
	events       namespace = "event"
	parameters   namespace = "parameter"
	initiators   namespace = "initiating event"
	trees        namespace = "event tree"
	sequences    namespace = "sequence"
	rules        namespace = "rule"
	consequences namespace = "consequence"
	others       namespace = "definition"
)

var namespaces = map[string]namespace{
	"define-gate": events, "define-basic-event": events, "define-house-event": events, "define-parameter": parameters,
	"define-initiating-event": initiators, "define-initiating-event-group": initiators, "define-event-tree": trees,
	"define-sequence": sequences, "define-rule": rules, "define-consequence": consequences,
	"define-consequence-group": consequences,
	"define-CCF-group":         others, "define-substitution": others, "define-alignment": others,
	"define-mission": others,
}

// container is a fault tree or a component, or the model itself.
type container struct {
	*element
	parent  *container
	path    []string
	prefix  string // the path, with a dot after each name
	hides   bool   // it has private definitions
	private bool
	part    *lang.Decl // that holds its private definitions
	// attributes is kept so that each definition need not search all the others for it.
	attributes []*element
}

func (c *container) qualify(name string) string {
	return c.prefix + name
}

type definition struct {
	*element
	space   namespace
	in      *container
	private bool
	name    string      // in the result; within its part, if it is in one
	group   *definition // of a common-cause member

	members  []*definition // of a common-cause group
	flavours []flavour     // of a gate

	parameter *quantity // a parameter's value, once translated
	visiting  bool
	// Where an instruction sets a parameter, and where a definition uses it.
	setAt, usedAt *element
}

// extra returns one of the attributes that [Write] adds.
func (d *definition) extra(name string) string {
	if d.group != nil {
		return attribute(d.group.element, name+"-"+d.Attr("name"))
	}
	return attribute(d.element, name)
}

// ownName returns the name that the definition had before it was written.
func (d *definition) ownName() string {
	if name := d.extra(nameAttribute); name != "" {
		return plainName(name)
	}
	return d.name
}

// table finds definitions by full path, and public ones by name too.
type table map[string]*definition

func (r *reader) table(space namespace) table {
	if r.tables[space] == nil {
		r.tables[space] = &table{}
	}
	return *r.tables[space]
}

func (r *reader) gather(parent *element, in *container) {
	for _, e := range content(parent) {
		switch space, defines := namespaces[e.Tag]; {
		case e.Tag == "model-data":
			r.gather(e, in)
		case e.Tag == "define-fault-tree" || e.Tag == "define-component":
			r.gather(e, &container{element: e, parent: in, path: append(slices.Clip(in.path), r.nameOf(e)),
				prefix: in.qualify(e.Attr("name") + "."), private: r.isPrivate(e, in), attributes: attributes(e)})
		case defines && space != sequences:
			r.gatherWithin(r.define(e, space, in))
		default:
			r.refuse(e, "in <"+parent.Tag+">")
		}
	}
}

// gatherWithin defines what an event tree or a common-cause group defines.
func (r *reader) gatherWithin(d *definition) {
	for _, child := range d.Children {
		if d.space == trees && child.Tag == "define-sequence" {
			r.define(child, sequences, d.in)
		}
		if d.Tag == "define-CCF-group" && child.Tag == "members" {
			for _, member := range child.Children {
				if member.Tag != "basic-event" {
					r.refuse(member, "as a member of a CCF group")
				}
				d.members = append(d.members, r.define(member, events, d.in))
				d.members[len(d.members)-1].group = d
			}
		}
	}
}

func (r *reader) nameOf(e *element) string {
	name := e.Attr("name")
	if name == "" && e.Tag == "define-substitution" {
		return fmt.Sprint("substitution", len(r.definitions))
	}
	if name == "" || strings.ContainsAny(name, "`\n") {
		r.diags.Errorf(e.Span, "<%s> needs a name, of one line and without backticks", e.Tag)
	}
	return name
}

func (r *reader) isPrivate(e *element, in *container) bool {
	role := e.Attr("role")
	if role != "" && role != "public" && role != "private" {
		r.diags.Errorf(e.AttrSpan("role"), `a role is "public" or "private"`)
	}
	return role == "private" || role == "" && in.private
}

func (r *reader) define(e *element, space namespace, in *container) *definition {
	d := &definition{element: e, space: space, in: in, name: r.nameOf(e), private: r.isPrivate(e, in) && in.path != nil}
	in.hides = in.hides || d.private
	keys := []string{in.qualify(d.name)}
	if !d.private && in.path != nil {
		keys = append(keys, d.name)
	}
	for _, key := range keys {
		if first, taken := r.table(space)[key]; taken && (space != others || first.Tag == e.Tag) {
			report := r.diags.Errorf(e.AttrSpan("name"), "%s is defined twice", d.name)
			report.Notes = []lang.Note{{Span: first.Span, Message: "it is first defined here"}}
			break
		}
		r.table(space)[key] = d
	}
	r.definitions = append(r.definitions, d)
	return d
}

// assignNames keeps each name where it can, events first. Private definitions
// become members of a part named for their container, unless that would hide a
// public name; then each takes its whole path as its name.
func (r *reader) assignNames() {
	r.nested = !r.nestingHidesAName()
	for _, d := range r.definitions {
		if d.private && r.nested { // or a member would hide a name made up later
			for _, name := range append(slices.Clip(d.in.path), d.name) {
				r.taken[name] = true
			}
		}
	}
	for _, space := range []namespace{events, initiators, consequences, parameters, trees, others} {
		for _, d := range r.definitions {
			switch {
			case d.space != space, d.private && r.nested:
			case d.private:
				d.name = r.fresh(d.in.qualify(d.name), space)
			default:
				d.name = r.fresh(d.ownName(), space)
			}
		}
	}
}

// nestingHidesAName reports whether a private definition, as a member of a part, would clash with another name.
func (r *reader) nestingHidesAName() bool {
	outermost := map[string]bool{}
	for _, d := range r.definitions {
		if d.private {
			outermost[d.in.path[0]] = true
		}
	}
	isOutermost := func(name string) bool { return outermost[name] }
	return slices.ContainsFunc(r.definitions, func(d *definition) bool {
		if !d.private {
			return false
		}
		isUnit := d.space == parameters && isTimeUnit(d.name)
		return isUnit || slices.ContainsFunc(d.in.path[1:], isOutermost) || r.sharesAName(d)
	})
}

// sharesAName reports whether a private definition, or a container around it, has the name of something else.
func (r *reader) sharesAName(d *definition) bool {
	for i, name := range append(slices.Clip(d.in.path), d.name) {
		for _, space := range []namespace{events, parameters, initiators, trees, consequences, others} {
			beside := i == len(d.in.path) && space != d.space && r.table(space)[d.in.qualify(name)] != nil
			if r.table(space)[name] != nil || beside {
				return true
			}
		}
	}
	return false
}

// fresh claims a top-level name, with a suffix if it is taken.
func (r *reader) fresh(wish string, space namespace) string {
	name := wish
	for n := 1; r.taken[name] || space == parameters && isTimeUnit(name); n++ {
		name = wish + "_" + strings.ReplaceAll(string(space), " ", "_")
		if n > 1 {
			name += fmt.Sprint(n)
		}
	}
	r.taken[name] = true
	return name
}

// isTimeUnit reports whether a parameter of this name would make "1e-3 / h" ambiguous.
func isTimeUnit(name string) bool { return name == "h" || name == "yr" }

// lookUp finds what a name means inside a container, from the inside out.
func (r *reader) lookUp(space namespace, e *element, from *container) *definition {
	names, name := r.table(space), e.Attr("name")
	for in := from; in != nil; in = in.parent {
		if in.path != nil && !in.hides && !strings.Contains(name, ".") {
			continue // a public name is found at the top just as well
		}
		d := names[in.qualify(name)]
		if d == nil {
			continue
		}
		if in != from && names[name] != nil && names[name] != d {
			r.diags.Warnf(e.AttrSpan("name"), "%s is read as %s, from the container around this one", name,
				in.qualify(name)).Hint = "SCRAM takes the public one; write the full path"
		}
		return d
	}
	return nil
}

// require finds a global definition that an attribute names.
func (r *reader) require(space namespace, e *element, attr string) *definition {
	d := r.table(space)[e.Attr(attr)]
	if d == nil {
		report := r.diags.Errorf(e.AttrSpan(attr), "unknown %s %q", space, e.Attr(attr))
		r.suggestions++
		if r.suggestions <= maxSuggestions {
			report.Hint = spelling.Suggest(e.Attr(attr), slices.Collect(maps.Keys(r.table(space))))
		}
	}
	return d
}

// refer returns the expression that reaches a definition. from is the container
// whose part the expression is in, if any.
func (r *reader) refer(d *definition, span lang.Span, from *container) lang.Expr {
	here := build.At(span)
	if !d.private || !r.nested || from == d.in {
		return here.Name(d.name)
	}
	var e lang.Expr = here.Name(d.in.path[0])
	for _, member := range append(slices.Clip(d.in.path[1:]), d.name) {
		e = &lang.Member{Span: span, Of: e, Name: *here.Name(member)}
	}
	return e
}
