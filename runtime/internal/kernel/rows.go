package kernel

import "math"

// Operation is arithmetic on whole rows. The vector and portable versions give the
// same bits.
type Operation uint8

// The operations.
const (
	Add Operation = iota
	Sub
	Mul
	Div
	Min
	Max
	// These two read only their first row.
	Abs
	Sqrt
)

func applyPortable(op Operation, dst, a, b *Row) {
	switch op {
	case Add:
		for i := range dst {
			dst[i] = a[i] + b[i]
		}
	case Sub:
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	case Mul:
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	case Div:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	case Min:
		for i := range dst {
			dst[i] = min(a[i], b[i])
		}
	case Max:
		for i := range dst {
			dst[i] = max(a[i], b[i])
		}
	case Abs:
		for i := range dst {
			dst[i] = math.Abs(a[i])
		}
	case Sqrt:
		for i := range dst {
			dst[i] = math.Sqrt(a[i])
		}
	}
}

func choosePortable(dst, cond, then, otherwise *Row) {
	for i, truth := range cond {
		bits := math.Float64bits(otherwise[i]) // integers are chosen without a branch
		if other := math.Float64bits(then[i]); truth != 0 {
			bits = other
		}
		dst[i] = math.Float64frombits(bits)
		if math.IsNaN(truth) {
			dst[i] = truth
		}
	}
}

func comparePortable(dst, a, b *Row, ifLess, ifEqual, margin float64) (doubtful uint32) {
	for i := range dst {
		gap := a[i] - b[i]
		if gap != 0 && !(math.Abs(gap) > margin*math.Abs(a[i])) {
			doubtful |= 1 << i
		}
		dst[i] = math.Float64frombits(math.Float64bits(gap) >> 63 * math.Float64bits(ifLess))
		if gap == 0 {
			dst[i] = ifEqual
		}
	}
	return doubtful
}

func withinPortable(r *Row, least, most float64) bool {
	for _, x := range r {
		if !(x >= least && x <= most) {
			return false
		}
	}
	return true
}

func clampPortable(p, q, drawnP, drawnQ *Row) {
	for lane := range p {
		p[lane], q[lane] = drawnP[lane], drawnQ[lane]
		if p[lane] < 0 {
			p[lane], q[lane] = 0, 1
		} else if q[lane] < 0 {
			p[lane], q[lane] = 1, 0
		}
	}
}

// Apply computes dst from a and b, either of which may be dst.
func (op Operation) Apply(dst, a, b *Row) {
	if hasAVX2 {
		applyAVX2(op, dst, a, b)
	} else {
		applyPortable(op, dst, a, b)
	}
}

// Within reports whether every lane is a number in a range.
func (r *Row) Within(least, most float64) bool {
	if hasAVX2 {
		return withinAVX2(r, least, most)
	}
	return withinPortable(r, least, most)
}

// Clamp copies the chances that something does and does not occur. Where one is
// negative, the other becomes certain.
func Clamp(p, q, drawnP, drawnQ *Row) {
	if hasAVX2 {
		clampAVX2(p, q, drawnP, drawnQ)
	} else {
		clampPortable(p, q, drawnP, drawnQ)
	}
}

// Choose takes one row where a condition is not 0, and another where it is. A condition that is NaN gives NaN.
func Choose(dst, cond, then, otherwise *Row) {
	if hasAVX2 {
		chooseAVX2(dst, cond, then, otherwise)
	} else {
		choosePortable(dst, cond, then, otherwise)
	}
}

// Compare gives ifLess where a is below b, ifEqual where they are equal, and else 0. It returns a bit for each lane
// that the caller must settle: where they differ by no more than a share of a, or by NaN.
func Compare(dst, a, b *Row, ifLess, ifEqual, margin float64) (doubtful uint32) {
	if hasAVX2 {
		return compareAVX2(dst, a, b, ifLess, ifEqual, margin)
	}
	return comparePortable(dst, a, b, ifLess, ifEqual, margin)
}
