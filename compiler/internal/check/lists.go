package check

import (
	"math"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// edge is the upper end of a band.
type edge struct {
	number
	inclusive bool
}

func (edge) describe() string { return "the edge of a band" }

var listBuiltins = []builtin{
	{"record", "*", (*call).record},
	{"count", "of", (*call).count},
	{"range", "from to", (*call).span},
	{"steps", "from to count", (*call).steps},
	{"band", "x bands otherwise?", (*call).band},
	{"below", "x", func(k *call) value { return edge{k.number("x"), false} }},
	{"up_to", "x", func(k *call) value { return edge{k.number("x"), true} }},
	{"lookup", "key pairs", (*call).lookup},
	{"within", "x min max what?", (*call).within},
	{"approximately", "x error", (*call).approximately},
	{"field", "of name otherwise", (*call).field},
	// These take a comprehension, and come here only when not given one.
	{"integral", "…", needsGenerator("f(x) for x in range(a, b)")},
	{"farthest", "…", needsGenerator("f(x) > limit for x in range(a, b)")},
	{"curve", "points", (*call).listedCurve},
}

func needsGenerator(example string) func(*call) value {
	return func(k *call) value { return k.fail("write %s(%s)", k.name, example) }
}

// listedCurve takes x: y pairs.
func (k *call) listedCurve() value {
	pairs, _ := k.named["points"].value.(list)
	if pairs.keys == nil {
		return needsGenerator("f(x) for x in list")(k)
	}
	return k.curveOf("x", located{list{items: pairs.keys}, k.expr}, located{list{items: pairs.items}, k.expr})
}

func (k *call) record() value {
	r := record{names: k.extras}
	for _, name := range k.extras {
		r.values, k.failed = append(r.values, k.named[name].value), k.failed || k.named[name].value == nil
	}
	return r
}

// field reads a field that a record may lack.
func (k *call) field() value {
	r, ok := k.named["of"].value.(record)
	names := k.texts("name")
	if !ok || len(names) != 1 {
		k.mismatch(k.at, k.named["of"].expr, k.named["of"].value, "a record")
		return nil
	}
	if v := r.field(names[0]); v != nil {
		return v
	}
	return k.named["otherwise"].value
}

func (k *call) count() value {
	switch of := k.named["of"]; v := of.value.(type) {
	case list:
		return number{slot: k.Values.Const(float64(len(v.items)))}
	case *table:
		if v.count >= 0 {
			return number{slot: k.Values.Const(float64(v.count))}
		}
		return number{slot: k.loop(ir.Total, ir.Add, k.counter(), v.positions, k.Values.Const(1))}
	default:
		k.mismatch(k.at, of.expr, v, "a list or a table")
		return nil
	}
}

func (k *call) span() value {
	ends := k.same(k.named["from"], k.named["to"])
	return span{ends[0], ends[1]}
}

func (k *call) steps() value {
	ends := k.same(k.named["from"], k.named["to"])
	count, ok := k.wholeNumber(k.at, k.named["count"], k.subject("count"))
	if !ok || count < 2 || count > maxArray {
		return k.fail("steps makes 2 to %d values", maxArray)
	}
	var l list
	for i := range count {
		share := float64(i) / float64(count-1)
		n := ends[0].like(k.Values.Add(ends[0].slot, k.Values.Mul(k.Values.Sub(ends[1].slot, ends[0].slot), k.Values.Const(share))))
		width := &lang.Operation{Op: lang.Minus, Operands: []lang.Expr{ends[1].flat, ends[0].flat}}
		n.flat = &lang.Operation{Op: lang.Plus, Operands: []lang.Expr{ends[0].flat, &lang.Operation{Op: lang.Times, Operands: []lang.Expr{width, &lang.Number{Value: share}}}}}
		l.items = append(l.items, n)
	}
	return l
}

// pairs returns an argument's keys and items, each with where it was written.
func (k *call) pairs(name string) (keys, items []located) {
	arg := k.named[name]
	l, ok := arg.value.(list)
	if !ok || l.keys == nil {
		k.mismatch(k.at, arg.expr, arg.value, "a list of key: value pairs")
		k.failed = true
		return nil, nil
	}
	for i := range l.keys {
		keys, items = append(keys, located{l.keys[i], arg.expr}), append(items, located{l.items[i], arg.expr})
	}
	return keys, items
}

// pick returns the item of the first test that holds. With no fallback, one must.
func (k *call) pick(tests []ir.Slot, items []located, fallback located, rule string) value {
	if fallback.value == nil {
		matched := k.Values.Apply(ir.Min, k.Values.Add(tests...), k.Values.Const(1))
		k.failed = !k.require(k.at, k.expr, number{slot: matched}, "", bounds{1, 1, "no entry" + k.subject("") + " fits: " + rule}) || k.failed
		fallback, tests = items[len(items)-1], tests[:len(tests)-1]
	}
	for i, test := range slices.Backward(tests) {
		if fallback.value = k.choose(k.at, k.expr, k.switchOn(test, k.expr.Span), items[i], fallback); fallback.value == nil {
			return nil
		}
	}
	return fallback.value
}

// band looks a number up among rising edges.
func (k *call) band() value {
	keys, items := k.pairs("bands")
	var tests []ir.Slot
	for i, key := range keys {
		e, ok := key.value.(edge)
		if !ok {
			k.mismatch(k.at, key.expr, key.value, "below(…) or up_to(…) before each band")
			return nil
		}
		both, op := k.same(k.named["x"], located{e.number, key.expr}), ir.Less
		if e.inclusive {
			op = ir.LessEqual
		}
		if tests = append(tests, k.Values.Apply(op, both[0].slot, both[1].slot)); i > 0 {
			k.ensure(e.like(k.Values.Sub(e.slot, keys[i-1].value.(edge).slot)), "the step from one edge to the next", bounds{0, math.MaxFloat64, "edges must rise"})
		}
	}
	if k.failed {
		return nil
	}
	return k.pick(tests, items, k.named["otherwise"], "the value must lie in one of the bands")
}

func (k *call) lookup() value {
	keys, items := k.pairs("pairs")
	key, ok := k.asWord(k.at, k.named["key"])
	var tests []ir.Slot
	var known []string
	for _, entry := range keys {
		w, okEntry := k.asWord(k.at, entry)
		tests, known, ok = append(tests, k.Values.Apply(ir.Equal, key.slot, w.slot)), append(known, w.options...), ok && okEntry
	}
	if !ok || k.failed {
		return nil
	}
	return k.pick(tests, items, located{}, "the key must be one of "+strings.Join(known, ", "))
}

// within passes a number on, and makes it an error for it, or any draw of it, to lie outside a range.
func (k *call) within() value {
	numbers := k.same(k.named["x"], k.named["min"], k.named["max"])
	least, okMin := k.fixed(k.at, k.named["min"].expr, numbers[1], k.subject("min"))
	most, okMax := k.fixed(k.at, k.named["max"].expr, numbers[2], k.subject("max"))
	if k.failed || !okMin || !okMax {
		return nil
	}
	what, where, at := k.subject("x"), k.named["x"].expr, k.at
	// An argument is best shown where the user gave it.
	if name, ok := where.(*lang.Name); ok {
		if e := k.at.scope.find(name.Text); e != nil && e.arg != nil {
			what, where, at.scope = e.name, e.arg, e.argEnv.scope
		} else if e != nil && e.decl != nil {
			what = e.name
		}
	}
	if k.has("what") {
		what = strings.Join(k.texts("what"), " ")
	}
	unit, before := numbers[0].display(), len(k.Checks)
	margin := 1e-12 * (most - least) // for rounding in a draw
	rule := "it must lie between " + unit.Format(least) + " and " + unit.Format(most)
	allowed := bounds{least - margin, most + margin, rule}
	if !k.require(at, where, numbers[0], what, allowed) {
		return nil
	}
	for i := 0; numbers[0].ends != nil && i < 2; i++ {
		if !k.require(at, where, numbers[0].like(numbers[0].ends[i]), "an end of the distribution of "+what, allowed) {
			return nil
		}
	}
	for i := before; i < len(k.Checks); i++ {
		k.Checks[i].Strict = true
	}
	return numbers[0]
}

// approximately lets a library say how far off its own approximation may be.
func (k *call) approximately() value {
	both := k.same(k.named["x"], k.named["error"])
	return both[0].like(k.Values.Apply(ir.Approximate, both[0].slot, both[1].slot))
}
