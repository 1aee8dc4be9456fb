package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/spelling"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// figure is a result that is more than one number: a curve, a ranking or a matrix.
type figure struct {
	*ir.Metric
	level *word // of a matrix
	flat  lang.Expr
}

// pathName is a path of a sequence, which only probability and frequency take.
type pathName string

func (f figure) describe() string { return "a " + string(f.Shape) }
func (pathName) describe() string { return "a path" }

var resultBuiltins = []builtin{
	{"probability", "of", func(k *call) value { return k.result(plain, 0) }},
	{"frequency", "of", func(k *call) value { return k.result(rate, 1) }},
	{"ranking", "…", (*call).ranking},
	{"matrix", "row column rows columns levels", (*call).matrix},
}

// read is a use of a result, to be checked once all targets are known.
type read struct {
	at   env
	span lang.Span
	name string
}

func (k *call) result(dim input.Dimension, selector float64) value {
	var name string
	switch of := k.named["of"]; v := of.value.(type) {
	case *outcome:
		name = v.name
	case pathName:
		name = string(v)
	case condition:
		name = k.targetFor(k.at, v)
	default:
		k.mismatch(k.at, of.expr, v, "a gate, an event, a path or an outcome")
		return nil
	}
	if !k.at.scope.dry {
		k.reads = append(k.reads, read{k.at, k.named["of"].expr.Extent(), name})
	}
	return number{slot: k.resultOf(name, selector), dim: dim}
}

func (c *checker) resultOf(target string, selector float64) ir.Slot {
	return c.Values.Filled(ir.Instr{Op: ir.ResultOf, Key: target, Value: selector}, model.OnResult)
}

// targetFor returns the name of the target for a condition, making one if need be.
func (c *checker) targetFor(at env, cond condition) string {
	if name, _, ok := observable(cond); ok {
		return name
	}
	name := fmt.Sprintf("a condition in %s (%d)", at.owner.name, len(c.extraTargets)+1)
	if !at.scope.dry {
		c.extraTargets = append(c.extraTargets, &model.Target{
			Name: name, Span: at.owner.ident.Span, Kind: ir.GateTarget, Hidden: true,
			Terms: []model.Term{{Frequency: ir.None, Weight: c.Values.Const(1), When: cond.ref}},
		})
	}
	return name
}

func (c *checker) checkReads() {
	var names []string
	for i := 0; len(c.reads) > 0 && i < len(c.Targets); i++ {
		names = append(names, c.Targets[i].Name)
	}
	slices.Sort(names)
	for _, r := range c.reads {
		if _, found := slices.BinarySearch(names, r.name); !found && !c.diags.HasErrors() {
			c.errorf(r.at, r.span, "there is no result %s", r.name).Hint = spelling.Suggest(r.name, names)
		}
	}
}

func (c *checker) defineMetric(e *entity) value {
	at := e.env()
	v := c.locate(at, e.decl.Value)
	e.defined = flatOf(v.value)
	if varying, ok := v.value.(cases); ok {
		v.value = c.expectation(at, varying, v.expr)
	}
	var m ir.Metric
	switch x := v.value.(type) {
	case number:
		m = ir.Metric{Shape: ir.NumberShape, Slots: []ir.Slot{x.slot}, Unit: x.display()}
		if !c.require(at, v.expr, x, e.name, finite) {
			return nil
		}
		v.value = number{slot: x.slot, dim: x.dim, unit: x.unit, name: e.name, flat: c.flatName(e)}
	case text, word:
		w, _ := c.asWord(at, v)
		m = ir.Metric{Shape: ir.TextShape, Slots: []ir.Slot{w.slot}, Names: w.options}
		w.flat = c.flatName(e)
		v.value = w
	case figure:
		m = *x.Metric
	case condition:
		c.mismatch(at, v.expr, x, "a number").Hint = "use probability(…), or declare a requirement"
		return nil
	default:
		c.mismatch(at, v.expr, x, "a number, a text, a curve, a ranking or a matrix")
		return nil
	}
	if !c.metricTarget(e, ir.MetricTarget, m) {
		return nil
	}
	return v.value
}

// expectation returns the mean of a number that depends on events or variables.
func (c *checker) expectation(at env, v cases, e lang.Expr) value {
	values := make([]located, len(v.rows))
	for i, r := range v.rows {
		values[i] = located{r.value, e}
	}
	numbers, ok := c.alike(at, values...)
	if !ok {
		return nil
	}
	mean := c.Values.Const(0)
	for i, r := range v.rows {
		mean = c.Values.Add(mean, c.Values.Mul(numbers[i].slot, c.resultOf(c.targetFor(at, condition{ref: c.Logic.And(r.tests...)}), 0)))
	}
	return numbers[0].like(mean)
}

