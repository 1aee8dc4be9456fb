package estimate

import (
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// Logic is roots made ready to estimate. It holds no probability, and can serve many
// estimators at once.
type Logic struct {
	Circuit *circuit.Circuit
	Modules *circuit.Modules
	// Roots holds each root or, where Inverted is set, its negation. None of them holds
	// when nothing fails, unless it is screened.
	Roots    []circuit.Ref
	Inverted []bool

	// reads holds, by root, the nodes that its screen reads. In a plan they follow the roots.
	reads [][]circuit.Ref
	whole *simulate.Plan
	plans []func() *simulate.Plan // of each root alone, and its relaxed form

	// covers are the last that an estimator of one case made. They hold under any
	// probabilities, so the next can start from them.
	mutex  sync.Mutex
	covers *covers
}

// covers are cut sets and remainders for some roots.
type covers struct {
	store  *truncation.Store
	byRoot map[int]truncation.Cover
	// shortfalls says how far short of each goal they fell when they were made.
	shortfalls []float64
	// shallow is set if these are deep enough for a surrogate. It is only as deep as an estimate
	// needs, and so is far quicker to weigh and draw from.
	shallow *covers
}

// Root is a node to estimate. If it reads others, it has a [Screen] in every case.
type Root struct {
	Ref   circuit.Ref
	Reads []circuit.Ref
}

// NewLogic prepares some roots. It adds their negations to the circuit where it needs them.
func NewLogic(c *circuit.Circuit, roots []Root, modules *circuit.Modules) *Logic {
	l := &Logic{Circuit: c, Modules: modules}
	refs := make([]circuit.Ref, len(roots))
	for i, root := range roots {
		refs[i], l.reads = root.Ref, append(l.reads, root.Reads)
	}
	l.Roots, l.Inverted = c.Failures(refs)
	for i := range roots {
		if l.isScreened(i) { // its negation would cover nothing
			l.Roots[i], l.Inverted[i] = refs[i], false
		}
	}
	l.whole = simulate.NewPlan(c, slices.Concat(l.Roots, slices.Concat(l.reads...)), modules.Count())
	relaxed := c.Relaxed(l.Roots)
	for i := range roots {
		l.plans = append(l.plans, sync.OnceValue(func() *simulate.Plan {
			return simulate.NewPlan(c, append([]circuit.Ref{l.Roots[i], relaxed[i]}, l.reads[i]...), modules.Count())
		}))
	}
	return l
}

func (l *Logic) lastCovers() *covers {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.covers
}

func (l *Logic) keepCovers(c *covers) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.covers = c
}

// HasCovers reports whether an estimator has left cut sets for the next to start from.
func (l *Logic) HasCovers() bool { return l.lastCovers() != nil }

// isPlain reports whether a root is a constant or one variable, and so needs no estimate.
func (l *Logic) isPlain(root int) bool {
	return l.Circuit.Nodes[l.Roots[root]].Args == nil && !l.isScreened(root)
}

func (l *Logic) plainChance(root int, chances []circuit.Chance) float64 {
	if l.Roots[root] == circuit.False {
		return 0
	}
	return chances[l.Circuit.Nodes[l.Roots[root]].K].P
}

// setPlain sets the probabilities of the plain roots, as they were before any was inverted.
func (l *Logic) setPlain(chances []circuit.Chance, probabilities []float64) {
	for root := range l.Roots {
		if !l.isPlain(root) {
			continue
		}
		probabilities[root] = l.plainChance(root, chances)
		if l.Inverted[root] {
			probabilities[root] = 1 - probabilities[root]
		}
	}
}
