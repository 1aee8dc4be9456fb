package runtime

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/random"
)

// drivers ranks the inputs whose draws a result follows by more than chance would
// give. A draw is uniform, so it serves as its own rank.
func (p *sampler) drivers(m *ir.Metric, samples []float64, order []int32) ([]Driver, error) {
	const listed, effort = 12, 1e8
	inputs := p.inputs(m)
	if count := min(100_000, max(2000, effort/(1+len(inputs)*p.reported))); count < len(samples) {
		samples = samples[:count]
		order = risingOrder(samples)
	}
	ranks, squares := centredRanks(samples, order), 0.0
	for _, rank := range ranks {
		squares += float64(rank) * float64(rank)
	}
	var found []Driver
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		found = append(found, Driver{Name: name})
	}
	err := parallel(p.ctx, len(found), func(i int) error {
		found[i].Correlation = inputs[found[i].Name].Dot(ranks) / math.Sqrt(squares*float64(len(ranks))/12)
		return nil
	})
	found = slices.DeleteFunc(found, func(d Driver) bool { return !(math.Abs(d.Correlation) > 4/math.Sqrt(float64(len(samples)))) })
	stronger := func(a, b Driver) int { return cmp.Compare(math.Abs(b.Correlation), math.Abs(a.Correlation)) }
	slices.SortStableFunc(found, stronger)
	found = found[:min(len(found), listed)]
	draws := make([]float64, len(samples))
	for i := range found {
		inputs[found[i].Name].Fill(draws, 0)
		found[i].measure(samples, draws, ranks, squares)
	}
	slices.SortStableFunc(found, stronger)
	return slices.DeleteFunc(found, func(d Driver) bool { return math.IsNaN(d.Low + d.High) }), err
}

// measure takes the sum of the squares of the ranks.
func (d *Driver) measure(samples, draws []float64, ranks []int32, rankSquares float64) {
	var tenths [16]struct{ sum, count float64 }
	var sum, squares, products float64
	for i, draw := range draws {
		tenth := &tenths[int(10*draw)&15]
		tenth.sum, tenth.count = tenth.sum+samples[i], tenth.count+1
		sum, squares, products = sum+draw, squares+draw*draw, products+draw*float64(ranks[i])
	}
	d.Correlation = products / math.Sqrt(rankSquares*(squares-sum*sum/float64(len(draws))))
	d.Low, d.High = tenths[0].sum/tenths[0].count, tenths[9].sum/tenths[9].count
}

// centredRanks gives equal samples the mean of their ranks, and all a mean of 0. They
// are doubled, to stay whole.
func centredRanks(samples []float64, order []int32) []int32 {
	ranks := make([]int32, len(samples))
	for from, to := 0, 0; from < len(order); from = to {
		for to < len(order) && samples[order[to]] == samples[order[from]] {
			to++
		}
		for _, at := range order[from:to] {
			ranks[at] = int32(from + to - len(order))
		}
	}
	return ranks
}

// inputs returns, by name, the draws that a metric uses or, for nil, any logic.
func (p *sampler) inputs(m *ir.Metric) map[string]*random.Stream {
	own := make([]bool, len(p.Code))
	for i := 0; m != nil && i < len(m.Slots); i++ {
		own[m.Slots[i]] = true
	}
	for slot, in := range slices.Backward(p.Code) {
		for i := 0; own[slot] && i < len(in.Args); i++ {
			own[in.Args[i]] = true
		}
	}
	used := func(slot ir.Slot) bool {
		return own[slot] && p.metrics.Uses(slot) ||
			(m == nil || m.Reads != nil) && slices.ContainsFunc(p.plans, func(plan *samplePlan) bool { return plan.arithmetic.Uses(slot) })
	}
	inputs := map[string]*random.Stream{}
	for slot, stream := range p.streams {
		if used(slot) {
			inputs[p.Code[slot].Key] = stream
		}
	}
	for _, capacity := range p.Capacities {
		if key := ir.CapacityKey(capacity.Name); used(capacity.Deviate) {
			inputs[key] = p.stream(key)
		}
	}
	return inputs
}
