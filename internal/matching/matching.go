// Package matching finds the entries of a model's rules that match a cut set. Real models have thousands of entries,
// so each set is tried only against those that list one of its events.
package matching

import (
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// Index holds some entries, in order. A name is the number of an event as declared.
type Index struct {
	patterns []ir.Pattern
	// entries lists, by name and in order, those to try on a set that holds it. One that needs all its events is
	// under one only.
	entries [][]candidate
	// floors marks the names in the list of each floor, which may be long.
	floors [][]bool
}

// candidate is an entry to try, and one more name that it needs, or the same again. Most sets lack that.
type candidate struct{ entry, partner int }

// New returns the index of some entries, whose names are below a limit.
func New(patterns []ir.Pattern, names int) *Index {
	x := &Index{patterns: patterns, entries: make([][]candidate, names), floors: make([][]bool, len(patterns))}
	for position, pattern := range patterns {
		if pattern.Action != ir.FloorRule {
			rarest := slices.MinFunc(pattern.List, func(a, b int) int { return len(x.entries[a]) - len(x.entries[b]) })
			partner := pattern.List[(slices.Index(pattern.List, rarest)+1)%len(pattern.List)]
			x.entries[rarest] = append(x.entries[rarest], candidate{position, partner})
			continue
		}
		x.floors[position] = make([]bool, names)
		for _, name := range pattern.List {
			x.entries[name] = append(x.entries[name], candidate{position, name})
			x.floors[position][name] = true
		}
	}
	return x
}

// Lists reports whether a name is in the list of an entry.
func (x *Index) Lists(entry, name int) bool {
	if floor := x.floors[entry]; floor != nil {
		return floor[name]
	}
	return slices.Contains(x.patterns[entry].List, name)
}

// Removes reports whether an entry takes a name out of the sets that it rewrites.
func (x *Index) Removes(entry, name int) bool {
	pattern := &x.patterns[entry]
	exchanges := pattern.Action == ir.ReplaceRule || pattern.Action == ir.FloorRule
	return exchanges && x.Lists(entry, name) && !slices.Contains(pattern.Keeps, name)
}

// Matches reports whether an entry matches a set, given whether that holds each name.
func (x *Index) Matches(entry int, holds func(name int) bool) bool {
	pattern := &x.patterns[entry]
	if pattern.Action != ir.FloorRule {
		return !slices.ContainsFunc(pattern.List, func(name int) bool { return !holds(name) })
	}
	first := slices.IndexFunc(pattern.List, holds)
	return first >= 0 && slices.ContainsFunc(pattern.List[first+1:], holds)
}

// Next returns the first entry from a position on that matches a set of names, none of them repeated. If there is
// none it returns the number of entries.
func (x *Index) Next(from int, names []int) int {
	first := len(x.patterns)
	for _, name := range names {
		for _, c := range x.entries[name] {
			if c.entry >= first {
				break
			}
			if c.entry >= from && slices.Contains(names, c.partner) && x.matchesNames(c.entry, names) {
				first = c.entry
			}
		}
	}
	return first
}

// Each visits the entries that match a set of names, in no order, and a floor more than once.
func (x *Index) Each(names []int, visit func(entry int)) {
	for _, name := range names {
		for _, c := range x.entries[name] {
			if slices.Contains(names, c.partner) && x.matchesNames(c.entry, names) {
				visit(c.entry)
			}
		}
	}
}

func (x *Index) matchesNames(entry int, names []int) bool {
	floor := x.floors[entry]
	if floor == nil {
		for _, name := range x.patterns[entry].List {
			if !slices.Contains(names, name) {
				return false
			}
		}
		return true
	}
	listed := 0
	for _, name := range names {
		if floor[name] {
			listed++
		}
	}
	return listed >= 2
}
