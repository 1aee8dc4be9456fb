package oracle

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// noRoom is memory in which the compiler can find no cut set, so that all rules wait for the runtime.
const noRoom = 1

func isPending(p *program.Program) bool { return ir.Open(p).Rules.Book != nil }

// checkEstimate holds a result's value, or else its estimate and its bounds, to the truth.
func (c *errorTally) checkEstimate(t *testing.T, what string, got runtime.Estimate, want float64) {
	t.Helper()
	if got.Estimated == nil {
		expectDigits(t, what, cmp.Or(got.Frequency, got.Probability), want)
		return
	}
	c.check(t, what, *got.Estimated, *got.Error+1e-12*want, want)
	if *got.Lower > want*(1+1e-9) || *got.Upper < want*(1-1e-9) {
		t.Errorf("%s is %v, outside its bounds of %v and %v", what, want, *got.Lower, *got.Upper)
	}
}

// Half the plants are made reliable, so that their states are drawn about cut sets.
func TestRulesStateByStateAgreeWithEnumeration(t *testing.T) {
	var values errorTally
	pending, bounded := 0, 0
	forSeeds(t, 60, func(t *testing.T, rng *rand.Rand) {
		m, scale := newRuledPlant(rng), pick(rng, 1, 0.003)
		for i := range m.chances {
			m.chances[i] *= scale
		}
		c := ruledCase{house: rng.IntN(2) == 0}
		if rng.IntN(3) == 0 {
			c.set = 1<<rng.IntN(ruledBasics) | m.entries[0].list&(1<<ruledBasics-1)&pick(rng, 0, ^uint(0))
		}
		set := []input.Override{override(t, "H", fmt.Sprint(c.house))}
		for _, name := range ruledNames(c.set) {
			set = append(set, override(t, name, "true"))
		}
		last := len(m.gates) - 1
		query := runtime.Query{
			Targets: []string{fmt.Sprint("g", last), "Trip.First", "Storm.*"}, Set: set, Tolerance: 0.04, TimeLimit: littleEffort / 2,
		}
		options := compiler.Options{Targets: query.Targets, Keep: append(ruledNames(c.set), "H"), Memory: noRoom}
		p := must(program.Decode(must(compile(t, m.String(), options).Encode())(t)))(t)
		if isPending(p) {
			pending++
		}
		got := run(t, p, query)
		gate := got[query.Targets[0]].Estimate
		if gate.Lower != nil && *gate.Lower > 0 {
			bounded++
		}
		values.checkEstimate(t, "the gate", gate, m.probability(last, -1, c))
		values.checkEstimate(t, "Trip.First", got["Trip.First"].Estimate, m.probability(last-1, -1, c))
		c.storm = true
		values.checkEstimate(t, "Storm.First", got["Storm.First"].Estimate, 2*m.probability(last-1, -1, c))
		if second := got["Storm.Second"]; second.WithoutRules != nil {
			values.checkEstimate(t, "Storm.Second", second.Estimate, 2*m.probability(last, last-1, c))
		}
	})
	values.expectCalibrated(t)
	if !testing.Short() && (pending < 40 || bounded == 0) {
		t.Errorf("rules were pending in %d programs, and gave %d lower bounds", pending, bounded)
	}
}

func TestRulesStateByStateMeetOtherFeatures(t *testing.T) {
	var values errorTally
	for name, c := range rulesBesideOtherFeatures() {
		t.Run(name, func(t *testing.T) {
			p := compile(t, ruledEvents+c.text, compiler.Options{Targets: []string{"Top"}, Memory: noRoom})
			if !isPending(p) {
				t.Fatal("the compiler finished the rules")
			}
			values.checkEstimate(t, "Top", run(t, p, runtime.Query{})["Top"].Estimate, c.want)
		})
	}
}

func TestRulesStateByStateInMixedModels(t *testing.T) {
	var values errorTally
	compared := 0
	forSeeds(t, 100, func(t *testing.T, rng *rand.Rand) {
		c := newMixedCase(t, rng)
		if !slices.Contains(c.forms, "rules") {
			return
		}
		query := runtime.Query{Targets: []string{"Damage"}, Given: c.given, Tolerance: 0.04, TimeLimit: littleEffort / 2}
		options := compiler.Options{Targets: query.Targets, Given: c.given, Memory: noRoom}
		p, err := loadText(t, c.text.String(), c.set...).Compile(t.Context(), options)
		var report *runtime.Report
		if err == nil {
			report, err = runtime.Run(t.Context(), p, query)
		}
		if err != nil && !mentions(err.Error(), "too wide for the memory") {
			c.expectJustified(t, err)
		}
		if err != nil {
			return
		}
		if isPending(p) {
			compared++
		}
		values.checkEstimate(t, "Damage", report.Results[0].Estimate, c.value(c.result("Damage"), true))
	})
	if !testing.Short() && compared < 10 {
		t.Errorf("only %d models had pending rules", compared)
	}
}

