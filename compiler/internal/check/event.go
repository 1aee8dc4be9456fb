package check

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// isUnknown reports whether an event is declared with no probability, and not given one now.
func (c *checker) isUnknown(e *entity) (declared, still bool) {
	name, ok := e.decl.Value.(*lang.Name)
	declared = ok && name.Text == lang.Unknown && e.scope.find(lang.Unknown) == nil
	return declared, declared && !c.isSet(e)
}

func (c *checker) isSet(e *entity) bool {
	return slices.ContainsFunc(c.Set, func(o input.Override) bool { return ir.Matches(o.Name, e.name) })
}

func (c *checker) defineEvent(e *entity) value {
	declaredUnknown, unknown := c.isUnknown(e)
	v := located{number{slot: c.Values.Const(0.5), flat: e.decl.Value}, e.decl.Value} // no result will use it
	if !declaredUnknown {
		v = c.definition(e)
	}
	if _, isLogic := v.value.(condition); isLogic {
		c.mismatch(e.env(), v.expr, v.value, "a probability").Hint = "logic is declared as a gate, and a switch as a house"
		return nil
	}
	own := &ownCapacity{index: -1}
	var all []model.EventCase
	for _, r := range rowsOf(v.value) {
		for _, inner := range rowsOf(c.withCapacity(e, own, located{r.value, v.expr})) {
			tests, possible := c.joinTests(r.tests, inner.tests)
			if !possible {
				continue
			}
			one, ok := c.eventCase(e, located{inner.value, v.expr})
			if !ok {
				return nil
			}
			one.Tests = tests
			all = append(all, one)
		}
	}
	if all == nil {
		return nil
	}
	e.defined = flatOf(v.value)
	event, ref := c.AddEvent(ir.Event{Name: e.name, Label: e.decl.Label, P: all[0].P, Q: all[0].Q, Fragility: all[0].Fragility}, e.ident.Span)
	if event.Unknown, event.Capacity = unknown, own.index; len(all) > 1 && !c.isSet(e) {
		event.Cases, event.Fragility, event.P = all, nil, c.Values.Filled(ir.Instr{Op: ir.StateOf, Key: e.name}, 0)
	}
	return condition{ref, e, c.flatName(e)}
}

// eventCase gives an event's probability in one case a slot that can be overridden.
func (c *checker) eventCase(e *entity, v located) (model.EventCase, bool) {
	var out model.EventCase
	if f, ok := v.value.(failure); ok {
		if v.value = f.number; !c.isSet(e) {
			out.Fragility = f.Fragility
		}
	}
	n, ok := c.asQuantity(e.env(), v, plain, "a probability")
	if !ok || !c.settled(e.env(), v.expr, n.slot, model.OnResult, "a probability") {
		return out, false
	}
	in := c.input(e, ir.EventInput, n)
	out.P, out.Q = in.Slot, in.Complement
	if !c.Values.IsConst(n.slot) && out.Fragility == nil || !probability.allows(c.Values.Point(in.Slot)) && !c.Values.Has(in.Slot, model.RunsLater) {
		c.require(e.env(), v.expr, number{slot: in.Slot}, "the probability of "+e.name, probability)
	}
	return out, true
}
