package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/bdd"
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/unwind"
)

// builder makes the diagram of a circuit under one variable order, gate by gate.
type builder struct {
	*bdd.Manager
	circuit *logic.Circuit
	order   []int // the variable at each level
	// held has the diagram of each node of the circuit that is still needed, and
	// then the scratch edges of the gate being built. Collection updates it.
	held     []bdd.Edge
	waiting  []int32 // how many uses of each node are still to come
	progress int     // operations done, which compares builders of one circuit

	collectAt, siftAt int

	// For bounds: the side on which each node may err.
	approximator *bdd.Approximator
	roundings    []bdd.Rounding
	tolerances   []float64
}

func newBuilder(c *logic.Circuit, order []int, supervisor bdd.Supervisor) *builder {
	b := &builder{
		Manager: bdd.New(c.Vars, supervisor), circuit: c, order: order,
		held: make([]bdd.Edge, len(c.Nodes)), waiting: make([]int32, len(c.Nodes)),
		collectAt: 3 << 13, siftAt: math.MaxInt32,
	}
	for _, n := range c.Nodes {
		for _, arg := range n.Args {
			b.waiting[arg.Index()]++
		}
	}
	for _, output := range c.Outputs {
		b.waiting[output.Index()]++
	}
	return b
}

func (b *builder) edge(r logic.Ref) bdd.Edge { return b.held[r.Index()] ^ bdd.Edge(r&1) }

func (b *builder) build() error {
	return unwind.Try(func() {
		for level, v := range b.order {
			b.held[v+1] = b.Var(level)
		}
		for i := b.circuit.Vars + 1; i < len(b.circuit.Nodes); i++ {
			n, rounding := b.circuit.Nodes[i], bdd.Exact
			if b.roundings != nil {
				rounding, b.approximator.Tolerance = b.roundings[i], b.tolerances[i]
			}
			result := b.gate(n, rounding)
			b.held = b.held[:len(b.circuit.Nodes)]
			b.held[i] = result
			for _, arg := range n.Args {
				b.waiting[arg.Index()]--
				if b.waiting[arg.Index()] == 0 {
					b.held[arg.Index()] = bdd.False
				}
			}
		}
	})
}

// diagram returns what was built.
func (b *builder) diagram() *Diagram {
	outputs := make([]bdd.Edge, len(b.circuit.Outputs))
	for i, output := range b.circuit.Outputs {
		outputs[i] = b.edge(output)
	}
	d := &Diagram{Order: b.order}
	d.Nodes, d.Outputs = b.Export(outputs)
	return d
}

// scratch returns room for edges that must survive a collection.
func (b *builder) scratch(count int) []bdd.Edge {
	size := len(b.circuit.Nodes)
	b.held = append(b.held[:size], make([]bdd.Edge, count)...)
	return b.held[size:]
}

func (b *builder) and(f, g bdd.Edge, rounding bdd.Rounding) bdd.Edge {
	if rounding == bdd.Exact {
		return b.And(f, g)
	}
	return b.approximator.Bound(f, g, rounding)
}

func (b *builder) or(f, g bdd.Edge, rounding bdd.Rounding) bdd.Edge {
	return b.and(f^1, g^1, -rounding) ^ 1
}

func (b *builder) gate(n logic.Node, rounding bdd.Rounding) bdd.Edge {
	// From the deepest argument up, each step mostly adds nodes on top.
	args := slices.Clone(n.Args)
	slices.SortStableFunc(args, func(x, y logic.Ref) int { return cmp.Compare(b.Level(b.edge(y)), b.Level(b.edge(x))) })
	switch n.Op {
	case logic.Xor:
		b.tidy()
		x, y := b.edge(args[0]), b.edge(args[1])
		return b.Or(b.And(x, y^1), b.And(x^1, y))
	case logic.AtLeast:
		// atLeast[j] is "j or more of the arguments so far".
		atLeast := b.scratch(n.K + 1)
		atLeast[0] = bdd.True
		for i, arg := range args {
			for j := min(n.K, i+1); j >= max(1, n.K-(len(args)-1-i)); j-- {
				b.tidy()
				atLeast[j] = b.or(atLeast[j], b.and(b.edge(arg), atLeast[j-1], rounding), rounding)
			}
		}
		return atLeast[n.K]
	default:
		result := b.scratch(1)
		result[0] = bdd.True
		for _, arg := range args {
			b.tidy()
			result[0] = b.and(result[0], b.edge(arg), rounding)
		}
		return result[0]
	}
}

// tidy runs between operations. It collects garbage when the table fills, and
// reorders when what lives has doubled.
func (b *builder) tidy() {
	const siftStepsPerNode = 200
	b.progress++
	if b.Size() < b.collectAt && b.Size()/2 < b.siftAt {
		return
	}
	b.Collect(b.held)
	if b.Size() >= b.siftAt {
		old := slices.Clone(b.order)
		for level, from := range b.Sift(b.held, uint64(b.Size())*siftStepsPerNode) {
			b.order[level] = old[from]
		}
		b.siftAt = max(b.siftAt, 2*b.Size())
	}
	b.collectAt = max(b.collectAt, 2*b.Size()+len(b.held), b.Capacity()*3/4)
}

// operations returns the progress of a builder that has finished a circuit.
func operations(c *logic.Circuit) int {
	count := 0
	for _, n := range c.Nodes {
		switch n.Op {
		case logic.Xor:
			count++
		case logic.AtLeast:
			count += n.K * (len(n.Args) - n.K + 1)
		default:
			count += len(n.Args)
		}
	}
	return count
}
