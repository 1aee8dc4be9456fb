package bdd

import "github.com/psa-lang/psac/internal/ir"

// Collect drops every node that the roots do not reach, and updates the roots.
func (m *Manager) Collect(roots []Edge) {
	nodes := m.nodes
	// The next field serves first as a mark and then as the node's new index.
	for i := range nodes {
		nodes[i].next = 0
	}
	for _, root := range roots {
		nodes[root>>1].next = 1
	}
	for i := len(nodes) - 1; i > 0; i-- {
		if n := &nodes[i]; n.next != 0 {
			nodes[n.lo>>1].next, nodes[n.hi>>1].next = 1, 1
		}
	}
	nodes[0].next = 0
	moved := func(e Edge) Edge { return Edge(nodes[e>>1].next<<1) | e&1 }
	count := uint32(1)
	for i := 1; i < len(nodes); i++ {
		if n := &nodes[i]; n.next != 0 {
			to := &nodes[count]
			n.next = count
			to.level, to.lo, to.hi = n.level, moved(n.lo), moved(n.hi)
			count++
		}
	}
	for i, root := range roots {
		roots[i] = moved(root)
	}
	m.nodes = nodes[:count]
	m.reindex()
}

// reindex finds the nodes again and empties the cache after nodes have moved.
func (m *Manager) reindex() {
	clear(m.slots)
	clear(m.cache)
	m.chances = m.chances[:0]
	m.index(true)
}

// Export returns the nodes under the roots, children first, and the roots as
// edges into them. The result depends on the functions and the order alone. The
// manager can afterwards only be closed.
func (m *Manager) Export(roots []Edge) ([]ir.Node, []Edge) {
	m.block.discardFrom(len(m.nodes) * nodeSize)
	m.slots, m.cache = nil, nil
	nodes := m.nodes
	for i := range nodes {
		nodes[i].next = 0
	}
	count := uint32(1)
	var number func(e Edge)
	number = func(e Edge) {
		if n := &nodes[e>>1]; e > True && n.next == 0 {
			number(n.lo)
			number(n.hi)
			n.next = count
			count++
		}
	}
	moved := func(e Edge) Edge { return Edge(nodes[e>>1].next<<1) | e&1 }
	edges := make([]Edge, len(roots))
	for i, root := range roots {
		number(root)
		edges[i] = moved(root)
	}
	out := make([]ir.Node, count)
	out[0].Level = nodes[0].level
	for _, n := range nodes {
		if n.next != 0 {
			out[n.next] = ir.Node{Level: n.level, Lo: moved(n.lo), Hi: moved(n.hi)}
		}
	}
	return out, edges
}
