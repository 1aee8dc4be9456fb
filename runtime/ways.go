package runtime

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// wayFinder asks the diagrams which correlated members must fail together. No search
// among the factors alone is sure to find a region that needs several groups at once.
type wayFinder struct {
	*evaluator
	focus   []float64 // how much each output counts
	needed  []int
	chances []exact.Chance
	member  map[int]int // by event
	seed    uint64
	drawn   int
}

// findWays traces the outputs in worlds whose factors spread far more than they should.
// Regions of like probability then turn up about equally often, however many members each needs.
func (e *evaluator) findWays(lane int, seed uint64, focus []float64) []factors.Way {
	const worlds, patience = 480, 32
	f := &wayFinder{evaluator: e, focus: focus, needed: exact.Needed(e.Modules, e.roots()...), chances: slices.Clone(e.chances), member: e.membersByEvent(), seed: seed}
	for input, event := range e.diagrams.Events {
		f.chances[event] = exact.Chance{P: min(max(e.inputs[input][0][lane], 0), 1), Q: min(max(e.inputs[input][1][lane], 0), 1)}
	}
	var ways []factors.Way
	var neighbours []map[int]float64 // still to try
	known, z := map[string]int{}, make([]float64, e.field.Factors())
	for world, newest := 0, 0; world < min(worlds, newest+patience) && e.ctx.Err() == nil; world++ {
		for k := range z {
			z[k] = (1 + float64(world/3%4)*0.75) * random.Normal().At(f.uniform())
		}
		var fixed map[int]float64
		if world%3 != 0 && len(neighbours) > 0 {
			fixed, neighbours, newest = neighbours[0], neighbours[1:], world
		} else if world%2 == 1 {
			fixed = f.allBarred(ways)
		}
		way, found := f.trace(func(i int) float64 {
			if chance, ok := fixed[i]; ok {
				return chance
			}
			return e.field.Unlikely(i, e.margins[i], z)
		})
		if !found {
			continue
		}
		// Making each of its members costly sheds those that it only happened to pass.
		if way, found = f.trace(func(i int) float64 {
			if _, on := slices.BinarySearch(way.Members, i); on {
				return 0.003
			}
			return 0
		}); !found || way.Members == nil {
			continue
		}
		key := fmt.Sprint(way.Members)
		if at, ok := known[key]; ok {
			ways[at].Weight = max(ways[at].Weight, way.Weight)
		} else {
			known[key], ways, newest = len(ways), append(ways, way), world
			if len(neighbours) < worlds-world {
				neighbours = append(neighbours, f.nextTo(way)...)
			}
		}
	}
	return ways
}

func (f *wayFinder) uniform() float64 {
	f.drawn++
	return random.Uniform(f.seed, f.drawn)
}

func (f *wayFinder) pick(count int) int { return int(f.uniform() * float64(count)) }

// allBarred gives no chance to a member of each way, so that a new one must turn up.
func (f *wayFinder) allBarred(ways []factors.Way) map[int]float64 {
	barred := map[int]float64{}
	for _, way := range ways {
		if !slices.ContainsFunc(way.Members, func(i int) bool { _, ok := barred[i]; return ok }) {
			barred[way.Members[f.pick(len(way.Members))]] = 0
		}
	}
	return barred
}

// nextTo returns chances that favour the ways which differ from one in a member, as
// those of a vote do. It bars a member of each block in turn, twice over.
func (f *wayFinder) nextTo(way factors.Way) (tries []map[int]float64) {
	if len(way.Members) == 1 {
		return nil
	}
	byBlock := map[int][]int{}
	for _, i := range way.Members {
		byBlock[f.members[i].block] = append(byBlock[f.members[i].block], i)
	}
	for _, block := range slices.Repeat(slices.Sorted(maps.Keys(byBlock)), 2) {
		chances := map[int]float64{}
		for _, i := range way.Members {
			chances[i] = 0.99
		}
		chances[byBlock[block][f.pick(len(byBlock[block]))]] = 0
		tries = append(tries, chances)
	}
	return tries
}

// trace draws an output and a path to it, given each member's chance of doing what is unlikely.
func (f *wayFinder) trace(unlikely func(member int) float64) (way factors.Way, found bool) {
	for i, m := range f.members {
		chance := exact.Chance{P: unlikely(i)}
		if chance.Q = 1 - chance.P; !math.Signbit(f.margins[i]) {
			chance.P, chance.Q = chance.Q, chance.P
		}
		f.chances[f.diagrams.Events[m.input]] = chance
	}
	forward, masses := exact.NewForward(f.Modules, f.needed, f.chances), make([]float64, len(f.focus))
	for o, share := range f.focus {
		masses[o] = share * forward.Chance(f.outputs[o].root).P
	}
	floats.CumSum(masses, masses)
	total := masses[len(masses)-1]
	if !(total > 0) {
		return way, false
	}
	o, _ := slices.BinarySearch(masses, max(f.uniform()*total, math.SmallestNonzeroFloat64))
	way.Weight = total
	forward.Draw(f.outputs[o].root, f.uniform, func(event int, occurs bool) {
		if i, ok := f.member[event]; ok && occurs == math.Signbit(f.margins[i]) {
			way.Members, way.Weight = append(way.Members, i), way.Weight/unlikely(i)
		}
	})
	slices.Sort(way.Members)
	way.Weight = min(way.Weight, floats.Sum(f.focus))
	return way, true
}
