// Package openpsa reads and writes the Open-PSA Model Exchange Format 2.0.
//
// Reading gives the same syntax tree as a .psa file. Whatever describes a model
// and cannot be carried over is an error that names it.
package openpsa

import (
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/internal/build"
	"github.com/psa-lang/psac/lang/internal/xmltree"
)

type element = xmltree.Element

// Opener reads the file that an <include> in a source names.
type Opener func(from *lang.Source, path string) (*lang.Source, error)

// Attributes that carry what the format has no element for. A container holds those
// of something with no definition of its own, with "-" and its identifier appended.
const (
	nameAttribute      = "psac-name"
	frequencyAttribute = "psac-frequency"
	outcomeAttribute   = "psac-outcome"
	labelAttribute     = "psac-label"
	membersAttribute   = "psac-members"
	goodAttribute      = "psac-good"
)

const (
	maxIncludes    = 1000
	maxSuggestions = 20 // each is a search through all names
)

type reader struct {
	substitutions substitutions

	diags                 lang.Diagnostics
	open                  Opener
	includes, suggestions int

	// definitions is everything defined, in order. The tables find them by name.
	definitions []*definition
	tables      map[namespace]*table
	taken       map[string]bool // names at the top level of the result
	nested      bool            // private names are members of parts
	missionTime string          // its name, once used
	xftaTime    *element        // the first <mission-time>
	usesYears   bool
	usesTests   bool
	uses        map[string][]role // how each parameter name is used
	steps       int

	roots            []*element
	setsParameters   bool
	functionalEvents map[string]bool
	hoisted          []*lang.Decl // made for the top level along the way
	draws            map[drawKey]string
}

// Read translates files that together are one model. With a nil open, <include>
// is an error.
func Read(sources []*lang.Source, open Opener) (*lang.File, lang.Diagnostics) {
	r := &reader{
		open: open, tables: map[namespace]*table{}, taken: map[string]bool{}, uses: map[string][]role{},
		functionalEvents: map[string]bool{}, draws: map[drawKey]string{},
	}
	file := &lang.File{Foreign: true}
	var preamble []string
	for _, src := range sources {
		if file.Source == nil {
			file.Source = src
		}
		root := xmltree.Read(src, &r.diags)
		if root != nil && !isModel(root) {
			d := r.diags.Errorf(root.Span, "this is not an Open-PSA model: it starts with <%s>, not <opsa-mef>", root.Tag)
			if root.Tag == xftaScript {
				d.Hint = "it is a script for XFTA: give psac the model that it loads"
			}
		} else if root != nil {
			r.prepare(root, []string{src.Name})
			r.gather(root, &container{})
			r.roots, preamble = append(r.roots, root), append(preamble, label(root), notes(root))
		}
	}
	if r.diags.HasErrors() {
		return file, r.diags
	}
	r.assignNames()
	file.Decls = r.translate()
	if len(file.Decls) > 0 {
		file.Decls[0].Doc = joinLines(append(preamble, file.Decls[0].Doc)...)
	}
	return file, distinct(r.diags)
}

// distinct drops the repeats that come of reading a branch once for each path to it.
func distinct(diags lang.Diagnostics) lang.Diagnostics {
	seen := map[lang.Note]bool{}
	return slices.DeleteFunc(diags, func(d *lang.Diagnostic) bool {
		key := lang.Note{Span: d.Span, Message: d.Message}
		defer func() { seen[key] = true }()
		return seen[key]
	})
}

// prepare replaces includes by their content, and notes what the model uses.
func (r *reader) prepare(e *element, including []string) {
	r.standardise(e)
	r.survey(e)
	for i := 0; i < len(e.Children); i++ {
		if child := e.Children[i]; child.Tag == "include" {
			content := r.include(child, including)
			e.Children = slices.Replace(e.Children, i, i+1, content...)
			i += len(content) - 1
		} else {
			r.prepare(child, including)
		}
	}
}

func (r *reader) survey(e *element) {
	r.checkShape(e)
	r.usesYears = r.usesYears || strings.HasPrefix(e.Attr("unit"), "year")
	r.setsParameters = r.setsParameters || e.Tag == "set-parameter"
	if e.Tag == "define-functional-event" {
		r.functionalEvents[e.Attr("name")] = true
	}
	r.usesTests = r.usesTests || strings.HasPrefix(e.Tag, "test-")
	for i, child := range e.Children {
		if child.Tag == "parameter" {
			r.uses[child.Attr("name")] = append(r.uses[child.Attr("name")], roleIn(e, i))
		}
	}
}

