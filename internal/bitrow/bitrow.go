// Package bitrow holds a batch of states of a plant, one to a bit, so that a vector
// instruction works on all of them at once.
package bitrow

import "math/bits"

// The size of a batch of states.
const (
	Words = 8
	Lanes = 64 * Words
)

// Row says in which states of a batch something holds.
type Row [Words]uint64

// Count returns the number of those states.
func (r *Row) Count() int {
	count := 0
	for _, word := range r {
		count += bits.OnesCount64(word)
	}
	return count
}

// Any reports whether there is such a state.
func (r *Row) Any() bool { return r[0]|r[1]|r[2]|r[3]|r[4]|r[5]|r[6]|r[7] != 0 }

// SetRange makes it hold in the states from one lane up to another.
func (r *Row) SetRange(from, to int) {
	for from < to {
		end := min(to, from|63+1)
		r[from/64] |= ^uint64(0) >> (64 - (end - from)) << (from % 64)
		from = end
	}
}
