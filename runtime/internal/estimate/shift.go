package estimate

import (
	"math"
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
	// counting says that the counter is ready for the root at hand. Most roots never need it.
	counting bool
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
	s.remainders.Weigh(s.remainderTable, most, changed)
	s.kept.Weigh(s.keptTable, most, changed)
	s.kept.WeighTouched(changed)
	for _, variable := range changed {
		most[variable] = 0
	}
	s.untouched.Weigh(s.keptTable, most, changed)
}

// sets returns where those of a kind are drawn from.
func (s *shift) sets(kind shiftKind, root int) (*truncation.Weighing, truncation.List) {
	switch kind {
	case touchedSets:
		return &s.kept, s.keptTable.Lists[root]
	case untouchedSets:
		return &s.untouched, s.keptTable.Lists[root]
	default:
		return &s.remainders, s.remainderTable.Lists[root]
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
