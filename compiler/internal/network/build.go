// Package network turns a model into a factor graph.
//
// Only the ancestors of what is asked about become nodes. A gate is not tabulated
// over all its arguments: they are folded in a few at a time, with a node for each
// partial result, so that a wide gate costs in proportion to its width. Gates over
// the same few nodes are merged into one table and get no node of their own.
package network

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jointree"
)

// maxTable limits the entries of one node's table, and foldLimit those over which
// a partial result is kept without a node.
const (
	maxTable  = 1 << 22
	foldLimit = 8
)

// Builder makes the nodes for formulas as they are asked for.
type Builder struct {
	*model.Model
	Network ir.Network
	// Chances returns a variable's chances in one case, under any intervention.
	Chances func(*model.Variable, model.VariableCase) []ir.Slot

	gates     map[int]function
	variables map[*model.Variable]int
	made      map[string]function
	err       error
}

// function is a small whole number that some nodes determine. A truth is 0 or 1.
type function struct {
	scope  []int // ascending
	values []int // by joint state, the last node fastest
	states int
}

// Marginal returns the node and state at which a formula holds. A name, if given,
// goes to the node that it makes.
func (b *Builder) Marginal(r logic.Ref, name, label string) (ir.Marginal, error) {
	if b.gates == nil {
		b.gates, b.variables = map[int]function{}, map[*model.Variable]int{}
	}
	f := b.formula(r)
	if len(f.scope) != 1 || slices.Index(f.values, 1) < 0 || slices.Contains(f.values[slices.Index(f.values, 1)+1:], 1) ||
		name != "" && b.Network.Nodes[f.scope[0]].Name != name {
		f = b.materialise(f)
		b.Network.Nodes[f.scope[0]].Name, b.Network.Nodes[f.scope[0]].Label = name, label
		if r.Index() > 0 && b.Logic.Nodes[r.Index()].Op != logic.Leaf {
			b.gates[r.Index()] = f.negatedIf(r.Negated())
		}
	}
	return ir.Marginal{Node: f.scope[0], State: slices.Index(f.values, 1)}, b.err
}

func (f function) negatedIf(negate bool) function {
	if negate {
		f.values = slices.Clone(f.values)
		for i := range f.values {
			f.values[i] = 1 - f.values[i]
		}
	}
	return f
}

func (b *Builder) formula(r logic.Ref) function {
	f, ok := b.gates[r.Index()]
	if !ok {
		f = b.node(b.Logic.Nodes[r.Index()])
		b.gates[r.Index()] = f
	}
	return f.negatedIf(r.Negated())
}

func (b *Builder) node(n logic.Node) function {
	result, combine := function{values: []int{0}, states: 2}, func(x, y int) int { return x ^ y }
	switch n.Op {
	case logic.Leaf:
		return b.leaf(b.Events[n.K])
	case logic.And:
		result.values[0], combine = 1, func(x, y int) int { return x & y }
	case logic.AtLeast:
		result.states, combine = n.K+1, func(x, y int) int { return min(x+y, n.K) }
	default:
	}
	// Gates over the same components then run through them in step.
	for _, arg := range slices.Sorted(slices.Values(n.Args)) {
		result = b.fold(result, b.formula(arg), combine)
	}
	if n.Op == logic.AtLeast {
		for i := range result.values {
			result.values[i] /= n.K
		}
		result.states = 2
	}
	return result
}

func (b *Builder) size(scope []int) int {
	size := 1
	for _, node := range scope {
		size = min(size*len(b.Network.Nodes[node].States), maxTable+1)
	}
	return size
}

func joined(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func (b *Builder) fold(f, g function, combine func(x, y int) int) function {
	for _, side := range []*function{&g, &f} {
		if scope := joined(
			f.scope,
			g.scope,
		); b.size(scope) > max(foldLimit, len(f.values), len(g.values)) &&
			len(side.scope) > 1 {
			*side = b.shared(*side)
		}
	}
	out := function{scope: joined(f.scope, g.scope), states: f.states}
	if b.size(out.scope) > maxTable {
		b.tooWide(out.scope)
		return f
	}
	b.eachState(out.scope, nil, func(state map[int]int) {
		out.values = append(out.values, combine(b.valueAt(f, state), b.valueAt(g, state)))
	})
	return out
}

func (b *Builder) tooWide(scope []int) {
	if b.err == nil {
		b.err = jointree.TooWide(&b.Network, scope, 0)
	}
}

func (b *Builder) valueAt(f function, state map[int]int) int {
	index := 0
	for _, node := range f.scope {
		index = index*len(b.Network.Nodes[node].States) + state[node]
	}
	return f.values[index]
}

// eachState visits the joint states of some nodes in table order, but for those
// that allowed rules out.
func (b *Builder) eachState(scope []int, allowed map[int][]int, visit func(state map[int]int)) {
	state := make(map[int]int, len(scope))
	var next func(i int)
	next = func(i int) {
		if i == len(scope) {
			visit(state)
			return
		}
		mask := allowed[scope[i]]
		for s := range b.Network.Nodes[scope[i]].States {
			state[scope[i]] = s
			if mask == nil || mask[s] == 1 {
				next(i + 1)
			}
		}
	}
	next(0)
}

func (b *Builder) add(node ir.NetworkNode) int {
	b.Network.Nodes = append(b.Network.Nodes, node)
	return len(b.Network.Nodes) - 1
}

// truth is the function of a node whose states are true and false.
func truth(node int) function { return function{[]int{node}, []int{1, 0}, 2} }

// shared gives a function a node, the same one each time it is asked.
func (b *Builder) shared(f function) function {
	negate := f.states == 2 && f.values[0] == 1
	f = f.negatedIf(negate)
	key := fmt.Sprint(f)
	if _, ok := b.made[key]; !ok {
		if b.made == nil {
			b.made = map[string]function{}
		}
		b.made[key] = b.materialise(f)
	}
	return b.made[key].negatedIf(negate)
}

// materialise gives a function a new node.
func (b *Builder) materialise(f function) function {
	node, out := ir.NetworkNode{Parents: f.scope, States: []string{"true", "false"}}, truth(len(b.Network.Nodes))
	if f.states > 2 {
		node.States, out.values, out.states = nil, nil, f.states
		for count := range f.states {
			node.States, out.values = append(node.States, strconv.Itoa(count)), append(out.values, count)
		}
	}
	for _, value := range f.values {
		for _, own := range out.values {
			if own == value {
				node.Table = append(node.Table, b.Values.Const(1))
			} else {
				node.Table = append(node.Table, b.Values.Const(0))
			}
		}
	}
	b.add(node)
	return out
}
