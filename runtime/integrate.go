package runtime

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/hazard"
	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// node is a regime's outputs at one intensity, summed over the contexts.
type node struct {
	position float64 // the logarithm of the intensity
	weight   float64 // the frequency that it stands for
	plotted  bool
	mean     []float64

	// Under correlation: independent estimates, and how they were made.
	replicates [][]float64
	points     int
	pulls      []*factors.Pull // by context
	// unseen is the most that points with no pull may have missed.
	unseen map[*watch]float64
}

func curveSlots(h *ir.Hazard) []ir.Slot {
	var slots []ir.Slot
	for _, curve := range h.Curves {
		slots = slices.Concat(slots, []ir.Slot{curve.Weight}, curve.Intensities, curve.Rates)
	}
	return slots
}

func curvesOf(h *ir.Hazard, value func(ir.Slot) float64) []hazard.Curve {
	curves, total := make([]hazard.Curve, len(h.Curves)), 0.0
	for _, curve := range h.Curves {
		total += value(curve.Weight)
	}
	for i, curve := range h.Curves {
		curves[i].Weight = value(curve.Weight) / total
		for j, rate := range curve.Rates {
			curves[i].At, curves[i].Rates = append(curves[i].At, math.Log(value(curve.Intensities[j]))), append(curves[i].Rates, value(rate)*units.Year)
		}
	}
	return curves
}

// weigh calls visit with the frequency that each node of some panels stands for,
// and with each curve's tail at its last point.
func weigh(panels []hazard.Panel, curves []hazard.Curve, visit func(position, weight float64, tail bool)) {
	for _, panel := range panels {
		weights := panel.Weights(curves)
		for i, position := range panel.Nodes() {
			visit(position, weights[i], false)
		}
	}
	for _, c := range curves {
		last := len(c.At) - 1
		end := slices.IndexFunc(panels, func(p hazard.Panel) bool { return p.To > c.At[last]-1e-9 })
		visit(panels[end].To, c.Weight*c.Rates[last], true)
	}
}

// integrate returns a regime's outputs, over its hazard, contexts and correlation.
func (r *regime) integrate() ([]float64, error) {
	r.nodes = map[float64]*node{}
	var err error
	if r.hazard == nil {
		err = r.visit([]float64{0})
		r.nodes[0].weight = 1
	} else {
		err = r.layOut()
	}
	if err == nil && r.cells.members != nil {
		err = r.correlate()
	}
	if err == nil && r.hazard != nil && r != r.regimes[0] {
		err = r.findCapacities()
	}
	return r.totals(), err
}

func (r *regime) sorted() []*node {
	return slices.SortedFunc(maps.Values(r.nodes), func(a, b *node) int { return cmp.Compare(a.position, b.position) })
}

func (r *regime) totals() []float64 {
	totals := make([]float64, len(r.outputs))
	for _, n := range r.sorted() {
		for o := 0; n.weight > 0 && o < len(n.mean); o++ {
			totals[o] += n.weight * n.mean[o]
		}
	}
	return totals
}

// onEvaluators runs jobs on every core, each with an evaluator to itself.
func (r *regime) onEvaluators(jobs int, run func(e *evaluator, job int) error) error {
	return parallel(r.ctx, jobs, func(job int) error {
		e, ok := r.idle.Get().(*evaluator)
		if !ok {
			e = r.cells.newEvaluator(nil)
		}
		defer r.idle.Put(e)
		return run(e, job)
	})
}

// visit evaluates the nodes that are new among some positions, as if independent.
func (r *regime) visit(positions []float64) error {
	var fresh []*node
	for _, position := range positions {
		if r.nodes[position] == nil {
			r.nodes[position] = &node{position: position, mean: make([]float64, len(r.outputs))}
			fresh = append(fresh, r.nodes[position])
		}
	}
	// A job takes whole nodes, so that their sums do not depend on timing.
	contexts := r.cells.contexts
	perJob := max(1, kernel.Lanes/contexts)
	return r.onEvaluators((len(fresh)+perJob-1)/perJob, func(e *evaluator, job int) error {
		own := fresh[job*perJob : min((job+1)*perJob, len(fresh))]
		for first, cells := 0, len(own)*contexts; first < cells; first += kernel.Lanes {
			lanes := min(kernel.Lanes, cells-first)
			for lane := range lanes {
				e.place(lane, own[(first+lane)/contexts].position, (first+lane)%contexts)
			}
			if err := e.compute(lanes); err != nil {
				return err
			}
			e.independent(lanes)
			for o := range e.out {
				for lane := range lanes {
					own[(first+lane)/contexts].mean[o] += e.out[o][lane]
				}
			}
		}
		return nil
	})
}

