package logic

import "slices"

// mostAssumed limits what is kept for one node, and so keeps the work linear.
const mostAssumed = 64

// assume simplifies each gate by what must hold wherever it matters. An argument of a
// conjunction matters only if the others hold, so those can be taken as true in all that is
// reached through that conjunction alone.
//
// Only an earlier node is ever assumed in a later one. So the first argument that is false
// keeps its value, and with it the conjunction.
func assume(f Formulas) Formulas {
	p := newPass(f)
	assumed := p.assumptions()
	return p.run(func(i int, n Node) Ref {
		args := p.mapped(n.Args)
		for j, arg := range n.Args {
			at, _ := slices.BinarySearch(assumed[i], arg&^1)
			if at < len(assumed[i]) && assumed[i][at].Index() == arg.Index() {
				args[j] = True ^ (assumed[i][at]^arg)&1
			}
		}
		return p.g.like(n, args)
	})
}

// assumptions returns, for each gate, the references that hold on every way down to it, in order.
func (p *pass) assumptions() [][]Ref {
	assumed, reached := make([][]Ref, len(p.old.Nodes)), make([]bool, len(p.old.Nodes))
	for _, root := range p.old.Roots {
		reached[root.Index()] = true
	}
	for i, n := range slices.Backward(p.old.Nodes) {
		if p.uses[i] == 0 {
			continue
		}
		within := p.assumedWithin(n, assumed[i])
		for _, arg := range n.Args {
			j := arg.Index()
			earlier, _ := slices.BinarySearch(within, RefTo(j))
			if reached[j] {
				assumed[j] = inBoth(assumed[j], within)
			} else if len(p.old.Nodes[j].Args) > 0 {
				assumed[j], reached[j] = within[:earlier], true
			}
		}
	}
	return assumed
}

// assumedWithin adds a conjunction's shared arguments to what is assumed in it.
func (p *pass) assumedWithin(n Node, outer []Ref) []Ref {
	if n.Op != And {
		return outer
	}
	within := slices.Clip(outer)
	for _, arg := range n.Args {
		if p.uses[arg.Index()] > 1 && len(within) < mostAssumed {
			within = append(within, arg)
		}
	}
	if len(within) > len(outer) {
		slices.Sort(within)
	}
	return within
}

// inBoth returns those of some sorted references that others hold too. It changes neither list.
func inBoth(refs, others []Ref) []Ref {
	lacking := func(r Ref) bool {
		_, found := slices.BinarySearch(others, r)
		return !found
	}
	if !slices.ContainsFunc(refs, lacking) {
		return refs
	}
	return slices.DeleteFunc(slices.Clone(refs), lacking)
}
