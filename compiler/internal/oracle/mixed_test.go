package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// mixedCase is a mixed model, and one way to ask about it.
type mixedCase struct {
	*mixedModel
	traits []string // its forms, and what the query brings

	set      []input.Override
	given    []input.Observation
	observed []*mixedResult
	// likelihood is the weight that the evidence gives to a world.
	likelihood func(mixedWorld) float64
	// route is how overrides and evidence reach the runtime.
	route    string
	scenario string // its entries
	query    runtime.Query
}

// Every result of a model that mixes all features is right, or is refused by name for a
// reason that the model bears out.
func TestMixedModelsAreRightOrRefused(t *testing.T) {
	answered := map[[2]string]bool{}
	var traits []string
	forSeeds(t, 200, func(t *testing.T, rng *rand.Rand) {
		c := newMixedCase(t, rng)
		traits = append(traits, c.traits...)
		report, err := c.ask(t)
		if err != nil {
			c.expectJustified(t, err)
			return
		}
		c.expectReport(t, report)
		for _, a := range c.traits {
			for _, b := range c.traits {
				answered[[2]string{a, b}] = true
			}
		}
	})
	if t.Failed() || testing.Short() {
		return
	}
	// Refusing everything must not pass.
	slices.Sort(traits)
	traits = slices.Compact(traits)
	for _, a := range traits {
		for _, b := range traits {
			if !answered[[2]string{a, b}] {
				t.Errorf("no model with both %s and %s was answered", a, b)
			}
		}
	}
}

func newMixedCase(t *testing.T, rng *rand.Rand) *mixedCase {
	c := &mixedCase{mixedModel: newMixedModel(rng), likelihood: func(mixedWorld) float64 { return 1 }}
	c.traits = slices.Clone(c.forms)
	c.route = pick(rng, "sources", "kept", "scenario", "built")
	for _, i := range rng.Perm(len(c.overrides))[:rng.IntN(3)] {
		o := c.overrides[i]
		o.apply()
		c.set, c.traits = append(c.set, override(t, o.name, o.value)), append(c.traits, "overrides")
		c.scenario += fmt.Sprintf("set %s = %s\n", o.name, o.value)
	}
	for range pick(rng, 0, 0, 1, 2) {
		c.observe(t)
	}
	c.query.All = true
	if rng.IntN(3) == 0 {
		c.query.Importance, c.traits = true, append(c.traits, "importance")
		c.query.GroupBy = "room"
	}
	if rng.IntN(3) == 0 {
		c.query.CutSets, c.traits = &runtime.CutSetQuery{Top: 1, Form: runtime.Disjoint}, append(c.traits, "cut sets")
	}
	if rng.IntN(4) == 0 {
		c.query.Sampling, c.traits = &runtime.Sampling{Samples: 2, Seed: 1}, append(c.traits, "samples")
	}
	if rng.IntN(4) == 0 {
		from, to := input.Quantity{Value: 0.2}, input.Quantity{Value: 0.6}
		c.query.Sweep = &runtime.SweepQuery{Name: "e0", From: from, To: to, Steps: 2}
		c.traits = append(c.traits, "sweeps")
	}
	return c
}

const unobservable = onInitiator | onPhase | onChance

// observe adds a hard or a soft finding. Most are on what can be observed.
func (c *mixedCase) observe(t *testing.T) {
	barred := pick(c.rng, 0, unobservable, unobservable, unobservable)
	r := pick(c.rng, slices.DeleteFunc(slices.Clone(c.results), func(r *mixedResult) bool {
		return r.states == nil || r.name == "Lit" || r.relies&barred != 0
	})...)
	states, names := r.states, []string{`"a"`, `"b"`, `"c"`}
	if r.kind != mixedVariable {
		states, names = []mixedFormula{r.states[0], r.states[0].not()}, []string{"true", "false"}
	}
	weights := make([]float64, len(states))
	seen := c.rng.IntN(len(states))
	weights[seen] = 1
	text := names[seen]
	if c.rng.IntN(4) == 0 {
		var pairs []string
		for i := range weights {
			weights[i] = c.probability()
			pairs = append(pairs, fmt.Sprintf("%s: %v", names[i], weights[i]))
		}
		text = "[" + strings.Join(pairs, ", ") + "]"
	}
	before, constraints := c.likelihood, c.allConstraints()
	c.likelihood = func(w mixedWorld) float64 {
		state := slices.IndexFunc(states, func(f mixedFormula) bool { return f.holds(w) })
		return before(w) * weights[state] * constraints.weight(w)
	}
	c.given = append(c.given, must(compiler.ParseObservation(r.name, text))(t))
	c.observed, c.traits = append(c.observed, r), append(c.traits, "evidence")
	c.scenario += fmt.Sprintf("observe %s = %s\n", r.name, text)
}

