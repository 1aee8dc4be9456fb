package openpsa

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/lang"
)

func callee(call *lang.Call) string { return lang.ExprString(call.Callee) }

func positional(call *lang.Call) []lang.Expr {
	values := make([]lang.Expr, len(call.Args))
	for i, arg := range call.Args {
		values[i] = arg.Value
	}
	return values
}

// callArgs is the arguments of a flattened call, which names all that have a name.
type callArgs struct {
	*writer
	given map[string]lang.Expr
}

func (w *writer) argsOf(call *lang.Call) callArgs {
	a := callArgs{w, map[string]lang.Expr{}}
	for _, arg := range call.Args {
		a.given[lang.ExprString(arg.Key)] = arg.Value
	}
	return a
}

func (a callArgs) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return a.given[name] != nil })
}

func (a callArgs) get(name string) *element { return a.number(a.given[name]) }

func (a callArgs) or(name string, fallback *element) *element {
	if a.has(name) {
		return a.get(name)
	}
	return fallback
}

func (w *writer) function(call *lang.Call) *element {
	a := w.argsOf(call)
	switch name := callee(call); name {
	case "sum":
		return w.reduction("add", call, float(0))
	case "product":
		return w.reduction("mul", call, float(1))
	case "min", "max", "mean":
		return w.reduction(name, call, float(0))
	case "all":
		return w.reduction("and", call, w.number(&lang.Bool{Value: true}))
	case "any":
		return w.reduction("or", call, w.number(&lang.Bool{}))
	case "ln":
		return apply("log", a.get("x"))
	case "abs", "sqrt", "exp", "log", "log10", "floor", "ceil", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh":
		return apply(name, a.get("x"))
	case "pow":
		return apply("pow", a.get("x"), a.get("exponent"))
	case "mod": // SCRAM's <mod> drops the fractions of its arguments
		ratio := apply("div", a.get("x"), a.get("divisor"))
		whole := apply("add", apply("floor", apply("max", ratio, float(0))), apply("ceil", apply("min", ratio, float(0))))
		return apply("sub", a.get("x"), apply("mul", a.get("divisor"), whole))
	case "exponential":
		return apply("exponential", a.get("rate"), a.get("time"))
	case "weibull":
		return apply("Weibull", a.get("scale"), a.get("shape"), a.or("shift", float(0)), a.get("time"))
	case "repairable":
		if !a.has("time") {
			return apply("div", a.get("rate"), apply("add", a.get("rate"), a.get("repair_rate")))
		}
		return apply("GLM", a.or("demand", float(0)), a.get("rate"), a.get("repair_rate"), a.get("time"))
	case "periodic_test":
		return a.periodicTest()
	}
	w.refuse("the format has no function " + callee(call))
	return float(0)
}

func (w *writer) reduction(tag string, call *lang.Call, empty *element) *element {
	switch args := w.numbers(positional(call)); len(args) {
	case 0:
		return empty
	case 1:
		return args[0]
	default:
		return apply(tag, args...)
	}
}

func (a callArgs) periodicTest() *element {
	rate, interval := a.get("rate"), a.get("interval")
	if !a.has("time") {
		return meanOverInterval(apply("mul", rate, interval))
	}
	first, time := a.or("first", interval), a.get("time")
	detailed := a.has("duration", "rate_in_test", "test_failure", "available", "coverage", "bad_restart")
	switch {
	case !detailed && !a.has("repair_rate"):
		return apply("periodic-test", rate, interval, first, time)
	case !detailed:
		return apply("periodic-test", rate, a.get("repair_rate"), interval, first, time)
	}
	// The full form has no instant test or repair. These are as good to the last digit.
	const instant, atOnce = 1e-30, 1e30
	duration := a.or("duration", float(0))
	if x, ok := floatOf(duration); ok && x == 0 {
		duration = float(instant)
	}
	warnOfBadRestart(&a.diags, a.given["bad_restart"])
	return apply("periodic-test", rate, a.or("rate_in_test", rate), a.or("repair_rate", float(atOnce)), interval, first, a.or("test_failure", float(0)),
		duration, a.or("available", a.number(&lang.Bool{Value: true})), a.or("coverage", float(1)), a.or("bad_restart", float(0)), time)
}

// meanOverInterval returns 1 - (1 - exp(-x)) / x, by its series where that cancels.
func meanOverInterval(x *element) *element {
	const small = 0.01
	low, high := apply("min", x, float(small)), apply("max", x, float(small)) // SCRAM checks both cases, used or not
	series := apply("div", low, float(7))
	for n := 6.0; n >= 2; n-- {
		series = apply("mul", apply("div", low, float(n)), apply("sub", float(1), series))
	}
	closed := apply("sub", float(1), apply("div", apply("exponential", high, float(1)), high))
	return apply("ite", apply("lt", x, float(small)), series, closed)
}

func isLaw(call *lang.Call) bool {
	return slices.Contains([]string{"exponential", "weibull", "repairable", "periodic_test"}, callee(call))
}

