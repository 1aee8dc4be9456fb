package factors

import (
	"math"
	"math/bits"
	"sync"

	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// The normal tail is most of a point's cost, so up to tailReach deviations it comes
// from Taylor series about close points. They keep eleven digits.
const tailReach, tailPieces = 10, 32

type tailTable [tailReach*tailPieces + 1][8]float64

var tails = sync.OnceValue(func() *tailTable {
	table := new(tailTable)
	for i := range table {
		x := float64(i) / tailPieces
		table[i][0] = 0.5 * math.Erfc(x/math.Sqrt2)
		// The density's derivatives are itself times Hermite polynomials.
		scale, before, hermite := math.Exp(-x*x/2)/math.Sqrt(2*math.Pi), 0.0, 1.0
		for n := 1; n < len(table[i]); n++ {
			scale /= -float64(n) * tailPieces
			table[i][n] = scale * hermite
			before, hermite = hermite, x*hermite-float64(n-1)*before
		}
	}
	return table
})

// beyond returns the chance that a standard normal number exceeds x, which is not negative.
func (table *tailTable) beyond(x float64) float64 {
	if !(x < tailReach) {
		return 0.5 * math.Erfc(x/math.Sqrt2)
	}
	i := int(x*tailPieces + 0.5)
	c, d := &table[i], x*tailPieces-float64(i)
	square := d * d
	return c[0] + d*c[1] + square*(c[2]+d*c[3]) + square*square*(c[4]+d*c[5]+square*(c[6]+d*c[7]))
}

// chances gives each lane the chances that a normal number lies below x and above it. Its mean is 0, and its deviation
// is above 0.
func (table *tailTable) chances(p, q, x *kernel.Row, deviation float64) {
	left := uint32(1<<kernel.Lanes - 1)
	if hasAVX2 {
		left = tailsAVX2(table, p, q, x, deviation)
	}
	for ; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros32(left)
		chance := onSide(x[lane], table.beyond(math.Abs(x[lane])/deviation))
		p[lane], q[lane] = chance.P, chance.Q
	}
}
