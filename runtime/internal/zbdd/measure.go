package zbdd

import (
	"math"
	"math/big"
	"slices"
)

// Weights gives each literal a probability.
type Weights func(Literal) float64

func (f *Family) byLevel(weights Weights) []float64 {
	out := make([]float64, 2*len(f.events))
	for level := range out {
		out[level] = weights(f.literal(uint32(level)))
	}
	return out
}

// sums returns, for each node, the sum over its sets of their products.
func (f *Family) sums(weights []float64) []float64 {
	sums := make([]float64, len(f.nodes))
	sums[1] = 1
	for i := 2; i < len(sums); i++ {
		n := f.nodes[i]
		sums[i] = sums[n.lo] + weights[n.level]*sums[n.hi]
	}
	return sums
}

// Sum returns the sum of the sets' probabilities: the rare-event approximation.
func (f *Family) Sum(weights Weights) float64 { return f.sums(f.byLevel(weights))[f.root] }

// Size returns the number of nodes, which is what one pass costs.
func (f *Family) Size() int { return len(f.nodes) }

// Count returns the number of sets.
func (f *Family) Count() *big.Int {
	if count := f.Sum(func(Literal) float64 { return 1 }); count < 1<<53 {
		return big.NewInt(int64(count))
	}
	counts := make([]big.Int, len(f.nodes))
	counts[1].SetInt64(1)
	for i := 2; i < len(counts); i++ {
		counts[i].Add(&counts[f.nodes[i].lo], &counts[f.nodes[i].hi])
	}
	return new(big.Int).Set(&counts[f.root])
}

// Shares returns, for each event, the sum of the sets that hold it.
func (f *Family) Shares(weights Weights) map[int]float64 {
	byLevel := f.byLevel(weights)
	sums, reach, shares := f.sums(byLevel), make([]float64, len(f.nodes)), map[int]float64{}
	reach[f.root] = 1
	for i := f.root; i > 1; i-- {
		n := f.nodes[i]
		reach[n.lo] += reach[i]
		reach[n.hi] += reach[i] * byLevel[n.level]
		shares[f.events[n.level/2]] += reach[i] * byLevel[n.level] * sums[n.hi]
	}
	return shares
}

// UpperBound returns the min-cut upper bound, 1 - ∏(1 - p). The logarithm of the
// product is -∑ Sₖ/k, where Sₖ sums the sets' k-th powers and takes one pass. The
// few likely sets, for which that series is slow, are taken one by one.
func (f *Family) UpperBound(weights Weights) float64 {
	const (
		likely    = 0.1
		saturated = 40 // exp(-40) is below a rounding error
	)
	byLevel := f.byLevel(weights)
	if f.sums(byLevel)[f.root] > saturated {
		return 1
	}
	var taken []float64
	logarithm, rest := 0.0, 0.0
	for set := range f.Ranked(weights) {
		if set.Probability <= likely {
			rest = set.Probability
			break
		}
		taken, logarithm = append(taken, set.Probability), logarithm+math.Log1p(-set.Probability)
	}
	powers := slices.Clone(byLevel)
	for k, size := 1.0, 1.0; size > 1e-17 && rest > 0; k, size = k+1, size*rest {
		sum := f.sums(powers)[f.root]
		for _, p := range taken {
			sum -= math.Pow(p, k)
		}
		logarithm -= max(0, sum) / k
		for i := range powers {
			powers[i] *= byLevel[i]
		}
	}
	return 0 - math.Expm1(logarithm)
}
