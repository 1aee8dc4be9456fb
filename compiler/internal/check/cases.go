package check

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// maxCases limits how many combinations of states one value may depend on.
const maxCases = 200_000

// cases is a value that depends on chance: exactly one of its rows applies.
type cases struct {
	rows   []row
	entity *entity // the variable or discrete hazard that it names, if any
	flat   lang.Expr
}

type row struct {
	tests []logic.Ref // all hold
	value value
}

func (v cases) describe() string {
	if v.entity != nil {
		return article(string(v.entity.decl.Kind))
	}
	return "a value that depends on events or variables"
}

func rowsOf(v value) []row {
	if varying, ok := v.(cases); ok {
		return varying.rows
	}
	return []row{{value: v}}
}

// branchCases is "if" on a condition that depends on chance.
func (c *checker) branchCases(cond logic.Ref, then, otherwise value) value {
	for _, leaf := range c.Logic.Leaves(cond) {
		c.inNumbers[leaf] = true
	}
	var out cases
	for i, branch := range []value{then, otherwise} {
		for _, r := range rowsOf(branch) {
			if tests, possible := c.joinTests([]logic.Ref{cond ^ logic.Ref(i)}, r.tests); possible {
				out.rows = append(out.rows, row{tests, r.value})
			}
		}
	}
	return out
}

// joinTests returns the tests of both, unless they plainly cannot all hold.
func (c *checker) joinTests(a, b []logic.Ref) ([]logic.Ref, bool) {
	variableOf := func(test logic.Ref) *model.Variable {
		if n := c.Logic.Nodes[test.Index()]; n.Op == logic.Leaf && !test.Negated() {
			return c.Events[n.K].Variable
		}
		return nil
	}
	var joined []logic.Ref
	for _, test := range slices.Concat(a, b) {
		conflicts := func(other logic.Ref) bool {
			return other == test.Not() || other != test && variableOf(test) != nil && variableOf(test) == variableOf(other)
		}
		if test == logic.False || slices.ContainsFunc(joined, conflicts) {
			return nil, false
		}
		if test != logic.True && !slices.Contains(joined, test) {
			joined = append(joined, test)
		}
	}
	return joined, true
}

// lift applies an operation to every combination of its arguments' cases.
func (c *checker) lift(at env, e lang.Expr, args []located, apply func([]located) value) value {
	first := slices.IndexFunc(args, func(arg located) bool { _, ok := arg.value.(cases); return ok })
	if first < 0 {
		return apply(args)
	}
	var out cases
	ok, chosen := true, slices.Clone(args)
	var visit func(i int, tests []logic.Ref)
	visit = func(i int, tests []logic.Ref) {
		for ; i < len(args); i++ {
			if varying, isCases := args[i].value.(cases); isCases {
				for _, r := range varying.rows {
					if joined, possible := c.joinTests(tests, r.tests); possible && ok {
						chosen[i].value = r.value
						visit(i+1, joined)
					}
				}
				return
			}
		}
		if len(out.rows) >= maxCases {
			c.halt(at, e.Extent(), "this depends on more than %d combinations of states", maxCases)
		}
		result := apply(slices.Clone(chosen))
		ok = result != nil && c.spend(at, e.Extent(), len(args)+len(tests))
		for _, r := range rowsOf(result) {
			if joined, possible := c.joinTests(tests, r.tests); possible {
				out.rows = append(out.rows, row{joined, r.value})
			}
		}
	}
	if visit(first, nil); !ok || out.rows == nil {
		return nil
	}
	return c.collapse(out)
}

// collapse turns cases of conditions into one condition.
func (c *checker) collapse(v cases) value {
	var holds, fails []logic.Ref
	for _, r := range v.rows {
		cond, ok := r.value.(condition)
		if !ok {
			return v
		}
		when := c.Logic.And(r.tests...)
		holds, fails = append(holds, c.Logic.And(when, cond.ref)), append(fails, c.Logic.And(when, cond.ref.Not()))
	}
	if c.Logic.Or(fails...) == logic.False {
		return condition{ref: logic.True}
	}
	return condition{ref: c.Logic.Or(holds...)}
}

// checkStateNames catches a comparison with a state that a variable does not have.
func (c *checker) checkStateNames(at env, e *lang.Operation, operands []located) {
	if e.Op != lang.Equal && e.Op != lang.NotEqual {
		return
	}
	for i, operand := range operands {
		var known []string
		switch v := operand.value.(type) {
		case cases:
			if v.entity != nil && v.entity.target != nil {
				if q, literal := c.literal(operands[1-i]); literal {
					if _, err := ir.FindState(v.entity.name, v.entity.target.States, q); err != nil {
						c.errorf(at, operands[1-i].expr.Extent(), "%v", err)
					}
				}
			}
		case word:
			known = v.options
		}
		if name, ok := operands[1-i].value.(text); ok && known != nil && !operand.value.(word).open && !slices.Contains(known, string(name)) {
			c.errorf(at, operands[1-i].expr.Extent(), "%s is never %q", subject(operand.expr), name).Hint = suggestOrList(string(name), known)
		}
	}
}

// literal returns a text, or a number written in place.
func (c *checker) literal(v located) (input.Quantity, bool) {
	switch x := v.value.(type) {
	case text:
		return input.Quantity{Text: string(x), TextOnly: true}, true
	case number:
		return input.Quantity{Value: c.Values.Point(x.slot), Dimension: x.dim, Unit: x.unit}, c.Values.IsConst(x.slot) && !x.zero
	}
	return input.Quantity{}, false
}
