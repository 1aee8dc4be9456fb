package rewriting

import "github.com/psa-lang/psac/internal/ir"

// tree is the nodes of the rulebook under one case, numbered afresh, with the gates that read each.
type tree struct {
	nodes            []treeNode
	failures, barred int32
	// parents holds those of all the nodes, one after another.
	parents []int32
	// member is by node, and nil for a gate.
	member []*ir.Member
	// members lists the rulebook's nodes that are members of cut sets, and local gives the number of each node here.
	members []int32
	local   map[int32]int32
	// named lists, by name, the members that have it.
	named map[int][]int32
}

// treeNode needs so many arguments, or 1 if it is a member. Its parents lie in a range of the tree's.
type treeNode struct{ needed, from, to int32 }

func newTree(nodes []ir.FailureNode, failures, barred int) *tree {
	b := treeBuilder{tree: &tree{local: map[int32]int32{}, named: map[int][]int32{}}, source: nodes}
	b.failures = b.add(failures)
	b.barred = b.add(barred)
	for i, readers := range b.readers {
		b.nodes[i].from = int32(len(b.parents))
		b.parents = append(b.parents, readers...)
		b.nodes[i].to = int32(len(b.parents))
	}
	return b.tree
}

type treeBuilder struct {
	*tree
	source  []ir.FailureNode
	readers [][]int32 // by node
}

func (b *treeBuilder) add(position int) int32 {
	if known, ok := b.local[int32(position)]; ok {
		return known
	}
	source, own := b.source[position], int32(len(b.nodes))
	b.local[int32(position)] = own
	b.nodes = append(b.nodes, treeNode{needed: int32(source.Needed)})
	b.member, b.readers = append(b.member, source.Member), append(b.readers, nil)
	for _, arg := range source.Args {
		child := b.add(arg)
		b.readers[child] = append(b.readers[child], own)
	}
	if source.Member != nil {
		b.nodes[own].needed, b.members = 1, append(b.members, int32(position))
		for _, name := range source.Member.Names {
			b.named[name] = append(b.named[name], own)
		}
	}
	return own
}

// marks is what holds in a tree, in one state.
type marks struct {
	*tree
	marked []mark // by node
	// links chains the arguments that hold, from each gate's mark. The first is not used.
	links []link
	work  int
}

// mark counts the arguments of a gate that hold, and points to the last of them. A member's count is 1 if it holds.
type mark struct{ count, last int32 }

// link says that an argument of a gate holds. It points to the one before, or is 0.
type link struct{ gate, arg, before int32 }

// use starts a state in which nothing has failed.
func (m *marks) use(t *tree) {
	for _, l := range m.links {
		m.marked[l.gate] = mark{}
	}
	m.tree, m.links = t, append(m.links[:0], link{})
	if len(m.marked) < len(t.nodes) {
		m.marked = make([]mark, len(t.nodes))
	}
}

func (m *marks) holds(node int32) bool { return m.marked[node].count >= m.nodes[node].needed }

// fail makes a member hold, and every gate that then does.
func (m *marks) fail(member int32) {
	if m.marked[member].count == 0 {
		m.marked[member].count, m.links = 1, append(m.links, link{gate: member})
		m.spread(member)
	}
}

func (m *marks) spread(node int32) {
	for _, parent := range m.parents[m.nodes[node].from:m.nodes[node].to] {
		m.work++
		own := &m.marked[parent]
		m.links = append(m.links, link{parent, node, own.last})
		own.count, own.last = own.count+1, int32(len(m.links)-1)
		if own.count == m.nodes[parent].needed {
			m.spread(parent)
		}
	}
}