// include reads <include file> and XInclude's <xi:include href>.
func (r *reader) include(e *element, including []string) []*element {
	path := e.Attr("file") + e.Attr("href")
	pointer := e.Attr("xpointer")
	r.includes++
	switch {
	case path == "" || r.open == nil:
		r.diags.Errorf(e.Span, "this <include> names no file that can be read")
	case pointer != "" && pointer != "xpointer(/opsa-mef/*)":
		r.diags.Errorf(e.Span, "the xpointer %q is not supported", pointer).Hint = "include the whole file"
	case r.includes > maxIncludes:
		r.diags.Errorf(e.Span, "the model has more than %d includes", maxIncludes)
	default:
		src, err := r.open(e.Source, path)
		if err != nil {
			r.diags.Errorf(e.Span, "%v", err)
		} else if slices.Contains(including, src.Name) {
			r.diags.Errorf(e.Span, "%s includes itself", src.Name)
		} else if root := xmltree.Read(src, &r.diags); root != nil {
			if !isModel(root) {
				root = (&element{Span: root.Span, Tag: "opsa-mef"}).Add(root)
			}
			r.prepare(root, append(including, src.Name))
			r.roots = append(r.roots, root)
			return content(root)
		}
	}
	return nil
}

// content returns the children of a definition but for its documentation.
func content(e *element) []*element {
	describes := func(child *element) bool { return child.Tag == "label" || child.Tag == "attributes" }
	if !slices.ContainsFunc(e.Children, describes) {
		return e.Children
	}
	return slices.DeleteFunc(slices.Clone(e.Children), describes)
}

func label(e *element) string {
	if child := e.Child("label"); child != nil {
		return oneLine(child.Content)
	}
	return ""
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// plainName makes an attribute's value fit to be a name.
func plainName(text string) string { return strings.NewReplacer("`", "'", "\n", " ").Replace(text) }

func attributes(e *element) []*element {
	if list := e.Child("attributes"); list != nil {
		return list.Children
	}
	return nil
}

func attribute(e *element, name string) string {
	for _, a := range attributes(e) {
		if a.Attr("name") == name {
			return a.Attr("value")
		}
	}
	return ""
}

// comments returns those on an element and inside it, but for the ones that a
// definition or a container inside it keeps for itself.
func comments(e *element) []string {
	var lines []string
	if e.Comment != "" {
		lines = append(lines, e.Comment)
	}
	for _, child := range e.Children {
		if e.Tag == "define-event-tree" || !strings.HasPrefix(child.Tag, "define-") {
			lines = append(lines, comments(child)...)
		}
	}
	return lines
}

// notes returns an element's comments and attributes, to be kept as a comment.
func notes(e *element) string {
	text := strings.Join(comments(e), "\n")
	for _, a := range attributes(e) {
		text = joinLines(text, attributeNote(a))
	}
	return text
}

func joinLines(lines ...string) string {
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

func at(e *element) build.At { return build.At(e.Span) }

// refuse reports an element that cannot stand where it does.
func (r *reader) refuse(e *element, where string) {
	switch e.Tag {
	case "extern-function", "define-extern-function", "define-extern-library":
		r.diags.Errorf(e.Span, "<%s> is refused: a model never runs outside code", e.Tag)
	default:
		r.diags.Errorf(e.Span, "<%s> is not supported %s", e.Tag, where)
	}
}

// children returns an element's content if it has min to max children; max -1 is any.
func (r *reader) children(e *element, least, most int) ([]*element, bool) {
	children := content(e)
	switch n := len(children); {
	case n >= least && (n <= most || most < 0):
		return children, true
	case least == most:
		r.diags.Errorf(e.Span, "<%s> holds %d elements, but needs %d", e.Tag, n, least)
	case n < least:
		r.diags.Errorf(e.Span, "<%s> holds %d elements, but needs at least %d", e.Tag, n, least)
	default:
		r.diags.Errorf(e.Span, "<%s> holds %d elements, but takes at most %d", e.Tag, n, most)
	}
	return nil, false
}
