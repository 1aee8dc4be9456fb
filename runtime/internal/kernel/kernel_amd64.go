//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:noescape
func runAVX512(levels []level, steps []step, rows []Row)

//go:noescape
func runAVX2(levels []level, steps []step, rows []Row)

//go:noescape
func applyAVX2(op Operation, dst, a, b *Row)

//go:noescape
func withinAVX2(r *Row, least, most float64) bool

//go:noescape
func clampAVX2(p, q, drawnP, drawnQ *Row)

//go:noescape
func chooseAVX2(dst, cond, then, otherwise *Row)

//go:noescape
func compareAVX2(dst, a, b *Row, ifLess, ifEqual, margin float64) (doubtful uint32)

var hasAVX2 = cpu.X86.HasAVX2

func vectorVersions() []Version {
	var versions []Version
	if cpu.X86.HasAVX512F {
		versions = append(versions, Version{"avx512", runAVX512})
	}
	if hasAVX2 {
		versions = append(versions, Version{"avx2", runAVX2})
	}
	return versions
}
