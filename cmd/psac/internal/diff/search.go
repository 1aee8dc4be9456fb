package diff

import (
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/program"
)

// never is the cost of what cannot happen.
const never = 1 << 30

// search finds the cheapest way to make a function of a program true.
type search struct {
	modules []program.Module
	// price gives the cost of an event occurring, and of its not occurring.
	price func(event int) (occurs, absent int)
	known [][]memo // by module and edge
	round int32
}

type memo struct{ round, cost int32 }

func newSearch(p *program.Program, price func(event int) (occurs, absent int)) *search {
	return &search{modules: p.Modules, price: price, known: make([][]memo, len(p.Modules)), round: 1}
}

// forget must follow a change of prices.
func (s *search) forget() { s.round++ }

// cost takes a variable that a path does not test to be free, so each must have a
// value that costs nothing. The variables of a module share no event, so costs add.
func (s *search) cost(root program.Root) int {
	switch root.Edge {
	case program.False:
		return never
	case program.True:
		return 0
	}
	module := &s.modules[root.Module]
	if s.known[root.Module] == nil {
		s.known[root.Module] = make([]memo, 2*len(module.Nodes))
	}
	known := &s.known[root.Module][root.Edge]
	if known.round == s.round {
		return int(known.cost)
	}
	node := module.Nodes[root.Edge.Node()]
	var occurs, absent int
	if v := module.Vars[node.Level]; v.Sub != nil {
		occurs, absent = s.cost(*v.Sub), s.cost(program.Root{Module: v.Sub.Module, Edge: v.Sub.Edge ^ 1})
	} else {
		occurs, absent = s.price(v.Event)
	}
	best := never
	if occurs < never {
		best = min(best, occurs+s.cost(program.Root{Module: root.Module, Edge: node.Hi ^ root.Edge&1}))
	}
	if absent < best {
		best = min(best, absent+s.cost(program.Root{Module: root.Module, Edge: node.Lo ^ root.Edge&1}))
	}
	*known = memo{s.round, int32(best)}
	return best
}

// oracle says whether some events are a minimal cut set, without listing any. They
// are if the result needs them all when no other event may occur.
type oracle struct {
	*search
	side    *side
	values  []float64
	ids     map[string]int
	targets map[string]*program.Target
	chosen  map[int]bool
}

func newOracle(s *side, p *program.Program) *oracle {
	o := &oracle{side: s, values: make([]float64, len(p.Code)), ids: map[string]int{}, targets: map[string]*program.Target{}, chosen: map[int]bool{}}
	for i, in := range p.Code {
		o.values[i] = in.Point(o.values)
	}
	for id, event := range p.Events {
		o.ids[s.eventName(event.Name)] = id
	}
	for i, target := range p.Targets {
		o.targets[s.newName(target.Name)] = &p.Targets[i]
	}
	o.search = newSearch(p, func(id int) (occurs, absent int) {
		switch event := &p.Events[id]; {
		case o.values[event.Q] == 0:
			return 0, never
		case o.chosen[id] && o.values[event.P] != 0:
			return 1, 0
		}
		return never, 0
	})
	return o
}

func (o *oracle) isMinimal(result string, set runtime.CutSet) bool {
	clear(o.chosen)
	for _, name := range set.Events {
		id, ok := o.ids[name]
		if !ok {
			return false
		}
		o.chosen[id] = true
	}
	o.forget()
	// Terms that differ in more than their logic have cut sets of their own.
	least := map[[2]program.Slot]int{}
	for _, term := range o.targets[result].Terms {
		if term.Phase != set.Phase || o.values[term.Weight] == 0 || set.Initiator != "" && o.side.newName(term.Initiator) != set.Initiator {
			continue
		}
		key, cost := [2]program.Slot{term.Frequency, term.Weight}, o.cost(term.Root)
		if other, ok := least[key]; !ok || cost < other {
			least[key] = cost
		}
	}
	for _, cost := range least {
		if cost == len(set.Events) {
			return true
		}
	}
	return false
}
