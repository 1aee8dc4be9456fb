package oracle

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// mixedForm is a feature that a mixed model may have.
type mixedForm struct {
	name string
	add  func(*mixedModel)
}

// mixedForms lists the features in the order of their declaration. Each can use those before it.
func mixedForms() []mixedForm {
	return []mixedForm{
		{"initiators", (*mixedModel).addInitiators},
		{"houses", (*mixedModel).addHouse},
		{"phases", (*mixedModel).addPhases},
		{"path settings", (*mixedModel).addPathSettings},
		{"common causes", (*mixedModel).addCommonCauses},
		{"conditional events", (*mixedModel).addConditionalEvent},
		{"variables", (*mixedModel).addVariable},
		{"tables", (*mixedModel).addTable},
		{"flags", (*mixedModel).addFlags},
		{"selections", (*mixedModel).addSelection},
		{"loops", (*mixedModel).addLoop},
		{"triggered trees", (*mixedModel).addTriggeredTree},
		{"constraints", (*mixedModel).addConstraints},
		{"split fractions", (*mixedModel).addSplitFractions},
		{"links", (*mixedModel).addLinks},
		{"rules", (*mixedModel).addRules},
	}
}

// newMixedModel gives a model the forms that are required, and most of the others.
func newMixedModel(rng *rand.Rand, required ...mixedForm) *mixedModel {
	m := &mixedModel{
		rng: rng, forced: map[string][]float64{}, houses: map[string]bool{}, phases: []mixedPhase{{fraction: 1}},
		startedBy: map[string]string{},
	}
	for i := range 3 {
		p := m.probability()
		m.addEvent(fmt.Sprint("e", i), fmt.Sprint(p), 0, func(mixedWorld) float64 { return p })
	}
	m.starters = append(m.starters, func() (string, mixedWay) {
		return "0.5 / yr", mixedWay{starts: []mixedStart{{frequency: func() float64 { return 0.5 }}}}
	})
	m.steps = append(m.steps, m.branchStep, m.branchStep)
	for i, form := range slices.Concat(required, mixedForms()) {
		if i < len(required) || rng.IntN(3) > 0 {
			m.forms = append(m.forms, form.name)
			form.add(m)
		}
	}
	m.addGates()
	m.addSequences()
	return m
}

// switched is what the chances of an event may not rely on: psac refuses such a model.
const switched = onPhase | onPath

func (m *mixedModel) addEvent(name, definition string, relies reliance, chance func(mixedWorld) float64) {
	m.declare("event %s = %s with { tag = %q, room = %q }", name, definition, name, roomOf(len(m.settable)))
	m.addNamed(name, mixedEvent, mixedFormula{holds: m.addCoin(name, chance), relies: relies})
	p := pick(m.rng, 0, 0.35, 1)
	value := map[float64]string{0: "false", 0.35: "0.35", 1: "true"}[p]
	m.overrides = append(m.overrides, mixedOverride{name, value, func() { m.forced[name] = []float64{1 - p, p} }})
	m.settable = append(m.settable, name)
}

// addNamed makes an event or a gate an atom and a result.
func (m *mixedModel) addNamed(name string, kind mixedKind, f mixedFormula) *mixedResult {
	f.text = name
	result := &mixedResult{name: name, kind: kind, relies: f.relies, states: []mixedFormula{f}}
	m.atoms, m.results = append(m.atoms, f), append(m.results, result)
	return result
}

