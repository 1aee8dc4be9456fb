package runtime

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/program"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// drivers ranks the inputs whose draws a result follows by more than chance would
// give. A draw is uniform, so it serves as its own rank.
func (p *sampler) drivers(m *program.Metric, samples, sorted []float64) ([]Driver, error) {
	const listed, effort = 12, 1e8
	inputs := p.inputs(m)
	if count := min(100_000, max(2000, effort/(1+len(inputs)*p.reported))); count < len(samples) {
		samples = samples[:count]
		sorted = slices.Sorted(slices.Values(samples))
	}
	ranks := centredRanks(samples, sorted)
	scale := floats.Norm(ranks, 2) * math.Sqrt(float64(len(ranks))/12)
	var found []Driver
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		found = append(found, Driver{Name: name})
	}
	// withDraws visits each driver with its draws.
	withDraws := func(visit func(d *Driver, draws []float64)) error {
		return eachOnWorker(p.ctx, len(found), func() func(int) error {
			draws := make([]float64, len(samples))
			return func(i int) error {
				inputs[found[i].Name].Fill(draws, 0)
				visit(&found[i], draws)
				return nil
			}
		})
	}
	if err := withDraws(func(d *Driver, draws []float64) { d.Correlation = floats.Dot(draws, ranks) / scale }); err != nil {
		return nil, err
	}
	found = slices.DeleteFunc(found, func(d Driver) bool { return !(math.Abs(d.Correlation) > 4/math.Sqrt(float64(len(samples)))) })
	stronger := func(a, b Driver) int { return cmp.Compare(math.Abs(b.Correlation), math.Abs(a.Correlation)) }
	slices.SortStableFunc(found, stronger)
	found = found[:min(len(found), listed)]
	err := withDraws(func(d *Driver, draws []float64) {
		d.Correlation, d.Low, d.High = stat.Correlation(draws, ranks, nil), meanWhere(samples, draws, 0, 0.1), meanWhere(samples, draws, 0.9, 1)
	})
	slices.SortStableFunc(found, stronger)
	return slices.DeleteFunc(found, func(d Driver) bool { return math.IsNaN(d.Low + d.High) }), err
}

// centredRanks gives equal samples the mean of their ranks, and all a mean of 0.
func centredRanks(samples, sorted []float64) []float64 {
	ranks, middle := make([]float64, len(samples)), make([]float64, len(sorted))
	for from, to := 0, 0; from < len(sorted); from = to {
		for to < len(sorted) && sorted[to] == sorted[from] {
			to++
		}
		middle[to-1] = float64(from+to-len(sorted)) / 2
	}
	for i, x := range samples {
		last := 0 // a binary search with no branch to mispredict
		for span := len(sorted); span > 1; span -= span / 2 {
			last += span / 2 &^ (int(int64(math.Float64bits(x-sorted[last+span/2]+0)) >> 63))
		}
		ranks[i] = middle[last]
	}
	return ranks
}

func meanWhere(samples, draws []float64, from, to float64) float64 {
	var sum, count float64
	for i, draw := range draws {
		if math.Abs(draw-(from+to)/2) <= (to-from)/2 {
			sum, count = sum+samples[i], count+1
		}
	}
	return sum / count
}

// inputs returns, by name, the draws that a metric uses or, for nil, any logic.
func (p *sampler) inputs(m *program.Metric) map[string]*random.Stream {
	own := make([]bool, len(p.Code))
	for i := 0; m != nil && i < len(m.Slots); i++ {
		own[m.Slots[i]] = true
	}
	for slot, in := range slices.Backward(p.Code) {
		for i := 0; own[slot] && i < len(in.Args); i++ {
			own[in.Args[i]] = true
		}
	}
	used := func(slot program.Slot) bool {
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
		if key := program.CapacityKey(capacity.Name); used(capacity.Deviate) {
			inputs[key] = p.stream(key)
		}
	}
	return inputs
}
