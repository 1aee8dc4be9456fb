// Package rules rewrites the minimal cut sets of formulas, and turns the result back into logic.
//
// A formula is a conjunction of failures F and successes S. The minimal cut sets of F are built from the gates up, with
// the events that no entry names merged into modules. Each set passes through the entries in order, apart from every
// other. If U is the union of the sets that nothing matched, and R that of the rewritten ones, the formula becomes
//
//	(U or R) and S.
//
// No probability enters, so every later analysis treats it like any other logic. What does depend on numbers, whether a
// floor applies or a deletion is suspended, stands in the sets as a house.
//
// Where the sets are too many, only the likely ones are rewritten. With M the union of those that matched, it becomes
//
//	(U or R or (F and not M)) and S,
//
// which leaves the others as they were. An event that an entry can exchange for a likelier one is given a higher
// probability in choosing them, so that no set left out would pass the cut-off by being rewritten. That logic serves
// cut sets, importance and samples. For the value itself, [Rewriter.Describe] lets the runtime apply the rules in full.
package rules

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/truncation"
)

// ErrTooMany says that a formula has too many cut sets to rewrite them all.
var ErrTooMany = errors.New("its cut sets are too many for rules in the time allowed")

// Situation is what entries can see of a term besides its logic.
type Situation struct {
	// Initiator is the leaf of the initiator that every set holds, or -1.
	Initiator int
	// Gains holds the settings of the path, and Phase is the position of the phase, or -1.
	Gains *model.Gains
	Phase int
}

// Job is a formula to rewrite. It holds no house and no initiator, and its common causes are written out.
type Job struct {
	When logic.Ref
	Situation
	// OfGate says that a set which contradicts a negation at the top is no cut set. Those of a path are of its failures
	// alone.
	OfGate bool
}

// Result is a rewritten formula.
type Result struct {
	When logic.Ref
	// Matches holds the number of sets that each entry matched, by its position.
	Matches map[int]float64
	// Cutoff is 0 if every set was rewritten, and else a probability above which every set was. Likely is When without
	// the others.
	Cutoff float64
	Likely logic.Ref
}

// Rewriter applies the rules of a model, to which it adds logic and houses.
type Rewriter struct {
	*model.Model
	hooks   Hooks
	index   *index
	floored map[floorTest]logic.Ref
}

// Hooks supplies what depends on how the model is being compiled.
type Hooks struct {
	// Gained returns what an event that a set gains stands for.
	Gained func(at Situation, leaf int) logic.Ref
	// Suspended returns where a deletion does not act, and whether that is so with the values at hand.
	Suspended func(entry int) (where logic.Ref, now bool)
}

// Effort limits the work. It is counted, so that the same model always gives the same logic.
type Effort struct {
	// Share multiplies the default limits.
	Share float64
	// Memory, in bytes, is for the cut sets.
	Memory int64
}

// The default limits. Steps are those of [truncation.Solver], and visits those of a [walker].
const (
	completeSteps   = 12_000_000
	completeVisits  = 1_500_000
	truncatedSteps  = 60_000_000
	truncatedVisits = 3_000_000
)

// New returns a rewriter for a model that has passed [Check].
func New(m *model.Model, hooks Hooks) *Rewriter {
	return &Rewriter{Model: m, hooks: hooks, index: newIndex(m), floored: map[floorTest]logic.Ref{}}
}

// MayMatch reports whether some entry has enough of its events among some leaves.
func (r *Rewriter) MayMatch(leaves []int, initiator int) bool {
	names := map[int]bool{initiator: true}
	for _, leaf := range leaves {
		for _, name := range r.index.namesOf(r.Events[leaf]) {
			names[name] = true
		}
	}
	return r.index.possible(names) != nil
}

// Complete rewrites the jobs whose cut sets can all be found or, if some cannot, those that have few. The others
// get nil.
func (r *Rewriter) Complete(ctx context.Context, jobs []Job, effort Effort) ([]*Result, error) {
	p := r.newProblem(jobs)
	const anyChance = 0.5 // nothing is cut off
	weights := slices.Repeat([]float64{anyChance}, p.mixed.Count())
	solver := p.newSolver(weights, nil)
	limits := map[int]truncation.Limit{}
	for i := range jobs {
		limits[i] = truncation.Limit{}
	}
	reached, err := solver.Solve(ctx, limits, truncation.Budget{
		Steps: int64(effort.Share * completeSteps), Memory: effort.Memory,
	})
	if err != nil {
		return nil, err
	}
	w := newWalker(p.newFamilies(solver, weights), completeVisits, effort)
	if slices.Contains(slices.Collect(maps.Values(reached)), false) {
		w.visitsLeft = 0 // in a whole plant, much rewritten logic would be slower than rules in the run
	}
	results := make([]*Result, len(jobs))
	for i := 0; i < len(jobs) && ctx.Err() == nil; i++ {
		if reached[i] {
			results[i] = w.rewrite(i, w.roots[i], 0)
		}
	}
	return results, ctx.Err()
}
