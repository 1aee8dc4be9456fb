package runtime

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/hazard"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

const (
	replicates = 8
	// coverage turns the standard error of 8 replicates into a 99% limit.
	coverage = 3.5
)

// goal is a relative error, and the estimated nanoseconds that may be spent on it.
// Counting work in place of time keeps results the same on every machine.
type goal struct{ tolerance, budget float64 }

func (r *regime) goals() []goal {
	switch {
	case r.query.Tolerance > 0:
		return []goal{{r.query.Tolerance, 200e9}}
	case r.hazard == nil:
		return []goal{{1e-2, 30e9}, {2e-4, 3e8}, {1e-7, 2e7}}
	}
	return []goal{{1e-2, 30e9}, {3e-4, 6e7}}
}

// correlate replaces the nodes' independent values by correlated ones.
func (r *regime) correlate() error {
	r.dropSpareNodes()
	proxy := r.totals()
	if err := r.estimate(r.sorted()); err != nil {
		return err
	}
	totals := r.totals()
	for _, w := range r.watches {
		if w.err > 0 {
			w.err *= max(1, w.sum(totals)/w.sum(proxy))
		}
	}
	if err := r.followKinks(); err != nil {
		return err
	}
	nodes := r.sorted()
	if err := r.refine(nodes, r.watches, func(n *node) float64 { return n.weight }, r.goals()); err != nil {
		return err
	}
	totals = r.totals()
	for _, w := range r.watches {
		w.err += coverage*math.Sqrt(variance(nodes, w, func(n *node) float64 { return n.weight })) + 1e-9*w.sum(totals)
		for _, n := range nodes {
			w.err += factors.Unreached * n.weight * w.terms[0].rate
		}
	}
	return nil
}

func (r *regime) dropSpareNodes() {
	maps.DeleteFunc(r.nodes, func(_ float64, n *node) bool { return n.weight == 0 && !n.plotted })
}

// followKinks adapts the panels to the correlated integrand. Where capacities have
// little private part, it bends sharply as one overtakes another, and the independent
// case shows no sign of that.
func (r *regime) followKinks() error {
	// Where adapting costs too much, unseen allows for the kinks in its place.
	const budget, unseen = 2e7, 6e-3
	e := r.cells.newEvaluator(nil)
	if err := e.eachContext(r.sorted()[0], func(int, int) {}); err != nil || r.hazard == nil || e.field == nil || !e.field.Sharp() {
		return err
	}
	totals, tolerance := r.totals(), min(1e-5, cmp.Or(r.query.Tolerance/10, 1))
	allow := func(share float64) {
		for _, w := range r.watches {
			w.err += share * w.sum(totals)
		}
	}
	if r.query.Tolerance == 0 && e.pointCost()*float64(replicates*e.contexts*e.field.LeastPoints()*len(r.nodes)) > budget {
		allow(unseen)
		return nil
	}
	err := r.adapt(tolerance, func(panels []hazard.Panel) error {
		if err := r.visitPanels(panels); err != nil {
			return err
		}
		return r.estimate(slices.DeleteFunc(r.sorted(), func(n *node) bool { return n.replicates != nil }))
	})
	if err == nil {
		allow(3 * tolerance) // halves can agree by chance across a kink
		r.weighNodes()
		r.dropSpareNodes()
	}
	return err
}

// estimate evaluates nodes with their present number of points, or the least.
func (r *regime) estimate(nodes []*node) error {
	for _, n := range nodes {
		n.replicates = make([][]float64, replicates)
	}
	// With few nodes, the replicates are what is shared among the cores.
	err := r.onEvaluators(len(nodes)*replicates, func(e *evaluator, job int) error {
		n, sums := nodes[job/replicates], make([]float64, len(r.outputs))
		n.replicates[job%replicates] = sums
		return e.eachContext(n, func(context, lane int) {
			rule := factors.Rule{Points: max(n.points, e.field.LeastPoints()), Seed: n.seed(context, job%replicates)}
			if n.pulls != nil {
				rule.Pull = n.pulls[context]
			}
			e.average(lane, rule, sums)
		})
	})
	for _, n := range nodes {
		clear(n.mean)
		for i := 0; err == nil && i < replicates; i++ {
			floats.AddScaled(n.mean, 1.0/replicates, n.replicates[i])
		}
	}
	return err
}

func (n *node) seed(context, replicate int) uint64 {
	return random.Derive(random.Derive(random.Mix(math.Float64bits(n.position)), context), replicate)
}

