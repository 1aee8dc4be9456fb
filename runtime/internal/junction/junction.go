// Package junction propagates evidence in a junction tree, after Hugin: once up
// and once down gives every marginal. Tables are rescaled as they go, so that much
// evidence does not underflow.
//
// A clique sums its table onto the nodes that it shares with its neighbour, which multiplies
// its own table by that sum over the last one sent. This is exact for discrete variables
// (Jensen, Lauritzen and Olesen, "Bayesian updating in causal probabilistic networks by local
// computations", 1990). Maxima in place of sums give the most probable explanation.
//
// A network too wide for one tree is solved in the parts that [jointree.Divide] finds.
package junction

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jointree"
)

// projection maps the entries of a clique onto a table over some of its nodes. An
// entry's place is outer[entry / len(inner)] + inner[entry % len(inner)], which
// takes two short lists in place of one as long as the clique.
type projection struct {
	outer, inner []int32
	size         int
}

// Tree is the part of a propagation that does not change.
type Tree struct {
	*ir.Network
	sizes          []int
	up, down       []projection // each clique, and its parent, onto their separator
	factor, single []projection // by node: the clique that takes its table onto that, and its home onto itself
	home           []int        // by node: the smallest clique that holds it
}

// NewTree prepares the cliques of a network. It may have none, so ask it through [Tree.For].
func NewTree(n *ir.Network) *Tree {
	t := &Tree{
		Network: n, factor: make([]projection, len(n.Nodes)), single: make([]projection, len(n.Nodes)),
		home: slices.Repeat([]int{-1}, len(n.Nodes)),
	}
	for i, clique := range n.Cliques {
		var above []int
		if clique.Parent >= 0 {
			above = n.Cliques[clique.Parent].Nodes
		}
		separator := slices.DeleteFunc(slices.Clone(clique.Nodes), func(node int) bool {
			return !slices.Contains(above, node)
		})
		t.up, t.down = append(t.up, t.project(clique.Nodes, separator)), append(t.down, t.project(above, separator))
		t.sizes = append(t.sizes, len(t.up[i].outer)*len(t.up[i].inner))
		for _, node := range clique.Factors {
			t.factor[node] = t.project(clique.Nodes, append(slices.Clone(n.Nodes[node].Parents), node))
		}
		for _, node := range clique.Nodes {
			if t.home[node] < 0 || t.sizes[i] < t.sizes[t.home[node]] {
				t.home[node] = i
			}
		}
	}
	for node, home := range t.home {
		if home >= 0 {
			t.single[node] = t.project(n.Cliques[home].Nodes, []int{node})
		}
	}
	return t
}

// Entries returns the size of all tables together.
func (t *Tree) Entries() (total int) {
	for _, size := range t.sizes {
		total += size
	}
	return total
}

func (t *Tree) project(clique, onto []int) projection {
	const innerSize = 256
	p := projection{outer: []int32{0}, inner: []int32{0}, size: 1}
	strides := make([]int32, len(clique))
	for _, node := range slices.Backward(onto) {
		strides[slices.Index(clique, node)] = int32(p.size)
		p.size *= len(t.Nodes[node].States)
	}
	for i, node := range slices.Backward(clique) {
		list := &p.inner
		if len(p.inner) >= innerSize {
			list = &p.outer
		}
		faster := *list
		for state := 1; state < len(t.Nodes[node].States); state++ {
			for _, place := range faster {
				*list = append(*list, place+int32(state)*strides[i])
			}
		}
	}
	return p
}

func (p *projection) multiply(table, by []float64) (sum float64) {
	for _, base := range p.outer {
		from, block := by[base:], table[:len(p.inner)]
		for i, place := range p.inner {
			product := block[i] * from[place]
			block[i] = product
			sum += product
		}
		table = table[len(p.inner):]
	}
	return sum
}

func (p *projection) gather(table, into []float64, maximum bool) {
	clear(into)
	for _, base := range p.outer {
		to, block := into[base:], table[:len(p.inner)]
		for i, place := range p.inner {
			if !maximum {
				to[place] += block[i]
			} else if block[i] > to[place] {
				to[place] = block[i]
			}
		}
		table = table[len(p.inner):]
	}
}

// Finding weights one state of a node, and all its others.
type Finding = jointree.Finding

// State is the memory in which one goroutine propagates.
type State struct {
	*Tree
	factors          [][]ir.Slot // by node
	tables, messages [][]float64
	scratch          []float64
	marginals        [][]float64
	logScale         float64
}

// NewPropagator returns room for a propagation.
func (t *Tree) NewPropagator() Propagator { return t.newState(make([]float64, t.memory())) }

// memory returns how many numbers the tables and the messages take.
func (t *Tree) memory() int {
	total := t.Entries()
	for _, message := range t.up {
		total += message.size
	}
	return total
}

