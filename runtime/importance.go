package runtime

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/program"
)

// influences returns a weighted sum of roots, and the influence on it of each event
// under them.
func influences(forward *exact.Forward, seeds []exact.Seed) (float64, map[int]exact.Influence) {
	byModule := map[int][]exact.Seed{}
	for _, seed := range seeds {
		byModule[seed.Root.Module] = append(byModule[seed.Root.Module], seed)
	}
	// An event leaves the roots of some modules as they are. Those count in full
	// on both sides, and are added, never subtracted from the total.
	modules := slices.Sorted(maps.Keys(byModule))
	sums, found, touches := make([]float64, len(modules)), map[int]exact.Influence{}, map[int][]int{}
	total := 0.0
	for i, m := range modules {
		for _, seed := range byModule[m] {
			sums[i] += seed.Weight * forward.Chance(seed.Root).P
		}
		total += sums[i]
		forward.Backward(byModule[m], func(event int, in exact.Influence) {
			sum := found[event]
			found[event] = exact.Influence{With: sum.With + in.With, Without: sum.Without + in.Without, Difference: sum.Difference + in.Difference}
			touches[event] = append(touches[event], i)
		})
	}
	for event, touched := range touches {
		in := found[event]
		for i, sum := range sums {
			if len(touched) > 0 && touched[0] == i {
				touched = touched[1:]
			} else {
				in.With, in.Without = in.With+sum, in.Without+sum
			}
		}
		found[event] = in
	}
	return total, found
}

func (s *session) addImportance(r *Result, t *program.Target) {
	m := measuresOf(t)
	if m.bounded {
		r.Notes = append(r.Notes, "Importance needs the exact diagram, and is left out.")
		return
	}
	seeds := make([]exact.Seed, len(t.Terms))
	for i, term := range t.Terms {
		seeds[i] = exact.Seed{Root: term.Root, Weight: s.scale(term, m)}
	}
	total, found := influences(s.forward, seeds)
	var folded []string
	for _, id := range s.eventsOf(t, slices.Collect(maps.Keys(found))) {
		event := s.Events[id]
		in, ok := found[id]
		switch {
		case event.House:
			continue
		case event.Folded:
			folded = append(folded, event.Name)
			continue
		case !ok:
			in = exact.Influence{With: total, Without: total}
		}
		p := s.chances[id].P
		r.Importance = append(r.Importance, Importance{
			Name: event.Name, Label: event.Label, Probability: p, Birnbaum: in.Difference,
			FussellVesely: ratio(p*in.Difference, total), Criticality: ratio(p*in.Difference, total),
			Diagnostic: ratio(p*in.With, total), RAW: ratio(in.With, total), RRW: ratio(total, in.Without),
		})
	}
	sortImportance(r.Importance)
	if folded != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("No importance is given for %s at probability 0 or 1, built in as constants to keep the diagram small: %s. Name any with --keep to get it.",
			count(len(folded), "event"), someOf(folded)))
	}
}

// eventsOf returns the events in a target's logic, given those in its diagrams.
func (s *session) eventsOf(t *program.Target, inDiagrams []int) []int {
	events := slices.Concat(t.Events, inDiagrams)
	for id, event := range s.Events {
		if t.Events == nil && event.Folded {
			events = append(events, id)
		}
	}
	slices.Sort(events)
	return slices.Compact(events)
}

func sortImportance(list []Importance) {
	// Twins differ in their last digits, which must not decide their order.
	weight := func(i Importance) float32 {
		if i.FussellVesely == nil {
			return 0
		}
		return float32(*i.FussellVesely)
	}
	slices.SortFunc(list, func(a, b Importance) int {
		return cmp.Or(cmp.Compare(weight(b), weight(a)), cmp.Compare(float32(b.Birnbaum), float32(a.Birnbaum)), cmp.Compare(a.Name, b.Name))
	})
}

func ratio(a, b float64) *Ratio {
	if math.IsNaN(a / b) {
		return nil
	}
	return new(Ratio(a/b + 0))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func someOf(names []string) string {
	const shown = 5
	if len(names) > shown {
		return strings.Join(names[:shown], ", ") + " and others"
	}
	return strings.Join(names, ", ")
}
