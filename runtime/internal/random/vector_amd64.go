//go:build !purego

package random

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2

// dealAVX2 is dealPortable for a multiple of eight draws.
//
//go:noescape
func dealAVX2(draws []float64, a *uint16, b, c *cut, state uint32, width float64)

// tabulatedAVX2 is tabulatedPortable in fours. It may stop up to three shares sooner.
//
//go:noescape
func tabulatedAVX2(table *pieces, dst []float64, shares *float64) int
