package rewriting

import (
	"math/bits"
	"slices"
)

// The limits on one state. They are passed only where very much has failed, and every set there holds an event of
// some entry that matches.
const (
	mostMembers = 256
	mostSets    = 1024
)

// set is a cut set, with a bit for each member that the state has at hand.
type set [mostMembers / 64]uint64

func (s *set) within(other *set) bool {
	return s[0]&^other[0]|s[1]&^other[1]|s[2]&^other[2]|s[3]&^other[3] == 0
}

func (s *set) with(other *set) set {
	return set{s[0] | other[0], s[1] | other[1], s[2] | other[2], s[3] | other[3]}
}

// nothingMore is the family of the empty set.
var nothingMore = []set{{}}

// lister finds the minimal cut sets among the members that hold.
type lister struct {
	*marks
	// namedOnly takes the members that no entry lists as given. Each set is then the named part of some cut set.
	namedOnly bool
	// order lists the members by their bits.
	order []int32
	// families holds, by node, its sets if it is among those done.
	families [][]set
	done     []int32
	arena    []set
	building []set
	// tooMany says that a limit was passed, so that no family is whole.
	tooMany bool
}

func (l *lister) reset(m *marks, namedOnly bool) {
	l.namedOnly = namedOnly
	for _, node := range l.done {
		l.families[node] = nil
	}
	l.marks, l.order, l.done, l.arena, l.tooMany = m, l.order[:0], l.done[:0], l.arena[:0], false
	if len(l.families) < len(m.nodes) {
		l.families = make([][]set, len(m.nodes))
	}
}

// family returns the sets of a node.
func (l *lister) family(node int32) []set {
	if l.families[node] != nil || l.tooMany || !l.holds(node) {
		return l.families[node]
	}
	if l.member[node] != nil {
		l.families[node] = l.single(node)
	} else {
		l.families[node] = l.ofGate(node)
	}
	l.done = append(l.done, node)
	return l.families[node]
}

func (l *lister) single(member int32) []set {
	if l.namedOnly && l.member[member].Names == nil {
		return nothingMore
	}
	bit := len(l.order)
	if bit == mostMembers {
		l.tooMany = true
		return nil
	}
	var own set
	own[bit/64] = 1 << (bit % 64)
	l.order, l.building = append(l.order, member), append(l.building[:0], own)
	return l.keep()
}

// ofGate counts failures one argument at a time.
func (l *lister) ofGate(gate int32) []set {
	needed, held := int(l.nodes[gate].needed), int(l.marked[gate].count)
	at := l.links[l.marked[gate].last]
	l.work += held
	switch {
	case needed == 0:
		return nothingMore
	case held == 1:
		return l.family(at.arg)
	}
	var room [6][]set
	atLeast := append(room[:0], make([][]set, needed+1)...) // so many of the arguments so far
	for i := range held {
		own, left := l.family(at.arg), held-1-i
		at = l.links[at.before]
		for j := min(needed, i+1); j >= max(1, needed-left) && !l.tooMany; j-- {
			with := own
			if j > 1 {
				with = l.product(atLeast[j-1], own)
			}
			atLeast[j] = l.union(atLeast[j], with)
		}
	}
	return atLeast[needed]
}

func (l *lister) union(a, b []set) []set {
	switch {
	case a == nil || isEmptySet(b):
		return b
	case isEmptySet(a):
		return a
	}
	l.building = append(l.building[:0], a...)
	for i := range b {
		l.include(b[i])
	}
	return l.keep()
}

func isEmptySet(family []set) bool { return len(family) == 1 && family[0] == set{} }

func (l *lister) product(a, b []set) []set {
	switch {
	case isEmptySet(a):
		return b
	case isEmptySet(b):
		return a
	}
	l.building = l.building[:0]
	for i := 0; i < len(a) && !l.tooMany; i++ {
		// Redundant trains share their supports, and a set that fails both needs nothing more.
		if l.holdsOneOf(&a[i], b) {
			l.include(a[i])
			continue
		}
		for j := range b {
			l.include(a[i].with(&b[j]))
		}
	}
	return l.keep()
}

func (l *lister) holdsOneOf(s *set, others []set) bool {
	l.work += len(others)
	for i := range others {
		if others[i].within(s) {
			return true
		}
	}
	return false
}

// include adds a set to the family being built, which stays minimal.
func (l *lister) include(s set) {
	if l.tooMany || l.holdsOneOf(&s, l.building) {
		return
	}
	kept := l.building[:0]
	for i := range l.building {
		if !s.within(&l.building[i]) {
			kept = append(kept, l.building[i])
		}
	}
	l.building = append(kept, s)
	l.tooMany = len(l.building) > mostSets
}

// keep returns a copy of the family being built, which lasts until the next state.
func (l *lister) keep() []set {
	start := len(l.arena)
	l.arena = append(l.arena, l.building...)
	return slices.Clip(l.arena[start:])
}

// each visits the members of a set.
func (l *lister) each(s *set, visit func(member int32)) {
	for word, members := range s {
		for ; members != 0; members &= members - 1 {
			visit(l.order[64*word+bits.TrailingZeros64(members)])
		}
	}
}
