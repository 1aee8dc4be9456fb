package factors

import "math"

const (
	// expGroup is how many exponentials are taken at once.
	expGroup = 4
	// An exponent is brought within expLimit of 0, so that the result is a normal float.
	expLimit = 700
	// Adding rounder leaves the nearest whole number in the last bits of a float.
	rounder = 0x1.8p52
	// ln2High has so few bits that its product with any such number is exact.
	ln2High = 0x1.62e42fp-1
)

// expConstants is laid out for the vector version.
var expConstants = struct {
	least, most, log2e, rounder, ln2High, ln2Low float64
	series                                       [12]float64 // Taylor's, from the highest power
}{
	-expLimit, expLimit, math.Log2E, rounder, ln2High, math.Ln2 - ln2High,
	[...]float64{
		1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6,
		1.0 / 2, 1, 1,
	},
}

// exponentiate replaces each of some groups of numbers by its exponential, to thirteen digits. With n the nearest whole
// number to x / ln 2, that is 2ⁿ times a short series in what is left. Both versions give the same bits.
func exponentiate(x []float64) {
	if hasAVX2 {
		exponentiateAVX2(x)
	} else {
		exponentiatePortable(x)
	}
}

// The conversions keep a product from being fused with a sum, which rounds differently.
func exponentiatePortable(all []float64) {
	const fractionBits = 52
	c := &expConstants
	for i, x := range all {
		x = min(max(x, c.least), c.most)
		rounded := float64(x*c.log2e) + c.rounder
		n := rounded - c.rounder
		left := x - float64(n*c.ln2High) - float64(n*c.ln2Low)
		sum := c.series[0]
		for _, coefficient := range c.series[1:] {
			sum = float64(sum*left) + coefficient
		}
		all[i] = math.Float64frombits(math.Float64bits(sum) + math.Float64bits(rounded)<<fractionBits)
	}
}
