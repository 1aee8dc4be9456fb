package check

import "github.com/psa-lang/psac/internal/ir"

var reliabilityBuiltins = []builtin{
	{"exponential", "rate time", (*call).exponential},
	{"weibull", "scale shape time shift?", (*call).weibull},
	{"repairable", "rate repair_rate time? demand?", (*call).repairable},
	{"periodic_test", "rate interval time? first? repair_rate? duration? rate_in_test? test_failure? available? coverage? bad_restart?", (*call).periodicTest},
}

func (k *call) exponential() value {
	exposure := k.Values.Mul(k.quantity("rate", rate, nonNegative), k.quantity("time", duration, nonNegative))
	return number{slot: k.Values.Hazard(exposure)}
}

func (k *call) weibull() value {
	v := k.Values
	age := v.Sub(k.quantity("time", duration, nonNegative), k.optional("shift", duration, nonNegative, v.Const(0)))
	scaled := v.Div(v.Apply(ir.Max, age, v.Const(0)), k.quantity("scale", duration, positive))
	return number{slot: v.Hazard(v.Apply(ir.Pow, scaled, k.quantity("shape", plain, positive)))}
}

// repairable moves from the chance of failing on demand to the steady state.
func (k *call) repairable() value {
	v := k.Values
	failure := k.quantity("rate", rate, nonNegative)
	total := v.Add(failure, k.quantity("repair_rate", rate, nonNegative))
	steady := v.Ratio(failure, total)
	if !k.has("time") {
		if k.has("demand") {
			return k.fail("a failure on demand fades with time, so repairable needs the time too")
		}
		return number{slot: steady}
	}
	settled := v.Hazard(v.Mul(total, k.quantity("time", duration, nonNegative)))
	demand := k.optional("demand", plain, probability, v.Const(0))
	return number{slot: v.Add(v.Mul(steady, settled), v.Mul(demand, v.Complement(settled)))}
}

func (k *call) periodicTest() value {
	v := k.Values
	zero, one := v.Const(0), v.Const(1)
	failure, interval := k.quantity("rate", rate, nonNegative), k.quantity("interval", duration, positive)
	if !k.has("time") {
		if len(k.named) > 2 {
			return k.fail("with more than a rate and an interval, periodic_test needs the time too")
		}
		return number{slot: k.meanOverInterval(v.Mul(failure, interval))}
	}
	testTime := k.optional("duration", duration, nonNegative, zero)
	k.ensure(number{slot: v.Sub(interval, testTime), dim: duration}, "the interval less the duration", nonNegative)
	available := one
	if k.has("available") {
		cond, ok := k.asCondition(k.at, k.named["available"])
		if available = k.truth(cond.ref); ok && available == ir.None {
			return k.fail("available must be true or false, and cannot depend on events")
		}
		k.failed = k.failed || !ok
	}
	return number{slot: v.Apply(ir.PeriodicTest,
		failure, k.optional("rate_in_test", rate, nonNegative, failure), k.optional("repair_rate", rate, nonNegative, v.Const(-1)),
		interval, k.optional("first", duration, nonNegative, interval), k.optional("test_failure", plain, probability, zero),
		testTime, available, k.optional("coverage", plain, probability, one), k.optional("bad_restart", plain, probability, zero),
		k.quantity("time", duration, nonNegative),
	)}
}

// meanOverInterval returns 1 - (1 - exp(-x)) / x, by its series where that cancels.
func (k *call) meanOverInterval(x ir.Slot) ir.Slot {
	v := k.Values
	series := v.Const(0)
	for n := 7.0; n >= 2; n-- {
		series = v.Mul(v.Div(x, v.Const(n)), v.Sub(v.Const(1), series))
	}
	return v.Apply(ir.Select, v.Apply(ir.Less, x, v.Const(0.01)), series, v.Sub(v.Const(1), v.Div(v.Hazard(x), x)))
}
