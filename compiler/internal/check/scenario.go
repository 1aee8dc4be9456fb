package check

import (
	"errors"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// scenario is kept as written, for flattening.
type scenario struct {
	declared
	observed, sets []*lang.Setting
}

// quantityOf returns a value that is known now.
func (c *checker) quantityOf(at env, v located) (input.Quantity, bool) {
	var slot ir.Slot
	var q input.Quantity
	switch x := v.value.(type) {
	case text:
		return input.Quantity{Text: string(x), TextOnly: true}, true
	case condition:
		slot, q.Boolean = c.truths.Slot(x.ref), true
	case number:
		slot, q.Dimension, q.Unit = x.slot, x.dim, x.unit
	default:
		c.mismatch(at, v.expr, v.value, "a number, a text, true or false")
		return q, false
	}
	if slot == ir.None {
		c.errorf(at, v.expr.Extent(), "expected true or false")
		return q, false
	}
	var ok bool
	q.Value, ok = c.fixed(at, v.expr, number{slot: slot, dim: q.Dimension, unit: q.Unit}, "the value "+lang.ExprString(v.expr))
	return q, ok
}

func (c *checker) observation(at env, name string, v located) (o input.Observation, ok bool) {
	o.Name = name
	l, isList := v.value.(list)
	if !isList || l.keys == nil {
		o.Value, ok = c.quantityOf(at, v)
		return o, ok
	}
	for i, key := range l.keys {
		state, okState := c.quantityOf(at, located{key, v.expr})
		n, okWeight := c.asQuantity(at, located{l.items[i], v.expr}, plain, "a likelihood")
		if !okState || !okWeight || !c.require(at, v.expr, n, "a likelihood", nonNegative) {
			return o, false
		}
		weight, ok := c.fixed(at, v.expr, n, "a likelihood")
		if o.Likelihoods = append(o.Likelihoods, input.Likelihood{Value: state, Weight: weight}); !ok {
			return o, false
		}
	}
	return o, true
}

// observable returns the name and the states of what evidence can be given on. A
// hazard curve has no states.
func observable(v value) (name string, states []ir.State, ok bool) {
	switch x := v.(type) {
	case condition:
		if x.entity != nil && (x.entity.decl.Kind == lang.GateDecl || x.entity.decl.Kind == lang.EventDecl) {
			return x.entity.name, ir.Truths(), true
		}
	case cases:
		if x.entity != nil {
			return x.entity.name, x.entity.target.States, true
		}
	case number:
		if x.hazard != nil {
			return x.hazard.Name, nil, true
		}
	}
	return "", nil, false
}

func (c *checker) defineScenario(e *entity) value {
	at, out, kept := e.env(), ir.Scenario{Name: e.name, Label: e.decl.Label}, &scenario{declared: declared{e}}
	c.fields(at, e.decl, nil)
	for _, s := range e.decl.Observed {
		finding := c.locate(at, s.Value)
		for _, v := range c.spread(at, []located{c.locate(at, s.Target)}) {
			name, states, ok := observable(v.value)
			if !ok {
				c.mismatch(at, v.expr, v.value, "an event, a gate, a variable or a hazard to observe").Hint = "a param or a house is changed with set"
			} else if o, ok := c.observation(at, name, finding); ok {
				if _, err := ir.Weights(o, states); err != nil && states != nil {
					c.errorf(at, s.Value.Extent(), "%v", err)
				}
				out.Given, kept.observed = append(out.Given, o), append(kept.observed, &lang.Setting{Target: flatOf(v.value), Value: flatOf(finding.value)})
			}
		}
	}
	for _, s := range e.decl.Route.Sets {
		to := c.locate(at, s.Value)
		q, ok := c.quantityOf(at, to)
		for _, v := range c.spread(at, []located{c.locate(at, s.Target)}) {
			if override := (input.Override{Name: c.inputName(v.value), Value: q}); ok && c.canSet(at, v, s.Value, override) {
				out.Set, kept.sets = append(out.Set, override), append(kept.sets, &lang.Setting{Target: flatOf(v.value), Value: flatOf(to.value)})
			}
		}
	}
	if !e.scope.dry {
		c.Scenarios = append(c.Scenarios, out)
	}
	return kept
}

func (c *checker) inputName(v value) string {
	if n, ok := v.(number); ok {
		for _, in := range c.Inputs {
			if in.Slot == n.slot {
				return in.Name
			}
		}
	}
	if cond, ok := v.(condition); ok && cond.entity != nil {
		return cond.entity.name
	}
	name, _, _ := observable(v)
	return name
}

func (c *checker) canSet(at env, target located, to lang.Expr, override input.Override) bool {
	if at.scope.dry {
		return false
	}
	_, err := ir.Overridden(c.Inputs, override)
	if _, unknown := errors.AsType[*input.UnknownNameError](err); unknown {
		c.mismatch(at, target.expr, target.value, "a param, a house, an event or a random variable to set").Hint = "what follows from other things can only be observed"
	} else if err != nil {
		c.errorf(at, to.Extent(), "%v", err)
	}
	return err == nil
}
