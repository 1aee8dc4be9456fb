package estimate

import (
	"math"
	"math/bits"
	"sort"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/simulate"
	"gonum.org/v1/gonum/floats"
)

// cutSetSource draws states about the sets of some families, and weighs those in which a
// root holds.
type cutSetSource struct {
	plan     *simulate.Plan
	drawer   *simulate.Drawer
	measure  *truncation.Measure
	families []truncation.Family
	// excluded is the family whose states another stratum accounts for.
	excluded truncation.Family
	// tagging, if set, draws each state more often by the tags of all that has failed in it.
	tagging *tagging
	screen  *rootScreen // may be nil
	total   float64     // the weight of all that can be drawn
}

// tagging makes the weight of a state x, for each set that holds in it, p(x)·(1 + Σ tag(v))
// over the variables v that have failed. Part of that comes from the set's own variables,
// and the rest from failing one more variable, chosen in proportion to tag·p.
type tagging struct {
	tags []float64
	// sets gives each variable its tag times 1 - p, since the extra one may be in the set too.
	sets *truncation.Measure
	// shares holds each tag·p, and extra their running total.
	shares, extra []float64
}

func newTagging(measure *truncation.Measure, chances []circuit.Chance, tags []float64) *tagging {
	t := &tagging{tags: tags, shares: make([]float64, len(tags)), extra: make([]float64, len(tags))}
	own := make([]float64, len(tags))
	for v, tag := range tags {
		own[v], t.shares[v] = tag*chances[v].Q, tag*chances[v].P
	}
	floats.CumSum(t.extra, t.shares)
	t.sets = measure.Tagged(own)
	return t
}

func (t *tagging) extraTotal() float64 { return t.extra[len(t.extra)-1] }

// weight returns that of some families.
func (s *cutSetSource) weight() float64 {
	if s.tagging == nil {
		return s.measure.Total(s.families...)
	}
	return s.tagging.sets.Total(s.families...) + s.tagging.extraTotal()*s.measure.Total(s.families...)
}

// countLimit is the most nodes that counting may visit for one batch. Where likely events
// make a great many sets hold at once, direct simulation is the better method.
const countLimit = 4_000_000

// nodeCost is about the nanoseconds that a visit to a node takes, and laneCost those that a state's set does besides.
const nodeCost, laneCost = 5, 40

// worker is the memory of one goroutine.
type worker struct {
	simulate.Machine
	counter   truncation.Counter
	positions []float64
	held      [][]laneRange // by batch
	// gathered holds the few states of many batches that count, and filled is how many.
	gathered []simulate.Row
	filled   int
	// weights holds, for each state of a batch, one over the count of the sets that hold.
	weights [simulate.Lanes]float64
	cost    float64
	// undecided counts the states that a screen kept without deciding them.
	undecided int
	// failures lists, for each rank, the input that has failed at that rank in each state.
	failures [][]failure
}

// laneRange says that the sets drawn for some lanes hold a variable.
type laneRange struct{ variable, from, to int32 }

// sample draws so many batches. It calls visit whenever the worker's machine holds states
// that count, which are those of the row given; the worker then has their weights. It
// returns false if the sets proved too many to count.
func (s *cutSetSource) sample(w *worker, source *simulate.Source, batches int, visit func(*simulate.Row)) bool {
	w.Use(s.plan)
	w.counter.Use(s.measure, w.Rows(), s.plan.RowOf)
	w.counter.Visited, w.counter.Limit = 0, countLimit*batches
	s.drawSets(w, source, batches)
	w.startGathering()
	for batch := range batches {
		s.drawer.Draw(&w.Machine, source, nil)
		w.failHeld(batch)
		w.Run()
		hits := s.hits(w)
		screened := s.screen.keep(w, source, &hits)
		w.cost, w.undecided = w.cost+screened.Cost, w.undecided+screened.Undecided
		// Counting costs nearly as much for one state of a batch as for all.
		if count := hits.Count(); count > simulate.Lanes/8 || w.filled+count > simulate.Lanes {
			s.weigh(w, &hits, visit)
		} else {
			w.gather(&hits)
		}
	}
	if w.filled > 0 {
		var hits simulate.Row
		hits.SetRange(0, w.filled)
		copy(w.Inputs(), w.gathered)
		w.Run()
		s.weigh(w, &hits, visit)
	}
	w.cost += float64(batches)*(s.plan.Cost()+s.drawer.Cost()) + nodeCost*float64(w.counter.Visited)
	return w.counter.Visited <= w.counter.Limit
}

// drawSets picks a set for every lane of some batches, one from each equal part of the
// total weight. That is quicker than picking each on its own, and has no more variance.
func (s *cutSetSource) drawSets(w *worker, source *simulate.Source, batches int) {
	count := batches * simulate.Lanes
	w.positions = w.positions[:0]
	for i := range count {
		w.positions = append(w.positions, (float64(i)+source.Uniform())*(s.total/float64(count)))
	}
	w.clearHeld(batches)
	var visited int
	if s.tagging == nil {
		visited = s.measure.Draw(s.families, w.positions, w.hold)
	} else {
		visited = s.drawTagged(w, source)
	}
	w.cost += 2*nodeCost*float64(visited) + laneCost*float64(count)
}