func (c *checker) metricTarget(e *entity, kind ir.TargetKind, m ir.Metric) bool {
	for _, slot := range m.Slots {
		if !c.settled(e.env(), e.decl.Value, slot, model.OnHazard, article(string(kind))) {
			return false
		}
	}
	m.Reads = c.Values.Keys(ir.ResultOf, model.OnResult, m.Slots...)
	e.target = &model.Target{Name: e.name, Label: e.decl.Label, Span: e.ident.Span, Kind: kind, Metric: &m}
	return true
}

func (c *checker) defineRequirement(e *entity) value {
	v := c.locate(e.env(), e.decl.Value)
	cond, ok := c.asCondition(e.env(), v)
	if !ok {
		return nil
	}
	truth := c.truth(cond.ref)
	if truth == ir.None {
		c.errorf(e.env(), v.expr.Extent(), "a requirement is true or false, and this depends on chance").Hint = "compare its probability: probability(…) < 1e-3"
		return nil
	}
	e.defined = cond.flat
	if !c.metricTarget(e, ir.RequirementTarget, ir.Metric{Shape: ir.TruthShape, Slots: []ir.Slot{truth}, Claim: lang.ExprString(v.expr)}) {
		return nil
	}
	return declared{e}
}

func (k *call) ranking() value {
	if len(k.rest) == 0 {
		return k.fail("ranking needs something to rank")
	}
	numbers := k.same(k.rest...)
	m := &ir.Metric{Shape: ir.RankingShape, Slots: slotsOf(numbers), Unit: numbers[0].display()}
	for i, item := range k.rest {
		n, _ := item.value.(number)
		m.Names = append(m.Names, cmp.Or(n.name, fmt.Sprintf("%s #%d", lang.ExprString(item.expr), i+1)))
	}
	m.Names = withoutCommonMember(m.Names)
	return figure{Metric: m}
}

// withoutCommonMember shortens a.risk and b.risk to a and b.
func withoutCommonMember(names []string) []string {
	member, short := names[0][max(strings.LastIndex(names[0], "."), 0):], make([]string, len(names))
	for i, name := range names {
		var shared bool
		if short[i], shared = strings.CutSuffix(name, member); !shared || short[i] == "" {
			return names
		}
	}
	return short
}

func (k *call) texts(name string) []string { return k.textsOf(k.named[name]) }

func (k *call) textsOf(arg located) []string {
	var texts []string
	for _, v := range k.spread(k.at, []located{arg}) {
		t, ok := v.value.(text)
		if texts = append(texts, string(t)); !ok {
			k.mismatch(k.at, v.expr, v.value, "a text")
			k.failed = true
		}
	}
	return texts
}

// position returns where a text stands among some, as a slot.
func (k *call) position(name string, among []string) ir.Slot {
	w, ok := k.asWord(k.at, k.named[name])
	position := k.Values.Const(0)
	for _, option := range w.options {
		i := slices.Index(among, option)
		if i < 0 {
			k.fail("the %s can be %q, which the matrix lacks", name, option)
		}
		position = k.Values.Apply(ir.Select, k.Values.Apply(ir.Equal, w.slot, k.textCode(option)), k.Values.Const(float64(i)), position)
	}
	k.failed = k.failed || !ok
	return position
}

func (k *call) matrix() value {
	m := &ir.Metric{Shape: ir.MatrixShape, Names: k.texts("rows"), Columns: k.texts("columns"), Levels: k.texts("levels")}
	if len(m.Levels) != len(m.Names)*len(m.Columns) || len(m.Levels) == 0 {
		return k.fail("a matrix of %d rows and %d columns needs a level for each cell, not %d", len(m.Names), len(m.Columns), len(m.Levels))
	}
	m.Slots = []ir.Slot{k.position("row", m.Names), k.position("column", m.Columns)}
	cell := k.Values.Add(k.Values.Mul(m.Slots[0], k.Values.Const(float64(len(m.Columns)))), m.Slots[1])
	level := &word{slot: k.textCode(m.Levels[0]), options: union(nil, m.Levels)}
	for i, name := range m.Levels {
		level.slot = k.Values.Apply(ir.Select, k.Values.Apply(ir.Equal, cell, k.Values.Const(float64(i))), k.textCode(name), level.slot)
	}
	level.flat = &lang.Member{Of: k.expr, Name: lang.Name{Text: "level"}}
	return figure{Metric: m, level: level}
}
