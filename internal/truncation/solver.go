package truncation

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/jobs"
	"github.com/psa-lang/psac/internal/unwind"
)

// Problem is logic to take cut sets from.
type Problem struct {
	Circuit *circuit.Circuit
	Roots   []circuit.Ref
	// Chances holds each variable's probability.
	Chances []float64
	// Weights, if set, is what the cut-off is applied to in their place. For a module that
	// can be its most probable cut set.
	Weights []float64
	// Orders holds the fewest events that fail each variable. It is needed only for an
	// order limit.
	Orders []int
	// SpareRarest leaves each set's least probable variable out of what the cut-off is
	// applied to. The sets that matter once any one variable has failed are then all kept,
	// as importance measures need. It cannot be used with an order limit.
	SpareRarest bool
	// KeepMarkers leaves a marker of each negated gate in the sets that need it, as the
	// variable -1. A set is then kept if it is minimal among those with the same markers.
	KeepMarkers bool
	// Remainders asks for a record of what is left out, and not only for its sum. That
	// takes most of the memory.
	Remainders bool
}

// Budget limits one call of [Solver.Solve].
type Budget struct {
	// Steps is for all gates together.
	Steps int64
	// Memory, in bytes, is for the store.
	Memory int64
}

// Solver solves a problem at ever lower cut-offs, and keeps what each gave.
type Solver struct {
	*Store
	// Steps counts the work done, which is the same on every machine.
	Steps int64

	tasks      []*task
	roots      []*task
	results    int // made so far
	spare      bool
	remainders bool
	workspaces []*workspace
}

var errOverBudget = errors.New("over budget")

// NewSolver plans the work for a problem.
func NewSolver(problem Problem) *Solver {
	p := &planner{
		Circuit: problem.Circuit, store: newStore(), levelOf: map[circuit.Ref]int32{},
		planned: map[place]*task{}, prefixes: map[string]*task{}, marked: map[circuit.Ref]bool{},
	}
	for _, r := range variableOrder(problem) {
		p.levelOf[r] = int32(len(p.store.levels))
		p.store.levels = append(p.store.levels, levelFor(problem, r))
	}
	s := &Solver{Store: p.store, spare: problem.SpareRarest, remainders: problem.Remainders}
	for _, root := range problem.Roots {
		if problem.KeepMarkers {
			s.roots = append(s.roots, p.plan(root, false))
		} else {
			s.roots = append(s.roots, p.root(root))
		}
	}
	s.tasks = p.tasks
	slices.SortStableFunc(s.tasks, func(a, b *task) int { return a.depth - b.depth })
	return s
}

// StopRecording makes later rounds keep no remainders, which spares most of their memory and much of their time.
func (s *Solver) StopRecording() {
	s.remainders = false
	for _, w := range s.workspaces {
		w.remainders = false
	}
}

// Solve takes some roots, by their positions, to new limits. It reports whether each got
// there within the budget. One that did not keeps the sets that it had.
func (s *Solver) Solve(ctx context.Context, limits map[int]Limit, budget Budget) (map[int]bool, error) {
	s.spread(limits)
	end := s.Steps + budget.Steps
	for rest := s.tasks; len(rest) > 0 && s.Steps < end && int64(len(s.nodes))*bytesPerNode < budget.Memory; {
		count := 0
		var wave []*task
		for ; count < len(rest) && rest[count].depth == rest[0].depth; count++ {
			if rest[count].isDue() {
				wave = append(wave, rest[count])
			}
		}
		rest = rest[count:]
		if err := s.solveWave(ctx, wave, budget, end-s.Steps); err != nil {
			return nil, err
		}
	}
	reached := map[int]bool{}
	for root, limit := range limits {
		reached[root] = s.roots[root].reaches(limit.size(s.spare))
	}
	return reached, nil
}

var unwanted = size{-1, -1}

// spread gives each task the widest limit that anything above it needs.
func (s *Solver) spread(limits map[int]Limit) {
	for _, t := range s.tasks {
		t.wanted = unwanted
	}
	for root, limit := range limits {
		s.roots[root].wanted = s.roots[root].wanted.most(limit.size(s.spare))
	}
	for _, t := range slices.Backward(s.tasks) {
		if t.wanted == unwanted || t.reaches(t.wanted) {
			t.wanted = unwanted
			continue
		}
		for _, list := range [][]*task{t.inputs, t.successes} {
			for _, before := range list {
				before.wanted = before.wanted.most(t.wanted)
			}
		}
	}
}

func (t *task) reaches(limit size) bool { return t.result != nil && limit.within(t.result.limit) }

// isDue reports whether a task is wanted, and all that it needs is there.
func (t *task) isDue() bool {
	short := func(before *task) bool { return !before.reaches(t.wanted) }
	return t.wanted != unwanted && !slices.ContainsFunc(t.inputs, short) && !slices.ContainsFunc(t.successes, short)
}

