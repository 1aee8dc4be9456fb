package check

import (
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/sheet"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/lang"
)

// tableRow is the row of a file that one part of an array takes arguments from.
type tableRow struct {
	table *table
	cells []sheet.Cell
	// keys holds the parameter that each column gives, or nil for names and remarks.
	keys []*lang.Name
}

// remarks are the headings of columns that only people read. Any other heading that
// is no parameter is an error, since it may be a misspelt one.
var remarks = []string{"note", "notes", "remark", "remarks", "comment", "comments", "description", "source", "reference", "비고", "설명"}

// definePartsFrom makes a part of each row of a file.
func (c *checker) definePartsFrom(e *entity, t *table) value {
	callee := e.decl.Value
	if call, ok := callee.(*lang.Call); ok {
		callee = call.Callee
	}
	var params []*lang.Field
	if callee != nil {
		if component, ok := c.eval(e.env(), callee).(*template); ok {
			params = component.decl.Params
		}
	}
	keys, names := columnsOf(t.header, params)
	if names < 0 {
		c.errorf(e.env(), t.header[0].Span, "no column names the parts").Hint = "add one, headed name"
		return nil
	}
	var parts list
	named := map[string]bool{}
	for _, cells := range t.rows {
		name := cells[names].Value
		if name == "" || named[name] || strings.ContainsAny(name, "[]`") {
			c.errorf(e.env(), cells[names].Span, "each row needs a name of its own in this column, without brackets or backticks")
			return nil
		}
		part := &entity{name: e.name + "[" + name + "]", ident: e.ident, decl: e.decl, scope: e.scope, isCopy: true, row: &tableRow{t, cells, keys}}
		named[name], e.copies, c.entities = true, append(e.copies, part), c.entities+1
		if parts.items = append(parts.items, c.force(part)); part.value == nil {
			return nil
		}
	}
	return parts
}

// columnsOf finds the parts' names in the first column that is neither a parameter nor
// a remark, or returns -1.
func columnsOf(header []sheet.Cell, params []*lang.Field) (keys []*lang.Name, names int) {
	keys, names = make([]*lang.Name, len(header)), -1
	for i, heading := range header {
		name, _ := fieldName(heading.Value)
		at := slices.IndexFunc(params, func(param *lang.Field) bool { return strings.EqualFold(param.Name.Text, name) })
		switch {
		case at >= 0:
			keys[i] = &lang.Name{Span: heading.Span, Text: params[at].Name.Text}
		case slices.Contains(remarks, name):
		case names < 0:
			names = i
		default:
			keys[i] = &lang.Name{Span: heading.Span, Text: name}
		}
	}
	return keys, names
}

// withRow adds a part's row to its arguments. A blank cell leaves the default, and
// a cell that is no number is read as an expression, such as a distribution.
func (c *checker) withRow(e *entity, call *lang.Call) *lang.Call {
	if e.row == nil {
		return call
	}
	extended := *call
	extended.Args = slices.Clone(call.Args)
	for i, cell := range e.row.cells {
		if e.row.keys[i] == nil || cell.Value == "" {
			continue
		}
		value := c.cellValue(e, cell)
		if n, isNumber := value.(*lang.Number); isNumber && n.Unit == nil {
			heading := e.row.table.header[i]
			_, unit := fieldName(heading.Value)
			if _, known := units.Lookup(unit); known {
				n.Unit = []lang.UnitFactor{{Name: lang.Name{Span: heading.Span, Text: unit}, Power: 1}}
			}
		}
		extended.Args = append(extended.Args, lang.Item{Key: e.row.keys[i], Value: value})
	}
	return &extended
}

func (c *checker) cellValue(e *entity, cell sheet.Cell) lang.Expr {
	if cell.LooksNumeric() {
		x, _ := c.cellNumber(e.env(), e.row.table.sheet, cell)
		return &lang.Number{Span: cell.Span, Value: x}
	}
	at := cell.Position()
	if cell.Misleads() {
		c.errorf(e.env(), cell.Span, "%q is ambiguous", cell.Value).Hint = "write a negative number as -10, and a range as uniform(5, 10)"
		return &lang.Number{Span: cell.Span}
	} else if !c.spend(e.env(), cell.Span, (at.Line+at.Column)/16) { // the padding stays in memory
		return &lang.Number{Span: cell.Span}
	}
	// Padding makes positions within the cell those of the file.
	expr, diags := lang.ParseExpr(&lang.Source{Name: at.File, Text: strings.Repeat("\n", at.Line-1) + strings.Repeat(" ", at.Column-1) + cell.Value})
	if c.diags = append(c.diags, diags...); diags.HasErrors() {
		return &lang.Number{Span: cell.Span}
	}
	return expr
}