func (c *mixedCase) ask(t *testing.T) (*runtime.Report, error) {
	t.Logf("by way of %s, with %v and\n%s", c.route, c.traits, c.scenario)
	text, query := c.text.String(), c.query
	options := compiler.Options{All: true, Importance: query.Importance, CutSets: query.CutSets != nil}
	if query.Sweep != nil {
		options.Keep = []string{query.Sweep.Name}
	}
	var atSource []input.Override
	switch c.route {
	case "scenario":
		text += "scenario Case {\n" + c.scenario + "}\n"
		options.Scenarios, query.Scenarios = []string{"Case"}, []string{"Case"}
	case "sources":
		atSource, options.Given, query.Given = c.set, c.given, c.given
	default:
		query.Set, query.Given, options.Reusable = c.set, c.given, c.route == "built"
		if !options.Reusable {
			options.Given = c.given
		}
		for _, o := range c.set {
			options.Keep = append(options.Keep, o.Name)
		}
	}
	compiled, err := loadText(t, text, atSource...).Compile(t.Context(), options)
	if err != nil {
		return nil, err
	}
	if options.Reusable {
		compiled = must(program.Decode(must(compiled.Encode())(t)))(t)
	}
	return runtime.Run(t.Context(), compiled, query)
}

// everyStart lists no initiator, and then each.
func (m *mixedModel) everyStart() []string {
	names := []string{""}
	for _, start := range m.initiators {
		names = append(names, start.initiator)
	}
	return names
}

// constraintsCanHold leaves aside the houses that paths set.
func (m *mixedModel) constraintsCanHold() bool {
	return slices.ContainsFunc(m.everyStart(), func(name string) bool {
		return m.mean(name, m.allConstraints().weight) > 0
	})
}

// expectJustified holds the refusal of a whole query to the model.
func (c *mixedCase) expectJustified(t *testing.T, err error) {
	message, constraints := err.Error(), c.allConstraints()
	justified := false
	for _, r := range c.observed {
		relies := r.relies
		if r.kind == mixedGate {
			relies |= constraints.relies
		}
		justified = justified || relies&onInitiator != 0 && mentions(message, r.name, "initiator") ||
			relies&onChance != 0 && mentions(message, r.name, "sets a probability") ||
			relies&onPhase != 0 && mentions(message, r.name, "phases")
	}
	switch {
	case mentions(message, "evidence", "not supported with the constraint Rule"):
		justified = c.observed != nil && constraints.relies != 0
	case mentions(message, "the evidence is impossible"):
		justified = c.mean("", c.likelihood) == 0
	case mentions(message, "constraint", "Rule", "cannot hold"):
		justified = !c.constraintsCanHold()
	case mentions(message, "Lit holds an initiator"):
		justified = (c.result("Lit").relies|constraints.relies)&onInitiator != 0
	}
	if !justified {
		t.Errorf("refused for no good reason: %v", err)
	}
}

func (m *mixedModel) result(name string) *mixedResult {
	return m.results[slices.IndexFunc(m.results, func(r *mixedResult) bool { return r.name == name })]
}

// posterior returns the expectation of a weight under one initiator, given the evidence.
func (c *mixedCase) posterior(initiator string, weight func(mixedWorld) float64) float64 {
	if c.observed == nil {
		return c.mean(initiator, weight)
	}
	jointly := func(w mixedWorld) float64 { return c.likelihood(w) * weight(w) }
	return c.mean(initiator, jointly) / c.mean(initiator, c.likelihood)
}

// termsOf returns the terms of a result, with a start if it is taken as a frequency.
func (c *mixedCase) termsOf(r *mixedResult, frequency bool) []mixedTerm {
	terms := slices.Clone(r.terms)
	if r.states != nil {
		f := r.states[0]
		if r.kind == mixedGate {
			f = f.and(c.allConstraints())
		}
		terms = []mixedTerm{{c.initiators, f.weight}}
	}
	for i := 0; !frequency && i < len(terms); i++ {
		certain := mixedStart{frequency: func() float64 { return 1 }}
		if r.kind == mixedPath {
			certain.initiator = terms[i].starts[0].initiator
		}
		terms[i].starts = []mixedStart{certain}
	}
	return terms
}

func (c *mixedCase) value(r *mixedResult, frequency bool) float64 {
	total := 0.0
	for _, term := range c.termsOf(r, frequency) {
		for _, start := range term.starts {
			total += start.frequency() * c.posterior(start.initiator, term.weight)
		}
	}
	return total
}

func expectDigits(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	expectWithin(t, what, got, want, 1e-10*math.Abs(want)+1e-14)
}

