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

// These hold row numbers. The steps of a level test one variable, whose rows the
// vector versions keep in registers.
type (
	level struct{ p, q, steps uint32 }
	step  struct{ dst, hi, lo uint32 }
)

// Version is one implementation of the kernel.
type Version struct {
	Name string
	run  func(levels []level, steps []step, rows []Row)
}

// Versions returns those that this processor can run, the fastest first.
func Versions() []Version { return append(vectorVersions(), Version{"portable", runPortable}) }

func runPortable(levels []level, steps []step, rows []Row) {
	for _, l := range levels {
		p, q := &rows[l.p], &rows[l.q]
		for _, s := range steps[:l.steps] {
			dst, hi, lo := &rows[s.dst], &rows[s.hi], &rows[s.lo]
			for i := range dst {
				dst[i] = float64(p[i]*hi[i]) + float64(q[i]*lo[i]) // the conversions forbid fusing
			}
		}
		steps = steps[l.steps:]
	}
}
