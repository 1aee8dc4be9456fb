package runtime

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/psa-lang/psac/internal/ir"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func (p *sampler) describe(r *Result, t *target) (err error) {
	series := p.series[t]
	for _, list := range series {
		p.weights.fillImpossible(list)
		if at := slices.IndexFunc(list, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); at >= 0 {
			return fmt.Errorf("its value is undefined in sample %d", at+1)
		}
	}
	switch m := t.Metric; {
	case m == nil && t.States != nil:
		for i, list := range series {
			r.StateUncertainty = append(r.StateUncertainty, NamedUncertainty{t.States[i].Name, *p.summary(list, 1)})
		}
	case m == nil && t.Kind != ir.HazardTarget:
		r.Uncertainty, err = p.inFull(nil, series[0], 1)
		if regime, w := p.watchOf(t); regime != nil {
			p.plans[slices.IndexFunc(p.plans, func(plan *samplePlan) bool { return plan.regime == regime })].addConfidence(&r.Exposure, w, p)
		}
	case m == nil:
	case m.Shape == ir.TruthShape:
		share := stat.Mean(series[0], p.weights)
		r.States = States{{"true", share}, {"false", 1 - share}}
	case m.Shape == ir.TextShape, m.Shape == ir.MatrixShape:
		return p.describeChoice(r, m, series, p.weights)
	case m.Shape == ir.NumberShape:
		r.Uncertainty, err = p.inFull(m, series[0], cmp.Or(m.Unit.Scale, 1))
	case m.Shape == ir.CurveShape:
		for i := range r.Curve.Points {
			r.Curve.Points[i].Uncertainty = p.summary(series[2*i+1], cmp.Or(m.Unit.Scale, 1))
		}
	default:
		r.Ranking = nil
		for i, name := range m.Names {
			r.Ranking = append(r.Ranking, Ranked{name, m.Unit.In(p.values[m.Slots[i]]), p.summary(series[i], cmp.Or(m.Unit.Scale, 1))})
		}
		slices.SortStableFunc(r.Ranking, func(a, b Ranked) int { return cmp.Compare(b.Uncertainty.Mean, a.Uncertainty.Mean) })
	}
	return err
}

func (p *sampler) summary(samples []float64, unit float64) *Uncertainty {
	u, _, _ := p.summarySorted(samples, unit)
	return u
}

// summarySorted converts samples to a unit and describes them. It also returns their
// order, and the samples [evenly].
func (p *sampler) summarySorted(samples []float64, unit float64) (u *Uncertainty, order []int32, sorted []float64) {
	floats.Scale(1/unit, samples)
	u, order = new(Uncertainty), risingOrder(samples)
	switch {
	case samples[order[0]] == samples[order[len(order)-1]]:
		u.Mean = samples[0]
	case p.weights != nil:
		u.Mean, u.SD, u.StandardError = p.weights.moments(samples)
	default:
		u.Mean, u.SD = stat.MeanStdDev(samples, nil)
		u.StandardError = u.SD / math.Sqrt(float64(len(samples)))
	}
	sorted = evenly(samples, order, p.weights)
	u.P05, u.P50, u.P95 = percentile(sorted, 0.05), percentile(sorted, 0.5), percentile(sorted, 0.95)
	return u, order, sorted
}

// percentile takes each sorted sample to stand at the middle of its share.
func percentile[T float32 | float64](sorted []T, share float64) float64 {
	at := min(max(share*float64(len(sorted))-0.5, 0), float64(len(sorted)-1))
	below, above := float64(sorted[int(at)]), float64(sorted[min(int(at)+1, len(sorted)-1)])
	return below + (above-below)*(at-math.Floor(at))
}

func (p *sampler) inFull(m *ir.Metric, samples []float64, unit float64) (u *Uncertainty, err error) {
	u, order, sorted := p.summarySorted(samples, unit)
	u.Histogram = histogram(sorted)
	u.Drivers, err = p.drivers(m, samples, order)
	return u, err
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