func (m *mixedModel) addInitiators() {
	for _, name := range []string{"Fire", "Trip"} {
		frequency := pick(m.rng, 0.01, 0.3, 2)
		m.declare("initiator %s = %v / yr", name, frequency)
		start := mixedStart{name, func() float64 { return frequency }}
		m.initiators = append(m.initiators, start)
		m.atoms = append(m.atoms, start.occurs())
		change := mixedOverride{name, "0.07 / yr", func() { frequency = 0.07 }}
		if name == "Trip" {
			change = mixedOverride{name, "scaled(0.25)", func() { frequency *= 0.25 }}
		}
		m.overrides = append(m.overrides, change)
		m.starters = append(m.starters, func() (string, mixedWay) {
			return name, mixedWay{starts: []mixedStart{start}}
		})
	}
	m.starters = append(m.starters, func() (string, mixedWay) {
		tree := m.promptedFormula()
		return tree.text, mixedWay{starts: m.initiators, weight: tree.weight}
	})
}

func (s mixedStart) occurs() mixedFormula {
	return mixedFormula{s.initiator, func(w mixedWorld) bool { return w.initiator == s.initiator }, onInitiator}
}

// promptedFormula returns a fault tree that needs an initiator.
func (m *mixedModel) promptedFormula() mixedFormula {
	first, second := m.initiators[0].occurs(), m.initiators[1].occurs()
	return first.and(m.formula(1, 0).or(m.atoms[0])).or(second.and(m.formula(0, 0)))
}

func (m *mixedModel) declareHouse(name string, relies reliance) {
	initial := m.rng.IntN(2) == 0
	m.houses[name] = initial
	m.declare("house %s = %v", name, initial)
	m.atoms = append(m.atoms, mixedFormula{name, func(w mixedWorld) bool { return w.houses[name] }, relies})
	m.overrides = append(m.overrides, mixedOverride{name, fmt.Sprint(!initial), func() { m.houses[name] = !initial }})
}

func (m *mixedModel) addHouse() { m.declareHouse("Option", 0) }

func (m *mixedModel) addPhases() {
	m.declareHouse("Outage", onPhase|onPath)
	m.declare("alignment Year {\n  phase Power { fraction = 0.75 }")
	m.declare("  phase Refuelling { fraction = 0.25, set Outage = %v }\n}", !m.houses["Outage"])
	m.phases = []mixedPhase{{fraction: 0.75}, {0.25, map[string]bool{"Outage": !m.houses["Outage"]}}}
}

// addPathSettings lets paths set a house of their own, and that of the phases.
func (m *mixedModel) addPathSettings() {
	m.declareHouse("Dark", onPath)
	houses := []string{"Dark"}
	if len(m.phases) > 1 {
		houses = append(houses, "Outage")
	}
	m.steps = append(m.steps, func(ways []mixedWay, follow func([]mixedWay) string) string {
		house, value := pick(m.rng, houses...), m.rng.IntN(2) == 0
		ways = slices.Clone(ways)
		for i, way := range ways {
			ways[i].houses = map[string]bool{}
			maps.Copy(ways[i].houses, way.houses)
			ways[i].houses[house] = value
		}
		return fmt.Sprintf("set %s = %v\n%s", house, value, follow(ways))
	})
}

func (m *mixedModel) addCommonCauses() {
	const beta = 0.2
	total := m.probability()
	m.declare("event pump[2] = %v\nccf Pumps { members = pump, model = beta_factor(%v) }", total, beta)
	both := m.addCoin("both pumps", func(mixedWorld) float64 { return beta * total })
	for i := range 2 {
		name := fmt.Sprintf("pump[%d]", i)
		isOut := false
		alone := m.addCoin(name+" alone", func(mixedWorld) float64 {
			if isOut {
				return 1
			}
			return (1 - beta) * total
		})
		m.overrides = append(m.overrides, mixedOverride{name, "true", func() { isOut = true }})
		m.addNamed(name, mixedEvent, mixedFormula{holds: func(w mixedWorld) bool { return alone(w) || both(w) }})
	}
	m.overrides = append(m.overrides, mixedOverride{"pump", "scaled(0.5)", func() { total *= 0.5 }})
}

