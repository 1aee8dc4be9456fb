package logic

import "slices"

// Rewriter copies formulas from one graph to another, or within one, replacing
// their leaves. It visits only what it is asked for, and each node once.
type Rewriter struct {
	from, to *Graph
	leaf     func(id int) Ref
	done     map[int]Ref
}

// NewRewriter returns a rewriter for which leaf gives each leaf's replacement.
func NewRewriter(from, to *Graph, leaf func(id int) Ref) *Rewriter {
	return &Rewriter{from, to, leaf, map[int]Ref{}}
}

// Rewrite returns the copy of a formula.
func (w *Rewriter) Rewrite(r Ref) Ref {
	result, ok := w.done[r.Index()]
	if !ok {
		result = w.node(w.from.Nodes[r.Index()])
		w.done[r.Index()] = result
	}
	return result ^ r&1
}

func (w *Rewriter) node(n Node) Ref {
	if n.Op == Leaf {
		return w.leaf(n.K)
	}
	args := make([]Ref, len(n.Args))
	for i, arg := range n.Args {
		args[i] = w.Rewrite(arg)
	}
	return w.to.like(n, args)
}

// Walk calls visit once for each node under the roots, parents first. It passes
// over nodes already in seen, and adds the others.
func (g *Graph) Walk(seen map[int]bool, visit func(index int, n Node), roots ...Ref) {
	for _, root := range roots {
		if i := root.Index(); !seen[i] {
			seen[i] = true
			visit(i, g.Nodes[i])
			g.Walk(seen, visit, g.Nodes[i].Args...)
		}
	}
}

// Leaves returns the numbers of the leaves under the roots, in order of first use.
func (g *Graph) Leaves(roots ...Ref) []int {
	var leaves []int
	g.Walk(map[int]bool{}, func(_ int, n Node) {
		if n.Op == Leaf {
			leaves = append(leaves, n.K)
		}
	}, roots...)
	return leaves
}

// Formulas is a graph and the formulas in it that are wanted.
type Formulas struct {
	*Graph
	Roots []Ref
}

// uses counts each node's parents. Roots count as shared, since they must stay;
// nodes under no root count 0.
func (f Formulas) uses() []int32 {
	uses := make([]int32, len(f.Nodes))
	for _, root := range f.Roots {
		uses[root.Index()] += 2
	}
	for i := len(f.Nodes) - 1; i > 0; i-- {
		if uses[i] > 0 {
			for _, arg := range f.Nodes[i].Args {
				uses[arg.Index()]++
			}
		}
	}
	return uses
}

// Size returns the number of gates in use, and of their arguments.
func (f Formulas) Size() (gates, args int) {
	for i, n := range f.uses() {
		if n > 0 && len(f.Nodes[i].Args) > 0 {
			gates++
			args += len(f.Nodes[i].Args)
		}
	}
	return gates, args
}

// pass builds new formulas from old ones, node by node.
type pass struct {
	old    Formulas
	uses   []int32
	g      *Graph
	became []Ref
	room   []Ref // for the arguments of one node
}

func newPass(f Formulas) *pass {
	return &pass{old: f, uses: f.uses(), g: newGraph(len(f.Nodes)), became: make([]Ref, len(f.Nodes))}
}

// run calls rebuild for each node in use, arguments first.
func (p *pass) run(rebuild func(index int, n Node) Ref) Formulas {
	for i, n := range p.old.Nodes {
		if i > 0 && p.uses[i] > 0 {
			p.became[i] = rebuild(i, n)
		}
	}
	return Formulas{p.g, slices.Clone(p.mapped(p.old.Roots))}
}

// mapped returns what some references became. The next call overwrites the result.
func (p *pass) mapped(refs []Ref) []Ref {
	p.room = p.room[:0]
	for _, r := range refs {
		p.room = append(p.room, r.Through(p.became))
	}
	return p.room
}

func (p *pass) copied(n Node) Ref { return p.g.like(n, p.mapped(n.Args)) }
