package estimate

import (
	"math"
	"math/bits"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// shiftKind says which sets a stratum of a shift draws states about.
type shiftKind int

const (
	// Nearly all of a shift comes from the kept sets that hold a changed variable, so those are drawn apart.
	touchedSets shiftKind = iota
	untouchedSets
	remainderSets
	noSets // plain states, for the roots that are likely
	shiftKinds
)

// shiftWorker is the memory in which one goroutine estimates shifts.
type shiftWorker struct {
	worker
	kept, untouched, remainders truncation.Weighing
	// either holds the rows of the changed variables in the states y.
	either []simulate.Row
	// signs holds that of the difference in each state that waits to be counted.
	signs [simulate.Lanes]float64
}

// changedVariable is one whose chance differs from that in the base case.
type changedVariable struct {
	variable int
	// most is the greater of the two, and shares is each of them over that.
	most   circuit.Chance
	shares [2]circuit.Chance
}

// shift samples what one case adds to the base case.
type shift struct {
	*Baseline
	*shiftWorker
	// cases holds the base case and the other.
	cases   [2]Case
	changes []changedVariable
	// plain is the part that needs no samples.
	plain  float64
	strata []*shiftStratum
}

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

func (b *Baseline) newShift(w *shiftWorker, c Case, terms []Term, seed uint64) *shift {
	s := &shift{Baseline: b, shiftWorker: w, cases: [2]Case{b.base.cases[0].Case, c}}
	s.weigh()
	strata := make([]shiftStratum, shiftKinds)
	factors := make([]float64, len(b.base.Roots))
	for _, term := range terms {
		factors[term.Root] += term.Factor
	}
	for root, factor := range factors {
		if b.base.Inverted[root] {
			factor = -factor
		}
		if b.base.isPlain(root) {
			s.plain += factor * (b.base.plainChance(root, c.Chances) - b.base.plainChance(root, s.cases[0].Chances))
			continue
		}
		for kind, weight := range s.weightsOf(root) {
			if mass := math.Abs(factor) * weight; mass > 0 {
				strata[kind].parts = append(strata[kind].parts, shiftPart{root, factor, weight})
				strata[kind].total += mass
			}
		}
	}
	for kind := range strata {
		if own := &strata[kind]; own.total > 0 {
			own.shift, own.kind, own.seed = s, shiftKind(kind), random.Derive(seed, kind)
			s.strata = append(s.strata, own)
		}
	}
	return s
}

// weigh finds the changes, and weighs the covers with each variable at the greater of its chances.
func (s *shift) weigh() {
	most := circuit.Probabilities(s.cases[0].Chances)
	var changed []int
	for variable, before := range s.cases[0].Chances {
		now := s.cases[1].Chances[variable]
		if now.P == before.P || !s.base.whole.Uses(variable) {
			continue
		}
		own := changedVariable{variable: variable, most: before}
		if now.P > before.P {
			own.most = now
		}
		for side, p := range []float64{before.P, now.P} {
			own.shares[side] = circuit.Chance{P: p / own.most.P, Q: (own.most.P - p) / own.most.P}
		}
		s.changes, changed, most[variable] = append(s.changes, own), append(changed, variable), own.most.P
	}
	s.shiftWorker.remainders.Weigh(s.Baseline.remainders, most, changed)
	s.shiftWorker.kept.Weigh(s.Baseline.kept, most, changed)
	s.shiftWorker.kept.WeighTouched(changed)
	for _, variable := range changed {
		most[variable] = 0
	}
	s.untouched.Weigh(s.Baseline.kept, most, changed)
}

// sets returns where those of a kind are drawn from.
func (s *shift) sets(kind shiftKind, root int) (*truncation.Weighing, truncation.List) {
	switch kind {
	case touchedSets:
		return &s.shiftWorker.kept, s.Baseline.kept.Lists[root]
	case untouchedSets:
		return &s.untouched, s.Baseline.kept.Lists[root]
	default:
		return &s.shiftWorker.remainders, s.Baseline.remainders.Lists[root]
	}
}

// weightsOf returns that of a root's sets of each kind. All are 0 if the case cannot change it.
func (s *shift) weightsOf(root int) (weights [shiftKinds]float64) {
	plan, screened := s.base.plans[root](), s.base.isScreened(root)
	if !screened && !slices.ContainsFunc(s.changes, func(c changedVariable) bool { return plan.Uses(c.variable) }) {
		return weights
	}
	total := 0.0
	for kind := range noSets {
		weighing, list := s.sets(kind, root)
		weights[kind] = weighing.Total(list, kind == touchedSets)
		total += weights[kind]
	}
	if total > likelyAbove {
		return [shiftKinds]float64{noSets: 1}
	}
	if !screened && s.base.Circuit.Nodes[s.base.Roots[root]].Coherent {
		weights[untouchedSets] = 0 // such a set fails the root in both states
	}
	return weights
}

// likelyAbove is the weight of a root's sets from which its shift is sampled in plain states.
const likelyAbove = 0.5

// draw brings each stratum to a number of batches, and to one at least. It reports false if sets proved too many to
// count.
func (s *shift) draw(wanted map[sampler]float64) bool {
	s.counter.Visited, s.counter.Limit = 0, countLimit*len(s.base.Roots)
	for _, own := range s.strata {
		more := int(math.Ceil(min(wanted[own], growth*float64(own.batches)))) - own.batches
		if more > 0 || own.batches == 0 || len(wanted) > 0 && more == 0 {
			own.run(&s.worker, simulate.NewSource(random.Derive(own.seed, own.jobs)), max(more, 1))()
			own.jobs++
		}
	}
	return s.counter.Visited <= s.counter.Limit
}

func (s *shift) contributions() (total float64, parts []contribution) {
	total = s.plain
	for _, own := range s.strata {
		n := own.samples()
		mean := own.sum / n
		total += own.total * mean
		parts = append(parts, contribution{
			sampler: own, variance: own.total * own.total * max(0, own.squares/n-mean*mean), weight: own.total,
			undecided: own.total * float64(own.undecided) / n,
		})
	}
	return total, parts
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
	w.startGathering()
	visited := w.counter.Visited
	if s.kind != noSets {
		weighing, list := s.sets(s.kind, part.root)
		weighing.Visited = 0
		weighing.Draw(list, s.kind == touchedSets, points, count, w.hold)
		w.counter.Use(s.counted, w.Rows(), plan.RowOf)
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
	kept := s.covers.byRoot[part.root].Kept
	if s.kind == remainderSets && differs.Any() {
		*differs = w.counter.Missed(kept, differs)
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
