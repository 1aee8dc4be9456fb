package openpsa

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/internal/build"
)

// forest translates initiating events, event trees and consequences.
type forest struct {
	*reader
	// inline is set when a tree's meaning depends on how it was reached. Linked
	// trees are then copied in place of a goto.
	inline   bool
	entries  map[*definition]int           // how many initiators and links lead to each tree
	started  map[*definition]*definition   // the tree of each initiating event
	groups   map[*definition][]*definition // the groups that hold each initiating event
	ends     map[[2]string]*definition     // the consequence of an initiating event and a sequence
	outcomes []*lang.Decl
	named    map[string]string // the outcomes that attributes name
}

func newForest(r *reader) *forest {
	f := &forest{
		reader: r, inline: r.usesTests || len(r.table(consequences)) > 0, named: map[string]string{},
		entries: map[*definition]int{}, started: map[*definition]*definition{},
		groups: map[*definition][]*definition{}, ends: map[[2]string]*definition{},
	}
	usedIn := map[string]*definition{}
	for _, d := range r.definitions {
		switch d.space {
		case initiators:
			f.start(d, d, 0)
		case trees, rules:
			descend(d.element, func(e *element) {
				if e.Tag == "event-tree" {
					f.entries[r.table(trees)[e.Attr("name")]] += 2
				} else if e.Tag == "sequence" {
					f.inline = f.inline || cmp.Or(usedIn[e.Attr("name")], d) != d
					usedIn[e.Attr("name")] = d
				}
			})
		case consequences:
			f.consequence(d)
		default:
		}
	}
	return f
}

func descend(e *element, visit func(*element)) {
	for _, child := range e.Children {
		visit(child)
		descend(child, visit)
	}
}

// start records that d is, or is in, an initiating event or group that may name a tree.
func (f *forest) start(d, holder *definition, depth int) {
	if f.steps++; depth > 100 || f.steps > maxSteps {
		f.diags.Errorf(holder.Span, "the group %s contains itself", holder.name)
		f.steps = maxSteps
		return
	}
	if d.Tag == "define-initiating-event-group" {
		for _, e := range content(d.element) {
			if member := f.require(initiators, e, "name"); member != nil && f.steps < maxSteps {
				f.start(member, holder, depth+1)
			}
		}
		return
	}
	f.groups[d] = append(f.groups[d], holder)
	if holder.Attr("event-tree") == "" {
		return
	}
	tree := f.require(trees, holder.element, "event-tree")
	if cmp.Or(f.started[d], tree) != tree {
		f.diags.Errorf(holder.Span, "%s starts two event trees", d.name)
	}
	f.started[d] = tree
	f.entries[tree]++
}

func (f *forest) consequence(d *definition) {
	out := d.decl(lang.OutcomeDecl, nil)
	f.outcomes = append(f.outcomes, out)
	if d.Tag == "define-consequence-group" {
		members := at(d.element).List()
		for _, e := range content(d.element) {
			if member := f.require(consequences, e, "name"); member != nil {
				members.Items = append(members.Items, lang.Item{Value: at(e).Name(member.name)})
			}
		}
		out.Value = members
		return
	}
	initiator, sequence := d.Child("initiating-event"), d.Child("sequence")
	if initiator == nil || sequence == nil || len(content(d.element)) != 2 {
		f.diags.Errorf(d.Span, "a consequence names one <initiating-event> and one <sequence>")
	} else if f.require(initiators, initiator, "name") != nil && f.require(sequences, sequence, "name") != nil {
		key := [2]string{initiator.Attr("name"), sequence.Attr("name")}
		if first := f.ends[key]; first != nil {
			out.Value = at(d.element).List(at(d.element).Name(first.name))
		} else {
			f.ends[key] = d
		}
	}
}

// outcome returns the outcome in which a sequence ends, or nil.
func (f *forest) outcome(initiator, sequence *definition) lang.Expr {
	here := at(sequence.element)
	if name := attribute(sequence.element, outcomeAttribute); name != "" {
		if f.named[name] == "" {
			f.named[name] = f.fresh(name, consequences)
			f.outcomes = append(f.outcomes, here.Decl(lang.OutcomeDecl, f.named[name], nil))
		}
		return here.Name(f.named[name])
	}
	if initiator != nil {
		if d := f.ends[[2]string{initiator.Attr("name"), sequence.Attr("name")}]; d != nil {
			return here.Name(d.name)
		}
	}
	return nil
}

func (f *forest) definition(d *definition) *lang.Decl {
	switch d.Tag {
	case "define-initiating-event":
		return f.initiatingEvent(d)
	case "define-event-tree":
		if f.entries[d] == 1 || f.inline && f.entries[d] > 0 {
			return nil // written out where it is entered
		}
		out := d.decl(lang.SequenceDecl, nil)
		out.Route, out.Section = f.enter(path{}, d), d.name
		return out
	}
	return nil
}

func (f *forest) initiatingEvent(d *definition) *lang.Decl {
	tree, out := f.started[d], d.decl(lang.SequenceDecl, nil)
	if tree == nil {
		f.diags.Warnf(d.AttrSpan("name"), "initiating event %s starts no event tree, and has no result", d.name)
		return nil
	}
	instructions := slices.Clone(content(d.element))
	if frequency := d.Child("frequency"); frequency != nil {
		instructions = slices.DeleteFunc(instructions, func(e *element) bool { return e == frequency })
		out.Fields = []*lang.Field{at(frequency).Field("initiator", f.onlyExpression(frequency, d.site()).in(-1, "yr"))}
	} else if parameter := f.table(parameters)[attribute(d.element, frequencyAttribute)]; parameter != nil {
		value := f.parameterValue(parameter).of(f.refer(parameter, d.Span, nil))
		out.Fields = []*lang.Field{at(d.element).Field("initiator", value.in(-1, "yr"))}
	}
	if f.inline || f.entries[tree] == 1 {
		out.Doc = joinLines(out.Doc, "Event tree "+tree.Attr("name"), label(tree.element), notes(tree.element))
	}
	out.Section = tree.Attr("name")
	link := &element{Span: d.Span, Tag: "event-tree"}
	out.Route = f.follow(path{initiator: d, groups: f.groups[d], first: tree}, append(instructions, link))
	return out
}

// link continues in another tree.
func (f *forest) link(p path, e *element, tree *definition) lang.Route {
	if f.inline || f.entries[tree] == 1 {
		return f.enter(p, tree)
	}
	return lang.Route{Next: &lang.Goto{Span: e.Span, Sequence: build.At(e.AttrSpan("name")).Name(tree.name)}}
}

func (f *forest) enter(p path, tree *definition) lang.Route {
	p.tree, p.sequence, p.first = tree, nil, nil
	for _, e := range content(tree.element) {
		if !slices.Contains([]string{"initial-state", "define-functional-event", "define-sequence", "define-branch"}, e.Tag) {
			f.refuse(e, "in an event tree")
		}
	}
	initial := tree.Child("initial-state")
	if initial == nil {
		f.diags.Errorf(tree.Span, "event tree %s has no <initial-state>", tree.name)
		return lang.Route{}
	}
	return f.descendInto(p, initial, nil)
}
