package oracle

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

func (m *ruledPlant) expectResults(t *testing.T, got results, c ruledCase) {
	t.Helper()
	check := func(name string, fails, succeeds int, c ruledCase) {
		t.Helper()
		expectWithin(t, name, got[name].Probability, m.probability(fails, succeeds, c), 1e-12)
		c.noRules = true
		without := cmp.Or(got[name].WithoutRules, new(got[name].Estimate))
		expectWithin(t, name+" without rules", without.Probability, m.probability(fails, succeeds, c), 1e-12)
	}
	last := len(m.gates) - 1
	for g := range m.gates {
		check(fmt.Sprint("g", g), g, -1, c)
	}
	for _, sequence := range []string{"Trip", "Storm"} {
		c.storm = sequence == "Storm"
		check(sequence+".First", last-1, -1, c)
		// A path that asks twice about one gate is impossible as written, and has no cut set.
		if got[sequence+".Second"].WithoutRules != nil || *got[sequence+".Second"].Probability > 0 {
			check(sequence+".Second", last, last-1, c)
		}
	}
}

func TestRulesAgreeWithEnumeration(t *testing.T) {
	forSeeds(t, 120, func(t *testing.T, rng *rand.Rand) {
		m := newRuledPlant(rng)
		report := must(runtime.Run(t.Context(), compile(t, m.String(), compiler.Options{All: true}),
			runtime.Query{All: true}))(t)
		m.expectResults(t, byName(report), ruledCase{})
		last := len(m.gates) - 1
		_, want := m.rewritten(last, ruledCase{})
		for i, rule := range report.Rules {
			count := 0.0
			for _, match := range rule.Matches {
				if match.Result == fmt.Sprint("g", last) {
					count = match.CutSets
				}
			}
			expect(t, "the matches of "+rule.Text, &count, want[i])
		}
	})
}

func TestRulesActBeforeOverrides(t *testing.T) {
	forSeeds(t, 80, func(t *testing.T, rng *rand.Rand) {
		m := newRuledPlant(rng)
		c := ruledCase{house: rng.IntN(2) == 0, set: 1 << rng.IntN(ruledBasics)}
		if i := slices.IndexFunc(m.entries, func(e ruleEntry) bool { return e.action == "delete" }); i >= 0 {
			c.set |= m.entries[i].list & pick(rng, ^uint(0), uint(rng.Uint32()))
		}
		set := []input.Override{override(t, "H", fmt.Sprint(c.house))}
		for _, name := range ruledNames(c.set) {
			set = append(set, override(t, name, "true"))
		}
		m.expectResults(t, solve(t, m.String(), set...), c)

		for _, options := range []compiler.Options{{Reusable: true},
			{Keep: append(ruledNames(1<<ruledBasics<<ruledAdded-1), "H")}} {
			options.All = true
			built := must(program.Decode(must(compile(t, m.String(), options).Encode())(t)))(t)
			m.expectResults(t, run(t, built, runtime.Query{All: true, Set: set}), c)
		}
	})
}

func TestRulesUnderEvidence(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, rng *rand.Rand) {
		m := newRuledPlant(rng)
		c := ruledCase{observed: (m.entries[0].list | 2) &^ (1 | 1<<ruledBasics)}
		var given []input.Observation
		for _, name := range ruledNames(c.observed) {
			given = append(given, must(compiler.ParseObservation(name, "true"))(t))
		}
		var gates []string
		for g := range m.gates {
			gates = append(gates, fmt.Sprint("g", g))
		}
		text, _, _ := strings.Cut(m.String(), "outcome Bad")
		text += "initiator Lightning = 2 / yr\n"
		options := compiler.Options{Targets: gates, Given: given, Importance: rng.IntN(2) == 0}
		got := run(t, compile(t, text, options),
			runtime.Query{Targets: gates, Given: given, Importance: options.Importance})
		for g, name := range gates {
			expectWithin(t, name, got[name].Probability, m.probability(g, -1, c), 1e-12)
		}
	})
}

const ruledEvents = "event A = 0.1\nevent B = 0.2\nevent C = 0.3\nevent R = 0.5\n"

// ruledText is a model, after ruledEvents, and the probability of its gate Top.
type ruledText struct {
	text string
	want float64
}

