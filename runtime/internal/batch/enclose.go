package batch

import (
	"math"

	"github.com/psa-lang/psac/internal/ir"
)

// An integral or a search sees its body only at the points it tries. To learn whether
// something lies between them, the body is also run in interval arithmetic (Moore, Interval
// Analysis, 1966), which bounds its values over a whole stretch. The bounds can be wider
// than the truth, so they say where to look, and the points say what is there.

// enclosure holds every value that something takes while a counter crosses a stretch.
type enclosure struct {
	low, high float64
	// jumps is set if a comparison or a rounding may change in the stretch.
	jumps bool
	// surplus marks an array that holds positions which only part of the stretch has.
	surplus bool
}

var anything = enclosure{low: math.Inf(-1), high: math.Inf(1)}

func exactly(x float64) enclosure { return between(x, x) }

func between(a, b float64) enclosure {
	if math.IsNaN(a) || math.IsNaN(b) {
		return anything
	}
	return enclosure{low: min(a, b), high: max(a, b)}
}

func (e enclosure) isPoint() bool { return e.low == e.high && !e.surplus }

func (e enclosure) bounded() bool { return !math.IsInf(e.high-e.low, 0) }

func (e enclosure) with(other enclosure) enclosure {
	return enclosure{low: min(e.low, other.low), high: max(e.high, other.high), jumps: e.jumps || other.jumps}
}

func (e enclosure) magnitude() enclosure {
	return between(max(e.low, -e.high, 0), max(e.high, -e.low))
}

func (e enclosure) times(other enclosure) enclosure {
	// A bound of 0 times one that is infinite is 0, since no value is infinite.
	product := func(a, b float64) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return a * b
	}
	return between(product(e.low, other.low), product(e.low, other.high)).
		with(between(product(e.high, other.low), product(e.high, other.high)))
}

// enclosing returns a loop's body as a function of a stretch of its counter. The loop's
// arguments end in what the body takes from outside.
func (m *Machine) enclosing(s *step, args []enclosure) func(from, to float64) enclosure {
	f := s.body
	known := m.enclosures[f]
	if known == nil {
		known = make([]enclosure, len(f.slots))
		m.enclosures[f] = known
	}
	for i, value := range args[len(args)-len(f.captured):] {
		known[f.capturedRows[i]] = value
	}
	result := &known[f.resultRow]
	return func(from, to float64) enclosure {
		if !m.spend(f) {
			return anything
		}
		arrays := len(m.arrays)
		known[0] = between(from, to)
		for i := range f.steps {
			known[f.steps[i].dst] = m.enclose(&f.steps[i], known)
		}
		m.arrays = m.arrays[:arrays]
		return *result
	}
}

func (m *Machine) enclose(s *step, known []enclosure) enclosure {
	if s.Op == ir.Select {
		return encloseChoice(known[s.args[0]], known[s.args[1]], known[s.args[2]])
	}
	var e enclosure
	if s.Op > ir.Counter {
		e = m.encloseArray(s, known)
	} else {
		e = encloseArithmetic(s, known)
	}
	for _, arg := range s.args {
		e.jumps = e.jumps || known[arg].jumps
	}
	e.jumps = e.jumps && !e.isPoint()
	return e
}

func encloseChoice(cond, then, otherwise enclosure) enclosure {
	switch {
	case cond.low > 0 || cond.high < 0:
		return then
	case cond.isPoint():
		return otherwise
	}
	either := then.with(otherwise)
	either.jumps = !either.isPoint()
	return either
}

func encloseArithmetic(s *step, known []enclosure) enclosure {
	a, b := known[s.args[0]], known[s.args[len(s.args)-1]]
	switch s.Op {
	case ir.Add:
		return between(a.low+b.low, a.high+b.high)
	case ir.Sub:
		return between(a.low-b.high, a.high-b.low)
	case ir.Mul:
		if s.args[0] == s.args[1] {
			return a.magnitude().times(a.magnitude())
		}
		return a.times(b)
	case ir.Div:
		return a.times(reciprocal(b))
	case ir.Pow:
		return enclosePower(a, b)
	case ir.Min:
		return between(min(a.low, b.low), min(a.high, b.high))
	case ir.Max:
		return between(max(a.low, b.low), max(a.high, b.high))
	case ir.Less, ir.LessEqual:
		return stepped(s.Op.Apply([]float64{a.high, b.low}), s.Op.Apply([]float64{a.low, b.high}))
	case ir.Equal:
		if a.isPoint() && b.isPoint() || a.high < b.low || b.high < a.low {
			return exactly(s.Op.Apply([]float64{a.low, b.low}))
		}
		return stepped(0, 1)
	case ir.Mod:
		return encloseRemainder(a, b)
	case ir.Approximate:
		return a
	default:
		return encloseFunction(s.Op, a)
	}
}

