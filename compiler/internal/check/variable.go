package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// rowTolerance lets thirds be written 0.333. A row is then scaled to sum to 1.
const rowTolerance = 1.001e-3

var networkBuiltins = []builtin{
	{"conditional", "given rows states?", (*call).conditional},
	{"equally", "…", (*call).equally},
}

// states collects the values that a variable can take, in order of first mention.
type states struct {
	*checker
	at     env
	values []value
	list   []ir.State
	index  map[string]int
}

// find returns a state's position, or -1 after an error.
func (s *states) find(v located) int {
	var state ir.State
	switch x := v.value.(type) {
	case text:
		state.Name = string(x)
	case number:
		if len(s.list) > 0 && s.list[0].Quantity != nil {
			both, ok := s.alike(s.at, located{s.values[0], v.expr}, v)
			if !ok {
				return -1
			}
			x.dim, x.unit = both[0].dim, cmp.Or(both[0].unit, x.unit)
		}
		if s.Values.Has(x.slot, model.RunsLater) {
			s.errorf(s.at, v.expr.Extent(), "a state must be known when the model is compiled")
			return -1
		}
		if point := s.Values.Point(x.slot); math.IsInf(point, 0) || math.IsNaN(point) {
			s.errorf(s.at, v.expr.Extent(), "a state must be a finite number")
			return -1
		}
		state.Quantity = &input.Quantity{Value: s.Values.Point(x.slot), Dimension: x.dim, Unit: x.display()}
		state.Name, v.value = state.Quantity.String(), x
	default:
		s.mismatch(s.at, v.expr, v.value, "a text or a number as a state")
		return -1
	}
	i, known := s.index[state.Name]
	switch {
	case !known && len(s.list) > 0 && (state.Quantity == nil) != (s.list[0].Quantity == nil):
		s.errorf(s.at, v.expr.Extent(), "a variable's states are all texts or all numbers")
		return -1
	case !known:
		i, s.index[state.Name] = len(s.list), len(s.list)
		s.list, s.values = append(s.list, state), append(s.values, v.value)
	case state.Quantity != nil:
		// Two states are one only for as long as their values are equal.
		s.fixed(s.at, v.expr, number{slot: s.Values.Sub(v.value.(number).slot, s.values[i].(number).slot)}, "the gap between two states "+state.Name)
	}
	return i
}

func (c *checker) defineVariable(e *entity, v located) value {
	at := e.env()
	if w, ok := v.value.(word); ok {
		v.value = c.wordCases(w, v.expr.Extent())
	}
	s := &states{checker: c, at: at, index: map[string]int{}}
	var rows []model.VariableCase
	certain := true
	for _, outer := range rowsOf(v.value) {
		for _, r := range rowsOf(c.spreadChances(at, located{outer.value, v.expr})) {
			tests, possible := outer.tests, true
			if r.tests != nil {
				tests, possible = c.joinTests(outer.tests, r.tests)
			}
			if !possible {
				continue
			}
			_, isDistribution := r.value.(list)
			chances := s.chances(e, located{r.value, v.expr})
			if chances == nil {
				return nil
			}
			rows, certain = append(rows, model.VariableCase{Case: model.Case{Tests: tests}, Chances: chances}), certain && !isDistribution
		}
	}
	for i := range rows {
		for len(rows[i].Chances) < len(s.list) {
			rows[i].Chances = append(rows[i].Chances, c.Values.Const(0))
		}
	}
	var holds []logic.Ref
	if certain {
		holds = c.determined(rows, len(s.list))
	} else {
		forced := c.input(e, ir.VariableInput, number{slot: c.Values.Const(-1)}, s.list...).Slot
		holds = c.addVariable(&model.Variable{Name: e.name, Label: e.decl.Label, States: s.list, Cases: rows, Forced: forced}, e.ident.Span)
	}
	e.defined = flatOf(v.value)
	return c.nameVariable(e, s, holds)
}

// nameVariable makes an entity a variable that has each state where a formula holds.
func (c *checker) nameVariable(e *entity, s *states, holds []logic.Ref) cases {
	out := cases{entity: e, flat: c.flatName(e)}
	e.target = &model.Target{Name: e.name, Label: e.decl.Label, Span: e.ident.Span, Kind: ir.VariableTarget, States: s.list}
	for i, when := range holds {
		out.rows = append(out.rows, row{[]logic.Ref{when}, s.values[i]})
		e.target.Terms = append(e.target.Terms, model.Term{Frequency: ir.None, Weight: c.Values.Const(1), When: when})
	}
	return out
}

