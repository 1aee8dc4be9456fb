package jointree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// MaxWork is the most entries that the parts may have, counted over all their cases: about half a minute's worth.
const MaxWork = 2e9

// hastyEffort is about a second's worth of nodes to eliminate.
const hastyEffort = 30_000

// Query is what is asked of a network.
type Query struct {
	// Wanted is the nodes whose marginals will be read.
	Wanted   []int
	Findings []Finding
	// Whole asks for one part with every node, as the most probable explanation needs.
	Whole bool
	// MaxWork, if it is not 0, takes the place of [MaxWork].
	MaxWork float64
	// Hasty limits the search for parts, where there is another way to go on.
	Hasty bool
}

// Division is the parts that answer a query. There is at least one, and each holds all the evidence.
type Division struct {
	Parts []*Part
	// States is those that are possible.
	States States
}

// Part is some nodes with all their ancestors.
type Part struct {
	// Network has their possible states and a junction tree, but no tables.
	Network *ir.Network
	// Nodes is the position of each in the whole network, rising. The lists below are of such positions too.
	Nodes []int
	// Answers is the wanted nodes that are read from this part.
	Answers []int
	// Conditioned nodes have one state in Network, which stands for each of theirs in turn.
	Conditioned []int

	elimination *elimination
}

// Local returns the position in the part of one of its nodes.
func (p *Part) Local(node int) int {
	position, _ := slices.BinarySearch(p.Nodes, node)
	return position
}

// divider finds the parts for one query.
type divider struct {
	network  *ir.Network
	states   States
	observed []int
	// enough is a size at which to divide further would gain little.
	enough float64
	// hopeless is a size that no better order would bring within the work allowed.
	hopeless float64
	alone    map[int]*Part // for one target
	// effort is how many more nodes may be eliminated in trying to divide.
	effort int
}

// Divide returns the parts of a network that answer a query, each of at most its PartEntries. It takes the code that
// the tables refer to.
func Divide(ctx context.Context, n *ir.Network, code []ir.Instr, query Query) (*Division, error) {
	const mostGain = 100 // of many tries over the first
	allowed := cmp.Or(query.MaxWork, MaxWork)
	d := &divider{
		network: n, states: possibleStates(n, code, query.Findings), hopeless: mostGain * allowed, alone: map[int]*Part{},
	}
	d.effort = math.MaxInt
	if query.Hasty {
		d.effort = hastyEffort
	}
	for _, f := range query.Findings {
		d.observed = append(d.observed, f.Node)
	}
	parts, err := d.partsFor(ctx, query)
	if err != nil {
		return nil, err
	}
	if err := d.checkHope(parts); err != nil {
		return nil, err
	}
	done, unanswered := 0.0, make([]bool, len(n.Nodes))
	for _, node := range query.Wanted {
		unanswered[node] = true
	}
	for _, part := range parts {
		tries := min(max(thoroughEffort/(1+len(part.Nodes)), quickTries), thoroughTries)
		best, err := search(ctx, part.Network, tries, allowed)
		if err != nil {
			return nil, err
		}
		part.elimination = best
		refusal := TooWide(part.Network, best.widest, done+best.entries)
		if done+best.entries > allowed {
			return nil, refusal
		}
		part.Network.Cliques = best.tree(part.Network)
		done += part.condition(float64(n.PartEntries), allowed-done)
		if done > allowed {
			return nil, refusal
		}
		for _, node := range part.Nodes {
			if unanswered[node] {
				part.Answers = append(part.Answers, node)
				unanswered[node] = false
			}
		}
	}
	return &Division{Parts: parts, States: d.states}, nil
}

// checkHope refuses parts that are hopeless together. They may then lack some targets.
func (d *divider) checkHope(parts []*Part) error {
	total, largest := 0.0, parts[0]
	for _, part := range parts {
		total += part.elimination.entries
		if part.elimination.entries > largest.elimination.entries {
			largest = part
		}
	}
	if total > d.hopeless {
		return TooWide(largest.Network, largest.elimination.widest, total)
	}
	return nil
}

func (d *divider) partsFor(ctx context.Context, query Query) ([]*Part, error) {
	if query.Whole {
		all := make([]int, len(d.network.Nodes))
		for node := range all {
			all[node] = node
		}
		return []*Part{d.partOf(all)}, nil
	}
	const small = 1e5 // entries that take about as long to propagate as to find an order
	evidence := d.partOf(nil)
	d.enough = small + 2*evidence.elimination.entries
	lowest, deepest := d.lowest(query.Wanted, evidence.Nodes)
	if len(lowest) == 0 {
		return []*Part{evidence}, nil
	}
	if own := d.partFor(deepest); own.elimination.entries > d.hopeless { // as is usual for the logic of a plant
		return []*Part{own}, nil
	}
	parts, _ := d.halve(ctx, lowest)
	return parts, ctx.Err()
}

