package logic

import "slices"

// Optimise returns equivalent formulas with fewer gates and more independent parts.
func Optimise(f Formulas) Formulas {
	const maxRounds = 8
	_, size := f.Size()
	for range maxRounds {
		f = coalesce(factor(assume(flatten(f))))
		_, now := f.Size()
		if now >= size-size/200 {
			break
		}
		size = now
	}
	return flatten(f)
}

// flatten merges into a conjunction the conjunctions that only it uses.
func flatten(f Formulas) Formulas {
	p := newPass(f)
	merged := make([]bool, len(f.Nodes))
	for i, n := range f.Nodes {
		for _, arg := range n.Args {
			if p.uses[i] > 0 && n.Op == And && !arg.Negated() && f.Nodes[arg.Index()].Op == And && p.uses[arg.Index()] == 1 {
				merged[arg.Index()] = true
			}
		}
	}
	var gather func(into []Ref, n Node) []Ref
	gather = func(into []Ref, n Node) []Ref {
		for _, arg := range n.Args {
			if merged[arg.Index()] {
				into = gather(into, f.Nodes[arg.Index()])
			} else {
				into = append(into, arg.Through(p.became))
			}
		}
		return into
	}
	var args []Ref
	return p.run(func(i int, n Node) Ref {
		if merged[i] {
			return False
		}
		args = gather(args[:0], n)
		return p.g.like(n, args)
	})
}

// factor absorbs arguments that others imply, and pulls common arguments out:
// (c or a) and (c or b) becomes c or (a and b).
func factor(f Formulas) Formulas {
	p := newPass(f)
	var present marks
	var private []bool
	return p.run(func(_ int, n Node) Ref {
		if n.Op != And && n.Op != AtLeast {
			return p.copied(n)
		}
		args := p.mapped(n.Args)
		if n.Op == AtLeast {
			return p.g.factorVote(n.K, args)
		}
		private = private[:0]
		for _, arg := range n.Args {
			private = append(private, p.uses[arg.Index()] == 1)
		}
		p.g.absorb(args, private, &present)
		if p.g.anyCommon(args, private, &present) {
			p.g.pullCommon(args, private)
		}
		return p.g.And(args...)
	})
}

// negatedArgs returns xs when r is not (xs[0] and xs[1] …), and otherwise nil.
func (g *Graph) negatedArgs(r Ref) []Ref {
	if n := g.Nodes[r.Index()]; r.Negated() && n.Op == And {
		return n.Args
	}
	return nil
}

// absorb simplifies each argument of a conjunction given that the others hold.
// A shared argument is dropped or kept whole, since a changed copy adds work.
func (g *Graph) absorb(args []Ref, private []bool, present *marks) {
	present.reset(cap(g.Nodes))
	for _, arg := range args {
		present.add(arg)
	}
	for i, arg := range args {
		inner := g.negatedArgs(arg)
		if slices.ContainsFunc(inner, func(x Ref) bool { return present.has(x.Not()) }) {
			args[i] = True
		} else if private[i] && slices.ContainsFunc(inner, present.has) {
			args[i] = g.And(slices.DeleteFunc(slices.Clone(inner), present.has)...).Not()
		}
	}
}

// anyCommon reports whether two of the private disjunctions among args share an argument.
func (g *Graph) anyCommon(args []Ref, private []bool, seen *marks) bool {
	seen.reset(cap(g.Nodes))
	for i, arg := range args {
		if !private[i] {
			continue
		}
		for _, x := range g.negatedArgs(arg) {
			if seen.has(x) {
				return true
			}
			seen.add(x)
		}
	}
	return false
}

// pullCommon merges the private disjunctions among args that share an argument,
// the most widely shared first.
func (g *Graph) pullCommon(args []Ref, private []bool) {
	var holders map[Ref][]int
	var shared []Ref
	for i, arg := range args {
		if !private[i] {
			continue
		}
		for _, x := range g.negatedArgs(arg) {
			if holders == nil {
				holders = map[Ref][]int{}
			}
			holders[x] = append(holders[x], i)
			if len(holders[x]) == 2 {
				shared = append(shared, x)
			}
		}
	}
	slices.SortStableFunc(shared, func(a, b Ref) int { return len(holders[b]) - len(holders[a]) })
	for _, x := range shared {
		group := slices.DeleteFunc(holders[x], func(i int) bool { return !private[i] })
		if len(group) < 2 {
			continue
		}
		members := make([]Ref, len(group))
		for j, i := range group {
			members[j], args[i], private[i] = args[i], True, false
		}
		common, rests := g.splitCommon(members)
		args[group[0]] = g.And(append(common, g.And(rests...).Not())...).Not()
	}
}

// splitCommon writes each of several disjunctions as not (common and not rest).
func (g *Graph) splitCommon(members []Ref) (common, rests []Ref) {
	count := map[Ref]int{}
	for _, member := range members {
		for _, x := range g.negatedArgs(member) {
			count[x]++
			if count[x] == len(members) {
				common = append(common, x)
			}
		}
	}
	if common == nil {
		return nil, members
	}
	for _, member := range members {
		rest := slices.DeleteFunc(slices.Clone(g.negatedArgs(member)), func(x Ref) bool { return count[x] == len(members) })
		rests = append(rests, g.And(rest...).Not())
	}
	return common, rests
}

// factorVote pulls out of a vote what fails all of its arguments at once.
func (g *Graph) factorVote(k int, args []Ref) Ref {
	common, rests := g.splitCommon(args)
	return g.And(append(common, g.AtLeast(k, rests...).Not())...).Not()
}

// coalesce gives a gate of their own to arguments that only ever appear together.
// A component's failure modes so become one variable.
func coalesce(f Formulas) Formulas {
	p := newPass(f)
	// Refine a partition of the references by each conjunction in turn.
	class := make([]int32, 2*len(f.Nodes))
	splitBy, splitInto, classSize := []int{0}, []int32{0}, []int32{0}
	for i, n := range f.Nodes {
		if p.uses[i] == 0 || n.Op != And {
			continue
		}
		for _, arg := range n.Args {
			old := class[arg]
			if splitBy[old] != i {
				splitBy[old], splitInto[old] = i, int32(len(splitBy))
				splitBy, splitInto, classSize = append(splitBy, 0), append(splitInto, 0), append(classSize, 0)
			}
			class[arg] = splitInto[old]
			classSize[old]--
			classSize[class[arg]]++
		}
	}
	return p.run(func(_ int, n Node) Ref {
		if n.Op != And {
			return p.copied(n)
		}
		return p.grouped(n, func(i int) int {
			if arg := n.Args[i]; p.uses[arg.Index()] > 1 && classSize[class[arg]] > 1 {
				return int(class[arg])
			}
			return 0
		})
	})
}

// grouped copies a conjunction, nesting the arguments that have the same
// non-zero group where the first of them stood.
func (p *pass) grouped(n Node, groupOf func(arg int) int) Ref {
	args := p.mapped(n.Args)
	var members map[int][]Ref
	for i, arg := range args {
		if group := groupOf(i); group != 0 {
			if members == nil {
				members = map[int][]Ref{}
			}
			members[group] = append(members[group], arg)
		}
	}
	for i := range args {
		if group := groupOf(i); group != 0 {
			args[i] = p.g.And(members[group]...)
			delete(members, group)
		}
	}
	return p.g.And(args...)
}
