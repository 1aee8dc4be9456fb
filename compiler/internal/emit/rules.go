package emit

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/rules"
	"github.com/psa-lang/psac/internal/ir"
)

// Each entry ties together events that the fault trees kept apart. A term that manyEntries have matched seldom has a
// small diagram, so it gets only 1/tangledPart of the steps before it is left to be estimated.
const manyEntries, tangledPart = 200, 32

func (u *unit) isTangled() bool {
	return slices.ContainsFunc(u.roots, func(r *root) bool { return r.tangled })
}

// mostSteps returns what a unit may take, whatever its share.
func (e *emitter) mostSteps(u *unit) uint64 {
	if u.isTangled() && !e.Quick {
		return e.fullSteps()/tangledPart + 1
	}
	return e.fullSteps()
}

// ruler applies a model's rules to lowered targets.
type ruler struct {
	*emitter
	lowerer  *lowerer
	rewriter *rules.Rewriter

	// suspensions holds where each deletion does not act.
	suspensions map[int]logic.Ref
	gained      map[gain]logic.Ref
	// fixedHouses marks those whose values the rewritten logic rests on.
	fixedHouses map[int]bool
	// settlers holds a rewriter for each setting of the houses that stay free.
	settlers map[string]*logic.Rewriter
}

type gain struct {
	rules.Situation
	leaf int
}

// applyRules rewrites some targets, and returns them followed by the hidden ones that go with those. An extra that
// costs too much is left out.
func (e *emitter) applyRules(ctx context.Context, targets, extras []*target) (wanted, optional []*target, err error) {
	if len(e.Rules) == 0 {
		return targets, extras, nil
	}
	if err := rules.Check(e.Model); err != nil {
		return nil, nil, err
	}
	r := &ruler{
		emitter: e, lowerer: e.newLowerer(), suspensions: map[int]logic.Ref{}, gained: map[gain]logic.Ref{},
		fixedHouses: map[int]bool{}, settlers: map[string]*logic.Rewriter{},
	}
	r.listEntries()
	r.rewriter = rules.New(e.Model, rules.Hooks{Gained: r.gainedIn, Suspended: r.suspended})
	wanted, err = r.rewrite(ctx, targets, false)
	if err != nil {
		return nil, nil, err
	}
	optional, err = r.rewrite(ctx, extras, true)
	e.free = e.Values.Dependents(e.Keep)
	e.listEvents()
	for _, id := range slices.Sorted(maps.Keys(r.fixedHouses)) {
		e.recordFolded(id)
	}
	return wanted, optional, err
}

// hasCutSets reports whether rules act on a target.
func (t *target) hasCutSets() bool {
	ofLogic := t.Kind == ir.GateTarget || t.Kind == ir.SequenceTarget || t.Kind == ir.OutcomeTarget
	return ofLogic && !t.Constraint && !t.EachInitiator
}

// batch is the jobs of some targets, each job once.
type batch struct {
	jobs      []rules.Job
	positions map[rules.Job]int
	results   []*rules.Result
	// cases holds those of each term, before its houses are settled. A term that no entry can match has none.
	cases map[rules.Job][]houseCase
	// pending is the jobs that wait for the runtime, and described the position of each among those.
	pending   rules.Pending
	described map[int]int
}

func (r *ruler) rewrite(ctx context.Context, targets []*target, optional bool) ([]*target, error) {
	b := &batch{positions: map[rules.Job]int{}, cases: map[rules.Job][]houseCase{}}
	var planned []*target
	for _, t := range targets {
		err := r.plan(b, t, optional)
		if err != nil && !optional {
			return nil, fmt.Errorf("%s %w", t.Name, err)
		}
		if err == nil {
			planned = append(planned, t)
		}
	}
	var err error
	effort := r.rulesEffort(r.Quick)
	if optional {
		effort.Share = min(effort.Share, leastShare)
	}
	b.results, err = r.rewriter.Complete(ctx, b.jobs, effort)
	if err == nil && !optional && slices.Contains(b.results, nil) {
		err = r.truncate(ctx, b, planned)
	}
	if err != nil {
		return nil, err
	}
	r.describePending(b)
	var rewritten, companions []*target
	for _, t := range planned {
		hidden, err := r.finish(b, t)
		if err != nil && !optional {
			return nil, fmt.Errorf("%s %w", t.Name, err)
		}
		if err == nil {
			rewritten = append(rewritten, t)
		}
		companions = append(companions, hidden...)
	}
	return append(rewritten, companions...), nil
}

// The shares of the default effort for a quick compilation, and for extras or the shortest time limit.
const quickShare, leastShare = 0.25, 0.02

func (r *ruler) rulesEffort(quick bool) rules.Effort {
	effort := rules.Effort{Share: 1, Memory: r.Memory}
	if r.TimeLimit > 0 {
		effort.Share = max(float64(r.TimeLimit)/float64(time.Minute), leastShare)
	}
	if quick {
		effort.Share = min(effort.Share, quickShare)
	}
	return effort
}

func (r *ruler) jobOf(t *term) rules.Job {
	at := rules.Situation{Initiator: -1, Gains: t.Gains}
	at.Phase = slices.IndexFunc(r.Phases, func(phase model.Phase) bool { return phase.Name == t.Phase })
	for _, id := range r.lowerer.initiators {
		if r.Events[id].Frequency == t.declaredFrequency {
			at.Initiator = id
		}
	}
	return rules.Job{When: t.When, Situation: at, OfGate: t.Path == ""}
}