// solveWave solves tasks that do not depend on each other. If together they pass the steps
// left, all are given up, since which of them finished would depend on timing.
func (s *Solver) solveWave(ctx context.Context, wave []*task, budget Budget, stepsLeft int64) error {
	var spent atomic.Int64
	poll := func(steps int64) error {
		if spent.Add(pollInterval) > stepsLeft || steps > budget.Steps/gateShare {
			return errOverBudget
		}
		return ctx.Err()
	}
	for len(s.workspaces) < jobs.Workers(len(wave)) {
		s.workspaces = append(s.workspaces, &workspace{Store: s.Store, remainders: s.remainders})
	}
	parcels := make([]*parcel, len(wave))
	err := jobs.RunNumbered(ctx, len(wave), func(worker, job int) error {
		w := s.workspaces[worker]
		w.reset()
		w.poll = poll
		_ = unwind.Try(func() { parcels[job] = new(w.pack(w.solve(wave[job]))) }) // a task that stops has no parcel
		spent.Add(w.steps%pollInterval + taskSteps)
		return nil
	})
	if err != nil || spent.Load() > stepsLeft {
		s.Steps += stepsLeft
		return err
	}
	s.Steps += spent.Load()
	for i, t := range wave {
		if parcels[i] == nil {
			continue
		}
		t.result = &result{part: s.unpack(*parcels[i]), limit: t.wanted, number: s.results}
		s.results++
		for _, input := range t.inputs {
			t.result.inputs = append(t.result.inputs, input.result)
		}
	}
	return nil
}

// One gate may take this part of a budget, so that a hard root leaves some for the others.
const gateShare = 3

// taskSteps is what starting a task costs.
const taskSteps = 30

func (w *workspace) solve(t *task) part {
	var whole part
	inputs := make([]Family, len(t.inputs))
	for i, input := range t.inputs {
		within := w.truncate(input.result.kept, t.wanted)
		inputs[i], whole = within.kept, w.joined(NoSets, alwaysLevel, whole, within)
	}
	switch {
	case t.kind == unionTask:
		whole.kept = w.unionOfAll(inputs)
	case t.kind == settleMarkers:
		whole.kept = w.settle(inputs[0], t)
		return whole
	case len(inputs) == 1:
		whole.kept = inputs[0]
	default:
		whole = w.sum(whole, w.conjunction(w.deleteTerms(inputs[0], t), w.deleteTerms(inputs[1], t), t.wanted))
	}
	whole.kept = w.deleteTerms(whole.kept, t)
	return whole
}

// unionOfAll goes from the bottom of the order up, so that each step mostly adds nodes on top.
func (w *workspace) unionOfAll(families []Family) Family {
	slices.SortStableFunc(families, func(f, g Family) int { return cmp.Compare(w.at(g).level, w.at(f).level) })
	singles, rest := NoSets, NoSets
	for _, f := range families {
		if n := w.at(f); n.lo == NoSets && n.hi == EmptySet {
			singles = w.union(singles, f)
		} else {
			rest = w.union(rest, f)
		}
	}
	return w.union(singles, rest)
}

// deleteTerms removes the sets that fail one of a task's successes.
func (w *workspace) deleteTerms(f Family, t *task) Family {
	for _, success := range t.successes {
		f = w.without(f, success.result.kept)
	}
	return f
}

// settle takes each marker out of the sets that do not fail its gate, and drops the others.
func (w *workspace) settle(f Family, t *task) Family {
	for i, marker := range t.markers {
		valid := w.without(w.cofactor(f, marker, true), t.successes[i].result.kept)
		f = w.union(w.cofactor(f, marker, false), valid)
	}
	return f
}

// Cover is a root's sets. Whenever the root holds, so does a set of Kept or of one of the
// Remainders, if those were asked for.
type Cover struct {
	Kept       Family
	Remainders []Family
	// Lost is at least the sum of the probabilities of the remainders, recorded or not.
	// It is 0 if nothing was left out.
	Lost float64
}

// roundingMargin covers the rounding of sums that are held in 32 bits.
const roundingMargin = 1.005

// Unknown is the cover that says nothing.
func Unknown() Cover { return Cover{Remainders: []Family{EmptySet}, Lost: 1} }

// Reached returns a probability above which every set of a root is kept. It is 0 if none was left out, and 1 if the
// root is not solved. It does not allow for an order limit.
func (s *Solver) Reached(root int) float64 {
	top := s.roots[root].result
	switch {
	case top == nil:
		return 1
	case s.Cover(root).Lost == 0:
		return 0
	}
	return max(math.Exp2(-float64(top.limit.cost+1)/costPerHalving), math.SmallestNonzeroFloat64)
}

// Cover returns what is known of a root, by its position.
func (s *Solver) Cover(root int) Cover {
	top := s.roots[root].result
	if top == nil {
		return Unknown()
	}
	cover := Cover{Kept: top.kept}
	seen := make([]bool, s.results)
	for open := []*result{top}; len(open) > 0; open = open[1:] {
		cover.Lost += roundingMargin * float64(open[0].lost)
		if open[0].rest != NoSets {
			cover.Remainders = append(cover.Remainders, open[0].rest)
		}
		for _, input := range open[0].inputs {
			if input.inputs != nil && !seen[input.number] {
				seen[input.number] = true
				open = append(open, input)
			}
		}
	}
	slices.Sort(cover.Remainders)
	cover.Remainders = slices.Compact(cover.Remainders)
	return cover
}
