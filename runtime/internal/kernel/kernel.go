// Package kernel evaluates decision diagrams for many sets of probabilities at once.
//
// A [Plan] is straight-line code in which each step is dst = p·hi + q·lo on a row
// of lanes. Complement edges are resolved while planning, so nothing is ever
// subtracted, and rows are reused so that the working set stays in cache. The
// vector versions do the same two products and one sum as the portable one, with
// no fusing, and so give the same bits.
package kernel

//go:generate go run ./gen kernel_amd64.s

// Lanes is the number of evaluations done at once.
const Lanes = 16

// Row is one value in every lane.
type Row [Lanes]float64

// Fill sets every lane.
func (r *Row) Fill(x float64) {
	for i := range r {
		r[i] = x
	}
}

// step holds row numbers.
type step struct{ dst, p, hi, q, lo uint32 }

// Version is one implementation of the kernel.
type Version struct {
	Name string
	run  func(code []step, rows []Row)
}

// Versions returns those that this processor can run, the fastest first.
func Versions() []Version { return append(vectorVersions(), Version{"portable", runPortable}) }

func runPortable(code []step, rows []Row) {
	for _, s := range code {
		dst, p, hi, q, lo := &rows[s.dst], &rows[s.p], &rows[s.hi], &rows[s.q], &rows[s.lo]
		for i := range dst {
			dst[i] = float64(p[i]*hi[i]) + float64(q[i]*lo[i]) // the conversions forbid fusing
		}
	}
}
