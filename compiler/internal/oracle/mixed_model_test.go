package oracle

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// A mixed model holds every feature of the language at once. It is built twice over: as
// text for psac, and as Go functions of a world, which is one joint state of all that is
// random. Its results are then sums over every world, and use none of psac's code.
//
// To add a feature, write a method that declares it and list that in mixedForms. It can
// add random nodes, atoms for later formulas, steps for paths, results, and overrides.

// reliance is what a formula's meaning changes with.
type reliance uint8

const (
	onInitiator reliance = 1 << iota
	onPhase
	onPath // a house that a path sets
	onHazard
	onChance // an event whose probability a path sets
)

// mixedWorld is one state of every node, under one initiator and one setting of houses.
type mixedWorld struct {
	initiator string // empty for none
	houses    map[string]bool
	states    []int
}

// with returns the world with some houses set.
func (w mixedWorld) with(houses map[string]bool) mixedWorld {
	if len(houses) > 0 {
		w.houses = maps.Clone(w.houses)
		maps.Copy(w.houses, houses)
	}
	return w
}

// mixedNode is something random. An event has the states false and true.
type mixedNode struct {
	name    string
	chances func(mixedWorld) []float64 // may read the nodes before it
}

type mixedFormula struct {
	text   string
	holds  func(mixedWorld) bool
	relies reliance
}

// mixedStart is a frequency per year, and the initiator that is true with it, if any.
type mixedStart struct {
	initiator string
	frequency func() float64
}

// mixedTerm is a weight for each world, and what starts it.
type mixedTerm struct {
	starts []mixedStart
	weight func(mixedWorld) float64
}

type mixedKind int

const (
	mixedEvent mixedKind = iota
	mixedVariable
	mixedGate
	mixedPath
	mixedOutcome
)

type mixedResult struct {
	name   string
	kind   mixedKind
	relies reliance
	// states holds a variable's states, or else the formula of an event or a gate.
	states []mixedFormula
	terms  []mixedTerm // of a path or an outcome
	// prompted marks a gate that is written so as to need an initiator.
	prompted bool
	// members names the arguments of a gate that is an "any".
	members []string
}

// mixedOverride is a value to set, and how to set it among the Go functions.
type mixedOverride struct {
	name, value string
	apply       func()
}

// mixedStep wraps the rest of a path in one more step. It is given the ways that lead to
// it, and follow writes the rest for those that it passes on.
type mixedStep func(ways []mixedWay, follow func([]mixedWay) string) string

// mixedWay is a way through event trees so far.
type mixedWay struct {
	sequence string
	starts   []mixedStart
	houses   map[string]bool
	weight   func(mixedWorld) float64
}

type mixedModel struct {
	rng   *rand.Rand
	text  strings.Builder
	forms []string // the names of those that it has

	nodes       []mixedNode
	forced      map[string][]float64 // chances that overrides give to nodes
	houses      map[string]bool
	initiators  []mixedStart
	phases      []mixedPhase
	constraints []mixedFormula

	atoms     []mixedFormula
	starters  []func() (text string, way mixedWay)
	openings  []mixedStep // steps that come first on a path, if at all
	steps     []mixedStep
	closings  []func(damage *mixedResult) // add sequences of their own
	results   []*mixedResult
	overrides []mixedOverride
	settable  []string // events that importance measures under their own names
	ends      int
	startedBy map[string]string // the initiator of each sequence, as written
}

type mixedPhase struct {
	fraction float64
	houses   map[string]bool
}

func (m *mixedModel) declare(format string, args ...any) { fmt.Fprintf(&m.text, format+"\n", args...) }

func (m *mixedModel) probability() float64 { return pick(m.rng, 0.05, 0.1, 0.25, 0.4, 0.7) }

// addNode returns the node's position in a world's states.
func (m *mixedModel) addNode(name string, chances func(mixedWorld) []float64) int {
	m.nodes = append(m.nodes, mixedNode{name, chances})
	return len(m.nodes) - 1
}

// addCoin adds a node with two states, and returns whether it comes up.
func (m *mixedModel) addCoin(name string, chance func(mixedWorld) float64) func(mixedWorld) bool {
	at := m.addNode(name, func(w mixedWorld) []float64 {
		p := chance(w)
		return []float64{1 - p, p}
	})
	return func(w mixedWorld) bool { return w.states[at] == 1 }
}

// formula returns a random formula over the atoms that rely on nothing barred.
func (m *mixedModel) formula(depth int, barred reliance) mixedFormula {
	if depth == 0 {
		allowed := slices.DeleteFunc(slices.Clone(m.atoms), func(f mixedFormula) bool { return f.relies&barred != 0 })
		return pick(m.rng, allowed...)
	}
	a, b, c := m.formula(depth-1, barred), m.formula(m.rng.IntN(depth), barred), m.formula(0, barred)
	switch m.rng.IntN(8) {
	case 0:
		return a.not()
	case 1:
		return mixedFormula{
			text:   fmt.Sprintf("(%s xor %s)", a.text, b.text),
			holds:  func(w mixedWorld) bool { return a.holds(w) != b.holds(w) },
			relies: a.relies | b.relies,
		}
	case 2:
		return mixedFormula{
			text:   fmt.Sprintf("atleast(2, %s, %s, %s)", a.text, b.text, c.text),
			holds:  func(w mixedWorld) bool { return a.weight(w)+b.weight(w)+c.weight(w) >= 2 },
			relies: a.relies | b.relies | c.relies,
		}
	case 3, 4:
		return a.and(b)
	}
	return a.or(b)
}

func (f mixedFormula) not() mixedFormula {
	return mixedFormula{"(not " + f.text + ")", func(w mixedWorld) bool { return !f.holds(w) }, f.relies}
}

func (f mixedFormula) and(g mixedFormula) mixedFormula {
	both := func(w mixedWorld) bool { return f.holds(w) && g.holds(w) }
	return mixedFormula{"(" + f.text + " and " + g.text + ")", both, f.relies | g.relies}
}

func (f mixedFormula) or(g mixedFormula) mixedFormula {
	either := func(w mixedWorld) bool { return f.holds(w) || g.holds(w) }
	return mixedFormula{"(" + f.text + " or " + g.text + ")", either, f.relies | g.relies}
}

func (f mixedFormula) weight(w mixedWorld) float64 {
	if f.holds(w) {
		return 1
	}
	return 0
}

// allConstraints returns the formula that every constraint holds.
func (m *mixedModel) allConstraints() mixedFormula {
	all := mixedFormula{text: "true", holds: func(mixedWorld) bool { return true }}
	for _, constraint := range m.constraints {
		all = all.and(constraint)
	}
	return all
}

// mean returns the expectation of a weight under one initiator, over all phases.
func (m *mixedModel) mean(initiator string, weight func(mixedWorld) float64) float64 {
	total := 0.0
	for _, phase := range m.phases {
		w := mixedWorld{initiator: initiator, houses: m.houses, states: make([]int, len(m.nodes))}
		total += phase.fraction * m.meanFrom(0, w.with(phase.houses), weight)
	}
	return total
}

// meanFrom sums over the states of a node and of those after it.
func (m *mixedModel) meanFrom(node int, w mixedWorld, weight func(mixedWorld) float64) float64 {
	if node == len(m.nodes) {
		return weight(w)
	}
	chances, forced := m.forced[m.nodes[node].name]
	if !forced {
		chances = m.nodes[node].chances(w)
	}
	total := 0.0
	for state, chance := range chances {
		if chance > 0 {
			w.states[node] = state
			total += chance * m.meanFrom(node+1, w, weight)
		}
	}
	return total
}
