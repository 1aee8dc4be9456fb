// Package xmltree reads and writes XML as a tree of elements that know their place.
package xmltree

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/psa-lang/psac/lang"
)

// maxEntityText limits what all of a file's entity references may expand to.
const maxEntityText = 16 << 20

// Element is an XML element.
type Element struct {
	lang.Span // of its start tag
	Tag       string
	Attrs     []xml.Attr
	Children  []*Element
	Content   string // the text directly inside it
	Comment   string // the comment just before it
}

// Attr returns an attribute's value without the space around it, or "".
func (e *Element) Attr(name string) string {
	for _, attr := range e.Attrs {
		if attr.Name.Local == name {
			return strings.TrimSpace(attr.Value)
		}
	}
	return ""
}

// AttrSpan returns where an attribute's value is, or else where the tag is.
func (e *Element) AttrSpan(name string) lang.Span {
	text, value := e.Span.Text(), e.Attr(name)
	if from := strings.Index(text, name+"=") + len(name); from >= len(name) && value != "" {
		if i := strings.Index(text[from:], value); i >= 0 {
			return e.Source.Span(int(e.Start)+from+i, int(e.Start)+from+i+len(value))
		}
	}
	return e.Span
}

// Child returns the first child with a tag, or nil.
func (e *Element) Child(tag string) *Element {
	for _, child := range e.Children {
		if child.Tag == tag {
			return child
		}
	}
	return nil
}

type reader struct {
	src     *lang.Source
	decoder *xml.Decoder
	open    []*Element
	pool    []Element
	comment string
}

// Read returns the root element, or nil after reporting why there is none.
func Read(src *lang.Source, diags *lang.Diagnostics) *Element {
	document := &Element{Span: src.Span(0, 0)}
	r := &reader{src: src, decoder: xml.NewDecoder(strings.NewReader(src.Text)), open: []*Element{document}}
	r.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil } // already decoded
	for {
		start := int(r.decoder.InputOffset())
		token, err := r.decoder.RawToken()
		end := int(r.decoder.InputOffset())
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			start, err = max(0, end-1), errors.New("the XML is not well formed: "+syntax.Msg)
		} else if err == nil {
			err = r.take(token, src.Span(start, end))
		}
		if err != nil {
			diags.Errorf(src.Span(start, end), "%v", err)
			return nil
		}
	}
	switch last := r.open[len(r.open)-1]; {
	case last != document:
		diags.Errorf(last.Span, "<%s> is never closed", last.Tag).Hint = "the file may be cut short"
	case len(document.Children) != 1 || document.Content != "":
		diags.Errorf(document.Span, "an XML file holds exactly one element at the top, and no text beside it")
	default:
		return document.Children[0]
	}
	return nil
}

func (r *reader) take(token xml.Token, at lang.Span) error {
	parent := r.open[len(r.open)-1]
	switch t := token.(type) {
	case xml.StartElement:
		if len(r.open) > lang.MaxNesting {
			return fmt.Errorf("elements are nested more than %d deep", lang.MaxNesting)
		}
		if len(r.pool) == 0 {
			r.pool = make([]Element, 256)
		}
		e := &r.pool[0]
		*e, r.pool, r.comment = Element{Span: at, Tag: t.Name.Local, Attrs: t.Attr, Comment: r.comment}, r.pool[1:], ""
		parent.Children, r.open = append(parent.Children, e), append(r.open, e)
	case xml.EndElement:
		if len(r.open) == 1 {
			return fmt.Errorf("</%s> closes nothing", t.Name.Local)
		} else if t.Name.Local != parent.Tag {
			return fmt.Errorf("</%s> does not close the <%s> of line %d", t.Name.Local, parent.Tag, parent.Position().Line)
		}
		r.open, r.comment = r.open[:len(r.open)-1], ""
	case xml.CharData:
		if text := at.Text(); strings.TrimSpace(text) != "" {
			parent.Content += string(t)
		}
	case xml.Comment:
		r.comment = strings.Join(strings.Fields(r.comment+" "+string(t)), " ")
	case xml.Directive:
		return r.declareEntities(string(t))
	}
	return nil
}

// declareEntities accepts entities that stand for plain text. The others can name
// files or multiply without bound.
func (r *reader) declareEntities(directive string) error {
	declared := strings.Count(directive, "<!ENTITY")
	if declared == 0 {
		return nil
	}
	plain := regexp.MustCompile(`<!ENTITY\s+([\w.-]+)\s+(?:"([^"<&%]*)"|'([^'<&%]*)')\s*>`).FindAllStringSubmatch(directive, -1)
	if len(plain) != declared {
		return errors.New(`an XML entity may stand only for plain text; to bring in a file, use <include file="…"/>`)
	}
	r.decoder.Entity = map[string]string{}
	longest := 0
	for _, match := range plain {
		r.decoder.Entity[match[1]] = match[2] + match[3]
		longest = max(longest, len(match[2]+match[3]))
	}
	if longest*strings.Count(r.src.Text, "&") > maxEntityText {
		return fmt.Errorf("the XML entities could expand to more than %d MB", maxEntityText>>20)
	}
	return nil
}
