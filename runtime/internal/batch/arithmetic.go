package batch

import (
	"math/bits"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// arithmetic runs the operations so cheap that a whole row beats counting lanes,
// and reports whether the step is one of them.
func (s *step) arithmetic(rows []Row) bool {
	dst, a, b := &rows[s.dst], &rows[s.args[0]], &rows[s.args[len(s.args)-1]]
	switch s.Op {
	case ir.Add:
		kernel.Add.Apply(dst, a, b)
	case ir.Sub:
		kernel.Sub.Apply(dst, a, b)
	case ir.Mul:
		kernel.Mul.Apply(dst, a, b)
	case ir.Div:
		kernel.Div.Apply(dst, a, b)
	case ir.Min:
		kernel.Min.Apply(dst, a, b)
	case ir.Max:
		kernel.Max.Apply(dst, a, b)
	case ir.Abs:
		kernel.Abs.Apply(dst, a, a)
	case ir.Sqrt:
		kernel.Sqrt.Apply(dst, a, a)
	case ir.Select:
		kernel.Choose(dst, a, &rows[s.args[1]], b)
	default:
		return false
	}
	return true
}

func (s *step) byLane(rows []Row, lanes int) {
	dst, a, b := rows[s.dst][:lanes], &rows[s.args[0]], &rows[s.args[len(s.args)-1]]
	switch f := s.Op.Unary(); {
	case f != nil:
		for i := range dst {
			dst[i] = f(a[i])
		}
	case s.Op == ir.Less, s.Op == ir.LessEqual, s.Op == ir.Equal:
		compare(s.Op, &rows[s.dst], a, b, lanes)
	default:
		var x [16]float64
		for lane := range dst {
			for i, arg := range s.args {
				x[i] = rows[arg][lane]
			}
			dst[lane] = s.Op.Apply(x[:])
		}
	}
}

// compare leaves only the close calls, and NaN, to the operation's own rule.
func compare(op ir.Op, dst, a, b *Row, lanes int) {
	const margin = 1e-9
	ifLess, ifEqual := 1.0, 1.0
	switch op {
	case ir.Equal:
		ifLess = 0
	case ir.Less:
		ifEqual = 0
	default:
	}
	doubtful := kernel.Compare(dst, a, b, ifLess, ifEqual, margin) & (1<<lanes - 1)
	for ; doubtful != 0; doubtful &= doubtful - 1 {
		i := bits.TrailingZeros32(doubtful)
		dst[i] = op.Apply([]float64{a[i], b[i]})
	}
}
