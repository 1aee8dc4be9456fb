// Package naming fits a model's names to the identifiers of another format.
package naming

import (
	"strconv"
	"strings"
)

// Set hands out identifiers that all differ.
type Set struct {
	// Spell returns the identifier nearest to a name, and the name itself if it is one.
	Spell func(string) string
	// Caseless keeps apart even identifiers that differ only in case.
	Caseless bool

	taken map[string]int // the last suffix tried after each
}

// Fresh returns an unused identifier like a name.
func (s *Set) Fresh(name string) string {
	if s.taken == nil {
		s.taken = map[string]int{}
	}
	wish := s.Spell(name)
	id := wish
	for s.taken[s.key(id)] > 0 {
		s.taken[s.key(wish)]++
		id = wish + "_" + strconv.Itoa(s.taken[s.key(wish)])
	}
	s.taken[s.key(id)] = 1
	return id
}

func (s *Set) key(id string) string {
	if s.Caseless {
		return strings.ToLower(id)
	}
	return id
}

// All returns an identifier for each name. Those that need no change choose first.
func (s *Set) All(names []string) []string {
	ids := make([]string, len(names))
	for _, valid := range []bool{true, false} {
		for i, name := range names {
			if (s.Spell(name) == name) == valid {
				ids[i] = s.Fresh(name)
			}
		}
	}
	return ids
}

// Join keeps the runs of allowed characters in a name, with a mark between them.
func Join(name, mark string, allowed func(rune) bool) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !allowed(r) }), mark)
}
