package check

import (
	"slices"
	"strings"
	"unicode"

	"github.com/psa-lang/psac/compiler/internal/sheet"
	"github.com/psa-lang/psac/lang"
)

// openSheet reads the CSV file that a text names, beside the source that names it.
func (c *checker) openSheet(at env, path located) *sheet.Sheet {
	name, ok := path.value.(text)
	if !ok {
		c.mismatch(at, path.expr, path.value, "the name of a CSV file")
		return nil
	}
	from := path.expr.Extent().Source
	if at.scope.pkg == nil || from == nil {
		c.errorf(at, path.expr.Extent(), "no file can be read here")
		return nil
	}
	key := from.Name + "\x00" + string(name)
	if known, ok := c.sheets[key]; ok {
		return known
	}
	src, err := at.scope.pkg.Loader.Open(from, string(name))
	if c.sheets[key] = nil; err != nil {
		c.errorf(at, path.expr.Extent(), "%v", err)
		return nil
	}
	c.sheets[key] = sheet.Read(src, &c.diags)
	return c.sheets[key]
}

func cellExpr(cell sheet.Cell) lang.Expr { return &lang.String{Span: cell.Span, Value: cell.Value} }

func (c *checker) cellNumber(at env, s *sheet.Sheet, cell sheet.Cell) (float64, bool) {
	x, err := s.Number(cell)
	if err != nil {
		c.errorf(at, cell.Span, "%v", err)
	}
	return x, err == nil
}

// inUnit returns so many of a unit.
func (c *checker) inUnit(x float64, unit number) number {
	n := unit.like(c.Values.Mul(c.Values.Const(x), unit.slot))
	if literal, ok := unit.flat.(*lang.Number); ok && literal.Value == 1 {
		n.flat = &lang.Number{Value: x, Unit: literal.Unit}
	} else {
		n.flat = &lang.Operation{Op: lang.Times, Operands: []lang.Expr{&lang.Number{Value: x}, unit.flat}}
	}
	return n
}

func (c *checker) unitNumber(name string, power int) number {
	n, _ := c.evalNumber(env{scope: &scope{}}, &lang.Number{Value: 1, Unit: []lang.UnitFactor{{Name: lang.Name{Text: name}, Power: power}}}).(number)
	return n
}

// curvesInFile reads intensities from a file's first column, and frequencies per
// year from the one that the hazard picks, or from all if it weights them.
func (c *checker) curvesInFile(at env, path located, fields map[string]located) [][]point {
	s := c.openSheet(at, path)
	if s == nil {
		return nil
	}
	start := s.FirstPoint()
	if start < 0 || len(s.Rows[0]) < 2 {
		c.errorf(at, s.Source.Span(0, 0), "found no rows of an intensity and a frequency")
		return nil
	}
	header := make([]sheet.Cell, len(s.Rows[0]))
	if start > 0 {
		header = s.Rows[start-1]
	}
	unit, okUnit := c.intensityUnit(at, header[0], fields)
	columns := c.curveColumns(at, path.expr, header, fields)
	if !okUnit || columns == nil {
		return nil
	}
	curves := make([][]point, len(columns))
	for _, row := range s.Rows[start:] {
		intensity, ok := c.cellNumber(at, s, row[0])
		for i := 0; ok && i < len(columns); i++ {
			var frequency float64
			frequency, ok = c.cellNumber(at, s, row[columns[i]])
			curves[i] = append(curves[i], point{c.inUnit(intensity, unit), c.inUnit(frequency, c.unitNumber("yr", -1)), cellExpr(row[columns[i]])})
		}
		if !ok {
			return nil
		}
	}
	return curves
}

// intensityUnit is g, unless the hazard gives one or the heading speaks against it.
func (c *checker) intensityUnit(at env, heading sheet.Cell, fields map[string]located) (number, bool) {
	if unit, given := fields["unit"]; given {
		return c.asNumber(at, unit)
	}
	for _, word := range strings.FieldsFunc(strings.ToLower(heading.Value), func(r rune) bool { return !unicode.IsLetter(r) && r != '%' }) {
		if slices.Contains([]string{"gal", "cm", "m", "mm", "ft", "km", "kph", "mph", "kt", "knots", "%", "%g", "mg", "frequency", "rate", "period"}, word) && !strings.Contains(heading.Value, "(g)") {
			c.errorf(at, heading.Span, "the first column is read as an intensity in g, but its heading is %q", heading.Value).Hint = "state the hazard's unit, such as unit = 1 m / s"
			return number{}, false
		}
	}
	return c.unitNumber("g", 1), true
}

func (c *checker) curveColumns(at env, path lang.Expr, header []sheet.Cell, fields map[string]located) []int {
	var headings []string
	var columns []int
	for i, cell := range header {
		if headings = append(headings, cell.Value); i > 0 {
			columns = append(columns, i)
		}
	}
	_, weighted := fields["weights"]
	if column, picked := fields["column"]; picked {
		position := -1
		if name, isText := column.value.(text); isText {
			position = slices.Index(headings, string(name))
		} else if n, ok := c.wholeNumber(at, column, "the column"); ok {
			position = n - 1
		}
		if position < 1 || position >= len(header) {
			c.errorf(at, column.expr.Extent(), "the file has no such column of frequencies").Hint = "its columns are " + strings.Join(headings, ", ")
			return nil
		}
		columns = []int{position}
	} else if len(columns) > 1 && !weighted {
		c.errorf(at, path.Extent(), "the file has %d columns after the intensity", len(columns)).Hint = `pick one with column = "heading", or give weights = […] for all`
		return nil
	}
	for _, i := range columns {
		if strings.Contains(strings.ToLower(headings[i]), "period") {
			c.errorf(at, header[i].Span, "this column is read as exceedances per year, but its heading is %q", headings[i])
			return nil
		}
	}
	return columns
}