func stepped(a, b float64) enclosure {
	e := between(a, b)
	e.jumps = a != b
	return e
}

func reciprocal(e enclosure) enclosure {
	switch {
	case e.low > 0 || e.high < 0:
		return between(1/e.low, 1/e.high)
	case e.low == 0:
		return between(1/e.high, math.Inf(1))
	}
	return anything
}

func enclosePower(base, exponent enclosure) enclosure {
	n := exponent.low
	switch whole := exponent.isPoint() && n == math.Trunc(n); {
	case whole && math.Mod(n, 2) == 0:
		base = base.magnitude()
	case whole && n < 0 && base.low <= 0 && base.high >= 0:
		return anything
	case !whole:
		base.low = max(base.low, 0)
	}
	e := between(math.Pow(base.low, n), math.Pow(base.high, n))
	if exponent.isPoint() {
		return e
	}
	return e.with(between(math.Pow(base.low, exponent.high), math.Pow(base.high, exponent.high)))
}

func encloseRemainder(x, divisor enclosure) enclosure {
	if divisor.isPoint() && math.Trunc(x.low/divisor.low) == math.Trunc(x.high/divisor.low) {
		return between(math.Mod(x.low, divisor.low), math.Mod(x.high, divisor.low))
	}
	most := divisor.magnitude().high
	if x.low >= 0 {
		return stepped(0, most)
	}
	return stepped(-most, most)
}

func encloseFunction(op ir.Op, x enclosure) enclosure {
	f := op.Unary()
	switch op {
	case ir.Floor, ir.Ceil:
		return stepped(f(x.low), f(x.high))
	case ir.Abs, ir.Cosh:
		x = x.magnitude()
	case ir.Sqrt, ir.Log, ir.Log10:
		x.low = max(x.low, 0)
	case ir.Sin:
		return encloseCosine(between(x.low-math.Pi/2, x.high-math.Pi/2))
	case ir.Cos:
		return encloseCosine(x)
	case ir.Tan:
		if math.Round(x.low/math.Pi) != math.Round(x.high/math.Pi) {
			return anything
		}
	default:
	}
	if f == nil {
		return anything
	}
	return between(f(x.low), f(x.high)) // it moves one way
}

func encloseCosine(x enclosure) enclosure {
	if x.high-x.low >= 2*math.Pi {
		return between(-1, 1)
	}
	e := between(math.Cos(x.low), math.Cos(x.high))
	for turn := range 2 { // its extremes lie at multiples of π
		if extreme := (math.Ceil(x.low/math.Pi) + float64(turn)) * math.Pi; extreme <= x.high {
			e = e.with(exactly(math.Cos(extreme)))
		}
	}
	return e
}

func (m *Machine) encloseArray(s *step, known []enclosure) enclosure {
	if s.Op == ir.Element {
		array, position := known[s.args[0]], known[s.args[1]]
		if values := m.array(array.low); array.isPoint() && position.isPoint() && position.low < float64(len(values)) {
			return exactly(values[int(max(position.low, 0))])
		}
		return anything
	}
	args := make([]enclosure, len(s.args))
	for i, arg := range s.args {
		args[i] = known[arg]
	}
	switch s.Op {
	case ir.Near:
		return m.encloseNear(args[0], args[1], args[2], args[3], args[4])
	case ir.Total:
		return m.encloseTotal(s, args)
	case ir.Integral:
		from, to := args[0], args[1]
		whole := from.with(to)
		e := m.enclosing(s, args)(whole.low, whole.high).times(between(to.low-from.high, to.high-from.low))
		e.jumps = false // integration smooths them
		return e
	case ir.Crossing:
		return args[0].with(args[1])
	default:
		return anything
	}
}

func (m *Machine) encloseNear(xs, ys, x, y, radius enclosure) enclosure {
	if !xs.isPoint() || !ys.isPoint() || !x.bounded() || !y.bounded() {
		return anything
	}
	moved := math.Hypot(x.high-x.low, y.high-y.low) / 2
	found := m.near(m.array(xs.low), m.array(ys.low), (x.low+x.high)/2, (y.low+y.high)/2, radius.high+moved)
	e := exactly(m.keep(found))
	e.surplus = moved > 0 || !radius.isPoint()
	return e
}

func (m *Machine) encloseTotal(s *step, args []enclosure) enclosure {
	over, combine := args[0], ir.Op(s.Value)
	if over.low != over.high || over.surplus && combine != ir.Add {
		return anything
	}
	body := m.enclosing(s, args)
	var total enclosure
	for i, position := range m.array(over.low) {
		term := body(position, position)
		if over.surplus {
			term = term.with(exactly(0))
		}
		jumps := total.jumps || term.jumps
		if i > 0 {
			low := combine.Apply([]float64{total.low, term.low})
			term = between(low, combine.Apply([]float64{total.high, term.high}))
		}
		total, total.jumps = term, jumps
	}
	return total
}
