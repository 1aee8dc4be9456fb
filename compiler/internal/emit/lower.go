package emit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
)

// target is a model's target with phases, constraints, common causes and
// initiators written into its terms.
type target struct {
	*model.Target
	terms []*term
	// split says that its logic holds initiators, which give it its frequency.
	split bool
	// rewritten says that rules have acted on it, and matches is what each entry matched.
	rewritten bool
	matches   []ir.Match
}

// Header returns the target as a program lists it, without its terms.
func (t *target) Header() ir.Target {
	header := t.Target.Header()
	header.FrequencyOnly = header.FrequencyOnly || t.Kind == ir.SequenceTarget && t.severalInitiators()
	header.Rewritten, header.Matches = t.rewritten, t.matches
	return header
}

func (t *target) severalInitiators() bool {
	return slices.ContainsFunc(t.terms, func(other *term) bool { return other.Frequency != t.terms[0].Frequency })
}

type term struct {
	model.Term
	root     *root
	marginal *ir.Marginal
	stated   *statement // nil unless cut sets are wanted
	// declaredFrequency is its frequency before a phase changed that, which tells its initiator.
	declaredFrequency ir.Slot
	// pending is as in [ir.Term], with the edges of [pendingRules].
	pending *ir.Pending
	// onlyGates says that it is to be estimated, whatever diagram might fit.
	onlyGates bool
	// tangled says that so many entries have rewritten it that a diagram is unlikely to fit.
	tangled bool
}

// root is a formula to solve. Terms with the same formula share one.
type root struct {
	when         logic.Ref
	lower, upper *ir.Root
	tangled      bool // as in a term
}

// lowerer holds the substitutions that lowering applies.
type lowerer struct {
	*model.Model
	phases     []*logic.Rewriter
	causes     *logic.Rewriter
	initiators []int
	cutSets    bool
	exposed    *logic.Rewriter // brings initiators out of conditions; nil without any
	intact     *logic.Rewriter // with no fragile event failed
	hazards    map[int][]string
	unknown    map[int]*model.Event    // nil if no event is
	started    map[int]*logic.Rewriter // with one initiator true, or none for -1
}

// lower also returns why it left some targets out: an imported file can hold many
// trees, and one that cannot be computed need not stop the rest.
func (e *emitter) lower(positions []int) ([]*target, []error, error) {
	l := e.newLowerer()
	var targets []*target
	var problems []error
	for _, position := range positions {
		source := e.Model.Targets[position]
		t, err := l.target(source)
		switch {
		case err == nil:
			targets = append(targets, t)
		case e.Named && !source.Constraint || source.Kind == ir.SequenceTarget || source.Kind == ir.OutcomeTarget:
			return nil, nil, fmt.Errorf("%s %w", source.Name, err)
		default:
			problems = append(problems, fmt.Errorf("%s%sit %w", source.Name, ir.LeftOut, err))
		}
	}
	if l.exposed != nil {
		e.free = e.Values.Dependents(e.Keep) // the coins have new slots
	}
	return targets, problems, nil
}

func (e *emitter) newLowerer() *lowerer {
	l := &lowerer{
		Model: e.Model, initiators: e.Initiators(), started: map[int]*logic.Rewriter{}, hazards: map[int][]string{},
		cutSets: e.CutSets,
	}
	if l.initiators != nil && slices.ContainsFunc(e.Events, (*model.Event).IsConditional) {
		l.exposed = e.exposeInitiators()
	}
	causes := map[int]logic.Ref{}
	for id, event := range e.Events {
		if event.Causes != nil {
			causes[id] = e.Logic.Or(event.Causes...)
		}
		if event.Unknown {
			l.unknown = map[int]*model.Event{}
		}
	}
	if len(causes) > 0 {
		l.causes = e.Substitution(causes)
	}
	for _, phase := range e.Phases {
		l.phases = append(l.phases, e.Substitution(phase.Houses))
	}
	return l
}

// unknownIn returns an event with no probability that a formula depends on, or nil.
func (l *lowerer) unknownIn(r logic.Ref) *model.Event {
	found, ok := l.unknown[r.Index()]
	if n := l.Logic.Nodes[r.Index()]; !ok && l.unknown != nil {
		if n.Op == logic.Leaf && l.Events[n.K].Unknown {
			found = l.Events[n.K]
		}
		if n.Op == logic.Leaf {
			n.Args = l.Events[n.K].Tests()
		}
		for i := 0; found == nil && i < len(n.Args); i++ {
			found = l.unknownIn(n.Args[i])
		}
		l.unknown[r.Index()] = found
	}
	return found
}

