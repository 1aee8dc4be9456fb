package openpsa

import (
	"strings"

	"github.com/psa-lang/psac/lang"
)

// goodEntry marks an outcome that is of no concern. A flat declaration has it only if it is true.
const goodEntry = "good"

// ending is a consequence, and whether a path has led to it.
type ending struct {
	*definition
	reached bool
}

func (f *forest) consequence(d *definition) {
	out := d.decl(lang.OutcomeDecl, nil)
	f.outcomes = append(f.outcomes, out)
	if d.Tag == "define-consequence-group" {
		members := at(d.element).List()
		children, _ := f.children(d.element, 1, -1)
		for _, e := range children {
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
			f.ends[key] = &ending{definition: d}
		}
	}
}

// outcome returns the outcome in which a sequence ends, or nil.
func (f *forest) outcome(initiator, sequence *definition) lang.Expr {
	here := at(sequence.element)
	if name := attribute(sequence.element, outcomeAttribute); name != "" {
		return here.Name(f.namedOutcome(name, sequence.element).Name.Text)
	}
	if initiator != nil {
		if end := f.ends[[2]string{initiator.Attr("name"), sequence.Attr("name")}]; end != nil {
			end.reached = true
			return here.Name(end.name)
		}
	}
	return nil
}

func (f *forest) namedOutcome(name string, e *element) *lang.Decl {
	if f.named[name] == nil {
		f.named[name] = at(e).Decl(lang.OutcomeDecl, f.fresh(plainName(name), consequences), nil)
		f.outcomes = append(f.outcomes, f.named[name])
	}
	return f.named[name]
}

// declareOutcomes reads the outcomes that [Write] lists among a model's attributes.
func (f *forest) declareOutcomes(root *element) {
	byID := map[string]*lang.Decl{}
	for _, a := range attributes(root) {
		if id, ok := strings.CutPrefix(a.Attr("name"), outcomeAttribute+"-"); ok && a.Attr("value") != "" {
			byID[id] = f.namedOutcome(a.Attr("value"), a)
			byID[id].Attributes = withAttributes(byID[id].Attributes, attributes(root), heldAttribute(id, ""))
		}
	}
	for _, a := range attributes(root) {
		if id, ok := strings.CutPrefix(a.Attr("name"), labelAttribute+"-"); ok && byID[id] != nil {
			byID[id].Label = oneLine(a.Attr("value"))
		}
		if id, ok := strings.CutPrefix(a.Attr("name"), goodAttribute+"-"); ok && byID[id] != nil {
			f.markGood(byID[id], a)
		}
		if id, ok := strings.CutPrefix(a.Attr("name"), membersAttribute+"-"); ok && byID[id] != nil {
			members := at(a).List()
			for member := range strings.FieldsSeq(a.Attr("value")) {
				if byID[member] == nil {
					f.diags.Errorf(a.Span, "unknown outcome %q", member)
					continue
				}
				members.Items = append(members.Items, lang.Item{Value: at(a).Name(byID[member].Name.Text)})
			}
			byID[id].Value = members
		}
	}
}

func (f *forest) markGood(outcome *lang.Decl, mark *element) {
	switch value := mark.Attr("value"); value {
	case "true":
		outcome.Fields = []*lang.Field{at(mark).Field(goodEntry, at(mark).Bool(true))}
	case "false":
	default:
		f.diags.Errorf(mark.AttrSpan("value"), "%s is true or false, not %q", mark.Attr("name"), value)
	}
}

// checkReached refuses a consequence that would be reported as never happening.
func (f *forest) checkReached() {
	for _, d := range f.definitions {
		if d.Tag != "define-consequence" || f.diags.HasErrors() {
			continue
		}
		initiator, sequence := d.Child("initiating-event").Attr("name"), d.Child("sequence").Attr("name")
		if !f.ends[[2]string{initiator, sequence}].reached {
			f.diags.Errorf(d.AttrSpan("name"), "consequence %s names %s, but no path from %s ends there", d.name, sequence,
				initiator).
				Hint = "name one initiating event and a final sequence, not one that links to another tree"
		}
	}
}