func (t *Tree) newState(memory []float64) *State {
	s := &State{Tree: t, marginals: make([][]float64, len(t.Nodes))}
	take := func(size int) []float64 {
		taken := memory[:size]
		memory = memory[size:]
		return taken
	}
	for i, size := range t.sizes {
		s.tables = append(s.tables, take(size))
		s.messages = append(s.messages, take(t.up[i].size))
	}
	for _, node := range t.Nodes {
		s.factors = append(s.factors, node.Table)
	}
	return s
}

func (s *State) room(size int) []float64 {
	s.scratch = slices.Grow(s.scratch[:0], size)[:size]
	return s.scratch
}

// absorb multiplies a clique's table, and rescales it when it grows faint.
func (s *State) absorb(clique int, p *projection, by []float64) {
	if sum := p.multiply(s.tables[clique], by); sum < 1e-50 && sum > 0 {
		s.logScale += math.Log(normalise(s.tables[clique]))
	}
}

func normalise(table []float64) (sum float64) {
	for _, x := range table {
		sum += x
	}
	for i := 0; sum > 0 && i < len(table); i++ {
		table[i] /= sum
	}
	return sum
}

// collect loads the tables and passes messages up. It returns the logarithm of the
// evidence's probability or, with maximum, of the best explanation's.
func (s *State) collect(value func(ir.Slot) float64, findings []Finding, maximum bool) float64 {
	s.logScale = 0
	for i, clique := range s.Cliques {
		for j := range s.tables[i] {
			s.tables[i][j] = 1
		}
		for _, node := range clique.Factors {
			table := s.room(len(s.factors[node]))
			for j, slot := range s.factors[node] {
				table[j] = value(slot)
			}
			s.absorb(i, &s.factor[node], table)
		}
	}
	for _, f := range findings {
		weights := s.room(s.single[f.Node].size)
		for state := range weights {
			weights[state] = f.IsNot
		}
		weights[f.State] = f.Is
		s.absorb(s.home[f.Node], &s.single[f.Node], weights)
	}
	for i, clique := range s.Cliques {
		s.up[i].gather(s.tables[i], s.messages[i], maximum)
		scaled := append(s.room(0), s.messages[i]...)
		s.scratch = scaled
		s.logScale += math.Log(normalise(scaled))
		if clique.Parent >= 0 {
			s.absorb(clique.Parent, &s.down[i], scaled)
		}
	}
	return s.logScale
}

// Propagate returns the logarithm of the findings' probability. Unless that is -∞,
// [State.Marginal] then gives probabilities given them.
func (s *State) Propagate(value func(ir.Slot) float64, findings []Finding) float64 {
	evidence := s.collect(value, findings, false)
	clear(s.marginals)
	for i, clique := range slices.Backward(s.Cliques) {
		update := s.room(len(s.messages[i]))
		update[0] = 1
		if clique.Parent >= 0 {
			s.down[i].gather(s.tables[clique.Parent], update, false)
		}
		for j, sent := range s.messages[i] {
			if sent > 0 {
				update[j] /= sent
			}
		}
		s.up[i].multiply(s.tables[i], update)
	}
	return evidence
}

// Marginal returns the probability of one state of a node.
func (s *State) Marginal(m ir.Marginal) float64 {
	if s.marginals[m.Node] == nil {
		s.marginals[m.Node] = make([]float64, s.single[m.Node].size)
		s.single[m.Node].gather(s.tables[s.home[m.Node]], s.marginals[m.Node], false)
		normalise(s.marginals[m.Node])
	}
	return s.marginals[m.Node][m.State]
}

// Explain returns the most probable joint state of all nodes given some findings,
// and the logarithm of its probability together with them.
func (s *State) Explain(value func(ir.Slot) float64, findings []Finding) ([]int, float64) {
	best := s.collect(value, findings, true)
	chosen := slices.Repeat([]int{-1}, len(s.Nodes))
	for i, clique := range slices.Backward(s.Cliques) {
		entry := s.bestEntry(i, chosen)
		for _, node := range slices.Backward(clique.Nodes) {
			count := len(s.Nodes[node].States)
			chosen[node] = entry % count
			entry /= count
		}
	}
	return chosen, best
}

// bestEntry returns the first of the largest entries of a clique that agree with the states chosen so far.
func (s *State) bestEntry(clique int, chosen []int) (winner int) {
	most := -1.0
	var search func(nodes []int, entry int)
	search = func(nodes []int, entry int) {
		if len(nodes) == 0 {
			if x := s.tables[clique][entry]; x > most {
				winner, most = entry, x
			}
			return
		}
		count := len(s.Nodes[nodes[0]].States)
		for state := range count {
			if chosen[nodes[0]] < 0 || chosen[nodes[0]] == state {
				search(nodes[1:], entry*count+state)
			}
		}
	}
	search(s.Cliques[clique].Nodes, 0)
	return winner
}

// Possible reports whether the last findings had any probability at all.
func (s *State) Possible() bool { return !math.IsInf(s.logScale, -1) }
