package bdd

// Each function has one node, so a node must be looked for before it is made. In a large hash
// table every such search waits for memory. But most nodes are the first to be made over
// their newer child, which was itself just made and is at hand. So that child points to
// them, and only the others go in the table.
//
// The table has open addressing. A slot holds a node's index in its low bits, and some of the
// node's hash in the rest, so that a search seldom reads a node that is not the one sought.

// mostFilled is the share of the slots, in eighths, at which the tables grow.
const mostFilled = 7

func hashNode(level uint32, lo, hi Edge) uint64 {
	return hashPair(lo, hi) + uint64(level)*0x165667b19e3779f9
}

// place returns the slot at which the search for a node starts, and the bits that mark its own.
func (m *Manager) place(level uint32, lo, hi Edge) (at, tag uint32) {
	hash := hashNode(level, lo, hi)
	return uint32(hash >> (m.slotShift & 63)), uint32(hash>>12) &^ uint32(len(m.slots)-1)
}

func (m *Manager) node(level uint32, lo, hi Edge) Edge {
	if lo == hi {
		return lo
	}
	flip := lo & 1
	lo, hi = lo^flip, hi^flip
	nodes := m.nodes
	link, tag := &nodes[max(lo, hi)>>1].next, uint32(0)
	if *link != 0 {
		if n := &nodes[*link]; n.lo == lo && n.hi == hi && n.level == level {
			return Edge(*link<<1) | flip
		}
		var at uint32
		at, tag = m.place(level, lo, hi)
		mask := uint32(len(m.slots) - 1)
		for ; m.slots[at] != 0; at = (at + 1) & mask {
			i := m.slots[at] ^ tag
			if i <= mask && nodes[i].lo == lo && nodes[i].hi == hi && nodes[i].level == level {
				return Edge(i<<1) | flip
			}
		}
		link = &m.slots[at]
		m.freeSlots--
	}
	i := len(nodes)
	if i == cap(nodes) || m.freeSlots < 0 {
		m.grow()
		return m.node(level, lo, hi) | flip
	}
	m.nodes = m.nodes[:i+1]
	m.nodes[i] = node{level: level, lo: lo, hi: hi}
	*link = uint32(i) | tag
	return Edge(i<<1) | flip
}

// index fills the empty table. If the nodes have moved, it also points each to its first parent.
func (m *Manager) index(moved bool) {
	nodes, slots, mask := m.nodes, m.slots, uint32(len(m.slots)-1)
	m.freeSlots = len(slots) * mostFilled / 8
	if moved {
		for i := range nodes {
			nodes[i].next = 0
		}
	}
	for i := uint32(1); int(i) < len(nodes); i++ {
		n := &nodes[i]
		if first := &nodes[max(n.lo, n.hi)>>1].next; *first == 0 || *first == i {
			*first = i
			continue
		}
		at, tag := m.place(n.level, n.lo, n.hi)
		for slots[at] != 0 {
			at = (at + 1) & mask
		}
		slots[at] = i | tag
		m.freeSlots--
	}
}
