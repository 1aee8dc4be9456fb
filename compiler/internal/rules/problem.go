package rules

import (
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
)

// problem is the failures of some jobs, as one circuit.
//
// A success is any part of a formula that holds when nothing fails. One that lies under an "or" stays with the sets
// that need it, as a variable of its own that no entry can name.
type problem struct {
	*Rewriter
	jobs []Job
	// The conditions at the top of each job.
	failures, successes []logic.Ref

	circuit *circuit.Circuit
	roots   []circuit.Ref
	// Each root is that needed holds and barred does not. These two are coherent, and of the circuit without modules.
	needed, barred []circuit.Ref
	// modules merges the events that no entry names. mixed merges those modules with the named events too, which
	// makes cut sets several times quicker to find. Its modules are opened again before entries see them.
	modules, mixed *circuit.Modules
	// atoms holds what each variable below the modules stands for: a leaf or a success.
	atoms []logic.Ref

	done     map[logic.Ref]circuit.Ref
	unfailed map[int]bool // by node
	coherent map[logic.Ref]bool
}

// translated returns the problem without modules.
func (r *Rewriter) translated(jobs []Job) *problem {
	p := &problem{
		Rewriter: r, jobs: jobs, circuit: circuit.New(), unfailed: map[int]bool{}, coherent: map[logic.Ref]bool{},
		done: map[logic.Ref]circuit.Ref{logic.False: circuit.False, logic.True: circuit.True},
	}
	for _, job := range jobs {
		p.add(job)
	}
	return p
}

func (r *Rewriter) newProblem(jobs []Job) *problem {
	p := r.translated(jobs)
	isNamed := func(variable int) bool { return p.namedLeaf(variable) >= 0 }
	p.circuit, p.roots, p.modules = p.circuit.Modularised(p.roots, len(p.atoms), isNamed)
	p.circuit, p.roots, p.mixed = p.circuit.Modularised(p.roots, p.modules.Count(), func(int) bool { return false })
	return p
}

func (p *problem) add(job Job) {
	var all, needed, barred []circuit.Ref
	var failures, successes []logic.Ref
	for _, condition := range p.conditions(job.When, map[logic.Ref]bool{}, nil) {
		if !p.holdsUnfailed(condition) {
			failures = append(failures, condition)
			needed = append(needed, p.translate(condition))
			all = append(all, p.translate(condition))
			continue
		}
		successes = append(successes, condition)
		if job.OfGate && p.isCoherent(condition.Not()) {
			barred = append(barred, p.translate(condition.Not()))
			all = append(all, p.circuit.Not(p.translate(condition.Not())))
		}
	}
	p.roots = append(p.roots, p.circuit.And(all...))
	p.needed = append(p.needed, p.circuit.And(needed...))
	p.barred = append(p.barred, p.circuit.Or(barred...))
	p.failures = append(p.failures, p.Logic.And(failures...))
	p.successes = append(p.successes, p.Logic.And(successes...))
}

// conditions lists what a conjunction needs. It leaves a coherent one whole, so that the paths that use it share it.
func (p *problem) conditions(r logic.Ref, seen map[logic.Ref]bool, into []logic.Ref) []logic.Ref {
	if seen[r] {
		return into
	}
	seen[r] = true
	node := p.Logic.Nodes[r.Index()]
	if node.Op != logic.And || r.Negated() || p.holdsUnfailed(r) || p.isCoherent(r) {
		return append(into, r)
	}
	for _, arg := range node.Args {
		into = p.conditions(arg, seen, into)
	}
	return into
}

// asVote returns an "and", an "or" or a vote as the number of some arguments that must hold.
func asVote(node logic.Node, negated bool) (needed int, args []logic.Ref) {
	needed = len(node.Args)
	if node.Op == logic.AtLeast {
		needed = node.K
	}
	if !negated {
		return needed, node.Args
	}
	for _, arg := range node.Args {
		args = append(args, arg.Not())
	}
	return len(args) - needed + 1, args
}