func (m *mixedModel) addConditionalEvent() {
	test := m.formula(m.rng.IntN(2), switched)
	then, otherwise := m.probability(), pick(m.rng, 0, 0.02, 0.5)
	definition := fmt.Sprintf("if %s then %v else %v", test.text, then, otherwise)
	m.addEvent("Slip", definition, test.relies, func(w mixedWorld) float64 {
		if test.holds(w) {
			return then
		}
		return otherwise
	})
}

func (m *mixedModel) addVariable() {
	test := m.formula(m.rng.IntN(2), switched)
	m.declare(`variable Weather = if %s then ["a": 0.2, "b": 0.3, "c": 0.5] else ["a": 0.6, "b": 0.4, "c": 0]`,
		test.text)
	at := m.addNode("Weather", func(w mixedWorld) []float64 {
		if test.holds(w) {
			return []float64{0.2, 0.3, 0.5}
		}
		return []float64{0.6, 0.4, 0}
	})
	result := &mixedResult{name: "Weather", kind: mixedVariable, relies: test.relies}
	for state, name := range []string{"a", "b", "c"} {
		has := func(w mixedWorld) bool { return w.states[at] == state }
		result.states = append(result.states, mixedFormula{fmt.Sprintf("(Weather == %q)", name), has, test.relies})
	}
	m.atoms, m.results = append(m.atoms, result.states[1:]...), append(m.results, result)
	force := func() { m.forced["Weather"] = []float64{0, 0, 1} }
	m.overrides = append(m.overrides, mixedOverride{"Weather", `"c"`, force})
}

// addTable adds an event given by a full table, on the latest atom that may stand in one.
func (m *mixedModel) addTable() {
	first, second := m.atoms[0], m.formula(0, switched)
	for _, atom := range m.atoms {
		if atom.relies&switched == 0 {
			first = atom
		}
	}
	const rows = `[[true, true]: 0.9, [true, false]: 0.3, "otherwise": 0.1]`
	definition := fmt.Sprintf("conditional(given: [%s, %s], rows: %s)", first.text, second.text, rows)
	m.addEvent("Leak", definition, first.relies|second.relies, func(w mixedWorld) float64 {
		switch {
		case !first.holds(w):
			return 0.1
		case second.holds(w):
			return 0.9
		}
		return 0.3
	})
}

// addTriggeredTree adds a tree that an event starts, whose end is an atom.
func (m *mixedModel) addTriggeredTree() {
	trigger, test := m.atoms[1], m.formula(1, 0)
	m.declare("outcome Lit\nsequence Ignition {\n  initiator = %s", trigger.text)
	m.declare("  fork { chance 0.4 { if %s { end Lit as Flame } else { end as Out } }", test.text)
	m.declare("    else { end as Cloud } }\n}")
	spark := mixedFormula{holds: m.addCoin("spark", func(mixedWorld) float64 { return 0.4 })}
	lit := trigger.and(spark).and(test)
	lit.text = `(Ignition.end == "Flame")`
	m.atoms = append(m.atoms, lit)
	outcome := &mixedResult{name: "Lit", kind: mixedGate, relies: lit.relies, states: []mixedFormula{lit}}
	m.results = append(m.results, outcome)
}

func (m *mixedModel) addConstraints() {
	for i := range 1 + m.rng.IntN(2) {
		barred := pick(m.rng, 0, onInitiator|switched, onInitiator|switched) // most allow evidence
		rule := m.formula(0, barred).and(m.formula(0, barred)).not()
		m.declare("constraint Rule%d = %s", i, rule.text)
		m.constraints = append(m.constraints, rule)
	}
}

func (m *mixedModel) addGates() {
	for i := range 3 {
		name, f := fmt.Sprint("G", i), m.formula(2, pick(m.rng, 0, onInitiator))
		m.declare("gate %s = %s", name, f.text)
		m.addNamed(name, mixedGate, f)
	}
	a, b := m.atoms[len(m.atoms)-1], m.atoms[len(m.atoms)-2]
	m.declare("gate Any = any(%s, %s)", a.text, b.text)
	m.addNamed("Any", mixedGate, a.or(b)).members = []string{a.text, b.text}
	if m.initiators != nil {
		f := m.promptedFormula()
		m.declare("gate Loss = %s", f.text)
		m.addNamed("Loss", mixedGate, f).prompted = true
	}
}

