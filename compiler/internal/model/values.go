package model

import (
	"math"
	"slices"
	"sync"

	"github.com/psa-lang/psac/compiler/internal/grow"
	"github.com/psa-lang/psac/internal/ir"
)

// Values builds a program's arithmetic. It shares equal instructions, folds
// constants, and keeps each slot's value in a point run for the checker to test.
type Values struct {
	Code   []ir.Instr
	points []float64
	traits []Traits
	// shared finds an instruction that was added here, and inherited one of the arithmetic that this is a fork of.
	shared, inherited map[instrKey]ir.Slot

	watching *sync.Mutex // guards looked; nil unless watching
	// looked holds the slots whose values were read while watching, and complemented the params whose complement's
	// formula was chosen by their value.
	looked, complemented []ir.Slot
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
	op    ir.Op
	args  [3]ir.Slot
	value uint64
}

// Point returns a slot's value in a point run, unless it has the trait RunsLater.
func (v *Values) Point(slot ir.Slot) float64 {
	if v.watching != nil {
		v.watching.Lock()
		defer v.watching.Unlock()
		v.looked = append(v.looked, slot)
	}
	return v.points[slot]
}

// Has reports whether a slot has any of some traits.
func (v *Values) Has(slot ir.Slot, traits Traits) bool { return v.traits[slot]&traits != 0 }

// IsConst reports whether a slot is a literal.
func (v *Values) IsConst(slot ir.Slot) bool { return v.Code[slot].Op == ir.Const }

// Append adds an instruction that is never shared.
func (v *Values) Append(in ir.Instr, traits Traits) ir.Slot {
	for _, arg := range in.Args {
		traits |= v.traits[arg]
	}
	point := math.NaN()
	if traits&RunsLater == 0 {
		point = in.Point(v.points)
	}
	v.Code = grow.Append(v.Code, in)
	v.points = append(v.points, point)
	v.traits = append(v.traits, traits)
	return ir.Slot(len(v.Code) - 1)
}

func (v *Values) intern(in ir.Instr) ir.Slot {
	key := instrKey{op: in.Op, value: math.Float64bits(in.Value)}
	if copy(key.args[:], in.Args) < len(in.Args) {
		return v.Append(in, 0)
	}
	slot, ok := v.inherited[key]
	if !ok {
		slot, ok = v.shared[key]
	}
	if !ok {
		if v.shared == nil {
			v.shared = map[instrKey]ir.Slot{}
		}
		slot = v.Append(in, 0)
		v.shared[key] = slot
	}
	return slot
}

// Const returns a finite literal.
func (v *Values) Const(x float64) ir.Slot {
	return v.intern(ir.Instr{Op: ir.Const, Value: x + 0})
}

// Apply returns the result of an operation.
func (v *Values) Apply(op ir.Op, args ...ir.Slot) ir.Slot {
	is := func(i int, x float64) bool { return v.IsConst(args[i]) && v.points[args[i]] == x }
	switch {
	case op == ir.Select && is(0, 0):
		return args[2]
	case op == ir.Select && (is(0, 1) || args[1] == args[2]), op == ir.Mul && is(0, 1), op == ir.Add && is(0, 0):
		return args[1]
	case (op == ir.Mul || op == ir.Div) && is(1, 1), (op == ir.Add || op == ir.Sub) && is(1, 0):
		return args[0]
	}
	in := ir.Instr{Op: op, Args: args}
	for _, arg := range args {
		if !v.IsConst(arg) {
			return v.intern(in)
		}
	}
	x := in.Point(v.points)
	// Folding a near certainty would lose the formula for its complement.
	nearOne := op == ir.Expm1 && x < -nearlyCertain ||
		x > nearlyCertain && (op == ir.Phi || op == ir.Sub && is(0, 1) && v.points[args[1]] > 0)
	if !math.IsNaN(x) && !math.IsInf(x, 0) && !nearOne && op != ir.Approximate {
		v.lookAtOwned(args)
		return v.Const(x)
	}
	return v.intern(in)
}

// Add returns the sum of any number of values.
func (v *Values) Add(slots ...ir.Slot) ir.Slot { return v.fold(ir.Add, 0, slots) }

// Mul returns the product of any number of values.
func (v *Values) Mul(slots ...ir.Slot) ir.Slot { return v.fold(ir.Mul, 1, slots) }

// Sub returns a - b.
func (v *Values) Sub(a, b ir.Slot) ir.Slot { return v.Apply(ir.Sub, a, b) }

// Div returns a / b.
func (v *Values) Div(a, b ir.Slot) ir.Slot { return v.Apply(ir.Div, a, b) }

