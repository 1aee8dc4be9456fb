// Package eventtree adds sequences and their outcomes to the model.
//
// A sequence is first checked as it is written. Once the whole model is known, it is unfolded into paths: each is the
// conjunction of the conditions along it, under the settings so far, times the product of its chances. A path is a
// target, and an outcome is the sum of the paths that end in it.
//
// A tree that an event starts, and not a frequency, is called triggered. Which end it reaches is a fact of the logic,
// so that other gates can depend on it.
package eventtree

import (
	"github.com/psa-lang/psac/compiler/internal/check/build"
	"github.com/psa-lang/psac/compiler/internal/check/constraint"
	"github.com/psa-lang/psac/compiler/internal/check/expand"
	"github.com/psa-lang/psac/compiler/internal/check/setting"
	"github.com/psa-lang/psac/compiler/internal/check/value"
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// Trees are the event trees of one model.
type Trees struct {
	b           *build.Builder
	settings    *setting.Settings
	constraints *constraint.Constraints
	overlaps    *overlapSearch // nil if no warnings are wanted

	untriggered bool
	started     []*sequence // those whose paths are targets
	reached     map[*outcome][]model.Term
}

// New returns an empty set of trees. quiet leaves out the search for branches that overlap.
func New(b *build.Builder, settings *setting.Settings, constraints *constraint.Constraints, quiet bool) *Trees {
	t := &Trees{b: b, settings: settings, constraints: constraints, reached: map[*outcome][]model.Term{}}
	if !quiet {
		t.overlaps = newOverlapSearch(b)
	}
	return t
}

// AreResults reports whether the model has a tree that logic does not start. Its gates then only serve its trees.
func (t *Trees) AreResults() bool { return t.untriggered }

// sequence is an event tree with its expressions evaluated, but not yet unfolded into paths: the settings in force
// depend on how it is reached.
type sequence struct {
	value.Declared
	trees  *Trees
	route  *route
	linked bool // a goto leads here

	// What starts it, of which there is one at most:
	frequency ir.Slot   // or None
	hazard    string    // a hazard curve
	levels    bool      // a discrete hazard
	trigger   logic.Ref // an event, or False
	cause     logic.Ref // a fault tree of initiators, or False

	initiators  []*model.Event // of the cause
	asTriggered *sequence      // the same sequence as logic sees it, once that is needed

	arrivals  []arrival              // once unfolded
	links     []passage              // its paths as far as each link that has a name
	variables map[string]value.Cases // its end and its outcome
}

func (s *sequence) triggered() bool { return s.trigger != logic.False }

// starts reports whether paths begin at the sequence, rather than only pass through.
func (s *sequence) starts() bool {
	byLogic := s.triggered() || s.cause != logic.False
	return s.frequency != ir.None || s.hazard != "" || s.levels || byLogic || !s.linked
}

// DefineSequence checks a tree.
func (t *Trees) DefineSequence(x *expand.Evaluator, e *value.Entity) value.Value {
	s := &sequence{Declared: value.Declared{Entity: e}, trees: t, frequency: ir.None}
	entries, ok := x.Entries(e.Env(), e.Decl)
	if initiator, given := entries["initiator"]; given && ok {
		ok = s.start(t.b, initiator)
	}
	reader := routeReader{x: x, b: t.b, settings: t.settings, at: e.Env()}
	s.route = reader.route(e.Decl.Route)
	if !ok || s.route == nil {
		return nil
	}
	if !e.Scope.Trial && !s.triggered() && s.cause == logic.False {
		t.untriggered = true
	}
	e.KeepFields(entries)
	return s
}

func (s *sequence) start(b *build.Builder, initiator value.Located) bool {
	switch v := initiator.Value.(type) {
	case value.Condition:
		return s.startByLogic(b, v, initiator.Span())
	case value.Cases:
		if v.Entity.Is(lang.HazardDecl) {
			s.levels = true
			return true
		}
	case value.Number:
		if v.Hazard != nil {
			s.hazard = v.Hazard.Name
			return true
		}
	}
	at := s.Entity.Env()
	n, ok := b.AsQuantity(at, initiator, value.Rate, "a frequency, a hazard or an event")
	s.frequency = n.Slot
	return ok &&
		b.Settled(at, initiator.Expr, n.Slot, model.OnHazard|model.OnResult, "a frequency") &&
		b.Require(at, initiator.Expr, n, "the frequency of "+s.Entity.Name, build.NonNegative)
}

func (s *sequence) startByLogic(b *build.Builder, cond value.Condition, written lang.Span) bool {
	if cond.Names(lang.InitiatorDecl) {
		s.frequency = b.Model.Events[b.Leaf(cond)].Frequency
		return true
	}
	if cond.Ref == logic.False {
		b.Errorf(s.Entity.Env(), written, "this can never start the sequence")
		return false
	}
	s.initiators = b.Initiators.OfTree(cond.Ref)
	if s.initiators != nil {
		s.cause = cond.Ref
	} else {
		s.trigger = cond.Ref
	}
	return true
}