// eachContext enters each of a node's cells that can occur.
func (e *evaluator) eachContext(n *node, visit func(context, lane int)) error {
	for first := 0; first < e.contexts; first += kernel.Lanes {
		lanes := min(kernel.Lanes, e.contexts-first)
		for lane := range lanes {
			e.place(lane, n.position, first+lane)
		}
		if err := cmp.Or(e.compute(lanes), e.ctx.Err()); err != nil {
			return err
		}
		for lane := range lanes {
			if e.contextWeight(lane) == 0 {
				continue
			}
			if e.members != nil {
				e.enter(lane)
				e.broadcast(lane)
			}
			visit(first+lane, lane)
		}
	}
	return nil
}

// variance returns that of a watch's mean at a node.
func (n *node) variance(w *watch) float64 {
	mean, squares := w.sum(n.mean), 0.0
	for _, replicate := range n.replicates {
		squares += (w.sum(replicate) - mean) * (w.sum(replicate) - mean)
	}
	return squares / (replicates * (replicates - 1))
}

func variance(nodes []*node, w *watch, weight func(*node) float64) (sum float64) {
	for _, n := range nodes {
		sum += weight(n) * weight(n) * n.variance(w)
	}
	return sum
}

// refine gives more points to the nodes that most of the error comes from, until the
// watches' weighted sums meet each goal in turn or its budget is spent.
func (r *regime) refine(nodes []*node, watches []*watch, weight func(*node) float64, goals []goal) error {
	const maxPoints = 1 << 24
	e := r.cells.newEvaluator(nil)
	if err := e.eachContext(nodes[0], func(int, int) {}); err != nil || e.field == nil || e.field.Factors() == 0 {
		return err
	}
	if err := r.searchRare(nodes, watches, weight, e); err != nil {
		return err
	}
	spent, cost := 0.0, e.pointCost()*float64(replicates*e.contexts)
	// More points can show that an earlier goal was not met after all.
	for next := 0; next < len(goals); {
		var chosen, rare []*node
		g := goals[next]
		for _, n := range r.worst(nodes, watches, weight, g.tolerance, r.hazard == nil && !e.field.OnGrid()) {
			points := 2 * max(n.points, e.field.LeastPoints())
			price := cost * float64(points)
			if n.pulls != nil {
				price *= 1.5 // for the proposal's density
			}
			if spent+price <= g.budget && points <= maxPoints {
				spent, n.points, chosen = spent+price, points, append(chosen, n)
				if n.pulls == nil && !e.field.OnGrid() && points >= 128 && n.isRare(watches) && spent+cost*float64(e.field.LearningPoints())/replicates <= g.budget {
					spent, rare = spent+cost*float64(e.field.LearningPoints())/replicates, append(rare, n)
				}
			}
		}
		if next++; chosen != nil {
			next = 0
		}
		if err := cmp.Or(r.learnPulls(rare), r.estimate(chosen)); err != nil {
			return err
		}
	}
	return nil
}

// scales returns what each watch's error is judged against: its own sum or, among
// many, a thousandth of the largest if that is more.
func scales(nodes []*node, watches []*watch, weight func(*node) float64) []float64 {
	sums := make([]float64, len(watches))
	for j, w := range watches {
		for _, n := range nodes {
			sums[j] += weight(n) * w.sum(n.mean)
		}
	}
	if len(watches) > 4 {
		floor := 1e-3 * slices.Max(sums)
		for j := range sums {
			sums[j] = max(sums[j], floor)
		}
	}
	return sums
}

// worst returns the nodes that keep some watch from a tolerance, the worst first.
func (r *regime) worst(nodes []*node, watches []*watch, weight func(*node) float64, tolerance float64, wary bool) []*node {
	blame := map[*node]float64{}
	for j, scale := range scales(nodes, watches, weight) {
		w, deviation := watches[j], tolerance*scale/coverage
		allowed := deviation * deviation
		// A few points that agree may all have missed a rare region.
		if n := nodes[0]; wary && n.points < 256 {
			blame[n] = math.Inf(1)
		}
		total := variance(nodes, w, weight)
		for _, n := range nodes {
			if own := weight(n) * weight(n) * n.variance(w); total > allowed && own >= total/float64(2*len(nodes)) {
				blame[n] = max(blame[n], own/allowed/float64(max(n.points, 32)))
			}
		}
	}
	chosen := slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return blame[n] == 0 })
	slices.SortStableFunc(chosen, func(a, b *node) int { return cmp.Compare(blame[b], blame[a]) })
	return chosen
}
