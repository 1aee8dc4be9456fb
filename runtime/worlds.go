package runtime

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/factors"
)

// world is one set of probabilities under which all events are independent. A
// regime is a weighted sum of worlds: one for each intensity, context and point of
// the common factors.
type world struct {
	weight  float64
	chances []exact.Chance
	value   func(ir.Slot) float64
	// raised returns an event's chance with its capacity times exp(gain).
	raised func(event int, gain float64) float64
}

// eachWorld visits a regime's worlds. Under correlation it takes as many points as
// some nanoseconds allow, when each world costs so many.
func (r *regime) eachWorld(budget, cost float64, visit func(*world) error) error {
	w := &world{weight: 1, chances: r.chances, value: r.value}
	var members map[int]int
	var e *evaluator
	var factorsAt []float64
	w.raised = func(event int, gain float64) float64 {
		if i, correlated := members[event]; correlated {
			return e.field.Chance(i, e.margins[i]-gain, factorsAt).P
		}
		f := r.Events[event].Fragility
		return factors.Normal(w.value(f.Margin)-gain, math.Hypot(w.value(f.BetaR), w.value(f.BetaU))).P
	}
	if r.cells == nil {
		return visit(w)
	}
	e, w.chances = r.cells.newEvaluator(nil), slices.Clone(r.chances)
	members = e.membersByEvent()
	nodes := slices.DeleteFunc(r.sorted(), func(n *node) bool { return n.weight == 0 })
	var err error
	for i := 0; i < len(nodes) && err == nil; i++ {
		n := nodes[i]
		err = cmp.Or(e.eachContext(n, func(context, lane int) {
			w.value, w.weight = func(slot ir.Slot) float64 { return e.numbers.row(slot)[lane] }, n.weight*e.contextWeight(lane)
			for _, input := range e.moving {
				w.chances[e.diagrams.Events[input]] = exact.Chance{P: e.inputs[input][0][lane], Q: e.inputs[input][1][lane]}
			}
			if err != nil {
				return
			} else if e.members == nil {
				err = visit(w)
				return
			}
			share := budget / cost / float64(len(nodes)*e.contexts*e.field.Cost())
			e.eachPoint(n, context, share, w, func(z []float64) {
				if factorsAt = z; err == nil {
					err = cmp.Or(r.ctx.Err(), visit(w))
				}
			})
		}), err)
	}
	return err
}

// eachPoint puts a world at up to so many points of a cell's factors in turn.
func (e *evaluator) eachPoint(n *node, context int, limit float64, w *world, visit func(z []float64)) {
	if e.query.Tolerance == 0 {
		limit = min(limit, 4096) // more would sharpen digits that no ranking needs
	}
	rule := factors.Rule{Points: 8, Seed: n.seed(context, 0)}
	for float64(2*rule.Points) <= limit && rule.Points < replicates*max(n.points, e.field.LeastPoints()) {
		rule.Points *= 2
	}
	total, cellWeight := 0.0, w.weight
	if n.pulls != nil {
		rule.Pull, total = n.pulls[context], 1
	} else {
		e.field.Each(rule, e.margins, func(weight float64, _ []float64) { total += weight })
	}
	e.field.Each(rule, e.margins, func(weight float64, z []float64) {
		for i, m := range e.members {
			w.chances[e.diagrams.Events[m.input]] = e.field.Chance(i, e.margins[i], z)
		}
		w.weight = cellWeight * weight / total
		visit(z)
	})
}

// correlated reports whether a target is integrated over common factors.
func (s *session) correlated(t *target) bool {
	return slices.ContainsFunc(t.terms, func(term *term) bool { cells := s.regimeOf(term).cells; return cells != nil && cells.members != nil })
}

// coarser says how far an analysis on fewer points is from the result itself.
func coarser(what string, own, truth float64) string {
	gap := "less than 0.01"
	if percent := 100 * math.Abs(own/truth-1); percent >= 0.01 {
		gap = strconv.FormatFloat(percent, 'f', max(0, 1-int(math.Floor(math.Log10(percent)))), 64)
	}
	return fmt.Sprintf("%s are integrated on fewer points than the result; on those, the result is off by %s%%.", what, gap)
}
