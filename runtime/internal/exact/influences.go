package exact

import (
	"maps"
	"math"
	"slices"
)

// Influences returns a weighted sum of roots in any modules, and the influence on it of each event under them.
func (f *Forward) Influences(seeds []Seed) (total float64, byEvent map[int]Influence) {
	byModule := map[int][]Seed{}
	for _, seed := range seeds {
		byModule[seed.Root.Module] = append(byModule[seed.Root.Module], seed)
	}
	modules := slices.Sorted(maps.Keys(byModule))
	sums := make([]float64, len(modules))
	touches := map[int][]int{} // by event, the positions of the modules that it is under
	byEvent = map[int]Influence{}
	gross := map[int]float64{}
	for i, m := range modules {
		for _, seed := range byModule[m] {
			sums[i] += seed.Weight * f.Chance(seed.Root).P
		}
		total += sums[i]
		f.Backward(byModule[m], func(event int, in Influence) {
			sum := byEvent[event]
			sum.Add(in)
			byEvent[event] = sum
			gross[event] += math.Abs(in.Difference)
			touches[event] = append(touches[event], i)
		})
	}
	// An event leaves the roots of some modules as they are. Those count in full on both sides, and are added, never
	// subtracted from the total.
	for event, touched := range touches {
		in := byEvent[event]
		in.Difference = beyondRounding(in.Difference, gross[event])
		for i, sum := range sums {
			if len(touched) > 0 && touched[0] == i {
				touched = touched[1:]
				continue
			}
			in.With += sum
			in.Without += sum
		}
		byEvent[event] = in
	}
	return total, byEvent
}

// Add adds the influence on another sum.
func (in *Influence) Add(other Influence) {
	in.With += other.With
	in.Without += other.Without
	in.Difference += other.Difference
}
