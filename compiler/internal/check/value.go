package check

import (
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// value is what an expression stands for. It is nil after an error.
type value interface {
	// describe names the type for a message, with its article.
	describe() string
}

type number struct {
	slot   ir.Slot
	dim    input.Dimension
	unit   input.Unit  // as written; zero when the value is computed
	hazard *ir.Hazard  // when it names one
	name   string      // of the param or metric that it is
	zero   bool        // the literal 0, which has every dimension
	ends   *[2]ir.Slot // of a bounded distribution
	flat   lang.Expr
}

type condition struct {
	ref    logic.Ref
	entity *entity // the event, house or gate that it names, if any
	flat   lang.Expr
}

type text string

// list holds the items of an array or a literal. keys is nil unless all have one.
type list struct {
	keys, items []value
	flat        lang.Expr // when a call made it
	written     lang.Expr // of a literal
}

func (n number) describe() string { return n.dim.String() }
func (text) describe() string     { return "a text" }
func (list) describe() string     { return "a list" }

func (c condition) describe() string {
	if c.entity != nil {
		return article(string(c.entity.decl.Kind))
	}
	return "a condition"
}

func article(noun string) string {
	switch noun[0] {
	case 'a', 'e', 'i', 'o', 'u':
		return "an " + noun
	}
	return "a " + noun
}

// display returns the unit in which to show the number.
func (n number) display() input.Unit {
	if n.unit.Scale != 0 {
		return n.unit
	}
	return n.dim.Unit()
}

// located is a value and the expression that gave it.
type located struct {
	value
	expr lang.Expr
}

// spread replaces each list among some values by its items.
func (c *checker) spread(at env, values []located) []located {
	out := make([]located, 0, len(values))
	var add func(v value, e lang.Expr)
	add = func(v value, e lang.Expr) {
		l, ok := v.(list)
		if !ok {
			out = append(out, located{v, e})
			return
		}
		literal, _ := e.(*lang.List)
		for i, item := range l.items {
			if literal != nil && len(literal.Items) == len(l.items) {
				e = literal.Items[i].Value
			}
			if len(out) >= maxEntities && !c.halted {
				c.halt(at, e.Extent(), "this list spreads into more than %d values", maxEntities)
			}
			if c.spend(at, e.Extent(), 1) {
				add(item, e)
			}
		}
	}
	for _, v := range values {
		add(v.value, v.expr)
	}
	return out
}

// mismatch reports a value of the wrong type.
func (c *checker) mismatch(at env, e lang.Expr, got value, want string) *lang.Diagnostic {
	if got == nil {
		return &lang.Diagnostic{}
	}
	return c.errorf(at, e.Extent(), "expected %s, but %s is %s", want, subject(e), got.describe())
}

// subject names an expression in a message.
func subject(e lang.Expr) string {
	switch e.(type) {
	case *lang.Name, *lang.Member, *lang.Index, *lang.Number:
		return lang.ExprString(e)
	}
	return "this"
}

func (c *checker) asNumber(at env, v located) (number, bool) {
	n, ok := v.value.(number)
	if !ok {
		d := c.mismatch(at, v.expr, v.value, "a number")
		if _, isList := v.value.(list); isList {
			d.Hint = "pick one with [0], or add them with sum(…)"
		}
	}
	return n, ok
}

// asQuantity requires a number of one dimension.
func (c *checker) asQuantity(at env, v located, dim input.Dimension, want string) (number, bool) {
	n, ok := v.value.(number)
	if ok && (n.dim == dim || n.zero) {
		n.dim = dim
		return n, true
	}
	d := c.mismatch(at, v.expr, v.value, want)
	if ok && n.dim == plain {
		d.Hint = "give it a unit, such as " + dim.Unit().Name
	} else if ok && n.dim == rate && dim == plain {
		d.Hint = "a rate needs a time to give a probability: exponential(rate, time)"
	}
	return n, false
}

func (c *checker) asCondition(at env, v located) (condition, bool) {
	cond, ok := v.value.(condition)
	if ok {
		return cond, true
	}
	d := c.mismatch(at, v.expr, v.value, "an event, a gate or a condition")
	switch got := v.value.(type) {
	case list:
		d.Hint = "say how many must hold: any(…), all(…) or atleast(k, …)"
	case number:
		d.Hint = "to use a probability in logic, declare an event"
	case *scope:
		for _, member := range got.order {
			if member.decl != nil && member.decl.Kind == lang.GateDecl {
				d.Hint = "name one of its members, such as ." + member.decl.Name.Text
			}
		}
	}
	return cond, false
}

var (
	plain    = input.Dimension{}
	duration = input.Dimension{1}
	rate     = input.Dimension{-1}
)