// probability bounds arithmetic on a reliability law by 0 and 1. That changes no value,
// but SCRAM supposes that a law may give any probability, and refuses twice that.
func (w *writer) probability(e lang.Expr) *element {
	out, definition := w.whole(e), e
	for name, ok := e.(*lang.Name); ok && w.decls[name.Text] != nil && w.spend(); name, ok = definition.(*lang.Name) {
		definition = w.decls[name.Text].Value
	}
	if call, ok := definition.(*lang.Call); ok && isLaw(call) && w.argsOf(call).has("time") || !w.depends(e, isLaw, w.lawful) {
		return out
	}
	return apply("min", float(1), apply("max", float(0), out))
}

func isDistribution(call *lang.Call) bool {
	return slices.Contains([]string{"lognormal", "normal", "uniform", "beta", "gamma", "triangular", "histogram", "discrete"}, callee(call))
}

// countDraws counts the uses of each distribution. One that was an argument of a
// component is a single node, and a single draw, however many times it appears.
func (w *writer) countDraws(e lang.Expr) {
	lang.Inspect(e, func(e lang.Expr) bool {
		if call, ok := e.(*lang.Call); ok && isDistribution(call) {
			w.uses[call]++
		}
		return w.spend()
	})
}

// whole writes all of a definition's value, where a distribution can stand in place.
func (w *writer) whole(e lang.Expr) *element {
	if call, ok := e.(*lang.Call); ok && w.uses[call] == 1 {
		return w.deviate(call)
	}
	return w.number(e)
}

// draw makes a parameter of a distribution, so that all its uses share one draw.
func (w *writer) draw(call *lang.Call) *element {
	if w.drawn[call] == "" {
		id := w.names.Fresh(w.current.Name.Text + "-draw")
		w.drawn[call] = id
		w.data.Add(reference("define-parameter", id).Add(w.deviate(call)))
	}
	return reference("parameter", w.drawn[call])
}

func (w *writer) isRandom(e lang.Expr) bool { return w.depends(e, isDistribution, w.random) }

// depends reports whether an expression depends on a kind of call. known holds the
// answers for the declarations seen so far.
func (w *writer) depends(e lang.Expr, kind func(*lang.Call) bool, known map[string]bool) (found bool) {
	lang.Inspect(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Call:
			found = found || kind(e)
		case *lang.Name:
			if _, seen := known[e.Text]; !seen && w.decls[e.Text] != nil {
				known[e.Text] = false // a function may share the name
				known[e.Text] = w.depends(w.decls[e.Text].Value, kind, known)
			}
			found = found || known[e.Text]
		}
		return !found && w.spend()
	})
	return found
}

func (w *writer) deviate(call *lang.Call) *element {
	a := w.argsOf(call)
	switch callee(call) {
	case "lognormal":
		return a.lognormal()
	case "normal":
		return apply("normal-deviate", a.get("mean"), a.get("sd"))
	case "uniform":
		return apply("uniform-deviate", a.get("min"), a.get("max"))
	case "gamma":
		if a.has("rate") {
			return apply("gamma-deviate", a.get("shape"), apply("div", float(1), a.get("rate")))
		}
		return apply("gamma-deviate", a.get("shape"), a.get("scale"))
	case "beta":
		share := apply("beta-deviate", a.get("alpha"), a.get("beta"))
		if !a.has("min", "max") {
			return share
		}
		low := a.or("min", float(0))
		return apply("add", low, apply("mul", apply("sub", a.or("max", float(1)), low), share))
	case "triangular":
		w.refuse("the format has no triangular distribution")
	default:
		w.refuse("SCRAM and the specification give <histogram> different meanings, so " + brief(call) + " has no safe form")
	}
	return float(0)
}

// lognormal gives the mean and the error factor, the only form in the specification.
func (a callArgs) lognormal() *element {
	level := a.or("level", float(0.95))
	if a.has("mean") && a.has("error_factor") {
		return apply("lognormal-deviate", a.get("mean"), a.get("error_factor"), level)
	}
	confidence, fixed := 0.95, true
	if a.has("level") {
		confidence, fixed = a.constant(a.given["level"])
	}
	if !fixed {
		a.refuse("the level of a lognormal given by its median must be plain arithmetic")
	}
	z := float(math.Sqrt2 * math.Erfinv(2*confidence-1))
	var sigma, factor *element
	if a.has("sigma") {
		sigma = a.get("sigma")
		factor = folded("exp", folded("mul", z, sigma))
	} else {
		factor = a.get("error_factor")
		sigma = folded("div", folded("log", factor), z)
	}
	if a.has("mean") {
		return apply("lognormal-deviate", a.get("mean"), factor, level)
	}
	skew := folded("exp", folded("div", folded("mul", sigma, sigma), float(2)))
	return apply("lognormal-deviate", folded("mul", a.get("median"), skew), factor, level)
}

// folded applies an operation of one or two arguments, at once if they are literals.
func folded(tag string, args ...*element) *element {
	a, okA := floatOf(args[0])
	b, okB := floatOf(args[len(args)-1])
	value := map[string]float64{"exp": math.Exp(a), "log": math.Log(a), "sub": a - b, "mul": a * b, "div": a / b, "min": min(a, b), "max": max(a, b)}[tag]
	if okA && okB && !math.IsInf(value, 0) && !math.IsNaN(value) {
		return float(value)
	}
	return apply(tag, args...)
}
