package model

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/program"
)

// Values builds a program's arithmetic. It shares equal instructions, folds
// constants, and keeps each slot's value in a point run for the checker to test.
type Values struct {
	Code   []program.Instr
	points []float64
	traits []Traits
	shared map[instrKey]program.Slot
}

// Traits says what a value depends on.
type Traits uint8

// The traits.
const (
	Settable  Traits = 1 << iota // an input
	Random                       // a distribution
	RunsLater                    // something that only the runtime knows, so it has no point value here
	OnHazard                     // the intensity of a hazard curve
	OnResult                     // the result of a target
)

type instrKey struct {
	op    program.Op
	args  [3]program.Slot
	value uint64
}

// Point returns a slot's value in a point run, unless it has the trait RunsLater.
func (v *Values) Point(slot program.Slot) float64 { return v.points[slot] }

// Has reports whether a slot has any of some traits.
func (v *Values) Has(slot program.Slot, traits Traits) bool { return v.traits[slot]&traits != 0 }

// IsConst reports whether a slot is a literal.
func (v *Values) IsConst(slot program.Slot) bool { return v.Code[slot].Op == program.Const }

// Append adds an instruction that is never shared.
func (v *Values) Append(in program.Instr, traits Traits) program.Slot {
	for _, arg := range in.Args {
		traits |= v.traits[arg]
	}
	point := math.NaN()
	if traits&RunsLater == 0 {
		point = in.Point(v.points)
	}
	v.Code, v.points, v.traits = append(v.Code, in), append(v.points, point), append(v.traits, traits)
	return program.Slot(len(v.Code) - 1)
}

func (v *Values) intern(in program.Instr) program.Slot {
	key := instrKey{op: in.Op, value: math.Float64bits(in.Value)}
	if copy(key.args[:], in.Args) < len(in.Args) {
		return v.Append(in, 0)
	}
	slot, ok := v.shared[key]
	if !ok {
		if v.shared == nil {
			v.shared = map[instrKey]program.Slot{}
		}
		slot = v.Append(in, 0)
		v.shared[key] = slot
	}
	return slot
}

// Const returns a finite literal.
func (v *Values) Const(x float64) program.Slot {
	return v.intern(program.Instr{Op: program.Const, Value: x + 0})
}

// Apply returns the result of an operation.
func (v *Values) Apply(op program.Op, args ...program.Slot) program.Slot {
	is := func(i int, x float64) bool { return v.IsConst(args[i]) && v.points[args[i]] == x }
	switch {
	case op == program.Select && is(0, 0):
		return args[2]
	case op == program.Select && (is(0, 1) || args[1] == args[2]), op == program.Mul && is(0, 1), op == program.Add && is(0, 0):
		return args[1]
	case (op == program.Mul || op == program.Div) && is(1, 1), (op == program.Add || op == program.Sub) && is(1, 0):
		return args[0]
	}
	in := program.Instr{Op: op, Args: args}
	for _, arg := range args {
		if !v.IsConst(arg) {
			return v.intern(in)
		}
	}
	x := in.Point(v.points)
	// Folding a near certainty would lose the formula for its complement.
	nearOne := op == program.Expm1 && x < -0.999 || x > 0.999 && (op == program.Phi || op == program.Sub && is(0, 1) && v.points[args[1]] > 0)
	if !math.IsNaN(x) && !math.IsInf(x, 0) && !nearOne && op != program.Approximate {
		return v.Const(x)
	}
	return v.intern(in)
}

// Add returns the sum of any number of values.
func (v *Values) Add(slots ...program.Slot) program.Slot { return v.fold(program.Add, 0, slots) }

// Mul returns the product of any number of values.
func (v *Values) Mul(slots ...program.Slot) program.Slot { return v.fold(program.Mul, 1, slots) }

// Sub returns a - b.
func (v *Values) Sub(a, b program.Slot) program.Slot { return v.Apply(program.Sub, a, b) }

// Div returns a / b.
func (v *Values) Div(a, b program.Slot) program.Slot { return v.Apply(program.Div, a, b) }

// Ratio returns a / b, and 0 where a is 0 whatever b is.
func (v *Values) Ratio(a, b program.Slot) program.Slot {
	return v.Apply(program.Select, a, v.Div(a, b), v.Const(0))
}

func (v *Values) fold(op program.Op, unit float64, slots []program.Slot) program.Slot {
	result := v.Const(unit)
	for _, slot := range slots {
		result = v.Apply(op, result, slot)
	}
	return result
}

// Input returns a new slot that starts with a value and can be overridden.
func (v *Values) Input(initial program.Slot) program.Slot {
	return v.Append(program.Instr{Op: program.Copy, Args: []program.Slot{initial}}, Settable)
}

// Draw returns a uniform random number. Its key alone decides its samples.
func (v *Values) Draw(key string) program.Slot {
	return v.Append(program.Instr{Op: program.Draw, Key: key}, Random)
}

// Hazard returns 1 - exp(-x), the chance of failure under a cumulative hazard x.
func (v *Values) Hazard(x program.Slot) program.Slot {
	return v.Apply(program.Neg, v.Apply(program.Expm1, v.Apply(program.Neg, x)))
}

// Complement returns 1 - p, by a formula that keeps its digits where p has one.
func (v *Values) Complement(p program.Slot) program.Slot {
	switch in := v.Code[p]; {
	case in.Op == program.Neg && v.Code[in.Args[0]].Op == program.Expm1:
		return v.Apply(program.Exp, v.Code[in.Args[0]].Args[0])
	case in.Op == program.Copy && v.points[p] > 0.999 && !v.IsConst(in.Args[0]):
		// A param keeps the formula that it was declared with, until it is overridden.
		return v.Apply(program.Select, v.Sub(p, in.Args[0]), v.Sub(v.Const(1), p), v.Complement(in.Args[0]))
	case in.Op == program.Phi:
		return v.Apply(program.Phi, v.Apply(program.Neg, in.Args[0]))
	case in.Op == program.Sub && in.Args[0] == v.Const(1):
		return in.Args[1]
	}
	return v.Sub(v.Const(1), p)
}

// Dependents marks the given slots and all that are computed from them.
func (v *Values) Dependents(slots []program.Slot) []bool {
	marked := make([]bool, len(v.Code))
	for _, slot := range slots {
		marked[slot] = true
	}
	for i, in := range v.Code {
		for _, arg := range in.Args {
			marked[i] = marked[i] || marked[arg]
		}
	}
	return marked
}

// Filled returns a slot that the runtime fills.
func (v *Values) Filled(in program.Instr, traits Traits) program.Slot {
	return v.Append(in, traits|RunsLater)
}

// Walk calls visit once for each instruction under some slots that has one of the traits.
func (v *Values) Walk(traits Traits, seen map[program.Slot]bool, visit func(program.Instr), slots ...program.Slot) {
	for _, slot := range slots {
		if v.Has(slot, traits) && !seen[slot] {
			seen[slot] = true
			visit(v.Code[slot])
			v.Walk(traits, seen, visit, v.Code[slot].Args...)
		}
	}
}

// Keys returns the names in the instructions of one kind under some slots.
func (v *Values) Keys(op program.Op, trait Traits, slots ...program.Slot) []string {
	var keys []string
	v.Walk(trait, map[program.Slot]bool{}, func(in program.Instr) {
		if in.Op == op && !slices.Contains(keys, in.Key) {
			keys = append(keys, in.Key)
		}
	}, slots...)
	return keys
}
