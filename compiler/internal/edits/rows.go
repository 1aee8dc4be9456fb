package edits

import (
	"slices"

	"github.com/psa-lang/psac/lang"
)

// FindInRows compares the declarations of a table's rows with those of a later text of it. It reports false if more
// than the numbers in their values has changed. What it returns cannot move spans.
func FindInRows(old, later *lang.File) (*File, bool) {
	f := &File{Source: later.Source}
	if len(old.Decls) != len(later.Decls) {
		return nil, false
	}
	for i, d := range old.Decls {
		var value comparison
		if !sameHeading(d, later.Decls[i]) || !value.alike(d.Value, later.Decls[i].Value) {
			return nil, false
		}
		if value.numbers != nil {
			f.Declarations = append(f.Declarations, Declaration{d, value.numbers})
		}
	}
	return f, len(f.Declarations) <= maxNumbers
}

// sameHeading compares all that a row declares but its value.
func sameHeading(a, b *lang.Decl) bool {
	sameAttribute := func(a, b *lang.Field) bool {
		var value comparison
		return a.Name.Text == b.Name.Text && value.alike(a.Value, b.Value) && value.numbers == nil
	}
	return a.Kind == b.Kind && a.Name.Text == b.Name.Text && a.Label == b.Label && a.Doc == b.Doc &&
		a.Section == b.Section && a.Uncertain == b.Uncertain && !b.Broken &&
		slices.EqualFunc(a.Attributes, b.Attributes, sameAttribute)
}

// comparison holds what stands in place of each number that differs, as [Declaration] does.
type comparison struct{ numbers map[*lang.Number]*lang.Number }

// alike reports whether two expressions differ at most in their numbers. It is false for a form that rows do not have.
func (c *comparison) alike(old, later lang.Expr) bool {
	switch old := old.(type) {
	case nil:
		return later == nil
	case *lang.Name:
		later, ok := later.(*lang.Name)
		return ok && old.Text == later.Text
	case *lang.String:
		later, ok := later.(*lang.String)
		return ok && old.Value == later.Value
	case *lang.Number:
		later, ok := later.(*lang.Number)
		return ok && c.alikeNumbers(old, later)
	case *lang.Operation:
		later, ok := later.(*lang.Operation)
		return ok && old.Op == later.Op && slices.EqualFunc(old.Operands, later.Operands, c.alike)
	case *lang.Call:
		later, ok := later.(*lang.Call)
		return ok && c.alike(old.Callee, later.Callee) && slices.EqualFunc(old.Args, later.Args, c.alikeItems)
	}
	return false
}

func (c *comparison) alikeItems(old, later lang.Item) bool {
	return c.alike(old.Key, later.Key) && c.alike(old.Value, later.Value)
}

func (c *comparison) alikeNumbers(old, later *lang.Number) bool {
	if old.Value != later.Value {
		if c.numbers == nil {
			c.numbers = map[*lang.Number]*lang.Number{}
		}
		c.numbers[old] = &lang.Number{Span: old.Span, Value: later.Value, Unit: old.Unit}
	}
	return slices.EqualFunc(old.Unit, later.Unit, func(a, b lang.UnitFactor) bool {
		return a.Name.Text == b.Name.Text && a.Power == b.Power
	})
}