func (l *lowerer) target(source *model.Target) (*target, error) {
	t := &target{Target: source}
	for state, whole := range source.Terms {
		if source.States != nil {
			whole.State = state
		}
		if source.Kind == ir.GateTarget && !source.Constraint {
			whole.Conditions = l.gateConditions(whole.When)
			whole.When = l.Logic.And(whole.When, l.Constraint)
		}
		if event := l.unknownIn(whole.When); event != nil {
			return nil, fmt.Errorf("depends on %s (%s), which has no probability; give it one in the model or with --set",
				event.Name, event.Span.Position())
		}
		if l.exposed != nil {
			whole.When = l.exposed.Rewrite(whole.When)
		}
		if l.causes != nil {
			whole.When = l.causes.Rewrite(whole.When)
		}
		if source.EachInitiator {
			for _, part := range l.underEachInitiator(whole) {
				t.terms = append(t.terms, l.byPhase(part)...)
			}
			continue
		}
		started, err := l.byInitiator(whole)
		if err != nil {
			return nil, err
		}
		for _, part := range started {
			for _, exposed := range l.byHazard(source, part) {
				t.terms = append(t.terms, l.byPhase(exposed)...)
			}
		}
		hasFrequency := func(part model.Term) bool { return part.Frequency != ir.None }
		t.split = t.split || !hasFrequency(whole) && slices.ContainsFunc(started, hasFrequency)
		if t.States != nil && t.split {
			return nil, errors.New("is a variable that depends on an initiator")
		}
	}
	return t, nil
}

// hazardsUnder returns the curves that a formula depends on.
func (l *lowerer) hazardsUnder(r logic.Ref) []string {
	names, ok := l.hazards[r.Index()]
	if n := l.Logic.Nodes[r.Index()]; !ok {
		inner := n.Args
		if n.Op == logic.Leaf {
			inner, names = l.Events[n.K].Tests(), l.Values.Keys(ir.Intensity, model.OnHazard, l.Events[n.K].Slots()...)
		}
		for _, arg := range inner {
			names = append(names, l.hazardsUnder(arg)...)
		}
		slices.Sort(names)
		names = slices.Clip(slices.Compact(names))
		l.hazards[r.Index()] = names
	}
	return names
}

// byHazard splits a term that no initiator starts among the curves that it depends
// on: they strike one at a time.
func (l *lowerer) byHazard(source *model.Target, whole model.Term) []model.Term {
	if len(l.Hazards) == 0 || whole.Hazard != "" || whole.Frequency != ir.None {
		return []model.Term{whole}
	}
	names := append(l.hazardsUnder(whole.When), l.Values.Keys(ir.Intensity, model.OnHazard, whole.Weight)...)
	for i := 0; source.States != nil && i < len(source.Terms); i++ {
		names = append(names, l.hazardsUnder(source.Terms[i].When)...)
	}
	slices.Sort(names)
	var terms []model.Term
	for _, name := range slices.Compact(names) {
		whole.Hazard, whole.Initiator = name, cmp.Or(source.Terms[0].Initiator, name)
		terms = append(terms, whole)
	}
	if terms == nil {
		return []model.Term{whole}
	}
	return terms
}

func (l *lowerer) byPhase(whole model.Term) []*term {
	if l.phases == nil {
		return []*term{l.state(&term{Term: whole, declaredFrequency: whole.Frequency}, nil)}
	}
	terms := make([]*term, len(l.phases))
	for i, phase := range l.Phases {
		terms[i] = &term{Term: whole, declaredFrequency: whole.Frequency}
		terms[i].Phase, terms[i].When = phase.Name, l.phases[i].Rewrite(whole.When)
		terms[i].Weight = l.Values.Mul(phase.Number(whole.Weight), phase.Fraction)
		terms[i].Frequency = phase.Number(whole.Frequency)
		l.state(terms[i], l.phases[i])
	}
	return terms
}

func (l *lowerer) startedBy(initiator int, when logic.Ref) logic.Ref {
	if l.started[initiator] == nil {
		values := map[int]logic.Ref{}
		for _, id := range l.initiators {
			values[id] = logic.False
			if id == initiator {
				values[id] = logic.True
			}
		}
		l.started[initiator] = l.Substitution(values)
	}
	return l.started[initiator].Rewrite(when)
}

