package emit

import (
	"context"
	"fmt"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/rules"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/internal/units"
)

// truncate gives results to the jobs whose cut sets were too many.
func (r *ruler) truncate(ctx context.Context, b *batch, targets []*target) error {
	var jobs []rules.Job
	positions := map[int]int{}
	onHazard := r.NewReach(func(event *model.Event) bool {
		return slices.ContainsFunc(event.Slots(), func(slot ir.Slot) bool { return r.Values.Has(slot, model.OnHazard) })
	})
	for i, job := range b.jobs {
		switch {
		case b.results[i] != nil:
		case onHazard.From(job.When): // no set is unlikely at every intensity
			b.results[i] = &rules.Result{When: job.When, Likely: job.When, Cutoff: 1}
		default:
			positions[i] = len(jobs)
			jobs = append(jobs, job)
		}
	}
	if jobs == nil {
		return nil
	}
	depth, first := r.depthOf(b, targets, positions)
	effort := r.rulesEffort(r.Quick && r.Cutoff == 0) // no estimate can stand in for the sets that were asked for
	results, err := r.rewriter.Truncated(ctx, jobs, depth, r.assumeChances(jobs), effort)
	if err != nil {
		return fmt.Errorf("%s: %w", first, err)
	}
	for i, position := range positions {
		b.results[i] = results[position]
	}
	return nil
}

// depthOf says how far down the jobs with a position are wanted, and names the first target that has one.
func (r *ruler) depthOf(b *batch, targets []*target, positions map[int]int) (depth rules.Depth, first string) {
	depth = rules.Depth{Rough: r.ValuesOnly, Cutoff: r.Cutoff}
	summed := map[int]bool{}
	// Outcomes follow their paths. A path needs to be no closer than its outcome needs it.
	for _, t := range slices.Backward(targets) {
		sum := r.sumOf(b, t, positions, true)
		if sum == nil {
			continue
		}
		first = t.Name
		// The cut-off of a path is on its probability, given the initiator.
		byFrequency := t.Kind != ir.SequenceTarget || t.Header().FrequencyOnly
		if !t.Hidden {
			depth.Listed = append(depth.Listed, r.sumOf(b, t, positions, byFrequency))
		}
		counts := func(term truncation.Term) bool { return !summed[term.Root] || t.Kind != ir.SequenceTarget }
		if !slices.ContainsFunc(sum, counts) {
			continue
		}
		for _, term := range sum {
			summed[term.Root] = true
		}
		depth.Totals = append(depth.Totals, sum)
	}
	return depth, first
}

// sumOf weighs those of a target's jobs that have a position.
func (r *ruler) sumOf(b *batch, t *target, positions map[int]int, byFrequency bool) rules.Sum {
	typical := func(slot ir.Slot, scale float64) float64 {
		if slot == ir.None || r.Values.Has(slot, model.RunsLater) {
			return 1
		}
		return scale * r.Values.Point(slot)
	}
	var sum rules.Sum
	for i := 0; t.hasCutSets() && i < len(t.terms); i++ {
		const leastFactor = 1e-12 // an override may raise one that is 0
		factor := typical(t.terms[i].Weight, 1)
		if byFrequency {
			factor *= typical(t.terms[i].Frequency, units.Year)
		}
		for _, c := range b.cases[r.jobOf(t.terms[i])] {
			if position, ok := positions[c.job]; ok {
				sum = append(sum, truncation.Term{Root: position, Factor: max(factor, leastFactor)})
			}
		}
	}
	return sum
}

// assumeChances returns the most that each leaf's probability is taken to be, and records those that the jobs rest on.
func (r *ruler) assumeChances(jobs []rules.Job) []float64 {
	var formulas []logic.Ref
	for _, job := range jobs {
		formulas = append(formulas, job.When)
	}
	matters := map[int]bool{}
	for _, id := range r.Logic.Leaves(formulas...) {
		matters[r.Events[id].Declared] = true
	}
	for _, rule := range r.Rules {
		matters[rule.Gains] = true
	}
	chances := make([]float64, len(r.Events))
	for id, event := range r.Events {
		if !matters[event.Declared] {
			continue
		}
		for _, slot := range event.Slots() {
			most := 1.0
			// Only where its sets will be listed must an event that a query may change be taken as certain.
			changes := !r.ValuesOnly && slices.Contains(r.Keep, slot)
			if !r.Values.Has(slot, model.RunsLater) && !changes && event.Variable == nil {
				most = r.Values.Point(slot)
				r.program.Rules.Assumed = append(r.program.Rules.Assumed, ir.Assumption{Slot: slot, Most: most})
			}
			chances[id] = max(chances[id], most)
		}
	}
	return chances
}