func (r *regime) visitPanels(panels []hazard.Panel) error {
	var positions []float64
	for _, panel := range panels {
		nodes := panel.Nodes()
		positions = append(positions, nodes[:]...)
	}
	return r.visit(positions)
}

func halved(panels []hazard.Panel) []hazard.Panel {
	var halves []hazard.Panel
	for _, panel := range panels {
		both := panel.Halves()
		halves = append(halves, both[:]...)
	}
	return halves
}

// overPanels returns each watch's integral over some panels, without the tails.
func (r *regime) overPanels(panels ...hazard.Panel) []float64 {
	sums := make([]float64, len(r.watches))
	for _, panel := range panels {
		weights := panel.Weights(r.curves)
		for i, position := range panel.Nodes() {
			for j, w := range r.watches {
				sums[j] += weights[i] * w.sum(r.nodes[position].mean)
			}
		}
	}
	return sums
}

// layOut chooses the panels. Under correlation the independent case stands in for
// the shape of the integrand.
func (r *regime) layOut() error {
	r.curves = curvesOf(r.hazard, r.value)
	if slices.ContainsFunc(r.curves, func(c hazard.Curve) bool { return !c.Rises() }) {
		return fmt.Errorf("the intensities of %s must be above 0, and rise", r.hazard.Name)
	}
	from, to := hazard.Span(r.curves)
	r.edges = slices.Concat([]float64{from}, hazard.Marks(from, to, cmp.Or(r.hazard.Unit.Scale, 1)), []float64{to})
	base, tolerance := hazard.Panels(r.curves, r.edges, 1), 1e-8
	if r.cells.members != nil {
		tolerance = 1e-5
	}
	r.panels = base
	if err := r.adapt(tolerance, r.visitPanels); err != nil {
		return err
	}
	if r.cells.members == nil {
		r.panels = halved(r.panels)
	}
	r.weighNodes()
	r.plot(base)
	if r == r.regimes[0] {
		return nil
	}
	return r.extend(from, to)
}

// adapt halves each panel until its halves agree with it.
func (r *regime) adapt(tolerance float64, evaluate func([]hazard.Panel) error) error {
	const maxRounds, maxPanels = 32, 2000
	for round := 0; ; round++ {
		if err := evaluate(slices.Concat(r.panels, halved(r.panels))); err != nil {
			return err
		}
		next := r.halveRough(tolerance)
		if len(next) == len(r.panels) || round == maxRounds || len(next) > maxPanels {
			return nil
		}
		r.panels = next
	}
}

func (r *regime) weighNodes() {
	for _, n := range r.nodes {
		n.weight = 0
	}
	weigh(r.panels, r.curves, func(position, weight float64, _ bool) { r.nodes[position].weight += weight })
}

func (r *regime) plot(panels []hazard.Panel) {
	for _, panel := range panels {
		for _, position := range panel.Nodes() {
			r.nodes[position].plotted = true
		}
	}
}

// halveRough sets each watch's error, and returns the panels with the worst halved.
func (r *regime) halveRough(tolerance float64) []hazard.Panel {
	totals := r.overPanels(r.panels...)
	for _, w := range r.watches {
		w.err = 0
	}
	var next []hazard.Panel
	for _, panel := range r.panels {
		halves, rough := panel.Halves(), false
		coarse, fine := r.overPanels(panel), r.overPanels(halves[:]...)
		for j, w := range r.watches {
			gap := max(0, math.Abs(coarse[j]-fine[j])-r.noise(panel, w))
			w.err, rough = w.err+2*gap+1e-13*fine[j], rough || gap > tolerance*totals[j]
		}
		if rough {
			next = append(next, halves[:]...)
		} else {
			next = append(next, panel)
		}
	}
	return next
}

// noise returns how much of a watch's integral over a panel may be chance.
func (r *regime) noise(panel hazard.Panel, w *watch) float64 {
	if r.nodes[panel.From].replicates == nil {
		return 0
	}
	squares, weights := 0.0, panel.Weights(r.curves)
	for i, position := range panel.Nodes() {
		squares += weights[i] * weights[i] * r.nodes[position].variance(w)
	}
	return coverage * math.Sqrt(squares)
}
