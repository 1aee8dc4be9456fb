package rewriting

import "github.com/psa-lang/psac/internal/ir"

// tree is the nodes of the rulebook under one case, numbered afresh, with the gates that read each.
type tree struct {
	nodes            []treeNode
	failures, barred int32
	// members lists the rulebook's nodes that are members of cut sets, and local gives the number of each node here.
	members []int32
	local   map[int32]int32
	// named lists, by name, the members that have it.
	named map[int][]int32
}

type treeNode struct {
	member        *ir.Member // nil for a gate
	needed        int32
	args, parents []int32
}

func newTree(nodes []ir.FailureNode, failures, barred int) *tree {
	t := &tree{local: map[int32]int32{}, named: map[int][]int32{}}
	t.failures = t.add(nodes, failures)
	t.barred = t.add(nodes, barred)
	for gate, node := range t.nodes {
		for _, arg := range node.args {
			t.nodes[arg].parents = append(t.nodes[arg].parents, int32(gate))
		}
	}
	return t
}

func (t *tree) add(nodes []ir.FailureNode, position int) int32 {
	if known, ok := t.local[int32(position)]; ok {
		return known
	}
	source := nodes[position]
	node := treeNode{member: source.Member, needed: int32(source.Needed), args: make([]int32, len(source.Args))}
	for i, arg := range source.Args {
		node.args[i] = t.add(nodes, arg)
	}
	own := int32(len(t.nodes))
	t.nodes, t.local[int32(position)] = append(t.nodes, node), own
	if source.Member != nil {
		t.members = append(t.members, int32(position))
		for _, name := range source.Member.Names {
			t.named[name] = append(t.named[name], own)
		}
	}
	return own
}

// marks is what holds in a tree, in one state.
type marks struct {
	*tree
	// counts has, for a gate, how many of its arguments hold, and for a member 1 if it does.
	counts  []int32
	touched []int32
	work    int
}

// use starts a state in which nothing has failed.
func (m *marks) use(t *tree) {
	for _, node := range m.touched {
		m.counts[node] = 0
	}
	m.tree, m.touched = t, m.touched[:0]
	if len(m.counts) < len(t.nodes) {
		m.counts = make([]int32, len(t.nodes))
	}
}

func (m *marks) holds(node int32) bool {
	if m.nodes[node].member != nil {
		return m.counts[node] > 0
	}
	return m.counts[node] >= m.nodes[node].needed
}

// fail makes a member hold, and every gate that then does.
func (m *marks) fail(member int32) {
	if m.counts[member] == 0 {
		m.counts[member], m.touched = 1, append(m.touched, member)
		m.spread(member)
	}
}

func (m *marks) spread(node int32) {
	for _, parent := range m.nodes[node].parents {
		m.work++
		if m.counts[parent] == 0 {
			m.touched = append(m.touched, parent)
		}
		m.counts[parent]++
		if m.counts[parent] == m.nodes[parent].needed {
			m.spread(parent)
		}
	}
}
