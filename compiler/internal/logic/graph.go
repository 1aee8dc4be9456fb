// Package logic holds Boolean formulas as a graph in which equal subformulas are
// one node, and prepares them for decision diagrams: [Optimise] rewrites them to
// be smaller, and [Split] cuts them into independent circuits.
//
// Negation is a bit on a reference, and "or" is a negated "and" of negations, so
// each rewriting rule covers its dual too. A node's arguments always precede it.
package logic

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/grow"
)

// Ref is a node of a graph or its negation: twice its index, plus one if negated.
type Ref uint32

// The constants.
const (
	False Ref = 0
	True  Ref = 1
)

// Not returns the negation.
func (r Ref) Not() Ref { return r ^ 1 }

// Index returns the position of the node in its graph.
func (r Ref) Index() int { return int(r >> 1) }

// Negated reports whether r stands for its node's negation.
func (r Ref) Negated() bool { return r&1 != 0 }

// Through maps r by a table of what each node became, keeping its negation.
func (r Ref) Through(table []Ref) Ref { return table[r>>1] ^ r&1 }

// RefTo returns the plain reference to a node.
func RefTo(index int) Ref { return Ref(index) << 1 }

// Op is the kind of a node.
type Op uint8

// The kinds of node.
const (
	Constant Op = iota
	Leaf
	And
	Xor
	AtLeast
)

// Node is a leaf or a connective.
type Node struct {
	Op   Op
	K    int // which leaf; or how many arguments AtLeast needs
	Args []Ref
}

// Graph is a growing set of formulas.
type Graph struct {
	Nodes  []Node
	byHash index
	marks  marks
	// kept is room to gather the arguments of one node, and block is what they are then cut from.
	kept, block []Ref
}

// NewGraph returns a graph that holds only the constants.
func NewGraph() *Graph { return newGraph(0) }

func newGraph(size int) *Graph {
	return &Graph{Nodes: make([]Node, 1, size+size/8+1), byHash: newIndex(size)}
}

// Copy returns a graph that can grow without changing this one.
func (g *Graph) Copy() *Graph {
	return &Graph{Nodes: slices.Clip(g.Nodes), byHash: slices.Clone(g.byHash)}
}

// Leaf returns the variable with a number.
func (g *Graph) Leaf(id int) Ref { return g.intern(Node{Op: Leaf, K: id}) }

// And returns the conjunction of its arguments.
func (g *Graph) And(args ...Ref) Ref { return g.and(args, 0) }

// Or returns the disjunction of its arguments.
func (g *Graph) Or(args ...Ref) Ref { return g.and(args, 1).Not() }

// If returns then where cond holds, and otherwise elsewhere.
func (g *Graph) If(cond, then, otherwise Ref) Ref {
	if then == otherwise {
		return then
	}
	return g.Or(g.And(cond, then), g.And(cond.Not(), otherwise))
}

func (g *Graph) and(args []Ref, flip Ref) Ref {
	g.marks.reset(cap(g.Nodes))
	g.kept = slices.Grow(g.kept[:0], len(args))
	kept := g.kept
	for _, arg := range args {
		arg ^= flip
		switch {
		case arg == False, g.marks.has(arg.Not()):
			return False
		case arg != True && !g.marks.has(arg):
			g.marks.add(arg)
			kept = append(kept, arg)
		}
	}
	switch len(kept) {
	case 0:
		return True
	case 1:
		return kept[0]
	}
	return g.intern(Node{Op: And, Args: kept})
}

// Xor returns whether an odd number of its arguments hold.
func (g *Graph) Xor(args ...Ref) Ref {
	result := False
	for _, arg := range args {
		a, b, flip := result&^1, arg&^1, (result^arg)&1
		if a == False || b == False || a == b {
			result = a ^ b ^ flip
		} else {
			result = g.intern(Node{Op: Xor, Args: []Ref{a, b}}) ^ flip
		}
	}
	return result
}

// AtLeast returns whether k or more of its arguments hold. A repeated argument
// counts each time.
func (g *Graph) AtLeast(k int, args ...Ref) Ref {
	kept := make([]Ref, 0, len(args))
	for _, arg := range args {
		if arg == True {
			k--
		} else if arg != False {
			kept = append(kept, arg)
		}
	}
	switch {
	case k <= 0:
		return True
	case k > len(kept):
		return False
	case k == 1:
		return g.Or(kept...)
	case k == len(kept):
		return g.And(kept...)
	}
	return g.intern(Node{Op: AtLeast, K: k, Args: kept})
}

// like returns a node of the same kind as n over other arguments.
func (g *Graph) like(n Node, args []Ref) Ref {
	switch n.Op {
	case Leaf:
		return g.Leaf(n.K)
	case And:
		return g.And(args...)
	case Xor:
		return g.Xor(args...)
	case AtLeast:
		return g.AtLeast(n.K, args...)
	default:
		return False
	}
}

// intern ignores the order of arguments but keeps the first one seen: the order
// in which a modeller lists things is a good hint for ordering variables.
func (g *Graph) intern(n Node) Ref {
	hash := mix(uint64(n.K)<<8 | uint64(n.Op) | 1<<63)
	for _, arg := range n.Args {
		hash += mix(uint64(arg))
	}
	g.byHash = g.byHash.withRoom(len(g.Nodes))
	entry := g.byHash.find(uint32(hash), func(node uint32) bool {
		old := &g.Nodes[node]
		return old.Op == n.Op && old.K == n.K && sameRefs(old.Args, n.Args)
	})
	if entry.node == 0 {
		*entry = indexEntry{uint32(hash), uint32(len(g.Nodes))}
		g.Nodes = grow.Append(g.Nodes, Node{n.Op, n.K, g.stored(n.Args)})
	}
	return RefTo(int(entry.node))
}

// stored returns a copy of some arguments that lasts.
func (g *Graph) stored(args []Ref) []Ref {
	if len(args) == 0 {
		return nil
	}
	if len(g.block)+len(args) > cap(g.block) {
		const largestBlock = 1 << 12
		g.block = make([]Ref, 0, len(args)+min(2*cap(g.Nodes), largestBlock))
	}
	g.block = append(g.block, args...)
	return slices.Clip(g.block[len(g.block)-len(args):])
}

func sameRefs(a, b []Ref) bool {
	return slices.Equal(a, b) || slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func mix(x uint64) uint64 {
	x = (x ^ x>>30 + 1) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// marks is a set of references that empties in constant time.
type marks struct {
	stamps []uint32
	now    uint32
}

func (m *marks) reset(nodes int) {
	m.now++
	if len(m.stamps) < 2*nodes {
		m.stamps = make([]uint32, 2*nodes)
	}
}

func (m *marks) add(r Ref)      { m.stamps[r] = m.now }
func (m *marks) has(r Ref) bool { return int(r) < len(m.stamps) && m.stamps[r] == m.now }
