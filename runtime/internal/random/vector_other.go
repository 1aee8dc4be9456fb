//go:build !amd64 || purego

package random

const hasAVX2 = false

var (
	dealAVX2      func(draws []float64, a *uint16, b, c *cut, state uint32, width float64)
	tabulatedAVX2 func(table *pieces, dst []float64, shares *float64) int
)
