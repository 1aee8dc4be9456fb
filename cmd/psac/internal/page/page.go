// Package page writes one HTML file that works offline, prints, and reads whole without scripts.
// It knows tables, figures and chapters, and nothing of models.
//
// Its scripts add what a reader can do: search, sort, filter, slice and highlight. They compute
// nothing about the logic: what to light and what to show comes in data attributes.
package page

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/cmd/psac/internal/svg"
)

// Figure is a picture, and a name for its file.
type Figure struct {
	File, SVG string
}

// Page is HTML in the making. Its methods escape all the words that they are given.
type Page struct {
	Figures []Figure

	body     strings.Builder
	contents []HTML
}

// Body returns what has been written.
func (p *Page) Body() HTML { return HTML(p.body.String()) }

// Contents links to the chapters so far.
func (p *Page) Contents() HTML {
	return Tag("nav", Attributes{"aria-label": "Contents"}, p.contents...)
}

// Add appends some markup.
func (p *Page) Add(parts ...HTML) {
	for _, part := range parts {
		p.body.WriteString(string(part) + "\n")
	}
}

// Paragraph appends some words.
func (p *Page) Paragraph(text string) { p.Add(Tag("p", nil, Text(text))) }

// Note appends some words in small print.
func (p *Page) Note(text string) { p.Add(Note(text)) }

// Note returns some words in small print.
func Note(text string) HTML { return Tag("p", Class("note"), Prose(text)) }

// Chapter starts a part of the page, and lists it in the contents.
func (p *Page) Chapter(id, title string) {
	p.contents = append(p.contents, Link(id, title)+"\n")
	p.Add(Tag("h2", Attributes{"id": id}, Text(title)))
}

// Heading starts a part of a chapter.
func (p *Page) Heading(id, title, subtitle string) {
	p.Add(Tag("h3", Attributes{"id": id}, Text(title+" "), Tag("small", nil, Text(subtitle))))
}

// Folded hides what write adds behind a summary, until it is opened.
func (p *Page) Folded(summary string, write func()) {
	p.Add("<details>", Tag("summary", nil, Text(summary)))
	write()
	p.Add("</details>")
}

// Figure places a picture, under an id if it is to be linked to.
func (p *Page) Figure(id string, picture svg.Picture) {
	const longest = 60 // letters, of up to four bytes each
	words := strings.FieldsFunc(picture.Title, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	name := []rune(strings.Join(words, "-"))
	file := fmt.Sprintf("%03d-%s.svg", len(p.Figures)+1, string(name[:min(longest, len(name))]))
	p.Figures = append(p.Figures, Figure{file, picture.SVG})
	// With its height known, a browser need not lay out a figure until it is in sight.
	size := fmt.Sprintf("contain-intrinsic-height:auto %.0fpx", picture.Height)
	p.Add(Tag("figure", Attributes{"id": id, "data-file": file, "style": size}, Picture(picture)))
}

// Blocks writes tables and notes. A cell of a first column links to the id that links gives it.
func (p *Page) Blocks(blocks []render.Block, links map[string]string) {
	for _, block := range blocks {
		if block.Table == nil {
			p.Note(block.Note)
		} else {
			p.Add(TableOf(block.Caption, block.Table, links).HTML())
		}
	}
}