func TestRulesStateByStateUnderAHazard(t *testing.T) {
	const text = ruledEvents + `
hazard Quake { curve = [0.1 g: 1e-2 / yr, 0.3 g: 1e-3 / yr, 1 g: 1e-5 / yr] }
event Wall = Masonry
event Tank = Steel
fragility Masonry { hazard = Quake, median = 0.5 g, beta_r = 0.3, beta_u = 0.3 }
fragility Steel { hazard = Quake, median = 0.7 g, beta_r = 0.3, beta_u = 0.2 }
`
	const ruled = `gate Top = (A or Tank) and (B or C) and (Wall or A and Tank)
rules S { delete [A, B], add R to [Tank, C] }`
	query := runtime.Query{Targets: []string{"Top"}}
	want := solve(t, text+"gate Top = Wall and (A and C or Tank and (B or C and R)) or A and Tank and C and R")["Top"]
	p := compile(t, text+ruled, compiler.Options{Targets: query.Targets, Memory: noRoom})
	new(errorTally).checkEstimate(t, "Top", run(t, p, query)["Top"].Estimate, *want.Frequency)

	query.Importance = true
	if _, err := runtime.Run(t.Context(), p, query); err == nil || !strings.Contains(err.Error(), "not supported for Top") {
		t.Errorf("importance gave %v", err)
	}
}

// Each of some trains fails by one of its events, of which the first are likeliest. Every event is named, so the sets
// outgrow a short time limit. The result factors by train, but for the pair that is replaced.
const trains, trainModes, jointChance = 6, 9, 0.05

func modeChance(mode int) float64 { return 0.3 * math.Pow(0.2, float64(mode)) }

func trainsWithRules() string {
	var text, entries strings.Builder
	text.WriteString("event Idle = 0.1\ngate Top = true")
	for train := range trains {
		fmt.Fprintf(&text, " and T%d", train)
	}
	for train := range trains {
		fmt.Fprintf(&text, "\ngate T%d = false", train)
		for mode := range trainModes {
			fmt.Fprintf(&text, " or x%d_%d", train, mode)
			fmt.Fprintf(&entries, "delete [x%d_%d, Idle]\n", train, mode)
		}
		for mode := range trainModes {
			fmt.Fprintf(&text, "\nevent x%d_%d = %v", train, mode, modeChance(mode))
		}
	}
	fmt.Fprintf(&text, "\nevent Joint = %v\nrules S {\n%sdelete [x2_0]\nreplace [x0_8, x1_8] with Joint\n}",
		jointChance, &entries)
	return text.String()
}

// countTrainSets counts the ways for the trains from one on to keep a probability at or above a cut-off.
func countTrainSets(train int, probability, cutoff float64) (count int64) {
	if probability < cutoff {
		return 0
	}
	if train == trains {
		return 1
	}
	for mode := range trainModes {
		if train != 2 || mode != 0 {
			count += countTrainSets(train+1, probability*modeChance(mode), cutoff)
		}
	}
	return count
}

func TestRulesOnTooManySets(t *testing.T) {
	rest := 1.0 // that none of the modes between the first and the last occurs
	for mode := 1; mode < trainModes-1; mode++ {
		rest *= 1 - modeChance(mode)
	}
	early, last := 1-rest*(1-modeChance(0)), modeChance(trainModes-1)
	train := 1 - (1-early)*(1-last)
	pair := early*early + 2*early*(1-early)*last
	want := (1 - (1-pair)*(1-jointChance)) * (1 - rest*(1-last)) * math.Pow(train, trains-3)

	// The compiler is told of the first cut-off. The second is too low for it, and must be raised.
	p := compile(t, trainsWithRules(), compiler.Options{TimeLimit: 2 * time.Second, CutSets: true, Cutoff: 1e-7})
	for _, cutoff := range []float64{1e-7, 1e-30} {
		got := run(t, p, runtime.Query{CutSets: &runtime.CutSetQuery{Top: 1, Cutoff: cutoff}})["Top"]
		if got.Method != runtime.Bounded || *got.Error > 0.0101*want {
			t.Fatalf("the method is %s, and the error %v", got.Method, got.Error)
		}
		new(errorTally).checkEstimate(t, "Top", got.Estimate, want)
		used := *got.CutSets.Cutoff
		count := countTrainSets(0, 1, used) + countTrainSets(2, jointChance, used)
		if used > 1e-7 || used < 1e-20 || got.CutSets.Count.Int64() != count {
			t.Errorf("%v sets at a cut-off of %v, want %d", got.CutSets.Count, used, count)
		}
	}
	got := run(t, p, runtime.Query{CutSets: &runtime.CutSetQuery{Top: 1, Cutoff: 1e-30, Form: runtime.SAPHIRE}})["Top"]
	if !mentions(strings.Join(got.Notes, "\n"), "rules have not rewritten every set") {
		t.Errorf("SAPHIRE's sets at a cut-off that is too low have the notes %q", got.Notes)
	}
}
