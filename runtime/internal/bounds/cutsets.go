package bounds

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
)

// CutSets is the kept sets of a root, under independent variables.
type CutSets struct {
	Store *truncation.Store
	Kept  truncation.Family
	// Chances holds each variable's probability, and Sure the part of it in which a set of it counts.
	Chances, Sure []float64
}

// FromCutSets returns a lower bound on a root from at most so many of its kept sets.
func FromCutSets(c *circuit.Circuit, root circuit.Ref, of CutSets, most int) float64 {
	chances, sets := of.Chances, mostProbable(of.Store, of.Kept, of.Chances, most)
	if sets == nil {
		return 0
	}
	gates, given := NewGates(c, root), slices.Clone(chances)
	lower := 0.0
	for i, s := range sets {
		sure := 1.0
		for _, variable := range s.variables {
			given[variable] = 1
			sure *= of.Sure[variable]
		}
		share := noneHolds(sets[:i], given)
		if !c.Nodes[root].Coherent {
			gates.Run(given, true)
			share -= gates.Of(root).Not().Upper
		}
		lower += sure * max(0, share)
		for _, variable := range s.variables {
			given[variable] = chances[variable]
		}
	}
	return lower
}

// noneHolds returns at most the chance that none of some sets holds.
func noneHolds(sets []set, chances []float64) float64 {
	none := 1.0
	for _, s := range sets {
		p := 1.0
		for _, variable := range s.variables {
			p *= chances[variable]
		}
		none *= 1 - p
	}
	return none
}

type set struct {
	variables   []int
	probability float64
}

// mostProbable returns about the best sets of a family, the best first.
func mostProbable(store *truncation.Store, f truncation.Family, chances []float64, most int) []set {
	const (
		stride   = 8
		smallest = 1e-6 // share of the best set that is worth counting
		slack    = 20   // how many times more than wanted may be gathered before choosing
	)
	var sets []set
	best := store.Best(f)
	for cutoff := best / stride; f != truncation.NoSets && cutoff > smallest*best && len(sets) < most; cutoff /= stride {
		g := &gatherer{chances: chances, most: slack * most}
		if whole := store.Walk(f, cutoff, g); whole || sets == nil {
			sets = g.sets
		} else {
			break
		}
	}
	slices.SortStableFunc(sets, func(a, b set) int { return cmp.Compare(b.probability, a.probability) })
	return sets[:min(len(sets), most)]
}

// gatherer lists sets until it has enough.
type gatherer struct {
	chances []float64
	most    int
	current []int
	sets    []set
}

func (g *gatherer) Enter(variable int) bool {
	g.current = append(g.current, variable)
	return true
}

func (g *gatherer) Leave() { g.current = g.current[:len(g.current)-1] }

func (g *gatherer) Found() bool {
	s := set{slices.Clone(g.current), 1}
	for _, variable := range s.variables {
		s.probability *= g.chances[variable]
	}
	g.sets = append(g.sets, s)
	return len(g.sets) < g.most
}
