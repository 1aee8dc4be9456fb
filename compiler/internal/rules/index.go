package rules

import (
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/matching"
)

// index finds the entries that may match a set. A name is the leaf of an event as declared.
type index struct {
	*matching.Index
	patterns []ir.Pattern
	// names holds the listed events that each declared leaf fails: itself or, for a common cause, members of its group.
	names map[int][]int
}

func newIndex(m *model.Model) *index {
	x := &index{names: map[int][]int{}}
	for _, rule := range m.Rules {
		for _, name := range rule.Events {
			x.addName(m, name)
		}
		x.patterns = append(x.patterns, ir.Pattern{
			Action: ir.RuleAction(rule.Action), List: rule.Events, Keeps: rule.Keeps, Gains: rule.Gains,
		})
	}
	x.Index = matching.New(x.patterns, len(m.Events))
	return x
}

func (x *index) addName(m *model.Model, name int) {
	if x.names[name] != nil {
		return
	}
	x.names[name] = []int{name}
	for _, cause := range m.Logic.Leaves(m.Events[name].Causes...) {
		x.names[cause] = append(x.names[cause], name)
	}
}

func (x *index) namesOf(event *model.Event) []int { return x.names[event.Declared] }

// possible returns the entries that may match, if sets can start with some names. It adds those that they can gain.
func (x *index) possible(names map[int]bool) []int {
	var entries []int
	for entry, pattern := range x.patterns {
		if !x.Matches(entry, func(name int) bool { return names[name] }) {
			continue
		}
		entries = append(entries, entry)
		if pattern.Gains >= 0 {
			names[pattern.Gains] = true
		}
	}
	return entries
}
