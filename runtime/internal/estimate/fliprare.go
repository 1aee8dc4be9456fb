package estimate

import (
	"context"
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// An event's achievement worth comes from the sets that hold it, however improbable the
// event makes them. So for importance, cut sets are truncated on their probability without
// their rarest variable, and are drawn with tags that give every variable its share.

const (
	// sparedCutoff is the cut-off for those sets, as a share of the result, at an effort of
	// 1. It then leaves about 0.01 of an average achievement worth to the remainders.
	sparedCutoff = 0.03
	// sparedSteps is their budget at an effort of 1.
	sparedSteps = 40e6
	// A chance is taken as at least leastChance, so that a state with it can be drawn.
	leastChance = 1e-30
	// keptShare is the part of the work that goes to the kept sets.
	keptShare = 0.25
	// At an effort of 1 it is enough for each variable to have keptStates drawn about the kept
	// sets, and for one sample of the remainders to weigh enoughWeight of an achievement worth.
	keptStates, enoughWeight = 800, 3e-3
)

// sparedCase is a case's cut sets for importance.
type sparedCase struct {
	number    int
	variables []int // those in use
	chances   []circuit.Chance
	byRoot    map[int]truncation.Cover
	measure   *truncation.Measure
}

func (s *sparedCase) covers(root int) bool {
	if s == nil {
		return false
	}
	_, ok := s.byRoot[root]
	return ok
}

// sparedCovers makes cut sets for the roots that the estimate found rare.
func (e *Estimator) sparedCovers(ctx context.Context, sums []Sum) (map[int]*sparedCase, error) {
	// Less effort, as with a loose tolerance, raises the cut-off. Work goes about as its
	// inverse square root.
	share := sparedCutoff / min(e.effort.Scale*e.effort.Scale, 100)
	limits := map[int]map[int]truncation.Limit{}
	for _, sum := range sums {
		value := e.Value(sum.Terms)
		for _, term := range sum.Terms {
			if root := e.cases[term.Case].rare[term.Root]; root == nil || root.abandoned() {
				continue
			}
			if limits[term.Case] == nil {
				limits[term.Case] = map[int]truncation.Limit{}
			}
			limit := truncation.Limit{Cutoff: min(share, 0.3) * max(value.Estimate, value.Error)}
			truncation.Require(limits[term.Case], []truncation.Term{{Root: term.Root, Factor: term.Factor}}, limit)
		}
	}
	spared := map[int]*sparedCase{}
	for _, number := range slices.Sorted(maps.Keys(limits)) {
		count := int64(len(limits))
		budget := truncation.Budget{Steps: int64(e.effort.Scale*sparedSteps) / count, Memory: e.effort.Memory / count}
		var err error
		spared[number], err = e.newSparedCase(ctx, number, limits[number], budget)
		if err != nil {
			return nil, err
		}
	}
	return spared, nil
}

func (e *Estimator) newSparedCase(
	ctx context.Context, number int, limits map[int]truncation.Limit, budget truncation.Budget,
) (*sparedCase, error) {
	s := &sparedCase{number: number, variables: e.whole.Variables, byRoot: map[int]truncation.Cover{}}
	for _, chance := range e.cases[number].Chances {
		s.chances = append(s.chances, circuit.Chance{P: max(chance.P, leastChance), Q: chance.Q})
	}
	probabilities := circuit.Probabilities(s.chances)
	solver := truncation.NewSolver(truncation.Problem{
		Circuit: e.Circuit, Roots: e.Roots, Chances: probabilities, SpareRarest: true, Remainders: true,
	})
	if err := solveUpTo(ctx, solver, limits, budget); err != nil {
		return nil, err
	}
	s.measure = solver.Measure(probabilities)
	for root := range limits {
		if cover := solver.Cover(root); cover.Lost < 1 {
			s.byRoot[root] = cover
		}
	}
	return s, nil
}

// solveUpTo takes roots as near to their limits as a budget allows. If they are not all
// quick to reach, it puts a floor under the cut-offs, and lowers that until it no longer binds.
func solveUpTo(
	ctx context.Context,
	solver *truncation.Solver,
	limits map[int]truncation.Limit,
	budget truncation.Budget,
) error {
	const firstFloor, stride, quickShare = 1e-3, 30, 2
	quick := truncation.Budget{Steps: budget.Steps / quickShare, Memory: budget.Memory / quickShare}
	reached, err := solver.Solve(ctx, limits, quick)
	if err != nil || !slices.Contains(slices.Collect(maps.Values(reached)), false) {
		return err
	}
	budget.Steps += solver.Steps
	lowest := 1.0
	for _, limit := range limits {
		lowest = min(lowest, limit.Cutoff)
	}
	floor := max(lowest, leastChance)
	for floor*stride*stride < firstFloor*stride {
		floor *= stride * stride
	}
	for ; solver.Steps < budget.Steps; floor /= stride {
		raised := map[int]truncation.Limit{}
		for root, limit := range limits {
			raised[root] = truncation.Limit{Cutoff: max(limit.Cutoff, floor)}
		}
		_, err := solver.Solve(ctx, raised, truncation.Budget{Steps: budget.Steps - solver.Steps, Memory: budget.Memory})
		if err != nil || floor <= 1.01*max(lowest, leastChance) {
			return err
		}
	}
	return nil
}

// flipSource is one stratum of one term.
type flipSource struct {
	cutSetSource
	factor  float64
	batches int
	sums    []change // by input of the plan
	hits    change   // of the weights
}

// taggedCase is a case's taggings for one sum: for its kept sets, and for its remainders.
type taggedCase struct {
	taggings [2]*tagging
	// forced is, by variable, the sum of the sets of each kind once that variable has failed.
	forced [2][]float64
}

// tag gives each variable about an equal share of the samples of kept sets. Its share of the
// remainders is what they might add to its achievement worth, or less where that is large.
func (s *sparedCase) tag(terms []Term, value Value) *taggedCase {
	factors := [2]map[truncation.Family]float64{{}, {}}
	var totals [2]float64
	for _, term := range terms {
		cover := s.byRoot[term.Root]
		for kind, families := range [2][]truncation.Family{{cover.Kept}, cover.Remainders} {
			totals[kind] += math.Abs(term.Factor) * s.measure.Total(families...)
			for _, f := range families {
				factors[kind][f] += math.Abs(term.Factor)
			}
		}
	}
	t := new(taggedCase)
	tags := [2][]float64{make([]float64, len(s.chances)), make([]float64, len(s.chances))}
	for kind := range t.forced {
		t.forced[kind] = s.measure.Holding(factors[kind], len(s.chances))
	}
	scale := max(min(value.Estimate+value.Error, totals[0]+totals[1]), leastChance)
	for _, v := range s.variables {
		p := s.chances[v].P
		worth := 1 + t.forced[0][v]/(p*scale)
		tags[0][v], tags[1][v] = 2/(float64(len(s.variables))*p*worth), 1/(p*math.Cbrt(worth))
		for kind, total := range totals {
			t.forced[kind][v] = t.forced[kind][v]/p + total
		}
	}
	t.taggings = [2]*tagging{newTagging(s.measure, s.chances, tags[0]), newTagging(s.measure, s.chances, tags[1])}
	return t
}

// flipAboutCutSets returns the influence on some rare terms of one case. It returns false
// if their sets were too many to count.
func (e *Estimator) flipAboutCutSets(
	ctx context.Context, s *sparedCase, terms []Term, value Value, work float64,
) (*influence, bool, error) {
	tagged := s.tag(terms, value)
	sources := e.flipSources(s, tagged, terms)
	weights := e.allotBatches(sources, value, work)
	type job struct {
		source  *flipSource
		batches int
	}
	var jobs []job
	for kind, most := range []int{jobBatches, 4 * jobBatches} {
		for _, source := range sources[kind] {
			for left := source.batches; left > 0; left -= most {
				jobs = append(jobs, job{source, min(left, most)})
			}
		}
	}
	records := make([]func(), len(jobs))
	err := e.onWorkers(ctx, len(jobs), func(w *worker, i int) {
		source := simulate.NewSource(random.Derive(e.seedOf(s.number, flipStream), -i-1))
		records[i] = jobs[i].source.run(w, s, source, jobs[i].batches)
	})
	if err != nil || slices.ContainsFunc(records, func(record func()) bool { return record == nil }) {
		return nil, false, err
	}
	for _, record := range records {
		record()
	}
	return s.influence(slices.Concat(sources[0], sources[1]), tagged, weights), true, nil
}

// flipSources returns the sources of the kept sets, and those of the remainders.
func (e *Estimator) flipSources(s *sparedCase, tagged *taggedCase, terms []Term) (sources [2][]*flipSource) {
	for _, term := range terms {
		plan := e.plans[term.Root]()
		drawer := simulate.NewDrawer(plan, s.chances, nil)
		for _, source := range sourcesOf(plan, drawer, s.byRoot[term.Root], s.measure, tagged.taggings) {
			kind := 0
			if source.tagging == tagged.taggings[1] {
				kind = 1
			}
			own := &flipSource{cutSetSource: source, factor: term.Factor, sums: make([]change, len(plan.Variables))}
			sources[kind] = append(sources[kind], own)
		}
	}
	return sources
}

// allotBatches shares the work among sources by their weight. It returns the largest
// weight of an untagged sample of each kind.
func (e *Estimator) allotBatches(sources [2][]*flipSource, value Value, work float64) (weights [2]float64) {
	laneCosts := [2]float64{1200, 500} // nanoseconds
	for kind, list := range sources {
		total, variables := 0.0, 0
		for _, s := range list {
			variables = max(variables, len(s.plan.Variables))
			total += math.Abs(s.factor) * s.total
		}
		cost := total * simulate.Lanes * laneCosts[kind]
		perWeight := min(keptShare*work/cost, e.effort.Scale*keptStates*float64(max(variables, 300))/simulate.Lanes/total)
		if kind == 1 {
			perWeight = min(
				(1-keptShare)*work/cost,
				e.effort.Scale/(enoughWeight*simulate.Lanes*max(value.Estimate, value.Error)),
			)
		}
		for _, s := range list {
			s.batches = max(1, int(math.Round(perWeight*math.Abs(s.factor)*s.total)))
			weights[kind] = max(weights[kind], math.Abs(s.factor)*s.total/float64(s.batches*simulate.Lanes))
		}
	}
	return weights
}

// run returns what records its batches, or nil if the sets were too many to count.
func (f *flipSource) run(w *worker, s *sparedCase, source *simulate.Source, batches int) func() {
	sums := make([]change, len(f.sums))
	var total change
	counted := f.sample(w, source, batches, func(hits *simulate.Row) {
		holds := *w.Root(0)
		for word, lanes := range holds {
			total.addLanes(w.weights[64*word:], lanes)
		}
		for _, failures := range w.rankFailures(hits) {
			w.toggle(failures)
			w.Run()
			w.toggle(failures)
			for _, own := range failures {
				word, bit := own.lane/64, own.lane%64
				if gain := float64(holds[word]>>bit&1) - float64(w.Root(0)[word]>>bit&1); gain != 0 {
					sums[own.input].add(gain * w.weights[own.lane] / s.chances[w.Variables[own.input]].P)
				}
			}
		}
	})
	if !counted {
		return nil
	}
	return func() {
		f.hits.merge(total)
		for i, c := range sums {
			f.sums[i].merge(c)
		}
	}
}

func (c *change) merge(other change) { c.sum, c.squares = c.sum+other.sum, c.squares+other.squares }

// over returns the sum of so many samples, with its variance.
func (c change) over(n float64) moment {
	return moment{mean: c.sum, variance: max(0, c.squares-c.sum*c.sum/n)}
}

func (c *change) addLanes(weights []float64, lanes uint64) {
	for ; lanes != 0; lanes &= lanes - 1 {
		c.add(weights[bits.TrailingZeros64(lanes)])
	}
}

// failure is an input that has failed in one state.
type failure struct{ input, lane int32 }

// rankFailures lists the first failure of each of some states, then the second, and so on.
// One run of the gates then mends a failure in every state at once.
func (w *worker) rankFailures(states *simulate.Row) [][]failure {
	var ranks [simulate.Lanes]int
	used := 0
	for input, failed := range w.Inputs() {
		for word, lanes := range failed {
			for lanes &= states[word]; lanes != 0; lanes &= lanes - 1 {
				lane := 64*word + bits.TrailingZeros64(lanes)
				if ranks[lane] == len(w.failures) {
					w.failures = append(w.failures, nil)
				}
				if ranks[lane] == used {
					w.failures[used] = w.failures[used][:0]
					used++
				}
				w.failures[ranks[lane]] = append(w.failures[ranks[lane]], failure{int32(input), int32(lane)})
				ranks[lane]++
			}
		}
	}
	return w.failures[:used]
}

func (w *worker) toggle(failures []failure) {
	inputs := w.Inputs()
	for _, f := range failures {
		inputs[f.input][f.lane/64] ^= 1 << (f.lane % 64)
	}
}

// influence sums the sources.
func (s *sparedCase) influence(sources []*flipSource, tagged *taggedCase, weights [2]float64) *influence {
	in := newInfluence(len(s.chances))
	for _, f := range sources {
		n := float64(f.batches * simulate.Lanes)
		scale := f.factor * f.total / n
		in.total.add(f.hits.over(n), scale)
		for input, c := range f.sums {
			in.birnbaum[f.plan.Variables[input]].add(c.over(n), scale)
		}
	}
	// A state in which a variable has failed carries its tag. What such states can hide is
	// also no more than the sum of the sets once it has.
	for _, v := range s.variables {
		for kind, weight := range weights {
			hidden := weight / (1 + tagged.taggings[kind].tags[v]) / s.chances[v].P
			hidden = min(hidden, tagged.forced[kind][v]/(confidence*confidence))
			in.birnbaum[v].weight = max(in.birnbaum[v].weight, hidden)
		}
	}
	return in
}
