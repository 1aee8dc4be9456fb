package truncation

import (
	"encoding/binary"

	"github.com/psa-lang/psac/internal/circuit"
)

// A task gives the cut sets of one gate, or of the first few conditions of a path.
//
// A negated gate in a root's own conjunction just deletes sets. One that lies deeper
// cannot be settled there, because a later product adds events to each set. So those sets
// carry a marker of it, a variable of probability 1, until the root checks and removes it.
type task struct {
	kind   taskKind
	inputs []*task
	// successes are the coherent gates that must not fail.
	successes []*task
	markers   []int32 // for settleMarkers: the level of the marker of each success
	depth     int
	number    int

	wanted size // the limit that this round asks for
	result *result
}

type taskKind uint8

const (
	leafTask taskKind = iota
	unionTask
	productTask
	settleMarkers
)

// result is a task's sets at some limit.
type result struct {
	part
	limit  size
	number int
	// inputs are the results that it was made from. Their remainders count for it too.
	inputs []*result
}

// planner turns a circuit into tasks.
type planner struct {
	*circuit.Circuit
	store    *Store
	levelOf  map[circuit.Ref]int32 // of variables, and of the markers of negations
	tasks    []*task
	planned  map[place]*task
	prefixes map[string]*task
	marked   map[circuit.Ref]bool // the negations that some set may carry a marker of
}

// place is a node, and whether only "or" gates lie between it and a root.
type place struct {
	ref   circuit.Ref
	atTop bool
}

func (p *planner) add(t *task) *task {
	for _, list := range [][]*task{t.inputs, t.successes} {
		for _, before := range list {
			t.depth = max(t.depth, before.depth+1)
		}
	}
	t.number = len(p.tasks)
	p.tasks = append(p.tasks, t)
	return t
}

func (p *planner) leaf(f Family) *task {
	return p.add(&task{result: &result{part: part{kept: f}, limit: size{unreachable, firstSpared}}})
}

func (p *planner) root(r circuit.Ref) *task {
	whole := p.plan(r, true)
	if len(p.marked) == 0 || p.Nodes[r].Coherent {
		return whole
	}
	settle := &task{kind: settleMarkers, inputs: []*task{whole}}
	for _, under := range p.Under(r) {
		if p.marked[under] {
			settle.successes = append(settle.successes, p.plan(p.Nodes[under].Args[0], false))
			settle.markers = append(settle.markers, p.levelOf[under])
		}
	}
	return p.add(settle)
}

func (p *planner) plan(r circuit.Ref, atTop bool) *task {
	node := p.Nodes[r]
	at := place{r, atTop && !node.Coherent}
	if t := p.planned[at]; t != nil {
		return t
	}
	var t *task
	switch {
	case node.Op == circuit.Constant:
		t = p.leaf(Family(r))
	case node.Op == circuit.Not && atTop:
		t = p.plan(circuit.True, false)
	case node.Op == circuit.Not:
		p.marked[r] = true
		t = p.leaf(p.store.single(p.levelOf[r]))
	case node.Op == circuit.Variable:
		t = p.leaf(p.store.single(p.levelOf[r]))
	case node.Op == circuit.And:
		t = p.conjunction(r, atTop)
	case node.Op == circuit.Or:
		t = p.add(&task{kind: unionTask, inputs: p.each(node.Args, atTop)})
	default:
		t = p.vote(node.K, p.each(node.Args, false))
	}
	p.planned[at] = t
	return t
}

func (p *planner) each(refs []circuit.Ref, atTop bool) []*task {
	tasks := make([]*task, len(refs))
	for i, r := range refs {
		tasks[i] = p.plan(r, atTop)
	}
	return tasks
}

// conditions lists what a conjunction needs, looking into those inside it that hold a
// negation.
func (p *planner) conditions(r circuit.Ref, seen map[circuit.Ref]bool, into []circuit.Ref) []circuit.Ref {
	for _, arg := range p.Nodes[r].Args {
		if seen[arg] {
			continue
		}
		seen[arg] = true
		if inner := p.Nodes[arg]; inner.Op == circuit.And && !inner.Coherent {
			into = p.conditions(arg, seen, into)
		} else {
			into = append(into, arg)
		}
	}
	return into
}

// conjunction multiplies the conditions in the order written, so that paths with the same
// start share it. Each product loses the sets that fail a success met so far.
func (p *planner) conjunction(r circuit.Ref, atTop bool) *task {
	var sofar *task
	var successes []*task
	settled := 0
	for _, condition := range p.conditions(r, map[circuit.Ref]bool{}, nil) {
		if node := p.Nodes[condition]; node.Op == circuit.Not {
			successes = append(successes, p.plan(node.Args[0], false))
			if atTop {
				continue
			}
		}
		next := p.plan(condition, false)
		if sofar == nil {
			sofar = next
			continue
		}
		sofar, settled = p.product([]*task{sofar, next}, successes), len(successes)
	}
	if settled < len(successes) {
		return p.product([]*task{sofar}, successes[settled:])
	}
	return sofar
}

func (p *planner) product(inputs, successes []*task) *task {
	key := []byte{byte(len(inputs))}
	for _, list := range [][]*task{inputs, successes} {
		for _, t := range list {
			key = binary.AppendUvarint(key, uint64(t.number))
		}
	}
	if p.prefixes[string(key)] == nil {
		p.prefixes[string(key)] = p.add(&task{kind: productTask, inputs: inputs, successes: successes})
	}
	return p.prefixes[string(key)]
}

// vote counts failures one input at a time.
func (p *planner) vote(needed int, inputs []*task) *task {
	atLeast := make([]*task, needed+1) // so many of the inputs so far
	for i, input := range inputs {
		left := len(inputs) - 1 - i
		for j := min(needed, i+1); j >= max(1, needed-left); j-- {
			with := input
			if j > 1 {
				with = p.product([]*task{atLeast[j-1], input}, nil)
			}
			if atLeast[j] != nil {
				with = p.add(&task{kind: unionTask, inputs: []*task{atLeast[j], with}})
			}
			atLeast[j] = with
		}
	}
	return atLeast[needed]
}