// Ratio returns a / b, and 0 where a is 0 whatever b is.
func (v *Values) Ratio(a, b ir.Slot) ir.Slot {
	return v.Apply(ir.Select, a, v.Div(a, b), v.Const(0))
}

func (v *Values) fold(op ir.Op, unit float64, slots []ir.Slot) ir.Slot {
	result := v.Const(unit)
	for _, slot := range slots {
		result = v.Apply(op, result, slot)
	}
	return result
}

// Input returns a new slot that starts with a value and can be overridden.
func (v *Values) Input(initial ir.Slot) ir.Slot {
	return v.Append(ir.Instr{Op: ir.Copy, Args: []ir.Slot{initial}}, Settable)
}

// Twin returns a new slot with the same value as another.
func (v *Values) Twin(slot ir.Slot) ir.Slot {
	return v.Append(ir.Instr{Op: ir.Copy, Args: []ir.Slot{slot}}, 0)
}

// Draw returns a uniform random number. Its key alone decides its samples.
func (v *Values) Draw(key string) ir.Slot {
	return v.Append(ir.Instr{Op: ir.Draw, Key: key}, Random)
}

// Hazard returns 1 - exp(-x), the chance of failure under a cumulative hazard x.
func (v *Values) Hazard(x ir.Slot) ir.Slot {
	return v.Apply(ir.Neg, v.Apply(ir.Expm1, v.Apply(ir.Neg, x)))
}

// Complement returns 1 - p, by a formula that keeps its digits where p has one.
func (v *Values) Complement(p ir.Slot) ir.Slot {
	in := v.Code[p]
	computedParam := in.Op == ir.Copy && !v.IsConst(in.Args[0])
	if computedParam {
		v.complemented = append(v.complemented, p)
	}
	switch {
	case in.Op == ir.Neg && v.Code[in.Args[0]].Op == ir.Expm1:
		return v.Apply(ir.Exp, v.Code[in.Args[0]].Args[0])
	case computedParam && v.points[p] > nearlyCertain:
		// A param keeps the formula that it was declared with, until it is overridden.
		return v.Apply(ir.Select, v.Sub(p, in.Args[0]), v.Sub(v.Const(1), p), v.Complement(in.Args[0]))
	case in.Op == ir.Phi:
		return v.Apply(ir.Phi, v.Apply(ir.Neg, in.Args[0]))
	case in.Op == ir.Sub && in.Args[0] == v.Const(1):
		return in.Args[1]
	}
	return v.Sub(v.Const(1), p)
}

// Dependents marks the given slots and all that are computed from them.
func (v *Values) Dependents(slots []ir.Slot) []bool {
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
func (v *Values) Filled(in ir.Instr, traits Traits) ir.Slot {
	return v.Append(in, traits|RunsLater)
}

// Walk calls visit once for each instruction under some slots that has one of the traits.
func (v *Values) Walk(traits Traits, seen map[ir.Slot]bool, visit func(ir.Instr), slots ...ir.Slot) {
	for _, slot := range slots {
		if v.Has(slot, traits) && !seen[slot] {
			seen[slot] = true
			visit(v.Code[slot])
			v.Walk(traits, seen, visit, v.Code[slot].Args...)
		}
	}
}

// Keys returns the names in the instructions of one kind under some slots.
func (v *Values) Keys(op ir.Op, trait Traits, slots ...ir.Slot) []string {
	var keys []string
	v.Walk(trait, map[ir.Slot]bool{}, func(in ir.Instr) {
		if in.Op == op && !slices.Contains(keys, in.Key) {
			keys = append(keys, in.Key)
		}
	}, slots...)
	return keys
}

// SameDistribution reports whether two values are computed alike, apart from which
// random numbers they draw.
func (v *Values) SameDistribution(a, b ir.Slot) bool {
	compared := map[[2]ir.Slot]bool{}
	var same func(a, b ir.Slot) bool
	same = func(a, b ir.Slot) bool {
		x, y := v.Code[a], v.Code[b]
		switch {
		case a == b || compared[[2]ir.Slot{a, b}]: // a pair that differs ends the search
			return true
		case x.Op == ir.Copy:
			return same(x.Args[0], b)
		case y.Op == ir.Copy:
			return same(a, y.Args[0])
		}
		compared[[2]ir.Slot{a, b}] = true
		if x.Op == ir.Const && y.Op == ir.Const {
			return v.Point(a) == v.Point(b)
		}
		return x.Op == y.Op && x.Value == y.Value && slices.EqualFunc(x.Args, y.Args, same)
	}
	return same(a, b)
}
