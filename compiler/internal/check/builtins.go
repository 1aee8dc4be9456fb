package check

import (
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

var logicBuiltins = []builtin{
	{"all", "…", func(k *call) value { return k.gather(lang.And) }},
	{"any", "…", func(k *call) value { return k.gather(lang.Or) }},
	{"atleast", "…", (*call).atLeast},
}

func (k *call) gather(op lang.Operator) value {
	if len(k.expr.Args) == 0 {
		return k.fail("%s needs at least one argument", k.name)
	}
	return k.connective(k.at, op, k.rest)
}

func (k *call) atLeast() value {
	if len(k.rest) < 2 {
		return k.fail("atleast needs a number and then what to count")
	}
	needed, okCount := k.wholeNumber(k.at, k.rest[0], k.subject("k"))
	refs, ok := k.conditions(k.at, k.rest[1:], "it is counted each time")
	if !ok || !okCount {
		return nil
	}
	if needed < 1 || needed > len(refs) {
		d := k.errorf(k.at, k.rest[0].expr.Extent(), "atleast asks for %d of %d arguments", needed, len(refs))
		if d.Hint = "that can never hold"; needed < 1 {
			d.Hint = "that always holds"
		}
		return nil
	}
	if !k.spend(k.at, k.expr.Span, min(needed, len(refs)-needed+1)*len(refs)/4) {
		return nil
	}
	return condition{ref: k.Logic.AtLeast(needed, refs...)}
}

var mathBuiltins = []builtin{
	{"sum", "…", reduce(ir.Add)}, {"min", "…", reduce(ir.Min)}, {"max", "…", reduce(ir.Max)},
	{"mean", "…", (*call).mean}, {"product", "…", (*call).product},
	{"abs", "x", (*call).abs}, {"sqrt", "x", (*call).sqrt}, {"pow", "x exponent", (*call).pow}, {"mod", "x divisor", (*call).mod},
	{"exp", "x", unary(ir.Exp)}, {"log", "x", unary(ir.Log)}, {"ln", "x", unary(ir.Log)}, {"log10", "x", unary(ir.Log10)},
	{"floor", "x", unary(ir.Floor)}, {"ceil", "x", unary(ir.Ceil)},
	{"sin", "x", unary(ir.Sin)}, {"cos", "x", unary(ir.Cos)}, {"tan", "x", unary(ir.Tan)},
	{"asin", "x", unary(ir.Asin)}, {"acos", "x", unary(ir.Acos)}, {"atan", "x", unary(ir.Atan)},
	{"sinh", "x", unary(ir.Sinh)}, {"cosh", "x", unary(ir.Cosh)}, {"tanh", "x", unary(ir.Tanh)},
	{"normal_cdf", "x", unary(ir.Phi)}, {"normal_quantile", "x", unary(ir.PhiInverse)},
}

func unary(op ir.Op) func(*call) value {
	return func(k *call) value {
		x := k.check(k.asQuantity(k.at, k.named["x"], plain, "a plain number"))
		return number{slot: k.Values.Apply(op, x.slot)}
	}
}

func reduce(op ir.Op) func(*call) value {
	return func(k *call) value {
		if len(k.rest) == 0 {
			if op == ir.Add && len(k.expr.Args) > 0 {
				return number{slot: k.Values.Const(0), zero: true}
			}
			return k.fail("%s needs at least one number", k.name)
		}
		numbers := k.same(k.rest...)
		slot := numbers[0].slot
		for _, n := range numbers[1:] {
			slot = k.Values.Apply(op, slot, n.slot)
		}
		return numbers[0].like(slot)
	}
}

func (k *call) mean() value {
	total, ok := reduce(ir.Add)(k).(number)
	if !ok {
		return nil
	}
	return total.like(k.Values.Div(total.slot, k.Values.Const(float64(len(k.rest)))))
}

func (k *call) product() value {
	result := number{slot: k.Values.Const(1)}
	for _, arg := range k.rest {
		n := k.check(k.asNumber(k.at, arg))
		dim, ok := k.combine(k.at, arg.expr, result.dim, n.dim, 1)
		result = k.check(number{slot: k.Values.Mul(result.slot, n.slot), dim: dim}, ok)
	}
	return result
}

func (k *call) abs() value {
	x := k.number("x")
	return x.like(k.Values.Apply(ir.Abs, x.slot))
}

func (k *call) sqrt() value {
	x := k.number("x")
	dim, ok := k.combine(k.at, k.named["x"].expr, plain, x.dim, 0.5)
	return k.check(number{slot: k.Values.Apply(ir.Sqrt, x.slot), dim: dim}, ok)
}

func (k *call) pow() value { return k.power(k.at, k.number("x"), k.named["exponent"]) }

func (k *call) mod() value {
	both := k.same(k.named["x"], k.named["divisor"])
	return both[0].like(k.Values.Apply(ir.Mod, both[0].slot, both[1].slot))
}
