package junction

import (
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jointree"
)

// Query is what is asked of a network.
type Query = jointree.Query

// Solver is ready for one query, and is shared among goroutines.
type Solver interface {
	NewPropagator() Propagator
}

// Propagator solves a network in memory of its own. Its methods are as those of [State], and take the findings of the
// query. Marginal answers for the nodes that were wanted, and Explain for a query of the whole.
type Propagator interface {
	Propagate(value func(ir.Slot) float64, findings []Finding) float64
	Marginal(m ir.Marginal) float64
	Possible() bool
	Explain(value func(ir.Slot) float64, findings []Finding) ([]int, float64)
}

// For returns the tree itself or, if its network was too wide to have one, the trees of the parts that a query needs.
// It takes the code that the tables refer to.
func (t *Tree) For(ctx context.Context, code []ir.Instr, query Query) (Solver, error) {
	if t.PartEntries == 0 {
		return t, nil
	}
	division, err := jointree.Divide(ctx, t.Network, code, query)
	if err != nil {
		return nil, err
	}
	f := &forest{Division: division, whole: t.Network}
	tables := make([][]ir.Slot, len(t.Nodes))
	for _, part := range division.Parts {
		for i, node := range part.Nodes {
			if tables[node] == nil {
				tables[node] = division.States.Table(t.Network, node)
			}
			part.Network.Nodes[i].Table = tables[node]
		}
		f.trees = append(f.trees, NewTree(part.Network))
	}
	return f, nil
}

// forest is a tree for each part of a network.
type forest struct {
	*jointree.Division
	whole *ir.Network
	trees []*Tree
}

// NewPropagator returns room for the largest part, which they all use in turn.
func (f *forest) NewPropagator() Propagator {
	largest := 0
	for _, tree := range f.trees {
		largest = max(largest, tree.memory())
	}
	s := &forestState{forest: f, marginals: make([][]float64, len(f.whole.Nodes))}
	memory := make([]float64, largest)
	for i, tree := range f.trees {
		s.states = append(s.states, tree.newState(memory))
		for _, node := range f.Parts[i].Answers {
			s.marginals[node] = make([]float64, len(f.whole.Nodes[node].States))
		}
	}
	return s
}

type forestState struct {
	*forest
	states      []*State
	marginals   [][]float64 // by node of the whole network
	logEvidence float64
}

// eachCase loads a part with each joint state of the nodes that it is conditioned on. It passes the states that the
// nodes then have, and the findings in the part's terms.
func (s *forestState) eachCase(index int, findings []Finding, visit func(states jointree.States, own []Finding)) {
	part, states := s.Parts[index], slices.Clone(s.States)
	isConditioned := func(node int) bool { return slices.Contains(part.Conditioned, node) }
	var next func(free []int)
	next = func(free []int) {
		if len(free) > 0 {
			for _, state := range s.States[free[0]] {
				states[free[0]] = []int{state}
				next(free[1:])
			}
			return
		}
		for i, node := range part.Nodes {
			if isConditioned(node) || slices.ContainsFunc(s.whole.Nodes[node].Parents, isConditioned) {
				s.states[index].factors[i] = states.Table(s.whole, node)
			}
		}
		visit(states, localFindings(part, states, findings))
	}
	next(part.Conditioned)
}

func localFindings(part *jointree.Part, states jointree.States, findings []Finding) []Finding {
	own := slices.Clone(findings)
	for i, f := range findings {
		position := max(0, slices.Index(states[f.Node], f.State))
		own[i].Marginal = ir.Marginal{Node: part.Local(f.Node), State: position}
		own[i].Is = f.Weight(states[f.Node][position])
	}
	return own
}

// Propagate solves every part. All give the evidence the same probability.
func (s *forestState) Propagate(value func(ir.Slot) float64, findings []Finding) float64 {
	for index := range s.Parts {
		s.logEvidence = s.propagatePart(index, value, findings)
	}
	return s.logEvidence
}

// propagatePart averages the marginals of the cases, each weighted by its probability together with the evidence.
func (s *forestState) propagatePart(index int, value func(ir.Slot) float64, findings []Finding) float64 {
	part, state := s.Parts[index], s.states[index]
	logTotal := math.Inf(-1)
	for _, node := range part.Answers {
		clear(s.marginals[node])
	}
	s.eachCase(index, findings, func(states jointree.States, own []Finding) {
		logCase := state.Propagate(value, own)
		if !state.Possible() {
			return
		}
		logBefore := logTotal
		logTotal = max(logBefore, logCase) + math.Log1p(math.Exp(-math.Abs(logBefore-logCase)))
		earlier, share := math.Exp(logBefore-logTotal), math.Exp(logCase-logTotal)
		for _, node := range part.Answers {
			marginal := s.marginals[node]
			for i := range marginal {
				marginal[i] *= earlier
			}
			for position, i := range states[node] {
				marginal[i] += share * state.Marginal(ir.Marginal{Node: part.Local(node), State: position})
			}
		}
	})
	for _, node := range part.Answers {
		normalise(s.marginals[node])
	}
	return logTotal
}

func (s *forestState) Marginal(m ir.Marginal) float64 { return s.marginals[m.Node][m.State] }

func (s *forestState) Possible() bool { return !math.IsInf(s.logEvidence, -1) }

// Explain takes the best of the cases of the one part, which holds every node.
func (s *forestState) Explain(value func(ir.Slot) float64, findings []Finding) ([]int, float64) {
	chosen, best := make([]int, len(s.whole.Nodes)), math.Inf(-1)
	s.eachCase(0, findings, func(states jointree.States, own []Finding) {
		positions, logJoint := s.states[0].Explain(value, own)
		if logJoint <= best {
			return
		}
		best = logJoint
		for node, position := range positions {
			chosen[node] = states[node][position]
		}
	})
	return chosen, best
}
