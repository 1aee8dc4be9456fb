package rules

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/truncation"
)

// families is the cut sets of a problem's jobs as a zero-suppressed diagram, with its mixed modules opened.
type families struct {
	*problem
	unions   *unions
	formulas []logic.Ref // by variable
	sizes    []float64   // by variable: the cut sets that it stands for
	leaves   []int       // by variable: its leaf if that is named, or -1
	costs    []int32     // by variable

	roots []truncation.Family
	nodes []node
	known map[truncation.Step]truncation.Family
	cuts  map[cut]truncation.Family
}

type node struct {
	truncation.Step
	named bool    // some set of it holds a named event
	count float64 // of its cut sets
	// best and worst are the least and the greatest cost of its sets.
	best, worst int32
}

// cut is the sets of a family within a cost.
type cut struct {
	family truncation.Family
	limit  int32
}

const costPerHalving = 2

// costOf is proportional to the logarithm of a weight. Rounding down never loses a set.
func costOf(weight float64) int32 {
	const most = 1 << 20
	return int32(min(max(-costPerHalving*math.Log2(weight), 0), most))
}

// newFamilies takes what a solver has found. The weights are those that a cut-off applies to, by variable.
func (p *problem) newFamilies(solver *truncation.Solver, weights []float64) *families {
	f := &families{
		problem: p, unions: newUnions(p.Logic), formulas: p.formulas(),
		sizes: withModules(p.modules, slices.Repeat([]float64{1}, len(p.atoms))),
		nodes: []node{truncation.NoSets: {best: math.MaxInt32}, truncation.EmptySet: {count: 1}},
		known: map[truncation.Step]truncation.Family{}, cuts: map[cut]truncation.Family{},
	}
	for variable := range f.formulas {
		f.leaves, f.costs = append(f.leaves, p.namedLeaf(variable)), append(f.costs, costOf(weights[variable]))
	}
	kept := make([]truncation.Family, len(p.jobs))
	for i := range kept {
		kept[i] = solver.Cover(i).Kept
	}
	copied := solver.Polynomial(kept)
	opened := []truncation.Family{truncation.NoSets, truncation.EmptySet}
	for _, step := range copied.Steps {
		opened = append(opened, f.join(int(step.Variable), opened[step.Lo], opened[step.Hi]))
	}
	for _, root := range copied.Sums {
		f.roots = append(f.roots, opened[root])
	}
	return f
}

// join returns the sets of lo, and those of hi with each minimal cut set of a variable added.
func (f *families) join(variable int, lo, hi truncation.Family) truncation.Family {
	module := f.mixed.Of(variable)
	switch {
	case hi == truncation.NoSets:
		return lo
	case module == nil:
		return f.share(truncation.Step{Variable: int32(variable), Lo: lo, Hi: hi})
	}
	needing := make([]truncation.Family, module.Needed+1) // so many more of the parts that are left
	needing[0], needing[module.Needed] = hi, lo
	for before, part := range slices.Backward(module.Parts) {
		for k := module.Needed; k >= max(1, module.Needed-before); k-- {
			needing[k] = f.join(part, needing[k], needing[k-1])
		}
	}
	return needing[module.Needed]
}

func (f *families) share(step truncation.Step) truncation.Family {
	if known, ok := f.known[step]; ok {
		return known
	}
	lo, hi, cost := f.nodes[step.Lo], f.nodes[step.Hi], f.costs[step.Variable]
	f.nodes = append(f.nodes, node{
		Step: step, named: f.leaves[step.Variable] >= 0 || lo.named || hi.named,
		count: lo.count + f.sizes[step.Variable]*hi.count,
		best:  min(lo.best, cost+hi.best), worst: max(lo.worst, cost+hi.worst),
	})
	f.known[step] = truncation.Family(len(f.nodes) - 1)
	return f.known[step]
}

// best returns at least the weight of the likeliest set of a job.
func (f *families) best(job int) float64 {
	return math.Exp2(-float64(f.nodes[f.roots[job]].best) / costPerHalving)
}

// above returns the sets of a job that may reach a weight. An opened module brings many that do not.
func (f *families) above(job int, weight float64) truncation.Family {
	if weight >= 1 {
		return truncation.NoSets
	}
	return f.within(cut{f.roots[job], costOf(weight)})
}

func (f *families) within(c cut) truncation.Family {
	n := f.nodes[c.family]
	switch {
	case n.best > c.limit:
		return truncation.NoSets
	case n.worst <= c.limit:
		return c.family
	}
	kept, ok := f.cuts[c]
	if !ok {
		lo, hi := f.within(cut{n.Lo, c.limit}), f.within(cut{n.Hi, c.limit - f.costs[n.Variable]})
		kept = f.join(int(n.Variable), lo, hi)
		f.cuts[c] = kept
	}
	return kept
}
