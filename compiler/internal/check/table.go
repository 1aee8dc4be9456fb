package check

import (
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/sheet"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// maxRows limits a table.
const maxRows = 1_000_000

// table is records stored by column. A sum over one is a loop in the program, so
// its size costs nothing at compile time.
type table struct {
	names   []string
	columns []value // each a number or a word whose slot is an array
	// positions is the array of the rows in use. count is how many, or -1 if that is
	// known only when the model runs.
	positions ir.Slot
	count     int
	flat      lang.Expr

	// Of a table read from a file.
	sheet  *sheet.Sheet
	header []sheet.Cell
	rows   [][]sheet.Cell
}

func (*table) describe() string { return "a table" }

var tableBuiltins = []builtin{
	{"csv", "file *", (*call).csv},
	{"table", "…", (*call).listedTable},
	{"near", "rows x y radius", (*call).near},
	{"polyline", "points step", (*call).polyline},
}

func (c *checker) newTable(count int) *table {
	return &table{count: count, positions: c.loop(ir.Positions, 0, c.Values.Const(float64(count)))}
}

func (c *checker) data(values []float64) ir.Slot {
	return c.Values.Filled(ir.Instr{Op: ir.Data, Data: values}, 0)
}

func (t *table) add(name string, column value) {
	t.names, t.columns = append(t.names, name), append(t.columns, column)
}

// slotOf returns the slot of a number or a word, and a way to make one like it.
func slotOf(v value) (ir.Slot, func(ir.Slot, lang.Expr) value) {
	if w, ok := v.(word); ok {
		return w.slot, func(slot ir.Slot, flat lang.Expr) value { return word{slot, w.options, w.open, flat} }
	}
	n, _ := v.(number)
	return n.slot, func(slot ir.Slot, flat lang.Expr) value {
		return number{slot: slot, dim: n.dim, unit: n.unit, flat: flat}
	}
}

// element reads an array, at compile time if it can.
func (c *checker) element(array, position ir.Slot) ir.Slot {
	if in := c.Values.Code[array]; c.Values.IsConst(position) && in.Op == ir.Data {
		return c.Values.Const(in.Data[int(c.Values.Point(position))])
	} else if c.Values.IsConst(position) && in.Op == ir.Pack {
		return in.Args[int(c.Values.Point(position))]
	}
	return c.Values.Apply(ir.Element, array, position)
}

func (c *checker) rowAt(t *table, position ir.Slot, flat lang.Expr) record {
	r := record{names: t.names, flat: flat}
	for i, column := range t.columns {
		array, like := slotOf(column)
		r.values = append(r.values, like(c.element(array, position), &lang.Member{Of: flat, Name: lang.Name{Text: t.names[i]}}))
	}
	return r
}

// rowsOf writes a table out as a list of records.
func (c *checker) rowsOf(at env, e lang.Expr, t *table) value {
	if t.count < 0 {
		c.errorf(at, e.Extent(), "which rows these are is known only when the model runs").Hint = "use them in sum, min or max"
		return nil
	}
	var l list
	for i := 0; i < t.count && c.spend(at, e.Extent(), len(t.columns)); i++ {
		l.items = append(l.items, c.rowAt(t, c.Values.Const(float64(i)), &lang.Index{Of: t.flat, At: &lang.Number{Value: float64(i)}}))
	}
	return l
}

// asTable accepts a list of records too.
func (k *call) asTable(v located) *table {
	if t, ok := v.value.(*table); ok {
		return t
	}
	return k.pack(k.spread(k.at, []located{v}))
}

func (k *call) listedTable() value {
	if t := k.pack(k.rest); t != nil {
		return t
	}
	return nil
}

func (k *call) pack(rows []located) *table {
	t := k.newTable(len(rows))
	var first record
	for i, row := range rows {
		r, ok := row.value.(record)
		if i == 0 {
			first = r
		}
		if !ok {
			k.mismatch(k.at, row.expr, row.value, "a record")
		} else if len(r.names) != len(first.names) || slices.ContainsFunc(first.names, func(name string) bool { return r.field(name) == nil }) {
			k.errorf(k.at, row.expr.Extent(), "every record here needs the same fields: %s", strings.Join(first.names, ", "))
			ok = false
		}
		if k.failed = k.failed || !ok; !ok {
			return nil
		}
	}
	for _, name := range first.names {
		cells := make([]located, len(rows))
		for i, row := range rows {
			cells[i] = located{row.value.(record).field(name), row.expr}
		}
		t.add(name, k.packColumn(cells))
	}
	return t
}

func (k *call) packColumn(cells []located) value {
	if _, isNumber := cells[0].value.(number); isNumber {
		numbers := k.same(cells...)
		return numbers[0].like(k.loop(ir.Pack, 0, slotsOf(numbers)...))
	}
	column := word{open: true}
	var slots []ir.Slot
	for _, cell := range cells {
		w, ok := k.asWord(k.at, cell)
		slots, column.options, k.failed = append(slots, w.slot), union(column.options, w.options), k.failed || !ok
	}
	column.slot = k.loop(ir.Pack, 0, slots...)
	return column
}

// tabulate computes a record for each row of a table, once, however often it is read.
func (k *call) tabulate(each *lang.For, over located) value {
	source, isTable := over.value.(*table)
	if !isTable {
		if t := k.asTable(located{k.unroll(k.at, each, over.value), each}); t != nil {
			return t
		}
		return nil
	}
	if source.count < 0 || each.Where != nil {
		return k.fail("table takes all the rows of a whole table; filter them where they are summed")
	}
	counter, name := k.counter(), k.loopName(each)
	body, _ := k.iteration(k.at, each, k.rowAt(source, counter, name))
	r, ok := body.(record)
	if !ok {
		k.mismatch(k.at, each.Body, body, "a record")
		return nil
	}
	t := k.newTable(source.count)
	for i, field := range r.values {
		if _, isNumber := field.(number); !isNumber {
			w, ok := k.asWord(k.at, located{field, each.Body})
			field, k.failed = w, k.failed || !ok
		}
		slot, like := slotOf(field)
		if in := k.Values.Code[slot]; in.Op == ir.Element && in.Args[1] == counter {
			slot = in.Args[0] // a column passed on as it is
		} else {
			slot = k.loop(ir.Tabulate, 0, counter, k.Values.Const(float64(source.count)), slot)
		}
		t.add(r.names[i], like(slot, nil))
	}
	return k.flatLoop(t, name, over, body, nil)
}

// coordinates returns a table's columns x and y.
func (k *call) coordinates(t *table) (x, y number) {
	if t == nil {
		return k.check(x, false), k.check(y, false)
	}
	r := record{names: t.names, values: t.columns}
	x, okX := r.field("x").(number)
	y, okY := r.field("y").(number)
	if !okX || !okY || x.dim != y.dim {
		k.fail("%s needs records with the coordinates x and y", k.name)
	}
	return x, y
}

// near picks rows through a spatial index, so a sum over them costs nothing for the rest.
func (k *call) near() value {
	t := k.asTable(k.named["rows"])
	if t != nil && t.count == 0 {
		return t
	}
	x, y := k.coordinates(t)
	if k.failed || t.count < 0 {
		return k.fail("near takes a whole table")
	}
	nearby := table{names: t.names, columns: t.columns, count: -1}
	nearby.positions = k.loop(ir.Near, 0, x.slot, y.slot, k.quantity("x", x.dim, finite), k.quantity("y", x.dim, finite), k.quantity("radius", x.dim, nonNegative))
	return &nearby
}