// plan adds a target's jobs to a batch.
func (r *ruler) plan(b *batch, t *target, optional bool) error {
	for i := 0; t.hasCutSets() && i < len(t.terms); i++ {
		whole := r.jobOf(t.terms[i])
		if _, planned := b.cases[whole]; planned {
			continue
		}
		cases, err := r.houseCases(whole, optional)
		if err != nil {
			return err
		}
		for j := range cases {
			job := whole
			job.When = cases[j].when
			if _, ok := b.positions[job]; !ok {
				b.positions[job] = len(b.jobs)
				b.jobs = append(b.jobs, job)
			}
			cases[j].job = b.positions[job]
		}
		b.cases[whole] = cases
	}
	return nil
}

// finish gives a target its rewritten terms. If they differ, it returns a hidden target for it as it was.
func (r *ruler) finish(b *batch, t *target) (hidden []*target, err error) {
	if !t.hasCutSets() {
		return nil, nil
	}
	original := t.companion(ir.WithoutRules(t.Name))
	original.terms, t.terms = t.terms, nil
	for _, before := range original.terms {
		now, err := r.finishTerm(b, before)
		if err != nil {
			return nil, err
		}
		t.terms = append(t.terms, now)
		t.rewritten = t.rewritten || now.When != before.When || now.pending != nil
		// A comparison with an estimate is not worth the search for a diagram.
		before.onlyGates = now.onlyGates
	}
	t.matches = r.matchesOf(b, original.terms)
	t.rewritten = t.rewritten || t.matches != nil
	if t.rewritten && !t.Hidden {
		hidden = append(hidden, original)
	}
	return hidden, nil
}

// companion returns a hidden target of the same kind, with no terms.
func (t *target) companion(name string) *target {
	header := *t.Target
	header.Name, header.Hidden = name, true
	return &target{Target: &header, split: t.split}
}

// finishTerm returns a term as rewritten.
func (r *ruler) finishTerm(b *batch, before *term) (*term, error) {
	now, cases := new(*before), b.cases[r.jobOf(before)]
	var ways, gained []logic.Ref
	changed := false
	for _, c := range cases {
		result := b.results[c.job]
		if result == nil {
			return nil, rules.ErrTooMany
		}
		ways = append(ways, r.Logic.And(c.houses, result.When))
		changed = changed || result.When != c.when
		now.tangled = now.tangled || len(result.Matches) >= manyEntries
		now.onlyGates = now.onlyGates || result.Cutoff > 0
	}
	if now.onlyGates {
		now.pending, gained = r.pendingTerm(b, cases)
	}
	if changed {
		now.When = r.Logic.Or(ways...)
		gained = append(gained, now.When)
	}
	for _, formula := range gained {
		if err := r.checkGains(now, formula); err != nil {
			return nil, err
		}
	}
	return now, nil
}

func (r *ruler) matchesOf(b *batch, terms []*term) (matches []ir.Match) {
	counts := map[int]float64{}
	for _, t := range terms {
		for _, c := range b.cases[r.jobOf(t)] {
			for entry, sets := range b.results[c.job].Matches {
				if !c.current {
					sets = 0
				}
				counts[entry] += sets
			}
		}
	}
	for _, entry := range slices.Sorted(maps.Keys(counts)) {
		matches = append(matches, ir.Match{Entry: entry, Sets: counts[entry]})
	}
	return matches
}

// checkGains refuses a term that has gained, in a formula, an event which it cannot evaluate.
func (r *ruler) checkGains(t *term, formula logic.Ref) error {
	if event := r.lowerer.unknownIn(formula); event != nil {
		return fmt.Errorf("gains %s (%s) by a rule, but that has no probability; "+
			"give it one in the model or with --set",
			event.Name, event.Span.Position())
	}
	if len(r.Hazards) == 0 || t.Hazard != "" || t.Frequency != ir.None {
		return nil
	}
	if hazards := r.lowerer.hazardsUnder(formula); len(hazards) > 0 {
		return fmt.Errorf("would depend on the hazard %s only through a rule, which is not supported", hazards[0])
	}
	return nil
}

// gainedIn lowers an event that a set gains as the rest of its term was.
func (r *ruler) gainedIn(at rules.Situation, leaf int) logic.Ref {
	at.Initiator = -1
	formula, ok := r.gained[gain{at, leaf}]
	if ok {
		return formula
	}
	formula = r.Logic.Leaf(leaf)
	if at.Gains != nil {
		formula = r.Substitution(at.Gains.ByLeaf).Rewrite(formula)
	}
	if at.Phase >= 0 && r.Phases[at.Phase].Gains != nil {
		formula = r.Substitution(r.Phases[at.Phase].Gains.ByLeaf).Rewrite(formula)
	}
	if r.lowerer.causes != nil {
		formula = r.lowerer.causes.Rewrite(formula)
	}
	if at.Phase >= 0 {
		formula = r.lowerer.phases[at.Phase].Rewrite(formula)
	}
	r.gained[gain{at, leaf}] = formula
	return formula
}
