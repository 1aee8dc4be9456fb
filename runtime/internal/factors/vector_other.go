//go:build !amd64 || purego

package factors

import "github.com/psa-lang/psac/runtime/internal/kernel"

const hasAVX2 = false

// These are never called.
var (
	exponentiateAVX2 func([]float64)
	marginLessAVX2   func(*kernel.Row, float64, []loading, []kernel.Row)
	tailsAVX2        func(*tailTable, *kernel.Row, *kernel.Row, *kernel.Row, float64) uint32
)
