package check

import (
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/program"
)

func (c *checker) evalIf(at env, e *lang.If) value {
	cond, ok := c.asCondition(at, c.locate(at, e.Cond))
	truth := program.None
	if ok {
		truth = c.truths.Slot(cond.ref)
	}
	then := c.locate(c.guarded(at, truth, true), e.Then)
	otherwise := c.locate(c.guarded(at, truth, false), e.Else)
	if !ok || then.value == nil || otherwise.value == nil {
		return nil
	}
	if a, isLogic := then.value.(condition); isLogic {
		b, ok := c.asCondition(at, otherwise)
		if !ok {
			return nil
		}
		return condition{ref: c.Logic.If(cond.ref, a.ref, b.ref), flat: c.flatIf(e, cond.flat, a.flat, b.flat)}
	}
	if c.truth(cond.ref) == program.None {
		c.errorf(at, e.Cond.Extent(), "a value that depends on events is not supported")
		return nil
	}
	if _, isNumber := then.value.(number); isNumber {
		both, ok := c.alike(at, then, otherwise)
		if !ok {
			return nil
		}
		n := both[0]
		n.slot, n.zero = c.Values.Apply(program.Select, truth, n.slot, both[1].slot), n.zero && both[1].zero
		n.flat = c.flatIf(e, cond.flat, n.flat, both[1].flat)
		return n
	}
	taken, ok := c.fixed(at, e.Cond, number{slot: truth}, "the condition "+lang.ExprString(e.Cond))
	switch {
	case !ok:
		return nil
	case taken != 0:
		return then.value
	}
	return otherwise.value
}

// guarded narrows an environment to one branch, so that a range is not enforced
// on a value that is not used.
func (c *checker) guarded(at env, truth program.Slot, taken bool) env {
	if truth == program.None {
		return at
	}
	if !taken {
		truth = c.Values.Complement(truth)
	}
	if at.guard != program.None {
		truth = c.Values.Mul(at.guard, truth)
	}
	at.guard = truth
	return at
}
