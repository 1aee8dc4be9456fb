package runtime

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/program"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func (p *sampler) describe(r *Result, t *target) error {
	series := p.series[t]
	for _, list := range series {
		if at := slices.IndexFunc(list, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); at >= 0 {
			return fmt.Errorf("its value is undefined in sample %d", at+1)
		}
	}
	switch m := t.Metric; {
	case m == nil && t.States != nil:
		for i, list := range series {
			r.StateUncertainty = append(r.StateUncertainty, NamedUncertainty{t.States[i].Name, *summary(list, 1)})
		}
	case m == nil && t.Kind != program.HazardTarget:
		r.Uncertainty = p.inFull(series[0], 1)
		if regime, w := p.watchOf(t); regime != nil {
			p.plans[slices.IndexFunc(p.plans, func(plan *samplePlan) bool { return plan.regime == regime })].addConfidence(&r.Exposure, w)
		}
	case m == nil:
	case m.Shape == program.TruthShape:
		share := stat.Mean(series[0], nil)
		r.States = States{{"true", share}, {"false", 1 - share}}
	case m.Shape == program.TextShape, m.Shape == program.MatrixShape:
		return p.describeChoice(r, m, series)
	case m.Shape == program.NumberShape:
		r.Uncertainty = p.inFull(series[0], cmp.Or(m.Unit.Scale, 1))
	case m.Shape == program.CurveShape:
		for i := range r.Curve.Points {
			r.Curve.Points[i].Uncertainty = summary(series[2*i+1], cmp.Or(m.Unit.Scale, 1))
		}
	default:
		r.Ranking = nil
		for i, name := range m.Names {
			r.Ranking = append(r.Ranking, Ranked{name, m.Unit.In(p.values[m.Slots[i]]), summary(series[i], cmp.Or(m.Unit.Scale, 1))})
		}
		slices.SortStableFunc(r.Ranking, func(a, b Ranked) int { return cmp.Compare(b.Uncertainty.Mean, a.Uncertainty.Mean) })
	}
	return nil
}

// summary converts samples to a unit, sorts them, and describes them.
func summary(samples []float64, unit float64) *Uncertainty {
	floats.Scale(1/unit, samples)
	u := new(Uncertainty)
	u.Mean, u.SD = stat.MeanStdDev(samples, nil)
	if slices.Sort(samples); samples[0] == samples[len(samples)-1] {
		u.Mean, u.SD = samples[0], 0
	}
	u.StandardError = u.SD / math.Sqrt(float64(len(samples)))
	u.P05, u.P50, u.P95 = percentile(samples, 0.05), percentile(samples, 0.5), percentile(samples, 0.95)
	return u
}

// percentile takes each sorted sample to stand at the middle of its share.
func percentile[T float32 | float64](sorted []T, share float64) float64 {
	at := min(max(share*float64(len(sorted))-0.5, 0), float64(len(sorted)-1))
	below, above := float64(sorted[int(at)]), float64(sorted[min(int(at)+1, len(sorted)-1)])
	return below + (above-below)*(at-math.Floor(at))
}

func (p *sampler) inFull(samples []float64, unit float64) *Uncertainty {
	drivers := p.drivers(samples, unit)
	u := summary(samples, unit)
	u.Histogram, u.Drivers = histogram(samples), drivers
	return u
}

// histogram uses a logarithmic scale for results that span orders of magnitude.
func histogram(sorted []float64) *Histogram {
	const bins = 20
	least, most := sorted[0], sorted[len(sorted)-1]
	if !(most-least > 1e-12*math.Abs(most)) {
		return nil
	}
	h := &Histogram{Edges: make([]float64, bins+1), Log: least > 0 && percentile(sorted, 0.95) > 5*percentile(sorted, 0.05) && most > 50*least}
	if floats.Span(h.Edges, least, most); h.Log {
		floats.LogSpan(h.Edges, least, most)
	}
	h.Edges[0], h.Edges[bins] = least, most
	for below := 0; len(h.Counts) < bins; {
		next := len(sorted)
		if len(h.Counts) < bins-1 {
			next = sort.SearchFloat64s(sorted, h.Edges[len(h.Counts)+1])
		}
		h.Counts, below = append(h.Counts, next-below), next
	}
	return h
}

// drivers ranks the inputs whose draws a result follows by more than chance would give.
func (p *sampler) drivers(samples []float64, unit float64) []Driver {
	const listed, effort = 12, 1e8
	inputs := p.inputs()
	count := min(len(samples), 100_000, max(2000, effort/(1+len(inputs)*p.reported)))
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(samples[a], samples[b]) })
	ranks, draws := make([]float64, count), make([]float64, count)
	for from, to := 0, 0; from < count; from = to {
		for to < count && samples[order[to]] == samples[order[from]] {
			to++
		}
		for _, i := range order[from:to] {
			ranks[i] = float64(from+to) / 2
		}
	}
	var out []Driver
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		var sums, counts [2]float64
		for i := range draws {
			if draws[i] = inputs[name].At(i); draws[i] < 0.1 || draws[i] >= 0.9 {
				sums[int(draws[i]+0.5)] += samples[i] / unit
				counts[int(draws[i]+0.5)]++
			}
		}
		if r := stat.Correlation(draws, ranks, nil); math.Abs(r) > 4/math.Sqrt(float64(count)) && counts[0]*counts[1] > 0 {
			out = append(out, Driver{name, r, sums[0] / counts[0], sums[1] / counts[1]})
		}
	}
	slices.SortStableFunc(out, func(a, b Driver) int { return cmp.Compare(math.Abs(b.Correlation), math.Abs(a.Correlation)) })
	return out[:min(len(out), listed)]
}

// inputs returns the draws that any result uses, by name.
func (p *sampler) inputs() map[string]*random.Stream {
	used := func(slot program.Slot) bool {
		return p.metrics.Uses(slot) || slices.ContainsFunc(p.plans, func(plan *samplePlan) bool { return plan.arithmetic.Uses(slot) })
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
