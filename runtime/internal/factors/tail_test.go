package factors

import (
	"math"
	"testing"
)

func TestTabulatedTailKeepsElevenDigits(t *testing.T) {
	for x := 0.0; x < tailReach+1; x += 0.000731 {
		if got, want := tails().beyond(x), 0.5*math.Erfc(x/math.Sqrt2); math.Abs(got/want-1) > 2e-11 {
			t.Fatalf("beyond %v: %v, want %v", x, got, want)
		}
	}
}
