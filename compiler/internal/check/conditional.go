package check

import (
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

func (c *checker) evalIf(at env, e *lang.If) value {
	cond, ok := c.asCondition(at, c.locate(at, e.Cond))
	truth := ir.None
	if ok {
		truth = c.truths.Slot(cond.ref)
	}
	then := c.locate(c.guarded(at, truth, true), e.Then)
	otherwise := c.locate(c.guarded(at, truth, false), e.Else)
	if !ok || then.value == nil || otherwise.value == nil {
		return nil
	}
	return c.withFlat(c.choose(at, e.Cond, cond.ref, then, otherwise), func() lang.Expr {
		return &lang.If{Span: e.Span, Cond: cond.flat, Then: flatOf(then.value), Else: flatOf(otherwise.value)}
	})
}

// choose returns one value where a condition holds, and another elsewhere.
func (c *checker) choose(at env, test lang.Expr, cond logic.Ref, then, otherwise located) value {
	if a, isLogic := then.value.(condition); isLogic {
		if b, ok := c.asCondition(at, otherwise); ok {
			return condition{ref: c.Logic.If(cond, a.ref, b.ref)}
		}
		return nil
	}
	truth := c.truth(cond)
	_, thenVaries := then.value.(cases)
	if _, otherwiseVaries := otherwise.value.(cases); truth == ir.None || thenVaries || otherwiseVaries {
		return c.branchCases(cond, then.value, otherwise.value)
	}
	switch then.value.(type) {
	case number:
		if both, ok := c.alike(at, then, otherwise); ok {
			n := both[0].like(c.Values.Apply(ir.Select, truth, both[0].slot, both[1].slot))
			n.zero = both[0].zero && both[1].zero
			return n
		}
	case text, word:
		a, _ := c.asWord(at, then)
		if b, ok := c.asWord(at, otherwise); ok {
			return word{slot: c.Values.Apply(ir.Select, truth, a.slot, b.slot), options: union(a.options, b.options)}
		}
	case *fragility:
		return c.branchCases(cond, then.value, otherwise.value)
	default:
		if l, ok := then.value.(list); ok && l.keys != nil && at.owner != nil && at.owner.decl != nil && at.owner.decl.Kind == lang.VariableDecl {
			return c.branchCases(cond, then.value, otherwise.value)
		}
		if taken, ok := c.fixed(at, test, number{slot: truth}, "the condition "+lang.ExprString(test)); ok && taken != 0 {
			return then.value
		} else if ok {
			return otherwise.value
		}
	}
	return nil
}

// guarded narrows an environment to one branch, so that a range is not enforced
// on a value that is not used.
func (c *checker) guarded(at env, truth ir.Slot, taken bool) env {
	if truth == ir.None {
		return at
	}
	if !taken {
		truth = c.Values.Complement(truth)
	}
	if at.guard != ir.None {
		truth = c.Values.Mul(at.guard, truth)
	}
	at.guard = truth
	return at
}
