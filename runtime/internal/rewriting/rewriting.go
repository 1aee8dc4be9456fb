// Package rewriting applies a model's rules to one state of the plant at a time, for the terms that have too many cut
// sets to rewrite beforehand.
//
// Such a term holds in a state if some minimal cut set of its failures does once it has been rewritten. That set can
// hold only events that have failed, and events that an entry may take out of it in exchange for one that has. Few
// events fail at once, so all the minimal cut sets among those are found from the gates up, and each is passed through
// the entries. No set is left out, so an estimate from sampled states has no bias.
//
// Most states need less. If the failures hold without the events of every entry that matches what has failed, some set
// that no entry matches holds too. If they hold without any event that an entry lists, as in a great earthquake, the
// gates show that for a whole batch of states at once.
//
// The sampler knows only whether each module has failed. Which of its events did is drawn here, given that.
package rewriting

import (
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/matching"
)

// Rules is a program's rulebook, made ready. It holds no probability.
type Rules struct {
	*ir.Rulebook
	entries []ir.Rule
	gates   []ir.Gate
	index   *matching.Index
	// eventOf gives, by node, the event that it is, or -1. nodeOf is the reverse, by event.
	eventOf, nodeOf []int32
	// gained gives, by setting and name, a position among those of the setting.
	gained []map[int]int
}

// New prepares the rules of a program that has a rulebook.
func New(p *ir.Program) *Rules {
	book := p.Rules.Book
	r := &Rules{
		Rulebook: book, entries: p.Rules.Entries, gates: p.Logic, index: matching.New(book.Patterns, len(p.Events)),
		eventOf: slices.Repeat([]int32{-1}, len(book.Nodes)), nodeOf: slices.Repeat([]int32{-1}, len(p.Events)),
	}
	for i, node := range book.Nodes {
		if node.Member == nil || node.Member.Holds.Negated() {
			continue
		}
		if gate := p.Logic[node.Member.Holds.Node()]; gate.Op == ir.LeafGate && r.nodeOf[gate.K] < 0 {
			r.eventOf[i], r.nodeOf[gate.K] = int32(gate.K), int32(i)
		}
	}
	for _, setting := range book.Settings {
		positions := map[int]int{}
		for i, member := range setting.Gained {
			positions[member.Names[0]] = i
		}
		r.gained = append(r.gained, positions)
	}
	return r
}

// IsMember reports whether cut sets can hold an event. It must then not be taken as a constant before modules are
// found, since what it hides when it is certain may stand in sets that rules treat differently.
func (r *Rules) IsMember(event int) bool { return event < len(r.nodeOf) && r.nodeOf[event] >= 0 }

// Formulas returns those that a [Judge] of some terms reads, beside their covers.
func Formulas(p *ir.Program, terms []*ir.Pending) []ir.Edge {
	var formulas []ir.Edge
	for _, term := range terms {
		for _, c := range term.Cases {
			formulas = append(formulas, c.Given, c.Fails)
		}
	}
	r := New(p)
	for i, node := range r.Nodes {
		if node.Member != nil && r.eventOf[i] < 0 {
			formulas = append(formulas, node.Member.Holds)
		}
	}
	for _, setting := range r.Settings {
		for _, member := range slices.Concat(setting.Gained, setting.Spared) {
			formulas = append(formulas, member.Holds)
		}
	}
	slices.Sort(formulas)
	return slices.Compact(formulas)
}

// Slots returns, in rising order, the values that decide what floors and deletions do.
func Slots(p *ir.Program) []ir.Slot {
	slots := []ir.Slot{}
	for _, entry := range p.Rules.Entries {
		slots = append(slots, entry.Switch)
	}
	for _, node := range p.Rules.Book.Nodes {
		if node.Member != nil {
			slots = append(slots, node.Member.Chance)
		}
	}
	for _, setting := range p.Rules.Book.Settings {
		for _, member := range setting.Gained {
			slots = append(slots, member.Chance)
		}
	}
	slices.Sort(slots)
	return slices.DeleteFunc(slices.Compact(slots), func(slot ir.Slot) bool { return slot == ir.None })
}
