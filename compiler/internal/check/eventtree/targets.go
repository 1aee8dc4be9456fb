package eventtree

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/check/expand"
	"github.com/psa-lang/psac/compiler/internal/check/report"
	"github.com/psa-lang/psac/compiler/internal/check/value"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
)

// outcome is an end state, or a sum of them.
type outcome struct {
	value.Declared
	includes []*outcome // itself, and every outcome that it sums
}

// ResultName lets a metric read the outcome.
func (o *outcome) ResultName() string { return o.Entity.Name }

// DefineOutcome checks an outcome, and the list of those that it sums if it has one.
func DefineOutcome(x *expand.Evaluator, e *value.Entity) value.Value {
	b := x.Build
	o := &outcome{Declared: value.Declared{Entity: e}}
	o.includes = []*outcome{o}
	if e.Decl.Value == nil {
		return o
	}
	members := x.Definition(e)
	for _, v := range b.Spread(e.Env(), members) {
		member, ok := v.Value.(*outcome)
		if !ok {
			b.Mismatch(e.Env(), v, "an outcome")
			return nil
		}
		for _, inner := range member.includes {
			if b.Spend(e.Env(), e.Ident.Span, len(o.includes)) && !slices.Contains(o.includes, inner) {
				o.includes = append(o.includes, inner)
			}
		}
	}
	e.Defined = value.FlatOf(members.Value)
	return o
}

// SequenceTargets unfolds an entity that is a sequence, and adds its paths to their outcomes. It returns the targets
// of those paths or, if the tree is triggered, of its end and its outcome as variables.
func (t *Trees) SequenceTargets(e *value.Entity) (paths, variables []*model.Target) {
	switch s, ok := e.Value.(*sequence); {
	case !ok:
	case s.triggered():
		variables = t.triggeredTargets(s)
	case s.starts():
		paths = t.pathTargets(s)
		t.started = append(t.started, s)
	}
	return paths, variables
}

// pathTargets makes a target of each name that paths end under.
func (t *Trees) pathTargets(s *sequence) []*model.Target {
	var targets []*model.Target
	var outcomes []*outcome
	byName := map[string]int{}
	united := unions{}
	for i, local := range s.pathNames() {
		a, name := s.arrivals[i], s.Entity.Name+"."+local
		if _, seen := byName[name]; !seen {
			byName[name] = len(targets)
			targets = append(targets, newPathTarget(name, a.end))
			outcomes = append(outcomes, a.end.outcome)
		}
		target := targets[byName[name]]
		if outcomes[byName[name]] != a.end.outcome {
			d := t.b.Errorf(a.tree.Entity.Env(), a.end.end.Span, "two paths named %s end in different outcomes", name)
			report.Note(d, target.Span, "the other is here")
		}
		key, _ := a.unionKey(t.b.Values)
		term := s.term(name, a.walk, a.gains)
		term.Conditions = a.conditions
		if union := united.add(t.b, target, key, term); union != nil {
			union.Unite(a.conditions)
		}
	}
	twins := map[ir.Slot]ir.Slot{}
	for i, target := range targets {
		if s.initiators != nil {
			t.twinWeights(target, twins)
			splitByInitiator(target, s.initiators)
		}
		t.reached[outcomes[i]] = append(t.reached[outcomes[i]], target.Terms...)
	}
	return targets
}

func newPathTarget(name string, r *route) *model.Target {
	target := &model.Target{Name: name, Label: r.end.Label, Span: r.end.Span, Kind: ir.SequenceTarget, Default: true}
	if r.outcome != nil {
		target.Outcome = r.outcome.Entity.Name
		target.Good = IsGood(r.outcome.Entity)
	}
	return target
}

// twinWeights gives a path the weights of its own sequence, so that cut sets do not unite it with the paths of another
// sequence under the same initiator.
func (t *Trees) twinWeights(path *model.Target, twins map[ir.Slot]ir.Slot) {
	for i, term := range path.Terms {
		if _, met := twins[term.Weight]; !met {
			twins[term.Weight] = t.b.Values.Twin(term.Weight)
		}
		path.Terms[i].Weight = twins[term.Weight]
	}
}

// splitByInitiator gives a path of a sequence that a fault tree starts one term for each initiator in that tree.
func splitByInitiator(path *model.Target, initiators []*model.Event) {
	var terms []model.Term
	for _, term := range path.Terms {
		for _, initiator := range initiators {
			term.Initiator, term.Frequency = initiator.Name, initiator.Frequency
			terms = append(terms, term)
		}
	}
	path.Terms = terms
	path.FrequencyOnly = true
}

// OutcomeTarget returns that of an entity that is an outcome, or nil. Every sequence must have given its targets.
func (t *Trees) OutcomeTarget(e *value.Entity) *model.Target {
	o, ok := e.Value.(*outcome)
	if !ok {
		return nil
	}
	var terms []model.Term
	for _, member := range o.includes {
		terms = append(terms, t.reached[member]...)
	}
	if len(terms) > 0 && !slices.ContainsFunc(terms, func(term model.Term) bool { return term.Path != "" }) {
		whole := terms[0] // triggered trees can be under way at once
		whole.Initiator = ""
		for _, term := range terms {
			whole.When = t.b.Logic.Or(whole.When, term.When)
		}
		terms = []model.Term{whole}
	}
	t.requireFrequencies(e, terms)
	target := e.NewTarget(ir.OutcomeTarget)
	target.Good = IsGood(e)
	target.Default = e.InRoot() || terms != nil
	target.Terms = terms
	return target
}

// requireFrequencies refuses to add the probability of one sequence to anything from another.
func (t *Trees) requireFrequencies(e *value.Entity, terms []model.Term) {
	at := slices.IndexFunc(terms, func(term model.Term) bool { return term.Frequency == ir.None && term.Hazard == "" })
	if at < 0 {
		return
	}
	bare := terms[at].Initiator
	if slices.ContainsFunc(terms, func(term model.Term) bool { return term.Initiator != bare }) {
		d := t.b.Errorf(e.Env(), e.Ident.Span, "%s sums several sequences, but %s has no frequency", e.Name, bare)
		d.Hint = "give it a frequency, or lead to it with goto"
	}
}
