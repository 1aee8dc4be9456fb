package check

import (
	"maps"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// fragility is a lognormal capacity, whose parts may each depend on variables.
type fragility struct {
	*entity
	strengths value // a strength, or cases of them
	composite bool
}

// strength is a fragility in one case.
type strength struct {
	margin, betaR, betaU ir.Slot
}

// failure is the probability that a component's own capacity is exceeded.
type failure struct {
	number
	*ir.Fragility
}

func (*fragility) describe() string { return "a fragility" }
func (strength) describe() string   { return "a fragility" }

// The ways to give a fragility's median, and the spreads that go with each.
var fragilityForms = [][]string{
	{"hazard", "median", "beta"}, {"hazard", "median", "beta_r", "beta_u"},
	{"hazard", "hclpf", "beta"}, {"hazard", "hclpf", "beta_r", "beta_u"},
	{"hazard", "capacity", "response", "reference", "capacity_beta", "response_beta"},
	{"hazard", "capacity", "response", "reference", "capacity_beta_r", "capacity_beta_u", "response_beta_r", "response_beta_u"},
}

func (c *checker) defineFragility(e *entity) value {
	known := slices.Compact(slices.Sorted(slices.Values(slices.Concat(fragilityForms...))))
	fields, ok := c.fields(e.env(), e.decl, nil, known...)
	if !ok {
		return nil
	}
	if !slices.ContainsFunc(fragilityForms, func(form []string) bool {
		return len(form) == len(fields) && !slices.ContainsFunc(form, func(name string) bool { return fields[name].value == nil })
	}) {
		c.errorf(e.env(), e.ident.Span, "fragility %s needs its hazard, a median or an hclpf, and either beta or both beta_r and beta_u", e.ident.Text).
			Hint = "or capacity, response and reference, with capacity_beta and response_beta, or each one's _r and _u"
		return nil
	}
	c.keepFields(e, fields)
	names := slices.Sorted(maps.Keys(fields))
	args := make([]located, len(names))
	for i, name := range names {
		args[i] = fields[name]
	}
	f := &fragility{entity: e}
	_, hasR := fields["beta_r"]
	_, hasCapacityR := fields["capacity_beta_r"]
	f.composite = !hasR && !hasCapacityR
	f.strengths = c.lift(e.env(), e.ident, args, func(args []located) value {
		k := &call{checker: c, at: e.env(), expr: &lang.Call{Span: e.ident.Span, Callee: e.ident}, name: "the fragility", named: map[string]located{}}
		for i, name := range names {
			k.named[name] = args[i]
		}
		if s := k.strength(); !k.failed {
			return s
		}
		return nil
	})
	if f.strengths == nil {
		return nil
	}
	return f
}

func (k *call) strength() strength {
	v := k.Values
	zero, intensity := v.Const(0), k.number("hazard")
	// spread combines the named betas that are given.
	spread := func(names ...string) ir.Slot {
		parts := slices.DeleteFunc(names, func(name string) bool { return !k.has(name) })
		if len(parts) == 1 {
			return k.quantity(parts[0], plain, nonNegative)
		}
		squares := zero
		for _, name := range parts {
			beta := k.quantity(name, plain, nonNegative)
			squares = v.Add(squares, v.Mul(beta, beta))
		}
		return v.Apply(ir.Sqrt, squares)
	}
	s := strength{
		betaR: spread("beta", "beta_r", "capacity_beta", "response_beta", "capacity_beta_r", "response_beta_r"),
		betaU: spread("beta_u", "capacity_beta_u", "response_beta_u"),
	}
	k.ensure(number{slot: v.Add(s.betaR, s.betaU)}, "the spread", positive)
	var median ir.Slot
	switch {
	case k.has("median"):
		median = k.quantity("median", intensity.dim, positive)
	case k.has("hclpf"):
		// 1% on the mean curve, or 5% with 95% confidence.
		level := 0.95
		if k.has("beta") {
			level = 0.99
		}
		gap := v.Mul(v.Apply(ir.PhiInverse, v.Const(level)), v.Add(s.betaR, s.betaU))
		median = v.Mul(k.quantity("hclpf", intensity.dim, positive), v.Apply(ir.Exp, gap))
	default:
		dim := k.number("capacity").dim
		median = v.Mul(k.quantity("reference", intensity.dim, positive), v.Div(k.quantity("capacity", dim, positive), k.quantity("response", dim, positive)))
	}
	k.ensure(intensity, "the intensity", nonNegative)
	// The logarithms are taken apart so that all components share the intensity's.
	s.margin = v.Sub(v.Apply(ir.Log, intensity.slot), v.Apply(ir.Log, median))
	return s
}

// ownCapacity is the one capacity of an event, whichever case it is in.
type ownCapacity struct {
	index   int
	deviate ir.Slot
}

// withCapacity turns a fragility into an event's chance of failure, and leaves any
// other value as it is.
func (c *checker) withCapacity(e *entity, own *ownCapacity, given located) value {
	f, ok := given.value.(*fragility)
	if !ok {
		return given.value
	}
	v := c.Values
	if own.index < 0 {
		own.index, own.deviate = len(c.Capacities), v.Input(v.Apply(ir.PhiInverse, v.Draw(ir.CapacityKey(e.name))))
		c.Capacities = append(c.Capacities, ir.Capacity{Name: e.name, Deviate: own.deviate, Composite: f.composite})
	}
	return c.lift(e.env(), given.expr, []located{{f.strengths, given.expr}}, func(args []located) value {
		s := args[0].value.(strength)
		score := v.Div(s.margin, s.betaR)
		if s.betaU != v.Const(0) {
			mean := v.Div(s.margin, v.Apply(ir.Sqrt, v.Add(v.Mul(s.betaR, s.betaR), v.Mul(s.betaU, s.betaU))))
			score = v.Apply(ir.Uncertain, mean, v.Div(v.Sub(s.margin, v.Mul(s.betaU, own.deviate)), s.betaR))
		}
		return failure{number{slot: v.Apply(ir.Phi, score)}, &ir.Fragility{Capacity: own.index, Margin: s.margin, BetaR: s.betaR, BetaU: s.betaU}}
	})
}
