package truncation

import (
	"math/bits"
	"slices"

	"github.com/psa-lang/psac/internal/bitrow"
)

// Counter counts the sets that hold in a batch of states, all at once.
type Counter struct {
	// Visited counts nodes. The counter gives up once that passes Limit.
	Visited, Limit int

	search search
}

// search is a walk of some families that can be broken off and resumed. It follows a chain
// of lo sides to its end, and stacks each hi side that some state reaches. So the only branch
// that is hard to predict is at the end of a chain.
type search struct {
	// digits holds each state's count in binary, the lowest digit first.
	digits [64]bitrow.Row
	// open is the states that are still of interest. One that is in closing leaves it at its first set.
	open, closing bitrow.Row

	nodes []node
	rows  []bitrow.Row
	rowOf []int32 // by level

	// The stack: families, and the states in which all that leads to each has failed.
	families []Family
	states   []bitrow.Row
	depth    int
	// allowed is how many more nodes may be visited. A chain is not broken off for it.
	allowed int
}

// searchVersion is [searchPortable] in one set of instructions. All do just the same.
type searchVersion struct {
	name string
	run  func(*search)
}

var fastestSearch = append(vectorSearches(), searchVersion{"portable", searchPortable})[0]

// Use sets the store to count in. The rows say where each variable has failed, and rowOf
// gives the position among them of a variable, or of -1, which must always hold.
func (c *Counter) Use(m *Measure, rows []bitrow.Row, rowOf func(variable int) int32) {
	s := &c.search
	s.nodes, s.rows, s.rowOf = m.nodes, rows, s.rowOf[:0]
	for i := range m.levels {
		s.rowOf = append(s.rowOf, rowOf(m.levels[i].variable))
	}
}

// Count sets how many sets of some families hold in each of some states, and 0 for the others.
func (c *Counter) Count(families []Family, states *bitrow.Row, counts *[bitrow.Lanes]float64) {
	c.search.closing = bitrow.Row{}
	c.run(families, states)
	clear(counts[:])
	for digit := range c.search.digits {
		for word, lanes := range &c.search.digits[digit] {
			for ; lanes != 0; lanes &= lanes - 1 {
				counts[64*word+bits.TrailingZeros64(lanes)] += float64(uint64(1) << digit)
			}
		}
	}
}

// Missed returns those of some states in which no set of a family holds.
func (c *Counter) Missed(f Family, states *bitrow.Row) bitrow.Row {
	c.search.closing = *states
	c.run([]Family{f}, states)
	return c.search.open
}

func (c *Counter) run(families []Family, states *bitrow.Row) {
	// Assembly cannot be interrupted, so it comes back after so many nodes.
	const atOnce = 1 << 14
	const fewAtOnce = 64 // families, so that the stack stays in the cache
	s := &c.search
	s.open = *states
	clear(s.digits[:])
	for some := range slices.Chunk(families, fewAtOnce) {
		s.depth = 0
		s.makeRoom(len(some))
		for _, f := range some {
			s.families[s.depth], s.states[s.depth] = f, *states
			s.depth++
		}
		for s.depth > 0 && c.Visited <= c.Limit {
			s.makeRoom(1)
			s.allowed = atOnce
			fastestSearch.run(s)
			c.Visited += atOnce - s.allowed
		}
	}
}

// makeRoom lets the stack take some more entries and not be full.
func (s *search) makeRoom(more int) {
	if s.depth+more >= len(s.families) {
		extra := len(s.families) + more + 1
		s.families = append(s.families, make([]Family, extra)...)
		s.states = append(s.states, make([]bitrow.Row, extra)...)
	}
}

// searchPortable goes on until the stack is empty or full, or no more nodes are allowed.
func searchPortable(s *search) {
	for s.depth > 0 && s.allowed > 0 {
		s.depth--
		f := s.families[s.depth]
		var states bitrow.Row
		if !intersect(&states, &s.states[s.depth], &s.open) {
			continue
		}
		for f > EmptySet {
			if s.depth == len(s.families)-1 {
				s.families[s.depth], s.states[s.depth] = f, states
				s.depth++
				return
			}
			n := &s.nodes[f]
			s.families[s.depth] = n.hi
			if intersect(&s.states[s.depth], &states, &s.rows[s.rowOf[n.level]]) {
				s.depth++
			}
			s.allowed--
			f = n.lo
		}
		if f == EmptySet {
			s.found(&states)
		}
	}
}

// intersect reports whether the result holds in any state.
func intersect(out, a, b *bitrow.Row) bool {
	out[0], out[1], out[2], out[3] = a[0]&b[0], a[1]&b[1], a[2]&b[2], a[3]&b[3]
	out[4], out[5], out[6], out[7] = a[4]&b[4], a[5]&b[5], a[6]&b[6], a[7]&b[7]
	return out.Any()
}

// found adds one to the counts of some states.
func (s *search) found(states *bitrow.Row) {
	for word, carry := range states {
		s.open[word] &^= carry & s.closing[word]
		for digit := 0; carry != 0; digit++ {
			before := s.digits[digit][word]
			s.digits[digit][word], carry = before^carry, before&carry
		}
	}
}
