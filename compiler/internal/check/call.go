package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

type formal struct {
	name     string
	optional bool
}

// builtin is a function of the language. Its signature lists its parameters, with
// ? after an optional one; "…" takes any number and spreads lists; a final * takes
// named arguments of the caller's choosing.
type builtin struct {
	name, signature string
	apply           func(*call) value
}

func (b *builtin) formals() []formal {
	var formals []formal
	for word := range strings.FieldsSeq(b.signature) {
		if name, optional := strings.CutSuffix(word, "?"); word != "*" && word != "…" {
			formals = append(formals, formal{name, optional})
		}
	}
	return formals
}

func builtins() [][]builtin {
	return [][]builtin{logicBuiltins, mathBuiltins, reliabilityBuiltins, distributionBuiltins, ccfBuiltins, networkBuiltins, resultBuiltins, listBuiltins, tableBuiltins}
}

func lookupBuiltin(name string) *builtin {
	for _, family := range builtins() {
		for i := range family {
			if family[i].name == name {
				return &family[i]
			}
		}
	}
	return nil
}

// BuiltinNames returns the names of the language's functions.
func BuiltinNames() []string {
	var names []string
	for _, b := range slices.Concat(builtins()...) {
		names = append(names, b.name)
	}
	return names
}

// call is one use of a builtin. Its helpers note a failure and return something
// harmless, so that a builtin reads all its arguments and checks once.
type call struct {
	*checker
	at     env
	expr   *lang.Call
	name   string
	named  map[string]located
	rest   []located // of a function that takes any number
	extras []string  // the names of arguments that the caller chose
	failed bool
}

func (c *checker) evalArgs(at env, e *lang.Call) []located {
	args := make([]located, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.locate(at, arg.Value)
	}
	return args
}

func (c *checker) evalCall(at env, e *lang.Call) value {
	name, isName := e.Callee.(*lang.Name)
	// A param called beta or min does not hide the function: it cannot be called.
	if isName && lookupBuiltin(name.Text) != nil && !at.scope.declaresFunction(name.Text) {
		return c.callBuiltin(at, e, lookupBuiltin(name.Text))
	}
	if isName && at.scope.find(name.Text) == nil {
		c.errorf(at, name.Span, "unknown function %q", name.Text).Hint = c.suggest(at.scope, name.Text, BuiltinNames()...)
	} else if callee := c.eval(at, e.Callee); callee != nil {
		if f, ok := callee.(*function); ok {
			return c.callFunction(at, e, f)
		}
		d := c.mismatch(at, e.Callee, callee, "a function")
		if _, ok := callee.(*template); ok {
			d.Hint = "a component is used by declaring a part"
		}
	}
	c.evalArgs(at, e)
	return nil
}

func (c *checker) callBuiltin(at env, e *lang.Call, b *builtin) value {
	k := &call{checker: c, at: at, expr: e, name: b.name, named: map[string]located{}}
	if result, handled := k.overGenerator(); handled {
		return result
	}
	if !k.takeArguments(b) {
		return nil
	}
	var names []string
	args := k.rest
	for _, f := range b.formals() {
		if arg, ok := k.named[f.name]; ok {
			names, args = append(names, f.name), append(args, arg)
		}
	}
	apply := func(args []located) value {
		one := *k
		one.rest, one.named = args[:len(k.rest)], maps.Clone(k.named)
		for i, name := range names {
			one.named[name] = args[len(k.rest)+i]
		}
		if result := b.apply(&one); !one.failed && !c.halted {
			return result
		}
		return nil
	}
	var result value
	if b.name == "conditional" {
		result = apply(args)
	} else {
		result = c.lift(at, e, args, apply)
	}
	return c.withFlat(result, func() lang.Expr { return k.flatCall(b) })
}

func (k *call) takeArguments(b *builtin) bool {
	e := k.expr
	if b.signature == "…" {
		for _, arg := range e.Args {
			if arg.Key != nil {
				k.errorf(k.at, arg.Key.Extent(), "%s takes no named arguments", b.name)
				return false
			}
		}
		k.rest = slices.Clip(k.spread(k.at, k.evalArgs(k.at, e)))
		return true
	}
	formals := b.formals()
	for _, arg := range e.Args {
		key, ok := arg.Key.(*lang.Name)
		if ok && strings.HasSuffix(b.signature, "*") && !slices.ContainsFunc(formals, func(f formal) bool { return f.name == key.Text }) {
			formals, k.extras = append(formals, formal{key.Text, true}), append(k.extras, key.Text)
		}
	}
	args, ok := k.bind(k.at, e, b.name, formals)
	if !ok {
		k.evalArgs(k.at, e)
		return false
	}
	for i, arg := range args {
		if arg != nil {
			k.named[formals[i].name] = k.locate(k.at, arg)
		}
	}
	return true
}

