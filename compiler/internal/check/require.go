package check

import (
	"math"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// bounds is a range that a number must keep to.
type bounds struct {
	min, max float64
	rule     string
}

func (b bounds) allows(x float64) bool { return x >= b.min && x <= b.max }

var (
	finite      = bounds{-math.MaxFloat64, math.MaxFloat64, "it must be a finite number"}
	probability = bounds{0, 1, "it must lie between 0 and 1"}
	nonNegative = bounds{0, math.MaxFloat64, "it must not be negative"}
	positive    = bounds{math.SmallestNonzeroFloat64, math.MaxFloat64, "it must be above 0"}
	sumsToOne   = bounds{1 - 1e-6, 1 + 1e-6, "it must be 1"}
)

// require tests a number now, and has the runtime test it again if it can change.
func (c *checker) require(at env, e lang.Expr, n number, subject string, b bounds) bool {
	if at.guard != ir.None {
		n.slot = c.Values.Apply(ir.Select, at.guard, n.slot, c.Values.Const(min(max(1, b.min), b.max)))
	}
	check := ir.Check{Slot: n.slot, Min: b.min, Max: b.max, Subject: subject, Rule: b.rule, Unit: n.display()}
	if point := c.Values.Point(n.slot); !c.Values.Has(n.slot, model.RunsLater) && !check.Allows(point) {
		c.report(at, e.Extent(), b.rule, lang.Error, check.Explain(point))
		return false
	}
	c.addCheck(at, check)
	return true
}

func (c *checker) addCheck(at env, check ir.Check) {
	key := ir.Check{Slot: check.Slot, Min: check.Min, Max: check.Max}
	if !c.Values.IsConst(check.Slot) && !at.scope.dry && !c.checked[key] {
		c.checked[key], c.Checks = true, append(c.Checks, check)
	}
}

// fixed returns a number that shapes the model, and records that it must not change.
func (c *checker) fixed(at env, e lang.Expr, n number, subject string) (float64, bool) {
	if c.Values.Has(n.slot, model.Random|model.RunsLater) {
		c.errorf(at, e.Extent(), "%s must be known when the model is compiled", subject).Hint = "it cannot be uncertain"
		return 0, false
	}
	x := c.Values.Point(n.slot)
	if !c.require(env{at.scope, at.owner, ir.None}, e, n, subject, finite) {
		return 0, false
	}
	c.addCheck(at, ir.Check{
		Slot: n.slot, Min: x, Max: x, Subject: subject, Unit: n.display(), Fixed: true,
		Rule: "the program was built for " + n.display().Format(x) + ": change it with --set on the sources",
	})
	return x, true
}

func (c *checker) wholeNumber(at env, v located, subject string) (int, bool) {
	n, ok := c.asQuantity(at, v, plain, "a whole number")
	if !ok {
		return 0, false
	}
	x, ok := c.fixed(at, v.expr, n, subject)
	if ok && (x != math.Trunc(x) || math.Abs(x) > math.MaxInt32) {
		c.errorf(at, v.expr.Extent(), "%s must be a whole number within reason, not %v", subject, x)
		return 0, false
	}
	return int(x), ok
}

// settled reports an error if a value depends on something that is known too late for it.
func (c *checker) settled(at env, e lang.Expr, slot ir.Slot, traits model.Traits, what string) bool {
	switch {
	case c.Values.Has(slot, traits&model.OnResult):
		c.errorf(at, e.Extent(), "%s cannot depend on a result", what).Hint = "probability(…) and frequency(…) are for metrics and requirements"
	case c.Values.Has(slot, traits&model.OnHazard):
		c.errorf(at, e.Extent(), "%s cannot depend on the intensity of a hazard", what)
	}
	return !c.Values.Has(slot, traits)
}