// lowest returns the wanted nodes that are neither among some others, nor ancestors of one that is wanted. Those
// with like ancestors come together. It also returns the one with the most ancestors.
func (d *divider) lowest(wanted, others []int) (lowest []int, deepest int) {
	above := slices.Clone(others)
	for _, node := range wanted {
		above = append(above, d.network.Nodes[node].Parents...)
	}
	above = d.withAncestors(above)
	ancestors := map[int][]int{}
	for _, node := range wanted {
		if _, covered := slices.BinarySearch(above, node); !covered && ancestors[node] == nil {
			ancestors[node] = d.withAncestors([]int{node})
			lowest = append(lowest, node)
		}
		if len(ancestors[node]) > len(ancestors[deepest]) {
			deepest = node
		}
	}
	slices.SortFunc(lowest, func(a, b int) int { return slices.Compare(ancestors[a], ancestors[b]) })
	return lowest, deepest
}

// withAncestors returns some nodes and their ancestors, rising.
func (d *divider) withAncestors(nodes []int) []int {
	marked := make([]bool, len(d.network.Nodes))
	for _, node := range nodes {
		marked[node] = true
	}
	var all []int
	for node := range slices.Backward(marked) {
		if !marked[node] {
			continue
		}
		all = append(all, node)
		for _, parent := range d.network.Nodes[node].Parents {
			marked[parent] = true
		}
	}
	slices.Reverse(all)
	return all
}

// partFor is partOf for one target, which is asked for again and again.
func (d *divider) partFor(target int) *Part {
	if d.alone[target] == nil {
		d.alone[target] = d.partOf([]int{target})
	}
	return d.alone[target]
}

// halve returns one part for some targets or, if they have fewer entries, the parts for each half of them. Once some
// are hopeless, it returns only the parts for those.
func (d *divider) halve(ctx context.Context, targets []int) (parts []*Part, entries float64) {
	least := 0.0 // that the halves can have, since each holds one of these
	for _, target := range []int{targets[0], targets[len(targets)-1]} {
		own := d.partFor(target)
		if len(targets) == 1 || own.elimination.entries > d.hopeless {
			return []*Part{own}, own.elimination.entries
		}
		least += own.elimination.entries
	}
	one := d.partOf(targets)
	entries = one.elimination.entries
	if entries <= max(d.enough, least) || d.effort < 0 || ctx.Err() != nil {
		return []*Part{one}, entries
	}
	first, inFirst := d.halve(ctx, targets[:len(targets)/2])
	if inFirst > d.hopeless {
		return first, inFirst
	}
	second, inSecond := d.halve(ctx, targets[len(targets)/2:])
	if inSecond > d.hopeless {
		return second, inSecond
	}
	if inFirst+inSecond >= entries {
		return []*Part{one}, entries
	}
	return append(first, second...), inFirst + inSecond
}

// partOf returns the part for some targets, with a first order of elimination.
func (d *divider) partOf(targets []int) *Part {
	p := &Part{Network: &ir.Network{}, Nodes: d.withAncestors(slices.Concat(targets, d.observed))}
	for _, node := range p.Nodes {
		whole := &d.network.Nodes[node]
		own := ir.NetworkNode{Name: whole.Name}
		for _, state := range d.states[node] {
			own.States = append(own.States, whole.States[state])
		}
		for _, parent := range whole.Parents {
			if len(d.states[parent]) > 1 {
				own.Parents = append(own.Parents, p.Local(parent))
			}
		}
		p.Network.Nodes = append(p.Network.Nodes, own)
	}
	p.elimination = eliminate(p.Network, 0)
	d.effort -= len(p.Nodes)
	return p
}

// condition chooses nodes, each the one that shrinks the tables most, until those fit or the work is more than is
// allowed. It returns the work: the entries times the cases.
func (p *Part) condition(limit, allowed float64) float64 {
	nodes := p.Network.Nodes
	for cases := 1.0; ; {
		entries, saving := 0.0, make([]float64, len(nodes))
		for _, clique := range p.Network.Cliques {
			size := 1.0
			for _, node := range clique.Nodes {
				size *= float64(len(nodes[node].States))
			}
			entries += size
			for _, node := range clique.Nodes {
				saving[node] += size - size/float64(len(nodes[node].States))
			}
		}
		if entries <= limit || cases*entries > allowed || slices.Max(saving) == 0 {
			return cases * entries
		}
		best := slices.Index(saving, slices.Max(saving))
		cases *= float64(len(nodes[best].States))
		nodes[best].States = nodes[best].States[:1]
		p.Conditioned = append(p.Conditioned, p.Nodes[best])
	}
}
