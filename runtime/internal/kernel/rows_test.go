package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// awkwardRow holds ordinary chances, and up to three values that are not.
func awkwardRow(rng *rand.Rand) (r Row) {
	awkward := []float64{
		0, math.Copysign(0, -1), 1, -0.5, 1.5, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN(),
	}
	for lane := range r {
		r[lane] = rng.Float64()
	}
	for range rng.IntN(4) {
		r[rng.IntN(Lanes)] = awkward[rng.IntN(len(awkward))]
	}
	return r
}

func same(a, b Row) bool {
	return slices.EqualFunc(a[:], b[:], func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
	})
}

func TestRowOperationsAgreeWithThePortableOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 0))
	for range 20_000 {
		a, b := awkwardRow(rng), awkwardRow(rng)
		var got, want [2]Row
		for op := Add; op <= Sqrt; op++ {
			op.Apply(&got[0], &a, &b)
			applyPortable(op, &want[0], &a, &b)
			if !same(got[0], want[0]) {
				t.Fatalf("operation %d of %v and %v gives %v, want %v", op, a, b, got[0], want[0])
			}
		}
		cond := awkwardRow(rng)
		Choose(&got[0], &cond, &a, &b)
		choosePortable(&want[0], &cond, &a, &b)
		if !same(got[0], want[0]) {
			t.Fatalf("%v chooses %v, want %v", cond, got[0], want[0])
		}
		b[0], b[1] = a[0], a[1]*(1+1e-12)
		doubtful := Compare(&got[0], &a, &b, 1, 2, 1e-9)
		wantDoubtful := comparePortable(&want[0], &a, &b, 1, 2, 1e-9)
		for lane := range Lanes {
			if doubtful != wantDoubtful || doubtful>>lane&1 == 0 && got[0][lane] != want[0][lane] {
				t.Fatalf("%v and %v compare as %v, %b; want %v, %b", a, b, got[0], doubtful, want[0], wantDoubtful)
			}
		}
		Clamp(&got[0], &got[1], &a, &b)
		clampPortable(&want[0], &want[1], &a, &b)
		if !same(got[0], want[0]) || !same(got[1], want[1]) {
			t.Fatalf("%v and %v are clamped to %v, want %v", a, b, got, want)
		}
		if got, want := a.Within(0, 1), withinPortable(&a, 0, 1); got != want {
			t.Fatalf("%v within 0 and 1 is %v", a, got)
		}
	}
}