// determined returns where each state holds, when every case has only one.
func (c *checker) determined(rows []model.VariableCase, states int) []logic.Ref {
	ways := make([][]logic.Ref, states)
	for _, r := range rows {
		state := slices.Index(r.Chances, c.Values.Const(1))
		ways[state] = append(ways[state], c.Logic.And(r.Tests...))
	}
	holds := make([]logic.Ref, states)
	for i := range holds {
		holds[i] = c.Logic.Or(ways[i]...)
	}
	return holds
}

func (c *checker) addVariable(v *model.Variable, at lang.Span) []logic.Ref {
	unset := c.Values.Filled(ir.Instr{Op: ir.StateOf, Key: v.Name}, 0)
	for i, state := range v.States {
		event, leaf := c.AddEvent(ir.Event{Name: v.Name + " = " + state.Name, Label: v.Label, P: unset, Q: unset, Role: ir.StateRole, Of: v.Name}, at)
		event.Variable, event.State, v.Leaves = v, i, append(v.Leaves, leaf)
	}
	c.Variables = append(c.Variables, v)
	return v.Leaves
}

// spreadChances turns a distribution whose chances have cases into cases of distributions.
func (c *checker) spreadChances(at env, v located) value {
	l, ok := v.value.(list)
	if !ok || !slices.ContainsFunc(l.items, func(item value) bool { _, varies := item.(cases); return varies }) {
		return v.value
	}
	return c.lift(at, v.expr, c.spread(at, []located{v}), func(items []located) value {
		out := list{keys: l.keys}
		for _, item := range items {
			out.items = append(out.items, item.value)
		}
		return out
	})
}

// chances returns the chance of each state known so far, or nil after an error.
func (s *states) chances(e *entity, v located) []ir.Slot {
	zero := s.Values.Const(0)
	l, isList := v.value.(list)
	if !isList {
		l = list{keys: []value{v.value}, items: []value{number{slot: s.Values.Const(1)}}}
	} else if l.keys == nil || len(l.keys) != len(l.items) {
		s.errorf(s.at, v.expr.Extent(), "expected states with their chances").Hint = `write ["dry": 0.7, "wet": 0.3], or equally(…)`
		return nil
	}
	if l.written != nil {
		v.expr = l.written
	}
	var chances []ir.Slot
	given := make([]int, len(l.keys))
	for i, key := range l.keys {
		n, ok := s.asQuantity(s.at, located{l.items[i], v.expr}, plain, "a probability")
		if given[i] = s.find(located{key, v.expr}); given[i] < 0 || !ok || !s.settled(s.at, v.expr, n.slot, model.OnResult, "a chance") {
			return nil
		}
		if slices.Contains(given[:i], given[i]) {
			s.errorf(s.at, v.expr.Extent(), "the state %q is listed twice", s.list[given[i]].Name)
			return nil
		}
		if !(s.Values.IsConst(n.slot) && probability.allows(s.Values.Point(n.slot))) && !s.require(s.at, v.expr, n, "a chance in "+e.name, probability) {
			return nil
		}
		for len(chances) <= given[i] {
			chances = append(chances, zero)
		}
		chances[given[i]] = n.slot
	}
	return s.normalised(e, v.expr, chances)
}

func (s *states) normalised(e *entity, written lang.Expr, chances []ir.Slot) []ir.Slot {
	sum, fixed := 0.0, true
	for _, chance := range chances {
		sum, fixed = sum+s.Values.Point(chance), fixed && s.Values.IsConst(chance)
	}
	if fixed && math.Abs(sum-1) < 1e-12 {
		return chances
	}
	total := s.Values.Add(chances...)
	if !s.require(s.at, written, number{slot: total}, "the sum of the chances in "+e.name, bounds{1 - rowTolerance, 1 + rowTolerance, sumsToOne.rule}) {
		return nil
	}
	if math.Abs(sum-1) > 1e-5 {
		s.warnf(s.at, written.Extent(), "these chances sum to %.6g, and are scaled to sum to 1", sum)
	}
	for i := range chances {
		chances[i] = s.Values.Div(chances[i], total)
	}
	return chances
}

func (k *call) equally() value {
	if len(k.rest) == 0 {
		return k.fail("equally needs the states to choose among")
	}
	var l list
	for _, state := range k.rest {
		l.keys, l.items = append(l.keys, state.value), append(l.items, number{slot: k.Values.Const(1 / float64(len(k.rest)))})
	}
	return l
}