// bind matches the arguments of a call to parameters. Those left out are nil.
func (c *checker) bind(at env, e *lang.Call, callee string, formals []formal) ([]lang.Expr, bool) {
	names := make([]string, len(formals))
	for i, f := range formals {
		names[i] = f.name
	}
	args, ok, named := make([]lang.Expr, len(formals)), true, false
	for i, arg := range e.Args {
		span := arg.Value.Extent()
		key, hasKey := arg.Key.(*lang.Name)
		if hasKey {
			i, span, named = slices.Index(names, key.Text), key.Span, true
		}
		switch {
		case i < 0:
			c.errorf(at, span, "%s has no parameter %q", callee, key.Text).Hint = suggestOrList(key.Text, names)
		case named && !hasKey:
			c.errorf(at, span, "an argument without a name cannot follow a named one")
		case i >= len(args):
			c.errorf(at, span, "too many arguments for %s(%s)", callee, strings.Join(names, ", "))
		case args[i] != nil:
			c.errorf(at, span, "%s is given twice", names[i])
		default:
			args[i] = arg.Value
			continue
		}
		ok = false
	}
	var missing []string
	for i, f := range formals {
		if args[i] == nil && !f.optional {
			missing = append(missing, f.name)
		}
	}
	if ok && missing != nil {
		c.errorf(at, e.Callee.Extent(), "%s needs %s", callee, strings.Join(missing, " and ")).Hint = callee + "(" + strings.Join(names, ", ") + ")"
	}
	return args, ok && missing == nil
}

func (k *call) has(name string) bool {
	_, ok := k.named[name]
	return ok
}

func (k *call) fail(format string, args ...any) value {
	if !k.failed {
		k.errorf(k.at, k.expr.Callee.Extent(), format, args...)
	}
	k.failed = true
	return nil
}

// check passes a number on, or a harmless one if it is not ok.
func (k *call) check(n number, ok bool) number {
	if !ok {
		k.failed = true
		return number{slot: k.Values.Const(1)}
	}
	return n
}

func (k *call) subject(name string) string {
	if k.at.owner == nil {
		return name + " of " + k.name
	}
	return name + " of " + k.name + " in " + k.at.owner.name
}

// number returns an argument of any dimension.
func (k *call) number(name string) number { return k.check(k.asNumber(k.at, k.named[name])) }

// quantity returns an argument of one dimension that keeps within bounds.
func (k *call) quantity(name string, dim input.Dimension, b bounds) ir.Slot {
	return k.bounded(k.named[name], name, dim, b)
}

func (k *call) bounded(v located, name string, dim input.Dimension, b bounds) ir.Slot {
	n, ok := k.asQuantity(k.at, v, dim, dim.String()+" for "+name)
	return k.check(n, ok && k.require(k.at, v.expr, n, k.subject(name), b)).slot
}

// optional is quantity for an argument with a default.
func (k *call) optional(name string, dim input.Dimension, b bounds, fallback ir.Slot) ir.Slot {
	if !k.has(name) {
		return fallback
	}
	return k.quantity(name, dim, b)
}

// ensure requires something computed from several arguments to keep within bounds.
func (k *call) ensure(n number, what string, b bounds) {
	k.failed = k.failed || !k.require(k.at, k.expr, n, k.subject(what), b)
}

// same returns arguments that must share a dimension.
func (k *call) same(args ...located) []number {
	numbers, ok := k.alike(k.at, args...)
	for i := range numbers {
		numbers[i] = k.check(numbers[i], ok)
	}
	return numbers
}

func slotsOf(numbers []number) []ir.Slot {
	slots := make([]ir.Slot, len(numbers))
	for i, n := range numbers {
		slots[i] = n.slot
	}
	return slots
}

// like returns a number with the dimension and unit of another.
func (n number) like(slot ir.Slot) number { return number{slot: slot, dim: n.dim, unit: n.unit} }
