package batch

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// maxWork limits the rows that loops compute in one run, so that evaluation ends.
const maxWork = 1 << 30

// maxArray limits an array made while running.
const maxArray = 1 << 24

// maxPosition is beyond the end of any array, and fits an int.
const maxPosition = math.MaxInt32

var errWork = errors.New("the sums and integrals need more than 16 billion operations; use near(…), or a coarser step")

func (m *Machine) array(handle float64) []float64 {
	if handle >= 0 && handle < float64(len(m.arrays)) {
		return m.arrays[int(handle)]
	}
	return nil
}

func (m *Machine) keep(array []float64) float64 {
	m.arrays = append(m.arrays, array)
	return float64(len(m.arrays) - 1)
}

// element reads arrays. In a loop the lanes nearly always read the same one.
func (m *Machine) element(dst, handles, positions *Row, lanes int) {
	handle := handles[0]
	array := m.array(handle)
	for lane, position := range positions[:lanes] {
		if handles[lane] != handle {
			handle = handles[lane]
			array = m.array(handle)
		}
		if at := int(position); position >= 0 && position <= maxPosition && at < len(array) {
			dst[lane] = array[at]
		} else {
			dst[lane] = math.NaN()
		}
	}
}

func (m *Machine) executeArray(f *frame, s *step, rows []Row, lanes int) {
	dst := &rows[s.dst]
	var buffer [32]float64
	args := buffer[:0]
	for lane := range lanes {
		if f == m.top {
			m.lane = lane
		}
		if s.Op == ir.Total && len(m.array(rows[s.args[0]][lane])) == 0 {
			dst[lane] = total(ir.Op(s.Value), nil, nil)
			continue
		}
		// Lanes often differ only in what this instruction does not read.
		same := lane > 0 && (f != m.top || s.body == nil || !s.body.inexact || m.Bias[lane] == m.Bias[lane-1])
		args = args[:0]
		for _, arg := range s.args {
			args, same = append(args, rows[arg][lane]), same && rows[arg][lane] == rows[arg][lane-1]
		}
		if same {
			dst[lane] = dst[lane-1]
		} else {
			dst[lane] = m.compute(s, args)
		}
	}
}

func (m *Machine) compute(s *step, args []float64) float64 {
	switch s.Op {
	case ir.Data:
		return m.keep(s.Data)
	case ir.Pack:
		return m.keep(slices.Clone(args))
	case ir.Positions:
		return m.keep(positions(args[0]))
	case ir.Near:
		return m.keep(m.near(m.array(args[0]), m.array(args[1]), args[2], args[3], args[4]))
	default:
	}
	body := m.enter(s, args)
	switch s.Op {
	case ir.Tabulate:
		array := positions(args[0])
		for chunk := range slices.Chunk(array, kernel.Lanes) {
			copy(chunk, body(chunk))
		}
		return m.keep(array)
	case ir.Total:
		over := m.array(args[0])
		if m.owner(s.Args[1]) == ir.None {
			// Its length is the same in every turn of the loops around it, so what is
			// far past the limit can be refused before the work is done.
			around := m.turns
			defer func() { m.turns = around }()
			m.turns *= float64(len(over))
			if m.turns/kernel.Lanes*float64(len(s.body.steps)+1) > 2*maxWork {
				m.err = errWork
			}
		}
		return total(ir.Op(s.Value), over, body)
	case ir.Integral:
		found := integrate(args[0], args[1], m.function(s, args, body))
		if found.estimate > 1e-4*math.Abs(found.value) && found.estimate > 1e-300 {
			m.err = cmp.Or(m.err,
				errors.New("an integral does not converge: its integrand may be infinite somewhere in its range"))
		}
		return found.value + m.Bias[m.lane]*(found.estimate+found.unresolved)
	default:
		value, width := farthest(args[0], args[1], m.function(s, args, body))
		return value + m.Bias[m.lane]*width
	}
}

func (m *Machine) function(s *step, args []float64, body func([]float64) []float64) function {
	points := make([]enclosure, len(args))
	for i, x := range args {
		points[i] = exactly(x)
	}
	return function{body, m.enclosing(s, points)}
}

// spend counts one run of a body, and reports whether the machine may go on.
func (m *Machine) spend(f *frame) bool {
	before := m.work
	m.work += len(f.steps) + 1
	if m.work > maxWork {
		m.err = errWork
	} else if before>>16 != m.work>>16 && m.err == nil {
		m.err = m.ctx.Err()
	}
	return m.err == nil
}

func positions(count float64) []float64 {
	if !(count >= 0 && count <= maxArray) {
		return nil
	}
	array := make([]float64, int(count))
	for i := range array {
		array[i] = float64(i)
	}
	return array
}

// enter loads a loop's frame, and returns its body as a function of up to a row of
// values of the counter.
func (m *Machine) enter(s *step, args []float64) func(counters []float64) []float64 {
	f := s.body
	rows := m.memory[f]
	if rows == nil {
		rows = make([]Row, len(f.slots))
		m.memory[f] = rows
	}
	for i, value := range args[len(args)-len(f.captured):] {
		rows[f.capturedRows[i]].Fill(value)
	}
	result := &rows[f.resultRow]
	return func(counters []float64) []float64 {
		arrays := len(m.arrays)
		if !m.spend(f) {
			result.Fill(math.NaN())
			return result[:len(counters)]
		}
		copy(rows[0][:], counters)
		for i := range f.steps {
			m.execute(f, &f.steps[i], rows, len(counters))
		}
		for _, check := range f.checks {
			m.check(f, check, rows, len(counters))
		}
		m.arrays = m.arrays[:arrays]
		return result[:len(counters)]
	}
}

func total(combine ir.Op, over []float64, body func([]float64) []float64) float64 {
	result := 0.0
	if combine != ir.Add {
		result = math.NaN() // the least of nothing
	}
	first := true
	for chunk := range slices.Chunk(over, kernel.Lanes) {
		for _, x := range body(chunk) {
			switch {
			case first:
				result, first = x, false
			case combine == ir.Min:
				result = min(result, x)
			case combine == ir.Max:
				result = max(result, x)
			default:
				result += x
			}
		}
	}
	if math.Abs(result) == math.MaxFloat64 {
		return math.NaN() // where left nothing
	}
	return result
}
