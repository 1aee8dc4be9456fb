package batch

import (
	"math"
	"slices"
	"sync"

	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// stretch is part of an integral, with the gap between two rules on it.
type stretch struct{ from, to, value, estimate float64 }

// The 13-point Clenshaw–Curtis rule holds the 7-point one, and both hold the ends.
var clenshawCurtis = sync.OnceValue(func() (rule struct{ nodes, fine, coarse [13]float64 }) {
	weight := func(n, k int) float64 {
		sum := 1.0
		for j := 1; j <= n/2; j++ {
			sum -= float64(min(2, n/2-j+1)) * math.Cos(2*math.Pi*float64(j*k)/float64(n)) / float64(4*j*j-1)
		}
		return sum * float64(min(2, k+1, n-k+1)) / float64(2*n)
	}
	for k := range rule.nodes {
		rule.nodes[k], rule.fine[k] = (1-math.Cos(math.Pi*float64(k)/12))/2, weight(12, k)
		if k%2 == 0 {
			rule.coarse[k] = weight(6, k/2)
		}
	}
	return rule
})

func measure(from, to float64, body func([]float64) []float64) stretch {
	rule := clenshawCurtis()
	var at [len(rule.nodes)]float64
	for k, share := range rule.nodes {
		// Just inside the ends, where an integrand such as 1/√x may be infinite.
		at[k] = from + (to-from)*min(max(share, 1e-11), 1-1e-11)
	}
	fine, coarse := 0.0, 0.0
	for k, y := range body(at[:]) {
		fine, coarse = fine+rule.fine[k]*y, coarse+rule.coarse[k]*y
	}
	return stretch{from, to, fine * (to - from), math.Abs((fine - coarse) * (to - from))}
}

// integrate halves the worst stretch until the whole is good to seven digits.
func integrate(from, to float64, body func([]float64) []float64) (value, estimate float64) {
	const maxStretches = 2000
	stretches := []stretch{measure(from, to, body)}
	// An integrand that is 0 at every node may have a narrow peak between them.
	if whole := stretches[0]; whole.value == 0 && from != to {
		stretches = stretches[:0]
		for i := 0.0; i < 8; i++ {
			stretches = append(stretches, measure(from+(to-from)*i/8, from+(to-from)*(i+1)/8, body))
		}
	}
	for {
		worst, size := 0, 0.0
		value, estimate = 0, 0
		for i, s := range stretches {
			if value, estimate, size = value+s.value, estimate+s.estimate, size+math.Abs(s.value); s.estimate > stretches[worst].estimate {
				worst = i
			}
		}
		if !(estimate > 1e-7*size) || len(stretches) >= maxStretches {
			return value, estimate
		}
		s := stretches[worst]
		stretches[worst] = measure(s.from, (s.from+s.to)/2, body)
		stretches = append(stretches, measure((s.from+s.to)/2, s.to, body))
	}
}

// farthest returns the last value at which a test holds, or from if it holds nowhere,
// and how far off that may be. It looks at 64 equal steps, then narrows down.
func farthest(from, to float64, test func([]float64) []float64) (value, width float64) {
	var at [kernel.Lanes]float64
	// last returns the greatest of first + step, first + 2 step, … that passes, or first.
	last := func(first, step float64) (float64, bool) {
		for i := range at {
			at[i] = first + step*float64(i+1)
		}
		for i, truth := range slices.Backward(test(at[:])) {
			if math.IsNaN(truth) {
				return truth, true
			} else if truth != 0 {
				return at[i], true
			}
		}
		return first, false
	}
	width = (to - from) / (4 * kernel.Lanes)
	for block, found := 3.0, false; block >= 0 && !found; block-- {
		value, found = last(from+block*kernel.Lanes*width, width)
	}
	if to-value < width/2 {
		return to, 0
	}
	for range 4 {
		width /= kernel.Lanes + 1
		value, _ = last(value, width)
	}
	return value, math.Abs(width)
}
