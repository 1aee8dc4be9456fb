package page

import (
	"fmt"
	"maps"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/render"
)

// Table is rows of cells under headings.
type Table struct {
	Caption    string
	Attributes Attributes
	Columns    []Column
	Rows       []Row
	// Printed, unless 0, is how many rows go on paper. A screen has all.
	Printed int
}

// Column is a heading. Wide marks one whose words may be broken on paper.
type Column struct {
	Heading       string
	Numeric, Wide bool
}

// Row has a cell for each column.
type Row struct {
	Attributes Attributes
	Cells      []HTML
}

// TableOf returns a table of words. A cell of its first column links to the id that links gives it.
func TableOf(caption string, table *render.Table, links map[string]string) *Table {
	const long = 32 // bytes of a cell that may break within a word
	t := &Table{Caption: caption, Rows: make([]Row, len(table.Rows))}
	columns, labels := withoutLabels(table.Columns())
	for i, c := range columns {
		column := Column{Heading: c.Heading, Numeric: c.Numeric}
		for row, text := range c.Cells {
			cell := Breakable(text)
			if i == 0 && links[text] != "" {
				cell = Tag("a", Attributes{"href": "#" + links[text]}, cell)
			} else if c.Numeric && text == "FAILS" {
				cell = Tag("strong", Class("fails"), cell)
			}
			column.Wide = column.Wide || !c.Numeric && len(text) > long
			t.Rows[row].Cells = append(t.Rows[row].Cells, cell)
		}
		t.Columns = append(t.Columns, column)
	}
	for row, label := range labels {
		if label != "" {
			t.Rows[row].Cells[0] += " " + Tag("small", Class("label"), Text(label))
		}
	}
	return t
}

// withoutLabels takes the labels out of a table that has no room for them, to go under the names.
func withoutLabels(columns []render.Column) (rest []render.Column, labels []string) {
	const (
		few     = 5   // columns, whose words can wrap
		letters = 120 // across a printed page
		gap     = 3
	)
	width := 0
	for _, c := range columns {
		width += gap + len(slices.MaxFunc(append([]string{c.Heading}, c.Cells...), shorterFirst))
	}
	if last := len(columns) - 1; last >= few && width > letters && columns[last].Heading == "Label" {
		return columns[:last], columns[last].Cells
	}
	return columns, nil
}

func shorterFirst(a, b string) int { return len(a) - len(b) }

func (c Column) attributes() Attributes {
	switch {
	case c.Numeric:
		return Class("n")
	case c.Wide:
		return Class("wide")
	}
	return nil
}

// class says how the table is set out.
func (t *Table) class() string {
	const (
		short = 14 // rows that are kept on one printed page
		long  = 30 // rows beyond which a screen scrolls them under their headings
		dense = 7  // columns beyond which the type is smaller
	)
	class := "table"
	if len(t.Rows) <= short {
		class += " short"
	} else if len(t.Rows) > long {
		class += " long"
	}
	if len(t.Columns) > dense {
		class += " dense"
	}
	return class
}

// HTML returns the table, or nothing if it has no rows.
func (t *Table) HTML() HTML {
	if len(t.Rows) == 0 {
		return ""
	}
	var headings, rows []HTML
	for _, c := range t.Columns {
		headings = append(headings, Tag("th", c.attributes(), Text(c.Heading)))
	}
	for i, row := range t.Rows {
		cells := make([]HTML, len(row.Cells))
		for j, cell := range row.Cells {
			cells[j] = Tag("td", t.Columns[j].attributes(), cell)
		}
		attributes := Attributes{}
		maps.Copy(attributes, row.Attributes)
		if t.Printed > 0 && i >= t.Printed {
			attributes["class"] = "unprinted"
		}
		rows = append(rows, Tag("tr", attributes, cells...)+"\n")
	}
	var caption, rest HTML
	if t.Caption != "" {
		caption = Tag("p", Class("caption"), Text(t.Caption))
	}
	if t.Printed > 0 && len(t.Rows) > t.Printed {
		rest = Tag("p", Class("note on-paper"),
			Text(fmt.Sprintf("These are the first %d of %d rows. The file has them all.", t.Printed, len(t.Rows))))
	}
	table := Tag("table", Attributes{"aria-label": t.Caption},
		Tag("thead", nil, Tag("tr", nil, headings...)), Tag("tbody", nil, rows...))
	attributes := Class(t.class())
	maps.Copy(attributes, t.Attributes)
	return Tag("div", attributes, caption, Tag("div", Class("rows"), table), rest)
}