func (c *mixedCase) expectReport(t *testing.T, report *runtime.Report) {
	constraints := c.allConstraints()
	if constraints.relies&onPath == 0 && !c.constraintsCanHold() {
		t.Error("the constraints cannot hold, and there is no error")
	}
	notes, found := strings.Join(report.Notes, "\n"), byName(report)
	removed := 1 - c.mean("", constraints.weight)
	if c.observed == nil && removed > 0.01 && !mentions(notes, "Warning", "Rule") {
		t.Errorf("the constraints remove %v, and the notes say only: %s", removed, notes)
	}
	if c.observed != nil {
		expectDigits(t, "the probability of the evidence", report.Evidence.Probability, c.mean("", c.likelihood))
	}
	for _, r := range c.results {
		got, ok := found[r.name]
		relies := r.relies
		if r.kind == mixedGate {
			relies |= constraints.relies
		}
		if ok {
			c.expectResult(t, r, got)
		} else if r.prompted || relies&onInitiator == 0 || !mentions(notes, r.name+" is left out") {
			t.Errorf("%s is missing, and the notes say: %s", r.name, notes)
		}
	}
	c.expectImportance(t, found)
	if damage := found["Damage"]; c.query.Sweep != nil {
		for _, point := range damage.Sweep.Points {
			want := c.valueIf(c.result("Damage"), damage, damage.Sweep.Name, point.At)
			expectDigits(t, fmt.Sprint("Damage in the sweep, at ", point.At), point.Frequency, want)
		}
	}
}

func (c *mixedCase) expectResult(t *testing.T, r *mixedResult, got runtime.Result) {
	if r.kind == mixedVariable {
		for i, state := range r.states {
			for _, initiator := range c.everyStart() {
				expectDigits(t, state.text, &got.States[i].Probability, c.posterior(initiator, state.weight))
			}
		}
		return
	}
	if r.states != nil {
		c.expectRightMeasure(t, r, got)
	}
	if got.Probability != nil {
		expectDigits(t, "the probability of "+r.name, got.Probability, c.value(r, false))
	}
	if got.Frequency != nil || r.states == nil {
		expectDigits(t, "the frequency of "+r.name, got.Frequency, c.value(r, true))
	}
	if got.Uncertainty != nil {
		expectDigits(t, "the sampled mean of "+r.name, &got.Uncertainty.Mean, headline(got))
	}
	if sets := got.CutSets; sets != nil {
		want := headline(got)
		if sets.Basis == runtime.OfProbability {
			want = *got.Probability
		}
		expectDigits(t, "the sum of the disjoint terms of "+r.name, &sets.RareEvent, want)
	}
}

// headline returns a result's frequency if it has one, and else its probability.
func headline(r runtime.Result) float64 {
	if r.Frequency != nil {
		return *r.Frequency
	}
	return *r.Probability
}

// expectRightMeasure allows a probability only for what no initiator changes, and a
// frequency only for what needs one.
func (c *mixedCase) expectRightMeasure(t *testing.T, r *mixedResult, got runtime.Result) {
	weight := c.termsOf(r, false)[0].weight
	if got.Frequency != nil {
		expectDigits(t, r.name+" with no initiator", new(0.0), c.posterior("", weight))
		return
	}
	for _, start := range c.initiators {
		expectDigits(t, r.name+" under "+start.initiator, got.Probability, c.posterior(start.initiator, weight))
	}
}

// expectImportance forces each event both ways, for the outcome and for one gate.
func (c *mixedCase) expectImportance(t *testing.T, found results) {
	for _, name := range []string{"Damage", "Any"} {
		got, r := found[name], c.result(name)
		c.expectGroups(t, r, got)
		listed := map[string]bool{}
		for _, measured := range got.Importance {
			if listed[measured.Name] {
				t.Errorf("the importance for %s lists %s twice", name, measured.Name)
			}
			listed[measured.Name] = true
			if !slices.Contains(c.settable, measured.Name) {
				continue
			}
			with, without := c.valueIf(r, got, measured.Name, 1), c.valueIf(r, got, measured.Name, 0)
			if math.IsNaN(with - without) { // forcing it contradicts the evidence
				continue
			}
			what := fmt.Sprintf(" of %s for %s", measured.Name, name)
			expectWithin(t, "the Birnbaum"+what, &measured.Birnbaum, with-without, 1e-10*(with+without)+1e-14)
			if total := headline(got); total > 1e-9 {
				expectWithin(t, "the Fussell-Vesely"+what, (*float64)(measured.FussellVesely), 1-without/total, 1e-8)
				expectWithin(t, "the criticality"+what, (*float64)(measured.Criticality),
					measured.Probability*(with-without)/total, 1e-8)
			}
			if event := c.result(measured.Name); event.relies == 0 {
				expectDigits(t, "the probability"+what, &measured.Probability, c.value(event, false))
			}
		}
	}
}

// valueIf returns a result with an event set to a probability.
func (c *mixedCase) valueIf(r *mixedResult, like runtime.Result, event string, p float64) float64 {
	before, wasForced := c.forced[event]
	c.forced[event] = []float64{1 - p, p}
	value := c.value(r, like.Frequency != nil)
	delete(c.forced, event)
	if wasForced {
		c.forced[event] = before
	}
	return value
}
