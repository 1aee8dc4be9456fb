package solve

import "github.com/psa-lang/psac/compiler/internal/logic"

// influences estimates, for each node, the chance that it decides an output, as a
// share of that output's probability. It treats a gate's arguments as independent,
// which is good enough to say where precision is wasted.
func influences(c *logic.Circuit, chances []float64) []float64 {
	const tiny = 1e-30
	// Both a node's chance and its negation's, indexed by reference.
	chance := make([]float64, 2*len(c.Nodes))
	for i, n := range c.Nodes {
		p, q := 0.5, 0.5
		switch n.Op {
		case logic.Leaf:
			p, q = chances[n.K], 1-chances[n.K]
		case logic.And:
			p, q = 1, 0
			for _, arg := range n.Args {
				p, q = p*chance[arg], q+p*chance[arg.Not()]
			}
		case logic.AtLeast:
			p, q = voteChances(n, chance)
		default:
		}
		chance[2*i], chance[2*i+1] = max(p, tiny), max(q, tiny)
	}
	influence := make([]float64, len(c.Nodes))
	for _, output := range c.Outputs {
		influence[output.Index()] = max(influence[output.Index()], 1/chance[output])
	}
	for i := len(c.Nodes) - 1; i > c.Vars; i-- {
		for _, arg := range c.Nodes[i].Args {
			decides := 1.0
			if c.Nodes[i].Op == logic.And {
				decides = chance[2*i] / chance[arg]
			}
			influence[arg.Index()] = max(influence[arg.Index()], influence[i]*decides, tiny)
		}
	}
	return influence
}

func voteChances(n logic.Node, chance []float64) (p, q float64) {
	exactly := make([]float64, n.K) // so many of the arguments so far
	exactly[0] = 1
	for _, arg := range n.Args {
		p += exactly[n.K-1] * chance[arg]
		for j := n.K - 1; j > 0; j-- {
			exactly[j] = exactly[j]*chance[arg.Not()] + exactly[j-1]*chance[arg]
		}
		exactly[0] *= chance[arg.Not()]
	}
	for _, x := range exactly {
		q += x
	}
	return p, q
}
