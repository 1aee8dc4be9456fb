package solve

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
)

// An ordering lists a circuit's variables from the top level down. Each of these
// beats the others by orders of magnitude on some real trees.
type ordering func(*logic.Circuit) []int

// smallestFirst takes a gate's own events before its larger subtrees.
func smallestFirst(c *logic.Circuit) []int { return depthFirst(c, treeSizes(c, 1)) }

func largestFirst(c *logic.Circuit) []int { return depthFirst(c, treeSizes(c, -1)) }

// treeSizes sums a weight over the leaves under each node, counted as in a tree.
func treeSizes(c *logic.Circuit, weight float64) []float64 {
	sizes := make([]float64, len(c.Nodes))
	for i, n := range c.Nodes {
		if n.Op == logic.Leaf {
			sizes[i] = weight
		}
		for _, arg := range n.Args {
			sizes[i] += sizes[arg.Index()]
		}
	}
	return sizes
}

// deepestFirst starts with the support systems at the bottom of a tree.
func deepestFirst(c *logic.Circuit) []int {
	depth := make([]float64, len(c.Nodes))
	for i, n := range c.Nodes {
		for _, arg := range n.Args {
			depth[i] = min(depth[i], depth[arg.Index()]-1)
		}
	}
	return depthFirst(c, depth)
}

// asWritten follows the modeller.
func asWritten(c *logic.Circuit) []int { return depthFirst(c, make([]float64, len(c.Nodes))) }

// depthFirst lists variables as a walk meets them, taking arguments by rising key.
func depthFirst(c *logic.Circuit, key []float64) []int {
	order, seen := make([]int, 0, c.Vars), make([]bool, len(c.Nodes))
	var visit func(args []logic.Ref)
	visit = func(args []logic.Ref) {
		args = slices.Clone(args)
		slices.SortStableFunc(args, func(a, b logic.Ref) int { return cmp.Compare(key[a.Index()], key[b.Index()]) })
		for _, arg := range args {
			if i := arg.Index(); !seen[i] {
				seen[i] = true
				if c.Nodes[i].Op == logic.Leaf {
					order = append(order, i-1)
				}
				visit(c.Nodes[i].Args)
			}
		}
	}
	visit(c.Outputs)
	for v := range c.Vars {
		if !seen[v+1] {
			order = append(order, v)
		}
	}
	return order
}

// clustered pulls each node towards the centres of the gates that it takes part
// in, again and again: the FORCE heuristic of Aloul, Markov and Sakallah.
func clustered(c *logic.Circuit) []int {
	const rounds = 24
	size := len(c.Nodes)
	position, pull, gates := make([]float64, size), make([]float64, size), make([]float64, size)
	for level, v := range largestFirst(c) {
		position[v+1] = float64(level)
	}
	ranked := make([]int, 0, size)
	for i := 1; i < size; i++ {
		ranked = append(ranked, i)
		for _, arg := range c.Nodes[i].Args {
			position[i] += position[arg.Index()] / float64(len(c.Nodes[i].Args))
		}
	}
	starts := make([]int32, size+1)
	for range rounds {
		clear(pull)
		clear(gates)
		for i := c.Vars + 1; i < size; i++ {
			args, centre := c.Nodes[i].Args, position[i]
			for _, arg := range args {
				centre += position[arg.Index()]
			}
			centre /= float64(len(args) + 1)
			pull[i], gates[i] = pull[i]+centre, gates[i]+1
			for _, arg := range args {
				pull[arg.Index()] += centre
				gates[arg.Index()]++
			}
		}
		for i := range pull {
			pull[i] /= max(1, gates[i])
		}
		sortByPull(ranked, pull, starts)
		for rank, i := range ranked {
			position[i] = float64(rank)
		}
	}
	order := make([]int, 0, c.Vars)
	for _, i := range slices.Backward(ranked) {
		if i <= c.Vars {
			order = append(order, i-1)
		}
	}
	return order
}

// sortByPull lists the nodes after the first by their pull, which is below their number, and
// then by their index. It deals them into whole numbers first, so that few are left to compare.
func sortByPull(ranked []int, pull []float64, starts []int32) {
	clear(starts)
	for _, x := range pull[1:] {
		starts[int(x)]++
	}
	for whole := 1; whole < len(starts); whole++ {
		starts[whole] += starts[whole-1]
	}
	for i := len(pull) - 1; i > 0; i-- {
		starts[int(pull[i])]--
		ranked[starts[int(pull[i])]] = i
	}
	for whole := range len(starts) - 1 {
		if same := ranked[starts[whole]:starts[whole+1]]; len(same) > 1 {
			slices.SortFunc(same, func(a, b int) int { return cmp.Or(cmp.Compare(pull[a], pull[b]), a-b) })
		}
	}
}

func clusteredReversed(c *logic.Circuit) []int {
	order := clustered(c)
	slices.Reverse(order)
	return order
}

// influenceEffort is the most visits to nodes for [mostInfluential]. A large circuit takes
// several variables a round.
const influenceEffort = 4 << 20

// mostInfluential shares a weight out from the outputs down, takes the heaviest
// variable away, and repeats: Minato's dynamic weight assignment.
func mostInfluential(c *logic.Circuit) []int {
	size := len(c.Nodes)
	placed, weight, open := make([]bool, size), make([]float64, size), make([]int, size)
	rest, order := asWritten(c), make([]int, 0, c.Vars)
	for len(rest) > 0 {
		for i := c.Vars + 1; i < size; i++ {
			open[i] = 0
			for _, arg := range c.Nodes[i].Args {
				if !placed[arg.Index()] {
					open[i]++
				}
			}
			placed[i] = open[i] == 0
		}
		clear(weight)
		for _, output := range c.Outputs {
			weight[output.Index()]++
		}
		for i := size - 1; i > c.Vars; i-- {
			share := weight[i] / float64(max(1, open[i]))
			for _, arg := range c.Nodes[i].Args {
				weight[arg.Index()] += share
			}
		}
		heavier := func(a, b int) int { return cmp.Compare(weight[b+1], weight[a+1]) }
		batch := min(len(rest), 1+c.Vars*size/influenceEffort)
		if batch > 1 {
			slices.SortStableFunc(rest, heavier)
		}
		for range batch {
			at := 0
			if batch == 1 {
				at = slices.Index(rest, slices.MinFunc(rest, heavier))
			}
			order, placed[rest[at]+1] = append(order, rest[at]), true
			copy(rest[1:at+1], rest[:at])
			rest = rest[1:]
		}
	}
	return order
}
