package check

import (
	"math"
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

func (c *checker) locate(at env, e lang.Expr) located { return located{c.eval(at, e), e} }

func (c *checker) eval(at env, e lang.Expr) value {
	if e == nil || !c.spend(at, e.Extent(), 1) {
		return nil
	}
	switch e := e.(type) {
	case *lang.Name:
		return c.evalName(at, e)
	case *lang.Operation:
		return c.evalOperation(at, e)
	case *lang.Number:
		return c.evalNumber(at, e)
	case *lang.Call:
		return c.evalCall(at, e)
	case *lang.Member:
		return c.member(at, e, c.eval(at, e.Of))
	case *lang.Index:
		return c.evalIndex(at, e)
	case *lang.Paren:
		return c.eval(at, e.Inner)
	case *lang.If:
		return c.evalIf(at, e)
	case *lang.List:
		return c.evalList(at, e)
	case *lang.For:
		return c.evalFor(at, e)
	case *lang.String:
		return text(e.Value)
	case *lang.Bool:
		return condition{ref: constant(e.Value), flat: e}
	}
	return nil
}

func constant(truth bool) logic.Ref {
	if truth {
		return logic.True
	}
	return logic.False
}

func (c *checker) evalName(at env, name *lang.Name) value {
	if e := at.scope.find(name.Text); e != nil {
		return c.use(e, at, name.Span)
	}
	return c.undeclared(at, name)
}

func (c *checker) undeclared(at env, name *lang.Name) value {
	if name.Text == "pi" {
		return number{slot: c.Values.Const(math.Pi), flat: &lang.Number{Span: name.Span, Value: math.Pi}}
	}
	d := c.errorf(at, name.Span, "unknown name %q", name.Text)
	_, isUnit := units.Lookup(name.Text)
	switch {
	case isUnit:
		d.Hint = "a unit follows a number: write (1 " + name.Text + ")"
	case units.Suggest(name.Text) != "":
		d.Hint = units.Suggest(name.Text)
	case lookupBuiltin(name.Text) != nil:
		d.Hint = "it is a function: give it arguments"
	default:
		d.Hint = c.suggest(at.scope, name.Text, "true", "false")
	}
	return nil
}

func (c *checker) evalNumber(at env, e *lang.Number) value {
	n, above, below := number{flat: e, zero: e.Value == 0 && e.Unit == nil}, 1.0, 1.0
	for i, factor := range e.Unit {
		// Directly after the digits it can only be a unit; after / or * it could be either.
		if other := at.scope.find(factor.Name.Text); other != nil && (i > 0 || factor.Power < 0) && factor.Name.Span.Text() == factor.Name.Text && c.couldBeNumber(other) {
			c.used[other.ident] = true
			d := c.errorf(at, factor.Name.Span, "%s could be the unit or the declared name", factor.Name.Text)
			d.Hint = "write (" + factor.Name.Text + ") for the name, or (1 " + factor.Name.Text + ") for the unit"
			d.Notes = append(d.Notes, lang.Note{Span: other.ident.Span, Message: "it is declared here"})
			return nil
		}
		unit, _ := units.Lookup(factor.Name.Text)
		var ok bool
		if n.dim, ok = c.combine(at, e, n.dim, unit.Powers, float64(factor.Power)); !ok {
			return nil
		}
		if factor.Power < 0 {
			below *= math.Pow(unit.Scale, float64(-factor.Power))
		} else {
			above *= math.Pow(unit.Scale, float64(factor.Power))
		}
	}
	x := e.Value * above / below
	if math.IsInf(x, 0) || math.IsNaN(x) || math.IsInf(above/below, 0) {
		c.errorf(at, e.Span, "this number is too large to compute with")
		return nil
	}
	if n.slot = c.Values.Const(x); e.Unit != nil && n.dim != plain {
		written := lang.ExprString(&lang.Number{Unit: e.Unit})
		n.unit = input.Unit{Name: strings.TrimPrefix(written, "0 "), Scale: above / below}
	}
	return n
}

// couldBeNumber reports whether dividing by an entity might make sense.
func (c *checker) couldBeNumber(e *entity) bool {
	return e.decl == nil || e.decl.Kind == lang.ParamDecl || e.decl.Kind == lang.VariableDecl || e.decl.Kind == lang.MetricDecl || e.decl.Kind == lang.HazardDecl
}

func (c *checker) member(at env, e *lang.Member, of value) value {
	switch of := of.(type) {
	case nil:
	case *scope:
		if member, ok := of.names[e.Name.Text]; ok {
			return c.use(member, at, e.Name.Span)
		}
		c.errorf(at, e.Name.Span, "%s has no member %q", of.title(), e.Name.Text).Hint = suggestOrList(e.Name.Text, of.memberNames())
	case list:
		items := make([]value, len(of.items))
		for i, item := range of.items {
			if items[i] = c.member(at, e, item); items[i] == nil || !c.spend(at, e.Span, 1) {
				return nil
			}
		}
		return list{items: items}
	case record:
		if i := slices.Index(of.names, e.Name.Text); i >= 0 {
			return of.values[i]
		}
		c.errorf(at, e.Name.Span, "%s has no field %q", subject(e.Of), e.Name.Text).Hint = suggestOrList(e.Name.Text, of.names)
	case *table:
		return c.member(at, e, c.rowsOf(at, e, of))
	case pathName:
		return of + "." + pathName(e.Name.Text)
	case *sequence:
		return c.sequenceMember(at, e, of)
	case figure:
		if of.level != nil && e.Name.Text == "level" {
			return *of.level
		}
		c.errorf(at, e.Name.Span, "%s has no member %q", of.describe(), e.Name.Text)
	case *template:
		c.mismatch(at, e.Of, of, "a part").Hint = "make one first: part p = " + subject(e.Of) + "(…)"
	default:
		c.mismatch(at, e.Of, of, "a part or an import")
	}
	return nil
}

func (c *checker) evalIndex(at env, e *lang.Index) value {
	of, position := c.eval(at, e.Of), c.locate(at, e.At)
	if t, isTable := of.(*table); isTable {
		of = c.rowsOf(at, e, t)
	}
	l, ok := of.(list)
	if !ok {
		c.mismatch(at, e.Of, of, "an array or a list")
		return nil
	}
	i, ok := c.wholeNumber(at, position, "an index of "+subject(e.Of))
	if !ok {
		return nil
	}
	if i < 0 || i >= len(l.items) {
		c.errorf(at, e.At.Extent(), "%s has %d items, so there is no [%d]", subject(e.Of), len(l.items), i).Hint = "the first is [0]"
		return nil
	}
	return l.items[i]
}

func (c *checker) evalList(at env, e *lang.List) value {
	l := list{written: e}
	ok := true
	for _, item := range e.Items {
		if (item.Key == nil) != (e.Items[0].Key == nil) {
			c.errorf(at, item.Value.Extent(), "either every item of a list has a key, or none has")
			return nil
		}
		if each, isFor := item.Value.(*lang.For); isFor && item.Key == nil {
			made, isList := c.evalFor(at, each).(list)
			l.items, ok = append(l.items, made.items...), ok && isList
			continue
		}
		if item.Key != nil {
			key := c.eval(at, item.Key)
			l.keys, ok = append(l.keys, key), ok && key != nil
		}
		v := c.eval(at, item.Value)
		l.items, ok = append(l.items, v), ok && v != nil
	}
	if !ok {
		return nil
	}
	return l
}
