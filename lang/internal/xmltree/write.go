package xmltree

import (
	"encoding/xml"
	"strings"

	"github.com/psa-lang/psac/internal/display"
)

// New returns an element with attributes given as names and values in turn.
func New(tag string, attrs ...string) *Element {
	e := &Element{Tag: tag}
	for i := 0; i+1 < len(attrs); i += 2 {
		e.Set(attrs[i], attrs[i+1])
	}
	return e
}

// Set adds an attribute.
func (e *Element) Set(name, value string) { e.Attrs = append(e.Attrs, Attr{name, value}) }

// Text returns an element that holds a text, or nil if the text is blank.
func Text(tag, text string) *Element {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	return &Element{Tag: tag, Content: text}
}

// Add appends the children that are not nil, and returns the element.
func (e *Element) Add(children ...*Element) *Element {
	for _, child := range children {
		if child != nil {
			e.Children = append(e.Children, child)
		}
	}
	return e
}

// Document returns the element as an indented XML file.
func (e *Element) Document() string {
	var b strings.Builder
	b.WriteString(xml.Header)
	e.write(&b, 0)
	return b.String()
}

func (e *Element) write(b *strings.Builder, depth int) {
	indent := strings.Repeat("  ", depth)
	escape := func(text string) { _ = xml.EscapeText(b, []byte(text)) } // a Builder cannot fail
	if e.Comment != "" {
		b.WriteString(indent + "<!-- " + commentText(e.Comment, indent) + " -->\n")
	}
	b.WriteString(indent + "<" + e.Tag)
	for _, attr := range e.Attrs {
		b.WriteString(" " + attr.Name + `="`)
		escape(attr.Value)
		b.WriteByte('"')
	}
	switch {
	case e.Content != "":
		b.WriteByte('>')
		escape(e.Content)
	case e.Children != nil:
		b.WriteString(">\n")
		for _, child := range e.Children {
			child.write(b, depth+1)
		}
		b.WriteString(indent)
	default:
		b.WriteString("/>\n")
		return
	}
	b.WriteString("</" + e.Tag + ">\n")
}

// commentText removes what a comment cannot hold, since it has no escapes.
func commentText(text, indent string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.NewReplacer("\ufffe", "", "\uffff", "").Replace(display.Printable(line))
	}
	text = strings.Join(lines, "\n"+indent+"     ")
	for strings.Contains(text, "--") {
		text = strings.ReplaceAll(text, "--", "- -")
	}
	return text
}
