package oracle

import "fmt"

// addRules adds an entry of each kind, on events that only one gate has, and a sequence that asks about that gate.
// Their other inputs are any formulas, so what the entries make of the gate can be written out by hand. Its paths
// do not sum to its initiator, since successes are not rewritten.
func (m *mixedModel) addRules() {
	m.declare("event OutA = 0.3\nevent OutB = 0.2\nevent Mend = 0.5\nevent Both = 0.15")
	m.declare("event Act[4] = 0.1")
	m.declare("rules Review {\n delete [OutA, OutB]\n add Mend to [OutA]\n replace [Act[0], Act[1]] with Both")
	m.declare(" floor [Act[2], Act[3]] at 0.04\n}")
	m.closings = append(m.closings, m.addRuledSequence)
}

func (m *mixedModel) addRuledSequence(damage *mixedResult) {
	// What holds when nothing fails is a success, which entries do not look into.
	x, y := m.formula(0, 0).and(m.atoms[0]), m.formula(1, 0).and(m.atoms[1])
	z, first := m.formula(1, 0), m.formula(1, 0)
	m.declare("gate Ruled = (OutA or %s) and (OutB or %s) or %s and (Act[0] and Act[1] or Act[2] and Act[3])",
		x.text, y.text, z.text)
	rewritten := func(w mixedWorld) float64 {
		x, y, z := x.weight(w), y.weight(w), z.weight(w)
		return 1 - (1-x*y)*(1-0.2*x)*(1-0.3*0.5*y)*(1-0.15*z)*(1-0.04*z)
	}
	start, way := pick(m.rng, m.starters[:min(len(m.starters), 3)]...)()
	way.weight = func(mixedWorld) float64 { return 1 }
	route := m.open([]mixedWay{way}, func(ways []mixedWay) string {
		path := &mixedResult{name: "Reviewed.Late", kind: mixedPath}
		for _, way := range narrowed(narrowed(narrowed(ways, first.not().weight), rewritten), m.allConstraints().weight) {
			path.terms = append(path.terms, mixedTerm{way.starts, way.weight})
		}
		m.results, damage.terms = append(m.results, path), append(damage.terms, path.terms...)
		return fmt.Sprintf("if %s { end as Early } else if Ruled { end Damage as Late } else { end as Safe }", first.text)
	})
	m.declare("sequence Reviewed {\ninitiator = %s\n%s\n}", start, route)
}