func (p *problem) holdsUnfailed(r logic.Ref) bool {
	holds, ok := p.unfailed[r.Index()]
	if ok {
		return holds != r.Negated()
	}
	node, count := p.Logic.Nodes[r.Index()], 0
	for _, arg := range node.Args {
		if p.holdsUnfailed(arg) {
			count++
		}
	}
	switch node.Op {
	case logic.And, logic.AtLeast:
		needed, _ := asVote(node, false)
		holds = count >= needed
	case logic.Xor:
		holds = count == 1
	case logic.Constant, logic.Leaf:
	}
	p.unfailed[r.Index()] = holds
	return holds != r.Negated()
}

// isCoherent reports whether a formula has no success in it.
func (p *problem) isCoherent(r logic.Ref) bool {
	coherent, ok := p.coherent[r]
	if ok {
		return coherent
	}
	node := p.Logic.Nodes[r.Index()]
	coherent = node.Op != logic.Xor && !p.holdsUnfailed(r)
	_, args := asVote(node, r.Negated())
	for i := 0; coherent && i < len(args); i++ {
		coherent = p.isCoherent(args[i])
	}
	p.coherent[r] = coherent
	return coherent
}

func (p *problem) translate(r logic.Ref) circuit.Ref {
	out, ok := p.done[r]
	if ok {
		return out
	}
	c := p.circuit
	switch node := p.Logic.Nodes[r.Index()]; {
	case node.Op == logic.Leaf || p.holdsUnfailed(r):
		out = c.Variable(len(p.atoms))
		p.atoms = append(p.atoms, r)
	case node.Op == logic.Xor:
		a, b := node.Args[0], node.Args[1]
		if r.Negated() {
			b = b.Not()
		}
		out = c.Or(c.And(p.translate(a), p.translate(b.Not())), c.And(p.translate(a.Not()), p.translate(b)))
	default:
		needed, args := asVote(node, r.Negated())
		inputs := make([]circuit.Ref, len(args))
		for i, arg := range args {
			inputs[i] = p.translate(arg)
		}
		out = c.Vote(needed, inputs...)
	}
	p.done[r] = out
	return out
}

// leaf returns the leaf that a variable stands for, or -1 for a success or a module.
func (p *problem) leaf(variable int) int {
	if variable >= len(p.atoms) || p.holdsUnfailed(p.atoms[variable]) {
		return -1
	}
	return p.Logic.Nodes[p.atoms[variable].Index()].K
}

// namedLeaf is like leaf, for one that some entry can see.
func (p *problem) namedLeaf(variable int) int {
	if p.namesOf(variable) == nil {
		return -1
	}
	return p.leaf(variable)
}

// namesOf returns those under which entries can see a variable.
func (p *problem) namesOf(variable int) []int {
	if leaf := p.leaf(variable); leaf >= 0 {
		return p.index.namesOf(p.Events[leaf])
	}
	return nil
}

// presentNames returns those that the jobs' sets may hold before any entry.
func (p *problem) presentNames() map[int]bool {
	present := map[int]bool{}
	for variable := range p.atoms {
		for _, name := range p.namesOf(variable) {
			present[name] = true
		}
	}
	return present
}

// newSolver takes what [truncation.Problem] does.
func (p *problem) newSolver(chances, weights []float64) *truncation.Solver {
	return truncation.NewSolver(truncation.Problem{Circuit: p.circuit, Roots: p.roots, Chances: chances, Weights: weights})
}

// withModules extends a number for each event of some modules to the modules: the sum, over a module's minimal cut
// sets, of the products.
func withModules(modules *circuit.Modules, numbers []float64) []float64 {
	for _, module := range modules.List {
		sums := make([]float64, module.Needed+1) // over the choices of so many parts
		sums[0] = 1
		for _, part := range module.Parts {
			for k := module.Needed; k > 0; k-- {
				sums[k] += sums[k-1] * numbers[part]
			}
		}
		numbers = append(numbers, sums[module.Needed])
	}
	return numbers
}

// formulas returns what each variable stands for.
func (p *problem) formulas() []logic.Ref {
	formulas := append([]logic.Ref(nil), p.atoms...)
	for _, module := range p.modules.List {
		parts := make([]logic.Ref, len(module.Parts))
		for i, part := range module.Parts {
			parts[i] = formulas[part]
		}
		formulas = append(formulas, p.Logic.AtLeast(module.Needed, parts...))
	}
	return formulas
}
