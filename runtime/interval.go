package runtime

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/program"
)

// interval is the range that a value is known to lie in.
type interval struct {
	low, high float64
	inexact   bool // it comes from a numerical integral, however close
}

// propagateDoubt carries the ranges of results and integrals through the arithmetic,
// so that a requirement passes only if it holds throughout them.
func (s *session) propagateDoubt(results map[program.Slot]interval) []interval {
	out := make([]interval, len(s.Code))
	for i, in := range s.Code {
		x := s.values[i]
		own, isResult := results[program.Slot(i)]
		_, pinned := s.pinned[program.Slot(i)]
		wide := slices.ContainsFunc(in.Args, func(arg program.Slot) bool { return out[arg].low < out[arg].high })
		switch {
		case isResult:
			own.low = max(own.low, 0)
		case in.Op == program.Approximate:
			gap := math.Abs(s.values[in.Args[1]])
			own = interval{out[in.Args[0]].low - gap, out[in.Args[0]].high + gap, true}
		case pinned || !wide && in.Op <= program.Counter:
			own = interval{low: x, high: x}
		case in.Op > program.Counter && !wide || in.Op == program.Element:
			gap := 0.0
			if s.shifted != nil && in.Op != program.Tabulate && in.Op != program.Pack && in.Op != program.Near {
				gap = math.Abs(s.shifted[i] - x)
			}
			own = interval{x - gap, x + gap, in.Op == program.Integral || in.Op == program.Crossing}
		default:
			own = rangeOf(in, out)
		}
		own.inexact = own.inexact || !pinned && slices.ContainsFunc(in.Args, func(arg program.Slot) bool { return out[arg].inexact })
		out[i] = own
	}
	return out
}

func rangeOf(in program.Instr, known []interval) interval {
	anything := interval{low: math.Inf(-1), high: math.Inf(1)}
	a, b := known[in.Args[0]], known[in.Args[len(in.Args)-1]]
	switch in.Op {
	case program.Uncertain:
		return a
	case program.Select:
		then := known[in.Args[1]]
		if a.low > 0 || a.high < 0 {
			return then
		} else if a.low == a.high {
			return b
		}
		return interval{low: min(then.low, b.low), high: max(then.high, b.high)}
	case program.Equal:
		if a.high < b.low || b.high < a.low {
			return interval{}
		}
		return interval{high: 1}
	case program.Abs:
		return interval{low: max(a.low, -a.high, 0), high: max(a.high, -a.low)}
	case program.Div:
		if b.low <= 0 && b.high >= 0 {
			return anything
		}
	case program.Pow:
		if a.low < 0 {
			return anything
		}
	case program.Copy, program.Add, program.Sub, program.Mul, program.Min, program.Max, program.Less, program.LessEqual, program.Neg,
		program.Sqrt, program.Exp, program.Expm1, program.Log, program.Log10, program.Floor, program.Ceil, program.Phi, program.PhiInverse:
	default:
		return anything
	}
	// What is left moves one way in each argument, so its extremes lie at corners.
	out := interval{low: math.Inf(1), high: math.Inf(-1)}
	for _, corner := range [][]float64{{a.low, b.low}, {a.low, b.high}, {a.high, b.low}, {a.high, b.high}} {
		x := in.Op.Apply(corner)
		if out.low, out.high = min(out.low, x), max(out.high, x); math.IsNaN(x) {
			return anything
		}
	}
	return out
}
