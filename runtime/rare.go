package runtime

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/factors"
)

// searchRare learns pulls wherever agreement among a few points proves nothing.
func (r *regime) searchRare(nodes []*node, watches []*watch, weight func(*node) float64, e *evaluator) error {
	limit := 1e-3
	switch {
	case e.field.OnGrid():
		return nil
	case e.field.Rough():
		limit = 0.05
	case r.hazard == nil:
		limit = 0.01
	case len(nodes) > 1:
		return r.searchInwards(nodes, watches, weight, e.pointCost()*float64(e.contexts*e.field.LearningPoints()))
	}
	return r.search(slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool {
		return n.pulls != nil || !slices.ContainsFunc(watches, func(w *watch) bool { return w.sum(n.mean) < limit*w.terms[0].rate })
	}))
}

// isRare reports whether a watch is small at the node and known only roughly.
func (n *node) isRare(watches []*watch) bool {
	return slices.ContainsFunc(watches, func(w *watch) bool {
		mean := w.sum(n.mean) / w.terms[0].rate
		return mean < 1e-3 && n.variance(w) >= math.Pow(0.02*w.sum(n.mean), 2) && (mean > 0 || n.weight == 1)
	})
}

func (r *regime) learnPulls(nodes []*node) error {
	return r.onEvaluators(len(nodes), func(e *evaluator, job int) error {
		n := nodes[job]
		n.pulls = make([]*factors.Pull, e.contexts)
		return e.eachContext(n, func(context, lane int) { n.pulls[context] = e.learn(lane, n.seed(context, -1), n.mean) })
	})
}

// searchInwards serves a hazard's nodes, which are too many to search them all. Plain
// points can be trusted where a result is common. Beyond that they can miss most of it
// and still agree, but it is hardly more than at the nearest node that can be trusted.
// So the search moves away from such nodes for as long as that much would matter.
func (r *regime) searchInwards(nodes []*node, watches []*watch, weight func(*node) float64, costEach float64) error {
	const atOnce = 4
	for budget := r.goals()[0].budget; ; {
		doubts, nearest := hiddenMass(nodes, watches, weight)
		if budget -= costEach * atOnce; nearest == nil || budget < 0 {
			for j, w := range watches {
				w.err += doubts[j]
			}
			return nil
		}
		nearest = nearest[:min(len(nearest), atOnce)]
		if err := r.search(nearest); err != nil {
			return err
		}
	}
}

// hiddenMass returns how much of each watch may lie unseen at nodes where that matters,
// and those nodes, the nearest to a trusted one first.
func hiddenMass(nodes []*node, watches []*watch, weight func(*node) float64) (doubts []float64, doubtful []*node) {
	const common, negligible = 0.01, 1e-4
	doubts, distance := make([]float64, len(watches)), map[*node]int{}
	for _, n := range nodes {
		n.unseen = map[*watch]float64{}
	}
	for j, scale := range scales(nodes, watches, weight) {
		w := watches[j]
		limit := common * w.terms[0].rate
		trusted := func(n *node) bool { return n.pulls != nil || w.sum(n.mean) >= limit }
		look := func(nodes iter.Seq2[int, *node], ceiling float64) {
			steps := 0
			for _, n := range nodes {
				if steps++; trusted(n) {
					ceiling, steps = min(limit, w.sum(n.mean)), 0
					continue
				}
				n.unseen[w] = max(n.unseen[w], ceiling-w.sum(n.mean))
				if hidden := weight(n) * (ceiling - w.sum(n.mean)); hidden > negligible*scale {
					doubts[j], distance[n] = doubts[j]+hidden, min(steps, cmp.Or(distance[n], steps))
				}
			}
		}
		// A result mostly rises with intensity, so nothing limits it at the top.
		look(slices.Backward(nodes), limit)
		look(slices.All(nodes), 0)
	}
	doubtful = slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return distance[n] == 0 })
	if len(doubtful) == 0 {
		return doubts, nil
	}
	slices.SortStableFunc(doubtful, func(a, b *node) int { return distance[a] - distance[b] })
	return doubts, doubtful
}

func (r *regime) search(nodes []*node) error {
	for _, n := range nodes {
		n.points = max(n.points, 128)
	}
	return cmp.Or(r.learnPulls(nodes), r.estimate(nodes))
}