// byInitiator splits logic that holds initiators: they occur one at a time.
func (l *lowerer) byInitiator(whole model.Term) ([]model.Term, error) {
	if l.initiators == nil {
		return []model.Term{whole}, nil
	}
	if whole.Frequency != ir.None || whole.Hazard != "" || whole.AtLevels {
		own := slices.IndexFunc(l.Events, func(e *model.Event) bool {
			return e.IsInitiator() && e.Frequency == whole.Frequency
		})
		whole.When = l.startedBy(own, whole.When)
		return []model.Term{whole}, nil
	}
	unprompted := l.startedBy(-1, whole.When)
	if unprompted == whole.When {
		return []model.Term{whole}, nil
	}
	if !l.needsHazard(unprompted) {
		return nil, errors.New("holds an initiator but can also occur without one, so it is neither a frequency nor a " +
			"probability")
	}
	var terms []model.Term
	for _, id := range l.initiators {
		part := l.under(id, whole)
		if part.When != logic.False && part.When != unprompted {
			terms = append(terms, part)
		}
	}
	if unprompted != logic.False {
		whole.When = unprompted
		terms = append(terms, whole)
	}
	return terms, nil
}

// needsHazard reports whether a formula is false unless a hazard on a curve fails something.
func (l *lowerer) needsHazard(when logic.Ref) bool {
	if l.intact == nil {
		l.intact = logic.NewRewriter(l.Logic, l.Logic, func(id int) logic.Ref {
			if l.isFragile(l.Events[id]) {
				return logic.False
			}
			return l.Logic.Leaf(id)
		})
	}
	return when == logic.False || len(l.Hazards) > 0 && l.intact.Rewrite(when) == logic.False
}

// isFragile reports whether an event is, in every case, a fragility under a hazard curve.
func (l *lowerer) isFragile(event *model.Event) bool {
	cases := event.Cases
	if cases == nil {
		cases = []model.EventCase{{P: event.P, Fragility: event.Fragility}}
	}
	return !slices.ContainsFunc(cases, func(c model.EventCase) bool {
		return c.Fragility == nil || !l.Values.Has(c.P, model.OnHazard)
	})
}

// under returns a term as one initiator starts it.
func (l *lowerer) under(initiator int, part model.Term) model.Term {
	part.Initiator, part.Frequency = l.Events[initiator].Name, l.Events[initiator].Frequency
	part.When = l.startedBy(initiator, part.When)
	return part
}

// underEachInitiator returns a term as it stands with no initiator, and then under each
// initiator that changes it.
func (l *lowerer) underEachInitiator(whole model.Term) []model.Term {
	unprompted := whole
	unprompted.When = l.startedBy(-1, whole.When)
	terms := []model.Term{unprompted}
	for _, id := range l.initiators {
		if part := l.under(id, whole); part.When != unprompted.When {
			terms = append(terms, part)
		}
	}
	return terms
}

// group makes units. A gate joins the first larger one that holds it.
func (e *emitter) group(targets []*target, optional bool) []*unit {
	var units []*unit
	var gates []*term
	byName, owner, roots := map[string]*unit{}, map[int]*unit{}, map[logic.Ref]*root{}
	join := func(t *term, u *unit) *unit {
		t.root = roots[t.When]
		if t.root != nil {
			return u
		}
		if u == nil {
			u = &unit{optional: optional}
			units = append(units, u)
		}
		t.root = &root{when: t.When, tangled: t.tangled}
		roots[t.When], u.roots = t.root, append(u.roots, t.root)
		return u
	}
	for _, target := range targets {
		for _, t := range target.terms {
			switch {
			case t.onlyGates:
				t.root, e.estimated = &root{when: t.When}, true
			case e.Observed && !optional:
				byName[""] = join(t, byName[""]) // the runtime conjoins them, which needs one order
			case t.Path == "":
				gates = append(gates, t)
			default:
				byName[e.treeOf(t)] = join(t, byName[e.treeOf(t)])
			}
		}
	}
	slices.SortStableFunc(gates, func(a, b *term) int { return b.When.Index() - a.When.Index() })
	seen := map[int]bool{}
	for i, t := range gates {
		if u := join(t, owner[t.When.Index()]); i+1 < len(gates) {
			e.Logic.Walk(seen, func(index int, _ logic.Node) { owner[index] = u }, t.When)
		}
	}
	return units
}

// treeOf names the unit of a path. Branches that are taken whatever fails, as with "when true", have twin weights. They
// are trees of their own, under settings of their own, and share little.
func (e *emitter) treeOf(t *term) string {
	if e.Values.Code[t.Weight].Op == ir.Copy && e.Values.IsConst(e.Values.Code[t.Weight].Args[0]) {
		return fmt.Sprint(t.Initiator, " ", t.Weight)
	}
	return t.Initiator
}