func rulesBesideOtherFeatures() map[string]ruledText {
	const pair = "event P = 0.1\nevent Q = 0.1\nccf G { members = [P, Q], model = beta_factor(0.2) }\n"
	return map[string]ruledText{
		"a common cause holds its members": {pair + "gate Top = P and Q\nrules S { add R to [P, Q] }",
			0.5 * (1 - 0.98*(1-0.08*0.08))},
		"a member is gained whole": {pair + "gate Top = A\nrules S { add P to [A] }", 0.1 * (1 - 0.98*0.92)},
		"a negation stays with its set": {"gate Top = A and not B or C\nrules S { add R to [A] }",
			1 - 0.7*(1-0.1*0.8*0.5)},
		"a set that a gate excludes": {"gate Top = (A and B or C) and not A\nrules S { replace [A, B] with R }",
			0.3 * 0.9},
		"a set that does better than one with fewer named events": {
			"event D = 0.6\ngate Top = A and C and (B or D)\nrules S { replace [A, B] with R }", 0.3 * (1 - 0.5*0.94),
		},
		"an exclusive or": {"gate Top = A xor B\nrules S { delete [A] }", 0.2 * 0.9},
		"a constraint": {
			"gate Top = A and B\nconstraint K = not C\nrules S { replace [A, B] with R }", 0.5 * 0.7,
		},
		"a conditional event": {
			"event D = if C then 0.9 else 0.1\ngate Top = D and A or B\nrules S { add R to [D] }",
			1 - 0.8*(1-0.34*0.1*0.5),
		},
		"phases": {
			"house H = false\ngate Top = A and (B or H)\nrules S { add R to [A, B] }\n" +
				"alignment Y { phase One { fraction = 0.25, set H = true }\n" +
				"phase Two { fraction = 0.75, set R = 0.4 } }",
			0.25*0.1 + 0.75*0.02*0.4,
		},
		"an event that is certain": {"event F = 1\ngate Top = F and A or B\nrules S { delete [F] }", 0.2},
		"a product at the floor":   {"gate Top = A and B or A and C\nrules S { floor [A, B] at 0.02 }", 0.1 * 0.44},
	}
}

func TestRulesMeetOtherFeatures(t *testing.T) {
	for name, c := range rulesBesideOtherFeatures() {
		t.Run(name, func(t *testing.T) { expect(t, "Top", solve(t, ruledEvents+c.text)["Top"].Probability, c.want) })
	}
}

func TestRulesInAFaultTreeOfInitiators(t *testing.T) {
	got := solve(t, ruledEvents+"initiator I = 2 / yr\ninitiator J = 3 / yr\n"+
		"gate Top = (I or J) and A\nrules S { add R to [I, A] }")
	expect(t, "Top", got["Top"].Frequency, 2*0.1*0.5+3*0.1)
}

func TestRulesFollowSweepsAndSamples(t *testing.T) {
	const text = "event A = 0.1\nevent B = 0.2\nevent U ~ uniform(0, 0.2)\ngate Both = A and B\n" +
		"gate Floored = U and B\nrules S { delete [A, B], floor [U, B] at 0.02 }"
	sweep := &runtime.SweepQuery{Name: "A", From: override(t, "A", "0").Value,
		To: override(t, "A", "1").Value, Steps: 3}
	p := compile(t, text, compiler.Options{Keep: []string{"A"}}, override(t, "B", "true"))
	for step, point := range run(t, p, runtime.Query{Sweep: sweep})["Both"].Sweep.Points {
		expect(t, fmt.Sprint("step ", step), point.Probability, []float64{0, 0, 1}[step])
	}
	sampled := run(t, compile(t, text, compiler.Options{}),
		runtime.Query{Sampling: &runtime.Sampling{Samples: 2000, Seed: 1}})
	expectWithin(t, "the mean", &sampled["Floored"].Uncertainty.Mean, 0.5*0.02+0.5*0.03, 1e-4)
}

func TestRulesSayWhatTheyDid(t *testing.T) {
	const text = ruledEvents + "gate Top = A and B or C\nrules S { delete [A, B], replace [C] with R, delete [A, C] }"
	p := compile(t, text, compiler.Options{},
		override(t, "A", "true"), override(t, "B", "true"), override(t, "C", "0.4"))
	notes := strings.Join(must(runtime.Run(t.Context(), p, runtime.Query{}))(t).Notes, "\n")
	for _, want := range []string{"observed true: S 1 (delete [A, B]).", "too: C in S 2",
		"1 of the 3 rules: S 3 (delete [A, C])"} {
		if !strings.Contains(notes, want) {
			t.Errorf("no %q in:\n%s", want, notes)
		}
	}
}

func TestRulesRefuseByName(t *testing.T) {
	const top = "gate Top = A and B\n"
	observed := []input.Observation{must(compiler.ParseObservation("Top", "true"))(t)}
	both := []input.Override{override(t, "A", "true"), override(t, "B", "true")}
	for _, c := range []struct {
		text, want string
		query      runtime.Query
	}{
		{"event P = 0.1\nccf G { members = [A, P], model = beta_factor(0.2) }\nrules S { replace [A] with R }",
			"common-cause group", runtime.Query{}},
		{"event D = if C then 0.9 else 0.1\nrules S { floor [A, D] at 0.1 }", "no one probability", runtime.Query{}},
		{"initiator I = 1 / yr\nevent D = if I then 0.9 else 0.1\nrules S { add D to [A] }",
			"depends on an initiator", runtime.Query{}},
		{"event U = unknown\nrules S { add U to [A] }", "gains U", runtime.Query{}},
		{"rules S { add R to [A] }", "most probable explanation", runtime.Query{MPE: true}},
		{"rules S { add R to [A] }", "evidence on Top", runtime.Query{Given: observed}},
		{"rules S { delete [A, B] }", "built with that fixed", runtime.Query{Set: both}},
	} {
		options := compiler.Options{Targets: []string{"Top"}, MPE: c.query.MPE, Given: c.query.Given}
		p, err := loadText(t, ruledEvents+top+c.text).Compile(t.Context(), options)
		if err == nil {
			_, err = runtime.Run(t.Context(), p, c.query)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.text, err, c.want)
		}
	}
}
