//go:build !purego

package factors

import (
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"golang.org/x/sys/cpu"
)

var hasAVX2 = cpu.X86.HasAVX2

//go:noescape
func exponentiateAVX2(x []float64)

//go:noescape
func marginLessAVX2(x *kernel.Row, margin float64, loadings []loading, z []kernel.Row)

// tailsAVX2 returns a bit for each lane that lies beyond the table, and so is left to the caller.
//
//go:noescape
func tailsAVX2(table *tailTable, p, q, x *kernel.Row, deviation float64) (left uint32)
