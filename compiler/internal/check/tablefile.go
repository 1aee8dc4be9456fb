package check

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/psa-lang/psac/compiler/internal/sheet"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/lang"
)

// fieldName makes a heading such as "Wall thickness (mm)" the name wall_thickness,
// and returns the unit in its brackets.
func fieldName(heading string) (name, unit string) {
	if i := strings.IndexAny(heading, "(["); i >= 0 {
		heading, unit = heading[:i], strings.Trim(heading[i:], "([]) ")
	}
	return strings.ToLower(strings.Join(strings.FieldsFunc(heading, func(r rune) bool { return unicode.IsSpace(r) || r == '-' }), "_")), unit
}

// csv reads a table. Each named argument asks for a column and gives its unit,
// "text", or the texts allowed. With none, the rows can only make an array of parts.
func (k *call) csv() value {
	// A file named through an argument lies beside whoever gave the argument.
	at, file := k.at, k.named["file"]
	for name, isName := file.expr.(*lang.Name); isName; name, isName = file.expr.(*lang.Name) {
		e := at.scope.find(name.Text)
		if e == nil || e.arg == nil {
			break
		}
		at.scope, file.expr = e.argEnv.scope, e.arg
	}
	s := k.openSheet(at, file)
	if s == nil {
		return nil
	}
	columnOf := func(header []sheet.Cell, field string) int {
		return slices.IndexFunc(header, func(cell sheet.Cell) bool { name, _ := fieldName(cell.Value); return name == strings.ToLower(field) })
	}
	// The header is the first row that has a column asked for or, failing that, no blank.
	start := slices.IndexFunc(s.Rows, func(row []sheet.Cell) bool {
		return slices.ContainsFunc(k.extras, func(field string) bool { return columnOf(row, field) >= 0 }) ||
			k.extras == nil && !slices.ContainsFunc(row, func(cell sheet.Cell) bool { return cell.Value == "" })
	})
	if start < 0 {
		k.errorf(k.at, s.Source.Span(0, 0), "found no row of headings").Hint = "expected the columns " + strings.Join(k.extras, ", ")
		return nil
	}
	t := k.newTable(len(s.Rows) - start - 1)
	if t.sheet, t.header, t.rows = s, s.Rows[start], s.Rows[start+1:]; t.count > maxRows {
		return k.fail("a table has at most %d rows", maxRows)
	}
	if t.count == 0 {
		k.warnf(k.at, t.header[0].Span, "this table has headings but no rows").Hint = "a sum over it is 0"
	}
	for _, field := range k.extras {
		i := columnOf(t.header, field)
		if i < 0 || columnOf(t.header[i+1:], field) >= 0 {
			k.errorf(k.at, t.header[0].Span, "expected one column named %q", field)
			return nil
		}
		if t.add(field, k.readColumn(t, i, k.named[field])); k.failed {
			return nil
		}
	}
	return t
}

func digest(rows [][]sheet.Cell) uint32 {
	var sum uint32
	for _, row := range rows {
		for _, cell := range row {
			sum = crc32.Update(sum, crc32.IEEETable, []byte(cell.Value+"\x00"))
		}
	}
	return sum
}

func (k *call) readColumn(t *table, i int, kind located) value {
	values := make([]float64, t.count)
	if _, isChoice := kind.value.(list); isChoice || kind.value == text("text") {
		return k.readTexts(t, i, kind)
	}
	unit := k.check(k.asNumber(k.at, kind))
	scale, ok := k.fixed(k.at, kind.expr, unit, "the unit of a column")
	if _, stated := fieldName(t.header[i].Value); stated != "" && ok {
		if own, known := units.Lookup(stated); known && (math.Abs(own.Scale/scale-1) > 1e-9 || own.Powers != unit.dim) {
			k.errorf(k.at, t.header[i].Span, "this column is in %s, but the model reads it in units of %s", stated, lang.ExprString(kind.expr))
			ok = false
		}
	}
	for r := 0; r < t.count && ok; r++ {
		values[r], ok = k.cellNumber(k.at, t.sheet, t.rows[r][i])
		if values[r] *= scale; math.IsInf(values[r], 0) {
			k.errorf(k.at, t.rows[r][i].Span, "this number is too large to compute with")
			ok = false
		}
	}
	return k.check(unit.like(k.data(values)), ok)
}

// readTexts reads a column of any texts, or of those in a list, whatever their case.
func (k *call) readTexts(t *table, i int, kind located) value {
	var choices []string
	if _, isChoice := kind.value.(list); isChoice {
		choices = k.textsOf(kind)
	}
	column, values := word{open: true}, make([]float64, t.count)
	for r, row := range t.rows {
		cell := row[i].Value
		if at := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, cell) }); at >= 0 {
			cell = choices[at]
		} else if choices != nil {
			k.errorf(k.at, row[i].Span, "%q is not a value that this column takes", cell).Hint = fmt.Sprintf("expected one of %q", choices)
			k.failed = true
			return nil
		}
		values[r], column.options = float64(k.textNumber(cell)), append(column.options, cell)
	}
	column.slot, column.options = k.data(values), union(nil, column.options)
	return column
}