// narrowed returns some ways with one more factor in their weight. The factor sees the
// houses that each way has set so far.
func narrowed(ways []mixedWay, factor func(mixedWorld) float64) []mixedWay {
	ways = slices.Clone(ways)
	for i, way := range ways {
		ways[i].weight = func(w mixedWorld) float64 {
			before := way.weight(w)
			if before == 0 {
				return 0
			}
			return before * factor(w.with(way.houses))
		}
	}
	return ways
}

func (m *mixedModel) branchStep(ways []mixedWay, follow func([]mixedWay) string) string {
	test := m.formula(m.rng.IntN(2), 0)
	then, otherwise := follow(narrowed(ways, test.weight)), follow(narrowed(ways, test.not().weight))
	return fmt.Sprintf("if %s {\n%s\n} else {\n%s\n}", test.text, then, otherwise)
}

func (m *mixedModel) addSplitFractions() {
	m.steps = append(m.steps, func(ways []mixedWay, follow func([]mixedWay) string) string {
		p := pick(m.rng, 0.1, 0.25, 0.5)
		first := follow(narrowed(ways, func(mixedWorld) float64 { return p }))
		rest := follow(narrowed(ways, func(mixedWorld) float64 { return 1 - p }))
		return fmt.Sprintf("fork {\nchance %v {\n%s\n}\nelse {\n%s\n}\n}", p, first, rest)
	})
}

func (m *mixedModel) addLinks() {
	links := 0
	m.steps = append(m.steps, func(ways []mixedWay, follow func([]mixedWay) string) string {
		links++
		name := fmt.Sprint("Linked", links)
		m.declare("sequence %s {\n%s\n}", name, follow(ways))
		return "goto " + name
	})
}

func (m *mixedModel) addSequences() {
	m.declare("outcome Damage")
	damage := &mixedResult{name: "Damage", kind: mixedOutcome}
	for i := range 2 {
		start, way := pick(m.rng, m.starters...)()
		way.sequence = fmt.Sprint("S", i)
		m.startedBy[way.sequence] = start
		follow := func(ways []mixedWay) string { return m.route(ways, 3, damage) }
		var route string
		if way.weight == nil {
			way.weight = func(mixedWorld) float64 { return 1 }
			route = m.open([]mixedWay{way}, follow)
		} else { // its fault tree has already used the events that an opening would set
			route = follow([]mixedWay{way})
		}
		m.declare("sequence %s {\ninitiator = %s\n%s\n}", way.sequence, start, route)
	}
	for _, add := range m.closings {
		add(damage)
	}
	m.results = append(m.results, damage)
}

// route writes the rest of a path with up to so many steps, and adds a result for each end.
func (m *mixedModel) route(ways []mixedWay, steps int, damage *mixedResult) string {
	if steps > 1 || steps == 1 && m.rng.IntN(2) == 0 {
		return pick(m.rng, m.steps...)(ways, func(next []mixedWay) string { return m.route(next, steps-1, damage) })
	}
	m.ends++
	name, harmful := fmt.Sprint("End", m.ends), m.ends%2 == 1
	path := &mixedResult{name: ways[0].sequence + "." + name, kind: mixedPath}
	for _, way := range narrowed(ways, m.allConstraints().weight) {
		path.terms = append(path.terms, mixedTerm{way.starts, way.weight})
	}
	m.results = append(m.results, path)
	if !harmful {
		return "end as " + name
	}
	damage.terms = append(damage.terms, path.terms...)
	return "end Damage as " + name
}

// mentions reports whether a message holds all of some phrases.
func mentions(message string, phrases ...string) bool {
	return !slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(message, phrase) })
}