// drawTagged gives the first lanes a set by its tags, and the others a set and an extra variable.
func (s *cutSetSource) drawTagged(w *worker, source *simulate.Source) (visited int) {
	t := s.tagging
	border := t.sets.Total(s.families...)
	split := sort.SearchFloat64s(w.positions, border)
	for lane := split; lane < len(w.positions); lane++ {
		w.positions[lane] = (w.positions[lane] - border) / t.extraTotal()
		if extra := sort.SearchFloat64s(t.extra, source.Uniform()*t.extraTotal()); s.plan.Uses(extra) {
			w.hold(extra, lane, lane+1)
		}
	}
	visited = t.sets.Draw(s.families, w.positions[:split], w.hold)
	return visited + s.measure.Draw(s.families, w.positions[split:], func(variable, from, to int) {
		w.hold(variable, split+from, split+to)
	})
}

func (w *worker) clearHeld(batches int) {
	for len(w.held) < batches {
		w.held = append(w.held, nil)
	}
	for i := range batches {
		w.held[i] = w.held[i][:0]
	}
}

// failHeld fails the variables of the sets that were drawn for a batch.
func (w *worker) failHeld(batch int) {
	for _, r := range w.held[batch] {
		w.Variable(int(r.variable)).SetRange(int(r.from), int(r.to))
	}
}

// hold fails a variable in a range of lanes, counted through all the batches.
func (w *worker) hold(variable, from, to int) {
	for from < to {
		batch, lane := from/simulate.Lanes, from%simulate.Lanes
		end := min(simulate.Lanes, lane+to-from)
		w.held[batch] = append(w.held[batch], laneRange{int32(variable), int32(lane), int32(end)})
		from += end - lane
	}
}

// hits returns the states in which the root holds and no excluded set does. For importance,
// those in which it would hold but for a success branch count too.
func (s *cutSetSource) hits(w *worker) simulate.Row {
	hits := *w.Root(0)
	if s.tagging != nil {
		hits = *w.Root(1)
	}
	if s.excluded != truncation.NoSets && hits.Any() {
		return w.counter.Missed(s.excluded, &hits)
	}
	return hits
}

func (w *worker) startGathering() {
	w.gathered, w.filled = append(w.gathered[:0], make([]simulate.Row, len(w.Variables))...), 0
}

// gather copies some states to the free lanes of those gathered.
func (w *worker) gather(hits *simulate.Row) {
	inputs := w.Inputs()
	for word, states := range hits {
		if states == 0 {
			continue
		}
		for i := range inputs {
			for failed := inputs[i][word] & states; failed != 0; failed &= failed - 1 {
				lane := w.filled + bits.OnesCount64(states&(failed&-failed-1))
				w.gathered[i][lane/64] |= 1 << (lane % 64)
			}
		}
		w.filled += bits.OnesCount64(states)
		w.cost += 2 * float64(len(inputs))
	}
}

func (s *cutSetSource) weigh(w *worker, hits *simulate.Row, visit func(*simulate.Row)) {
	w.counter.Count(s.families, hits, &w.weights)
	for lane, count := range &w.weights {
		if count > 1 {
			w.weights[lane] = 1 / count
		}
	}
	if s.tagging != nil {
		s.divideByTags(w, hits)
	}
	visit(hits)
}

func (s *cutSetSource) divideByTags(w *worker, hits *simulate.Row) {
	var sums [simulate.Lanes]float64
	for input, failed := range w.Inputs() {
		tag := s.tagging.tags[w.Variables[input]]
		for word, lanes := range failed {
			for lanes &= hits[word]; lanes != 0; lanes &= lanes - 1 {
				sums[64*word+bits.TrailingZeros64(lanes)] += tag
			}
		}
	}
	// An extra variable that the root does not read leaves the state as it is.
	base := s.tagging.extraTotal()
	for _, variable := range w.Variables {
		base -= s.tagging.shares[variable]
	}
	for lane, sum := range &sums {
		w.weights[lane] /= 1 + max(base, 0) + sum
	}
}

// stratum is the samples of one of the two terms of a rare root.
type stratum struct {
	tally
	cutSetSource
	sum, squares float64
	undecided    int
	abandoned    bool
}

func (s *stratum) run(w *worker, source *simulate.Source, batches int) func() {
	sum, squares := 0.0, 0.0
	w.cost, w.undecided = 0, 0
	counted := s.sample(w, source, batches, func(*simulate.Row) {
		for _, weight := range &w.weights {
			sum, squares = sum+weight, squares+weight*weight
		}
	})
	cost, undecided := w.cost, w.undecided
	return func() {
		s.undecided += undecided
		s.sum, s.squares, s.abandoned = s.sum+sum, s.squares+squares, s.abandoned || !counted
		s.add(batches, cost)
	}
}

// of returns the stratum's part of a multiple of its root, and the doubt about it.
func (s *stratum) of(factor float64) (float64, contribution) {
	scale, n := factor*s.total, s.samples()
	mean := s.sum / n
	return scale * mean, contribution{
		sampler: s, variance: scale * scale * max(0, s.squares/n-mean*mean), weight: math.Abs(scale),
		undecided: math.Abs(scale) * float64(s.undecided) / n,
	}
}
