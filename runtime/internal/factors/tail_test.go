package factors

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psa-lang/psac/runtime/internal/kernel"
)

func TestTabulatedTailKeepsElevenDigits(t *testing.T) {
	for x := 0.0; x < tailReach+1; x += 0.000731 {
		if got, want := tails().beyond(x), 0.5*math.Erfc(x/math.Sqrt2); math.Abs(got/want-1) > 2e-11 {
			t.Fatalf("beyond %v: %v, want %v", x, got, want)
		}
	}
}

func TestARowOfChancesAgreesWithOneAtATime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	field := NewField([]Member{
		{0, []float64{0.3, 0.1}, 0.2}, {0, []float64{0.1, -0.4}, 0.05}, {1, []float64{0.5}, 0}, {2, nil, 0.3},
	})
	for range 2000 {
		margins := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), 0}
		z, p, q := make([]kernel.Row, field.Factors()), make([]kernel.Row, 4), make([]kernel.Row, 4)
		for k := range z {
			for lane := range kernel.Lanes {
				z[k][lane] = 2 * rng.NormFloat64()
			}
		}
		if rng.IntN(10) == 0 {
			margins[0] = math.Inf(-1)
		}
		field.Chances(p, q, margins, z)
		for lane := range kernel.Lanes {
			point := []float64{z[0][lane], z[1][lane], z[2][lane]}
			for i, margin := range margins {
				want := field.Chance(i, margin, point)
				if !(math.Abs(p[i][lane]-want.P) <= 1e-12*want.P && math.Abs(q[i][lane]-want.Q) <= 1e-12*want.Q) {
					t.Fatalf("member %d at %v has %v and %v, want %v", i, point, p[i][lane], q[i][lane], want)
				}
			}
		}
	}
}

func TestExponentialsKeepThirteenDigits(t *testing.T) {
	var x []float64
	for next := -800.0; next < 800 || len(x)%expGroup != 0; next += 0.0917 {
		x = append(x, next)
	}
	got, portable := slices.Clone(x), slices.Clone(x)
	exponentiate(got)
	exponentiatePortable(portable)
	for i := range x {
		want := math.Exp(min(max(x[i], -expLimit), expLimit))
		if got[i] != portable[i] || !(math.Abs(got[i]/want-1) < 1e-13) {
			t.Fatalf("the exponential of %v is %v and %v, want %v", x[i], got[i], portable[i], want)
		}
	}
}
