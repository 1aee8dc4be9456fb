package estimate

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// Many cases that each differ from a base case in a few variables share one set of covers, since those hold under any
// probabilities. What each case adds to the base is sampled directly:
//
//	P′(f) − P(f) = E[ f(x′) − f(x) ]
//
// where x and x′ are one state under the two sets of probabilities, and differ only as much as those make them. Both
// lie within the state y in which each variable has the greater of its two, so wherever f(x) or f(x′) holds, so does
// a set of the cover in y. States y are therefore drawn about the cover's sets, as for one case, with the difference in
// the place of f. An outage that lifts sets which the covers truncated makes their remainders heavier, and so takes
// more samples, and has no bias.

const (
	// sharedDepth is how much lighter the remainders are made than for one case. Lighter ones take fewer samples, but
	// are so much larger that they take longer to weigh.
	sharedDepth = 1.5
	// keptDepth is how much further the kept sets are taken.
	keptDepth = 10
	// sharedCoverSteps is the budget for each of the two, at an effort of 1.
	sharedCoverSteps = 4 * coverSteps
	// shiftWork is the nanoseconds of sampling beyond which covers of its own serve a case better, at an effort of 1.
	shiftWork = 5e8
	// mostRounds ends the sampling of a case whose error will not fall.
	mostRounds = 12
)

// Neighbourhood describes the cases that a [Baseline] will be asked about.
type Neighbourhood struct {
	// Changing lists, in rising order, the variables in which any differs from the base.
	Changing []int
	// Mean holds each variable's mean probability, or that in the base case where this is more.
	Mean []float64
	// Sum has each root's mean factor, and the tolerance.
	Sum Sum
}

// Baseline is a base case with its estimate, and covers for the cases near it. It is safe for concurrent use.
type Baseline struct {
	base   *Estimator
	covers *covers
	// changing lists, in rising order, the variables that some root reads and that may change.
	changing []int
	// counted holds the sets to count, and the tables those to draw, with a list for each root.
	counted                   *truncation.Measure
	keptTable, remainderTable *truncation.Table
	drawers                   []func() *simulate.Drawer // by root
	workers                   sync.Pool
}

// NewBaseline estimates a sum in a case that has no correlated variables, and prepares for its neighbours.
func NewBaseline(
	ctx context.Context, logic *Logic, base Case, sum Sum, near Neighbourhood, effort Effort, seed uint64,
) (*Baseline, error) {
	b := &Baseline{base: New(logic, []Case{base}, effort, seed)}
	b.changing = slices.DeleteFunc(slices.Clone(near.Changing), func(variable int) bool {
		return !logic.whole.Uses(variable)
	})
	b.workers.New = func() any { return new(shiftWorker) }
	if err := b.findCovers(ctx, near); err != nil {
		return nil, err
	}
	chances := circuit.Probabilities(base.Chances)
	kept, remainders := make([][]truncation.Family, len(logic.Roots)), make([][]truncation.Family, len(logic.Roots))
	for root := range logic.Roots {
		cover := b.covers.byRoot[root]
		kept[root], remainders[root] = []truncation.Family{cover.Kept}, cover.Remainders
		b.drawers = append(b.drawers, sync.OnceValue(func() *simulate.Drawer {
			return simulate.NewDrawer(logic.plans[root](), base.Chances, nil)
		}))
	}
	var tables sync.WaitGroup
	tables.Go(func() {
		b.keptTable = b.covers.store.Table(kept, chances, b.changing)
		b.remainderTable = b.covers.store.Table(remainders, chances, b.changing)
	})
	b.counted = b.covers.store.Measure(chances)
	b.base.useCovers(0, b.covers)
	err := b.base.Sample(ctx, []Sum{sum})
	tables.Wait()
	return b, err
}

// findCovers truncates under the mean probabilities, which makes the remainders light on average.
func (b *Baseline) findCovers(ctx context.Context, near Neighbourhood) error {
	e := b.base
	rough := e.Value(near.Sum.Terms)
	goal := truncation.Goal{
		Ratio: lossPerTolerance * near.Sum.Tolerance / sharedDepth, Start: firstCutoff * (rough.Estimate + rough.Error),
	}
	for _, term := range near.Sum.Terms {
		goal.Terms = append(goal.Terms, truncation.Term{Root: term.Root, Factor: math.Abs(term.Factor)})
	}
	solver := truncation.NewSolver(
		truncation.Problem{Circuit: e.Circuit, Roots: e.Roots, Chances: near.Mean, Remainders: true},
	)
	budget := truncation.Budget{Steps: int64(e.effort.Scale * sharedCoverSteps), Memory: e.effort.Memory}
	err := solver.Deepen(ctx, []truncation.Goal{goal}, budget)
	b.covers = &covers{store: solver.Store, byRoot: map[int]truncation.Cover{}}
	for root := range e.Roots {
		b.covers.byRoot[root] = solver.Cover(root)
	}
	if err != nil {
		return err
	}
	// Kept sets are few beside remainders. With more of them, far fewer states drawn about the remainders count.
	solver.StopRecording()
	goal.Ratio /= keptDepth
	err = solver.Deepen(ctx, []truncation.Goal{goal}, budget)
	for root, cover := range b.covers.byRoot {
		if deeper := solver.Cover(root).Kept; deeper != cover.Kept {
			b.covers.byRoot[root] = truncation.Cover{Kept: deeper, Remainders: append(cover.Remainders, cover.Kept)}
		}
	}
	return err
}

// Value returns a sum in the base case.
func (b *Baseline) Value(terms []Term) Value { return b.base.Value(terms) }

// Shifted is a sum in a case, and what the case's probabilities add to the same terms in the base case.
type Shifted struct {
	Total, Shift Value
	// OwnError is the part of the shift's error that comes from its own random numbers.
	OwnError float64
}

// Shift estimates a sum in a case of the neighbourhood. It reports false if the case is too far from the base for
// that to be quick.
func (b *Baseline) Shift(c Case, sum Sum, seed uint64) (Shifted, bool) {
	w, _ := b.workers.Get().(*shiftWorker)
	defer b.workers.Put(w)
	s := b.newShift(w, c, sum.Terms, seed)
	for _, c := range s.changes {
		if _, expected := slices.BinarySearch(b.changing, c.variable); !expected {
			return Shifted{}, false
		}
	}
	inBase, ofBase := b.base.contributions(sum.Terms)
	more := map[sampler]float64{}
	for range mostRounds {
		if !s.draw(more) {
			break
		}
		shift, parts := s.contributions()
		out := Shifted{valueOf(max(inBase+shift, 0), slices.Concat(ofBase, parts)), valueOf(shift, parts), errorOf(parts)}
		allowed, baseError := sum.allowed(out.Total.Estimate), errorOf(ofBase)
		if out.Total.Error <= allowed {
			return out, true
		}
		allowed = max(allowed, sum.allowed(out.Total.Error/growth))
		if allowed*aim <= baseError {
			break
		}
		more = allocate(parts, aim*math.Sqrt(allowed*allowed-baseError*baseError))
		if (&request{parts: parts, plan: more}).costAt(1) > b.base.effort.Scale*shiftWork {
			break
		}
	}
	return Shifted{}, false
}
