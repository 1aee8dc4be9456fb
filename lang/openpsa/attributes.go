package openpsa

import (
	"slices"
	"strconv"
	"strings"

	"github.com/psa-lang/psac/lang"
)

// ownPrefix starts the names of the attributes that psac itself writes.
const ownPrefix = "psac-"

// heldAttribute names, in a container, an attribute of something that has no definition of its own. The length
// of its identifier says where that ends, since both it and the name can hold dashes.
func heldAttribute(id, name string) string {
	return ownPrefix + "with-" + strconv.Itoa(len(id)) + "-" + id + "-" + name
}

// carries reports whether an attribute is the same in both languages. Any other is read as a comment.
func carries(name, value string) bool {
	return identifier(name) == name && !strings.HasPrefix(name, ownPrefix) && value != "" && oneLine(value) == value
}

// withAttributes adds those whose names have a prefix, unless the fields have them already.
func withAttributes(fields []*lang.Field, list []*element, prefix string) []*lang.Field {
	for _, a := range list {
		name, ok := strings.CutPrefix(a.Attr("name"), prefix)
		taken := slices.ContainsFunc(fields, func(f *lang.Field) bool { return f.Name.Text == name })
		if ok && !taken && carries(name, a.Attr("value")) {
			fields = append(fields, at(a).Field(name, at(a).String(a.Attr("value"))))
		}
	}
	return fields
}

// describe gives a declaration the attributes of its definition and of the containers around it, the innermost first.
// Its comments, and the attributes that cannot be carried over, become its own comment.
func (d *definition) describe(out *lang.Decl) {
	out.Attributes = withAttributes(nil, attributes(d.element), "")
	lines := comments(d.element)
	for _, a := range attributes(d.element) {
		carried := slices.ContainsFunc(out.Attributes, func(f *lang.Field) bool {
			return f.Name.Text == a.Attr("name") && f.Value.(*lang.String).Value == a.Attr("value")
		})
		if !carried {
			lines = append(lines, attributeNote(a))
		}
	}
	out.Doc = joinLines(lines...)
	if d.group != nil {
		out.Attributes = withAttributes(out.Attributes, attributes(d.group.element), heldAttribute(d.Attr("name"), ""))
	}
	for c := d.in; c != nil && c.element != nil; c = c.parent {
		out.Attributes = withAttributes(out.Attributes, c.attributes, "")
	}
}

func attributeNote(a *element) string {
	if strings.HasPrefix(a.Attr("name"), ownPrefix) {
		return ""
	}
	return a.Attr("name") + ": " + oneLine(a.Attr("value"))
}

// attributesOf returns those of a declaration as elements, with a prefix before their names.
func (w *writer) attributesOf(d *lang.Decl, prefix string) []*element {
	var out []*element
	for _, field := range d.Attributes {
		name := field.Name.Text
		text, ok := field.Value.(*lang.String)
		if !ok || !carries(name, text.Value) {
			w.refuse("the attribute " + lang.QuoteName(name) + " of " + d.Name.Text +
				" needs a name of letters, digits, _ and -, and a text that is not empty and has no spare blanks")
			continue
		}
		out = append(out, extra(prefix+name, text.Value))
	}
	return out
}
