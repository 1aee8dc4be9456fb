package estimate

import (
	"math"
	"math/bits"

	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// shiftStratum is the samples of one kind, of all roots together.
type shiftStratum struct {
	tally
	*shift
	kind  shiftKind
	parts []shiftPart
	total float64

	sum, squares float64
	undecided    int
}

// shiftPart is one root of a stratum, what multiplies it, and the weight of its sets.
type shiftPart struct {
	root           int
	factor, weight float64
}

// grid has a random point in each of some equal steps. It is seen from a point and a position on, at some scale.
type grid struct {
	seed          uint64
	step          float64
	skipped       int
	origin, scale float64
}

func (g *grid) At(i int) float64 {
	i += g.skipped
	return ((float64(i)+random.Uniform(g.seed, i))*g.step - g.origin) / g.scale
}

func (g *grid) Before(position float64) int {
	whole, fraction := math.Modf((position*g.scale + g.origin) / g.step)
	if random.Uniform(g.seed, int(whole)) < fraction {
		whole++
	}
	return int(whole) - g.skipped
}

// run lays the roots end to end, each as long as its part of the stratum, and draws one state from each equal step.
func (s *shiftStratum) run(w *worker, source *simulate.Source, batches int) func() {
	count := batches * simulate.Lanes
	points := &grid{seed: source.Uint64(), step: s.total / float64(count)}
	w.cost = 0
	for i, part := range s.parts {
		points.scale = math.Abs(part.factor)
		own := count - points.skipped
		if i < len(s.parts)-1 {
			own = min(points.Before(part.weight), own)
		}
		if own > 0 {
			s.sampleRoot(w, source, part, points, own)
			points.skipped += own
		}
		points.origin += points.scale * part.weight
	}
	return func() { s.add(batches, w.cost) }
}

// sampleRoot draws so many states of one root.
func (s *shiftStratum) sampleRoot(w *worker, source *simulate.Source, part shiftPart, points *grid, count int) {
	plan, drawer := s.base.plans[part.root](), s.drawers[part.root]()
	batches := (count + simulate.Lanes - 1) / simulate.Lanes
	w.Use(plan)
	w.clearHeld(batches)
	w.filled, s.counting = 0, false
	visited := w.counter.Visited
	if s.kind != noSets {
		weighing, list := s.sets(s.kind, part.root)
		weighing.Visited = 0
		weighing.Draw(list, s.kind == touchedSets, points, count, w.hold)
		w.cost += 2 * nodeCost * float64(weighing.Visited)
	}
	for batch := range batches {
		var lanes simulate.Row
		lanes.SetRange(0, min(simulate.Lanes, count-batch*simulate.Lanes))
		drawer.Draw(&w.Machine, source, nil)
		s.drawChanged(w, source)
		w.failHeld(batch)
		rises, differs := s.compare(w, source, part.root, &lanes)
		s.record(w, part, &rises, &differs)
	}
	s.countGathered(w, part.root)
	w.cost += float64(batches)*(2*plan.Cost()+drawer.Cost()) + nodeCost*float64(w.counter.Visited-visited)
}

func (s *shiftStratum) drawChanged(w *worker, source *simulate.Source) {
	for _, c := range s.changes {
		if w.Uses(c.variable) {
			*w.Variable(c.variable) = source.Row(c.most)
		}
	}
}

// compare evaluates a root in the two states within each of the machine's. It returns the lanes in which it holds in
// the second, and those in which the two differ. It leaves the variables as they were.
func (s *shiftStratum) compare(
	w *worker, source *simulate.Source, root int, lanes *simulate.Row,
) (second, differs simulate.Row) {
	s.either = s.either[:0]
	for _, c := range s.changes {
		s.either = append(s.either, *w.Variable(c.variable))
	}
	screenSeed := source.Uint64() // the same for both, so that they differ no more than they must
	var holds [2]simulate.Row
	for side, own := range s.cases {
		for i, c := range s.changes {
			if w.Uses(c.variable) {
				*w.Variable(c.variable) = both(s.either[i], source.Row(c.shares[side]))
			}
		}
		w.Run()
		holds[side] = both(*w.Root(0), *lanes)
		screened := s.base.screenOf(root, own).keepSeeded(w, screenSeed, &holds[side])
		w.cost, s.undecided = w.cost+screened.Cost, s.undecided+screened.Undecided
	}
	for i, c := range s.changes {
		*w.Variable(c.variable) = s.either[i]
	}
	for word := range differs {
		differs[word] = holds[0][word] ^ holds[1][word]
	}
	return holds[1], differs
}

func both(a, b simulate.Row) simulate.Row {
	for word := range a {
		a[word] &= b[word]
	}
	return a
}

// record takes the states in which a root differs. Those drawn about remainders are few and costly to count, so they
// wait for each other.
func (s *shiftStratum) record(w *worker, part shiftPart, rises, differs *simulate.Row) {
	if s.kind != noSets && !s.counting && differs.Any() {
		w.counter.Use(s.counted, w.Rows(), w.RowOf)
		s.counting = true
	}
	if s.kind == remainderSets && differs.Any() {
		*differs = w.counter.Missed(s.covers.byRoot[part.root].Kept, differs)
	}
	if !differs.Any() {
		return
	}
	sign := func(lane int) float64 {
		if rises[lane/64]>>(lane%64)&1 == 1 {
			return math.Copysign(1, part.factor)
		}
		return -math.Copysign(1, part.factor)
	}
	switch {
	case s.kind == noSets:
		eachLane(differs, func(lane int) { s.include(sign(lane)) })
	case s.kind == remainderSets && w.filled+differs.Count() <= simulate.Lanes:
		if w.filled == 0 {
			w.startGathering()
		}
		next := w.filled
		eachLane(differs, func(lane int) {
			s.signs[next] = sign(lane)
			next++
		})
		w.gather(differs)
	default:
		s.count(w, part.root, differs, sign)
	}
}

func (s *shiftStratum) countGathered(w *worker, root int) {
	if w.filled == 0 {
		return
	}
	var states simulate.Row
	states.SetRange(0, w.filled)
	copy(w.Inputs(), w.gathered)
	s.count(w, root, &states, func(lane int) float64 { return s.signs[lane] })
}

// count adds some states, each over the number of sets that it could have been drawn about.
func (s *shiftStratum) count(w *worker, root int, states *simulate.Row, sign func(lane int) float64) {
	cover := s.covers.byRoot[root]
	families := []truncation.Family{cover.Kept}
	if s.kind == remainderSets {
		families = cover.Remainders
	}
	w.counter.Count(families, states, &w.weights)
	eachLane(states, func(lane int) { s.include(sign(lane) / max(w.weights[lane], 1)) })
}

func (s *shiftStratum) include(sample float64) {
	s.sum, s.squares = s.sum+sample, s.squares+sample*sample
}

func eachLane(states *simulate.Row, visit func(lane int)) {
	for word, lanes := range states {
		for ; lanes != 0; lanes &= lanes - 1 {
			visit(64*word + bits.TrailingZeros64(lanes))
		}
	}
}
