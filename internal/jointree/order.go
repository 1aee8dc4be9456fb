package jointree

import (
	"container/heap"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// elimination is an order of the nodes, and the clique that each one leaves.
type elimination struct {
	order   []int
	cliques [][]int // by node: its neighbours when it went, and then itself
	entries float64
	widest  []int
}

// search tries greedy orders, more of them the more there is to gain, and returns the best. It soon gives up on a
// network whose entries are far beyond a limit.
func search(ctx context.Context, n *ir.Network, maxTries int, limit float64) (*elimination, error) {
	const (
		entriesPerTry  = 2e4
		entriesPerNode = 100
		farBeyond      = 1e4
	)
	best := eliminate(n, 0)
	for try := 1; try < maxTries; try++ {
		if best.entries <= entriesPerTry*float64(try*try)+entriesPerNode*float64(len(n.Nodes)) ||
			try > 1 && best.entries > farBeyond*limit {
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if e := eliminate(n, try); e.entries < best.entries {
			best = e
		}
	}
	return best, ctx.Err()
}

type candidate struct {
	cost          float64
	node, version int
}

type queue []candidate

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)   { *q = append(*q, x.(candidate)) }

func (q queue) Less(i, j int) bool {
	return q[i].cost < q[j].cost || q[i].cost == q[j].cost && q[i].node < q[j].node
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// moral is the graph that joins each node to its parents, and them to each other.
type moral struct {
	adjacent []map[int]bool
	states   []float64
	bias     []float64
	weighted bool
}

// newMoral scores the nodes differently in each try. The first two are plain, and the later ones have random biases.
func newMoral(n *ir.Network, try int) *moral {
	g := &moral{weighted: try%2 == 0}
	noise, spread := rand.New(rand.NewPCG(uint64(try), 0)), 0.0
	switch {
	case try >= quickTries:
		spread = float64(1 + try%3)
	case try >= 2:
		spread = 0.5
	}
	for range n.Nodes {
		g.adjacent = append(g.adjacent, map[int]bool{})
	}
	for i, node := range n.Nodes {
		g.states = append(g.states, float64(len(node.States)))
		g.bias = append(g.bias, 1+spread*noise.Float64())
		g.connect(append(slices.Clone(node.Parents), i))
	}
	return g
}

func (g *moral) connect(nodes []int) {
	for i, a := range nodes {
		for _, b := range nodes[:i] {
			g.adjacent[a][b], g.adjacent[b][a] = true, true
		}
	}
}

// hopeless is a number of neighbours whose table no memory holds.
const hopeless = 48

// cost is the edges that eliminating a node would add, and then its table's size.
func (g *moral) cost(node int) float64 {
	if degree := len(g.adjacent[node]); degree > hopeless {
		return 1e30 * float64(degree)
	}
	var buffer [hopeless]int
	neighbours, fill, size := slices.AppendSeq(buffer[:0], maps.Keys(g.adjacent[node])), 0.0, g.states[node]
	slices.Sort(neighbours)
	for i, a := range neighbours {
		size *= g.states[a]
		for _, b := range neighbours[:i] {
			if g.adjacent[a][b] {
				continue
			} else if g.weighted {
				fill += g.states[a] * g.states[b]
			} else {
				fill++
			}
		}
	}
	return fill*g.bias[node] + math.Log(size)/1000
}

func eliminate(n *ir.Network, try int) *elimination {
	g, e := newMoral(n, try), &elimination{cliques: make([][]int, len(n.Nodes))}
	versions, open := make([]int, len(n.Nodes)), queue{}
	rescore := func(node int) {
		versions[node]++
		heap.Push(&open, candidate{g.cost(node), node, versions[node]})
	}
	for node := range n.Nodes {
		rescore(node)
	}
	for largest := 0.0; len(open) > 0; {
		next := heap.Pop(&open).(candidate)
		if next.version != versions[next.node] {
			continue
		}
		neighbours, size := slices.Sorted(maps.Keys(g.adjacent[next.node])), g.states[next.node]
		for _, other := range neighbours {
			delete(g.adjacent[other], next.node)
			size *= g.states[other]
		}
		e.order, e.cliques[next.node], e.entries = append(e.order, next.node), append(neighbours, next.node), e.entries+size
		if size > largest {
			largest, e.widest = size, e.cliques[next.node]
		}
		if len(neighbours) > hopeless {
			e.entries = max(e.entries, 1e18)
			break
		}
		g.connect(neighbours)
		for _, other := range neighbours {
			rescore(other)
		}
	}
	return e
}

// tree hangs each clique under that of its first neighbour to go, and merges a
// parent that adds nothing into its child.
func (e *elimination) tree(n *ir.Network) []ir.Clique {
	position := make([]int, len(n.Nodes))
	for i, node := range e.order {
		position[node] = i
	}
	first := func(nodes []int) int {
		return slices.MinFunc(nodes, func(a, b int) int { return position[a] - position[b] })
	}
	cliques, merged := make([]ir.Clique, len(e.order)), make([]bool, len(e.order))
	for i, node := range e.order {
		cliques[i].Nodes, cliques[i].Parent = e.cliques[node], -1
		if rest := e.cliques[node][:len(e.cliques[node])-1]; len(rest) > 0 {
			cliques[i].Parent = position[first(rest)]
		}
		home := &cliques[position[first(append(slices.Clone(n.Nodes[node].Parents), node))]]
		home.Factors = append(home.Factors, node)
	}
	grown := make([]bool, len(cliques))
	for i, node := range e.order {
		if up := cliques[i].Parent; up >= 0 && !grown[up] && len(e.cliques[node])-1 == len(cliques[up].Nodes) {
			cliques[up].Nodes, cliques[up].Factors = cliques[i].Nodes, append(cliques[up].Factors, cliques[i].Factors...)
			merged[i], grown[up] = true, true
		}
	}
	// A merged clique's children go to the clique that took it in.
	index, kept := make([]int, len(cliques)), []ir.Clique{}
	for i, clique := range cliques {
		index[i] = len(kept)
		if !merged[i] {
			kept = append(kept, clique)
		}
	}
	for i := range kept {
		up := &kept[i].Parent
		for *up >= 0 && merged[*up] {
			*up = cliques[*up].Parent
		}
		if *up >= 0 {
			*up = index[*up]
		}
	}
	return kept
}
