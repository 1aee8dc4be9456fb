package logic

import "math/bits"

// index finds the nodes of a graph by their hashes, by linear probing. It is at most half full. A map takes four times
// the memory, and most of the time of rewriting a large model.
type index []indexEntry

// indexEntry is empty while its node is 0, the constant, which is never looked for.
type indexEntry struct {
	hash uint32
	node uint32
}

// newIndex returns one with room for so many nodes.
func newIndex(nodes int) index { return make(index, 1<<bits.Len(uint(2*nodes+8))) }

// find returns the entry of the node that matches, or else the empty one for it.
func (x index) find(hash uint32, matches func(node uint32) bool) *indexEntry {
	mask := uint32(len(x) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		if e := &x[at]; e.node == 0 || e.hash == hash && matches(e.node) {
			return e
		}
	}
}

// withRoom returns an index of the same nodes that can hold so many.
func (x index) withRoom(nodes int) index {
	if 2*nodes <= len(x) {
		return x
	}
	larger := newIndex(nodes)
	for _, e := range x {
		if e.node != 0 {
			*larger.find(e.hash, func(uint32) bool { return false }) = e
		}
	}
	return larger
}
