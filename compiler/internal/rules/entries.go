package rules

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// member is an event of a cut set, under a name that entries can list.
type member struct {
	name    int
	formula logic.Ref
}

// cutSet is the part of a cut set that entries can see, on its way through them.
type cutSet struct {
	members []member
	// houses is where the set has this form.
	houses logic.Ref
	// current says that it has this form with the values at hand, so that its matches count.
	current bool
}

// fate is what the entries make of some events.
type fate struct {
	becomes logic.Ref
	matched bool
	entries []int // that match with the values at hand
}

// fateOf passes the named leaves of a cut set through every entry.
func (r *Rewriter) fateOf(leaves []int, at Situation) *fate {
	set := cutSet{houses: logic.True, current: true}
	if at.Initiator >= 0 {
		set.members = append(set.members, member{at.Initiator, logic.True})
	}
	for _, leaf := range leaves {
		for _, name := range r.index.namesOf(r.Events[leaf]) {
			set.members = append(set.members, member{name, r.Logic.Leaf(leaf)})
		}
	}
	f := new(fate)
	f.matched = r.index.Next(0, set.names()) < len(r.Rules)
	if f.matched {
		f.becomes = r.follow(set, 0, at, f)
	}
	return f
}

func (s cutSet) names() []int {
	names := make([]int, len(s.members))
	for i, m := range s.members {
		names[i] = m.name
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// follow returns what a set becomes under the entries from a position on.
func (r *Rewriter) follow(set cutSet, from int, at Situation, f *fate) logic.Ref {
	if set.houses == logic.False {
		return logic.False
	}
	entry := r.index.Next(from, set.names())
	if entry == len(r.Rules) {
		all := []logic.Ref{set.houses}
		for _, m := range set.members {
			all = append(all, m.formula)
		}
		return r.Logic.And(all...)
	}
	if set.current {
		f.entries = append(f.entries, entry)
	}
	rule := r.Rules[entry]
	switch rule.Action {
	case lang.DeleteRule:
		where, now := r.hooks.Suspended(entry)
		set = r.only(set, where, now)
	case lang.AddRule:
		set.members = append(slices.Clip(set.members), r.gained(rule, at))
	case lang.ReplaceRule:
		set = r.replaced(set, entry, at)
	case lang.FloorRule:
		where, now := r.belowFloor(set, entry, at)
		raised := r.only(r.replaced(set, entry, at), where, now)
		left := r.only(set, where.Not(), !now)
		return r.Logic.Or(r.follow(raised, entry+1, at, f), r.follow(left, entry+1, at, f))
	}
	return r.follow(set, entry+1, at, f)
}

// only restricts a set to where some houses hold.
func (r *Rewriter) only(set cutSet, where logic.Ref, now bool) cutSet {
	set.houses = r.Logic.And(set.houses, where)
	set.current = set.current && now
	return set
}

func (r *Rewriter) gained(rule model.Rule, at Situation) member {
	return member{rule.Gains, r.hooks.Gained(at, rule.Gains)}
}

func (r *Rewriter) replaced(set cutSet, entry int, at Situation) cutSet {
	rule := r.Rules[entry]
	isLost := func(m member) bool { return r.index.Removes(entry, m.name) }
	set.members = append(slices.DeleteFunc(slices.Clone(set.members), isLost), r.gained(rule, at))
	return set
}

// chances gives the probability that a floor takes an event to have.
func (r *Rewriter) chances() *model.Truths {
	return r.NewTruths(func(leaf int) ir.Slot { return r.Events[leaf].P })
}

// floorTest compares a product of probabilities with a floor.
type floorTest struct{ product, level ir.Slot }

// belowFloor returns a house that is true while the product of a set's listed events is lower than a floor, and its
// value now. It follows overrides and samples, so that a floor never lowers a set. An event of probability 0 cannot
// occur, so its sets are not raised.
func (r *Rewriter) belowFloor(set cutSet, entry int, at Situation) (where logic.Ref, now bool) {
	chances := r.chances()
	var factors []ir.Slot
	for _, name := range set.names() {
		if r.index.Lists(entry, name) {
			first := slices.IndexFunc(set.members, func(m member) bool { return m.name == name })
			factors = append(factors, chances.Slot(set.members[first].formula))
		}
	}
	v, rule := r.Values, r.Rules[entry]
	level := v.Mul(chances.Slot(r.hooks.Gained(at, rule.Gains)), v.Const(ir.FloorRounding))
	test := floorTest{v.Mul(factors...), level}
	lower := v.Apply(ir.Less, test.product, test.level)
	for _, factor := range factors {
		lower = v.Mul(lower, v.Apply(ir.Less, v.Const(0), factor))
	}
	if _, ok := r.floored[test]; !ok {
		_, r.floored[test] = r.AddEvent(ir.Event{P: lower, Q: v.Complement(lower), House: true}, rule.Span)
	}
	return r.floored[test], v.Point(lower) == 1
}
