package check

import (
	"math/rand/v2"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// warnOfOverlap looks for a case that takes two "when" branches of a fork to one
// outcome, which then counts it twice. It tries random cases, so it can miss an
// overlap but cannot invent one. ends holds the arrivals of each branch.
func (u *unfolder) warnOfOverlap(w walk, fork *lang.Fork, ends [][]arrival) {
	isPlain := func(b *lang.Branch) bool { return b.When != nil && b.Chance == nil }
	if u.reported[complaint{fork.Span, overlapKind}] {
		return
	}
	if u.simulation == nil {
		u.simulation = &logic.Simulation{Graph: u.Logic, Leaf: u.trialsOf}
	}
	type reached struct {
		trials   logic.Trials
		arrivals []arrival
	}
	earlier := map[*outcome]reached{}
	for i, arrivals := range ends {
		if !isPlain(fork.Branches[i]) {
			continue
		}
		for _, a := range arrivals {
			before := earlier[a.end.outcome]
			if u.overlapWork > overlapEffort || a.end.outcome == nil || before.arrivals == nil || !before.trials.Meets(u.simulation.Of(a.when)) {
				continue
			}
			if at := slices.IndexFunc(before.arrivals, func(other arrival) bool { return u.countTwice(a, other) }); at >= 0 {
				u.reported[complaint{fork.Span, overlapKind}] = true
				d := u.warnf(w.tree.env(), fork.Branches[i].When.Extent(), "this branch and an earlier one can both lead to %s, which then counts the overlap twice", a.end.outcome.name)
				d.Hint = "branches of if and else exclude each other"
				d.Notes = append(d.Notes, lang.Note{Span: before.arrivals[at].end.end.Span, Message: "the earlier one ends here"})
				return
			}
		}
		for _, a := range arrivals {
			if a.end.outcome != nil {
				before := earlier[a.end.outcome]
				earlier[a.end.outcome] = reached{before.trials.Or(u.simulation.Of(a.when)), append(before.arrivals, a)}
			}
		}
	}
}

const (
	overlapKind = "overlap"
	// overlapEffort ends the search quietly in a model where it would be slow.
	overlapEffort = 5_000_000
)

// countTwice does not judge paths whose leaves depend on each other, since a random
// case may be one that cannot happen.
func (u *unfolder) countTwice(a, b arrival) bool {
	certain := u.Values.Const(1)
	united := a.tree == b.tree && a.prefix+a.localName() == b.prefix+b.localName() && a.weight == certain && b.weight == certain
	if u.overlapWork++; u.overlapWork > overlapEffort || united || !u.simulation.Of(a.when).Meets(u.simulation.Of(b.when)) {
		return false
	}
	u.overlapWork += len(u.Logic.Nodes)
	return !slices.ContainsFunc(u.Ancestors(a.when, b.when), func(id int) bool {
		event := u.Events[id]
		return event.Cases != nil || event.Variable != nil || event.Frequency != ir.None || u.Values.Has(event.P, model.RunsLater) && event.Fragility == nil
	})
}

// trialsOf makes events common in some trials and rare in others, so that both small
// and large gates go both ways.
func (c *checker) trialsOf(id int) (trials logic.Trials) {
	if p := c.Events[id].P; !c.Values.Has(p, model.RunsLater) {
		switch c.Values.Point(p) {
		case 0:
			return trials
		case 1:
			return trials.Not()
		}
	}
	random := rand.NewPCG(uint64(id), 0)
	for i := range trials {
		trials[i] = random.Uint64()
		for range i - 1 {
			trials[i] &= random.Uint64()
		}
	}
	trials[0] |= random.Uint64()
	return trials
}
