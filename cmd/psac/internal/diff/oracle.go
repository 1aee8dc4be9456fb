package diff

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime"
)

// oracle says whether some events are a minimal cut set, without listing any. They
// are if the result needs them all when no other event may occur.
type oracle struct {
	*search
	side    *side
	values  []float64
	ids     map[string]int
	targets map[string]*ir.Target
	chosen  map[int]bool
	// blind is set where events are not all that decides a result: with evidence, the
	// states of variables, or a switch that follows a hazard.
	blind bool
}

func newOracle(s *side, r run) *oracle {
	p := ir.Open(r.program)
	o := &oracle{side: s, values: make([]float64, len(p.Code)), ids: map[string]int{}, targets: map[string]*ir.Target{}, chosen: map[int]bool{}}
	for i, in := range p.Code {
		// What only the runtime knows is NaN, and so neither 0 nor 1.
		if o.values[i] = math.NaN(); in.Op < ir.Intensity && !slices.ContainsFunc(in.Args, func(arg ir.Slot) bool { return math.IsNaN(o.values[arg]) }) {
			o.values[i] = in.Point(o.values)
		}
	}
	o.blind = r.query.Given != nil || r.query.Scenarios != nil
	for id, event := range p.Events {
		o.blind = o.blind || event.Role != "" || event.House && math.IsNaN(o.values[event.P])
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

func (o *oracle) mayBeMinimal(result string, set runtime.CutSet) bool {
	clear(o.chosen)
	for _, name := range set.Events {
		id, ok := o.ids[name]
		if !ok {
			return false
		}
		o.chosen[id] = true
	}
	if o.forget(); o.blind {
		return true
	}
	// Terms that differ in more than their logic have cut sets of their own.
	least := map[ir.Term]int{}
	for _, term := range o.targets[result].Terms {
		if term.Phase != set.Phase || o.values[term.Weight] == 0 || set.Initiator != "" && o.side.newName(term.Initiator) != set.Initiator {
			continue
		}
		key, cost := ir.Term{Initiator: term.Initiator, Hazard: term.Hazard, Frequency: term.Frequency, Weight: term.Weight}, o.cost(term.Root)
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
