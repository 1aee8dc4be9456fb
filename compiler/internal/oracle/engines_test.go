package oracle

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	goruntime "runtime"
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

// These tests hold the engine for whole plants to the exact one, which the others hold to
// enumeration. They take the diagrams out of a program, as if none had fitted.

// littleEffort keeps estimates quick. Their errors must be true however little they get.
const littleEffort = time.Second

func withoutDiagrams(t *testing.T, p *program.Program) *program.Program {
	t.Helper()
	bare := *ir.Open(p)
	bare.Modules, bare.Network, bare.Targets = nil, nil, slices.Clone(bare.Targets)
	for i := range bare.Targets {
		terms := slices.Clone(bare.Targets[i].Terms)
		for j := range terms {
			terms[j].Root, terms[j].Upper, terms[j].Marginal = ir.Root{Module: -1}, nil, nil
		}
		bare.Targets[i].Terms = terms
	}
	return must(program.Decode(must(bare.Encode())(t)))(t)
}

// bothEngines answers a query with diagrams and without.
func bothEngines(t *testing.T, text string, query runtime.Query) (exact, estimated results) {
	t.Helper()
	options := compiler.Options{Targets: query.Targets, All: query.All, CutSets: true, Importance: query.Importance,
		Given: query.Given}
	p := compile(t, text, options)
	exact = run(t, p, query)
	query.TimeLimit = cmp.Or(query.TimeLimit, littleEffort)
	return exact, run(t, withoutDiagrams(t, p), query)
}

// errorTally counts how often stated errors hold.
type errorTally struct{ missed, sampled, close int }

// check allows an error to be too small now and then, but never by much.
func (c *errorTally) check(t *testing.T, what string, got, err, want float64) {
	t.Helper()
	gap := math.Abs(got-want) - 1e-9*math.Abs(want) - 1e-300
	if gap > 0 {
		c.sampled++
	}
	if gap > err {
		c.missed++
	}
	if gap > 0 && gap > err/4 {
		c.close++
	}
	if !(gap <= 2*err) {
		t.Errorf("%s = %v ± %v, want %v", what, got, err, want)
	}
}

// expectHonest fails if errors are too small more often than they say.
func (c *errorTally) expectHonest(t *testing.T) {
	t.Helper()
	if !testing.Short() && (c.missed > 1+c.sampled/70 || c.sampled == 0) {
		t.Errorf("of %d sampled values, %d lay outside their errors", c.sampled, c.missed)
	}
}

// expectCalibrated also fails if they are so large that they say nothing.
func (c *errorTally) expectCalibrated(t *testing.T) {
	t.Helper()
	c.expectHonest(t)
	if !testing.Short() && c.close < c.sampled/20 {
		t.Errorf("of %d sampled values, only %d lay outside a quarter of their errors", c.sampled, c.close)
	}
}

func (c *errorTally) checkResult(t *testing.T, got, want runtime.Result) {
	t.Helper()
	for i, state := range want.States {
		c.check(t, got.Name+" = "+state.Name, got.States[i].Probability, *cmp.Or(got.Error, new(0.0)), state.Probability)
	}
	truth := cmp.Or(want.Frequency, want.Probability)
	if truth == nil || got.Method == runtime.Exact && *cmp.Or(got.Frequency, got.Probability) == *truth {
		return
	}
	if got.Method != runtime.Bounded || got.Estimated == nil || got.Probability != nil || got.Frequency != nil {
		t.Fatalf("%s is not a bounded result: %+v", got.Name, got)
	}
	slack := *cmp.Or(want.Error, new(0.0)) + 1e-13**truth
	if *got.Lower > *truth+slack || *got.Upper < *truth-slack {
		t.Errorf("%s: %v lies outside the bounds %v to %v", got.Name, *truth, *got.Lower, *got.Upper)
	}
	c.check(t, got.Name, *got.Estimated, *got.Error+slack, *truth)
	for _, part := range slices.Concat(want.Initiators, want.Paths) {
		parts := slices.Concat(got.Initiators, got.Paths)
		own := parts[slices.IndexFunc(parts, func(other runtime.Contribution) bool { return other.Name == part.Name })]
		if value := *cmp.Or(part.Frequency, part.Probability); *own.Lower > value+slack || *own.Upper < value-slack {
			t.Errorf("%s from %s: %v lies outside the bounds %v to %v", got.Name, part.Name, value, *own.Lower, *own.Upper)
		}
	}
}

func (c *errorTally) checkImportance(t *testing.T, got, want runtime.Result) {
	t.Helper()
	for _, w := range want.Importance {
		at := slices.IndexFunc(got.Importance, func(i runtime.Importance) bool { return i.Name == w.Name })
		if w.RAW == nil || w.FussellVesely == nil || math.IsInf(float64(*w.RAW), 0) || got.Estimated == nil ||
			*got.Error > *got.Estimated/4 {
			continue
		}
		if at < 0 {
			if math.Abs(w.Birnbaum) > 1e-12 {
				t.Errorf("%s has no importance for %s", got.Name, w.Name)
			}
			continue
		}
		g, slack := got.Importance[at], 1e-9
		if want.Method == runtime.Integrated {
			slack = 0.02
		}
		if g.RAW == nil || g.RAWError == nil {
			t.Errorf("%s has no RAW for %s", got.Name, w.Name)
			continue
		}
		c.check(t, got.Name+": RAW of "+w.Name, float64(*g.RAW), float64(*g.RAWError)+slack*float64(*w.RAW)+1e-9,
			float64(*w.RAW))
		fussellVesely := float64(*w.FussellVesely)
		c.check(t, got.Name+": Fussell-Vesely of "+w.Name, float64(*g.FussellVesely),
			float64(*g.FussellVeselyError)+slack*(math.Abs(fussellVesely)+0.01), fussellVesely)
	}
}

func listedSets(c *runtime.CutSets) []string {
	var sets []string
	for _, set := range c.Top {
		sets = append(sets, fmt.Sprint(set.Initiator, set.Phase, set.Events, set.Negated))
	}
	slices.Sort(sets)
	return sets
}

func expectSameCutSets(t *testing.T, got, want runtime.Result) {
	t.Helper()
	const tolerance = 1e-9
	if !slices.Equal(listedSets(got.CutSets), listedSets(want.CutSets)) || got.CutSets.Count.Cmp(want.CutSets.Count) != 0 {
		t.Fatalf("%s has the cut sets\n%v, want\n%v", got.Name, listedSets(got.CutSets), listedSets(want.CutSets))
	}
	expectWithin(t, got.Name+": the rare-event sum", &got.CutSets.RareEvent, want.CutSets.RareEvent,
		tolerance*want.CutSets.RareEvent)
	expectWithin(t, got.Name+": the min-cut bound", &got.CutSets.MCUB, want.CutSets.MCUB, tolerance*want.CutSets.MCUB)
}

func randomLimits(rng *rand.Rand, decades float64) *runtime.CutSetQuery {
	query := &runtime.CutSetQuery{Top: 100_000, Cutoff: math.Pow(10, -1-decades*rng.Float64())}
	if rng.IntN(3) == 0 {
		query.MaxOrder, query.Cutoff = 1+rng.IntN(3), pick(rng, 0, query.Cutoff)
	}
	return query
}

// station returns a small plant: trains on shared supports, common causes, exclusive
// maintenance, votes, and event trees whose paths set houses. Its results are rare.
func station(rng *rand.Rand, seismic bool) string {
	var text strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	rare := func() string { return fmt.Sprintf("%.3g", math.Pow(10, -1.3-3*rng.Float64())) }
	const trains = 3
	say("house Dark = false\nevent Grid = %s\noutcome Ok\noutcome Lost", rare())
	if seismic {
		say("hazard Quake { curve = [0.1 g: 1e-3 / yr, 0.5 g: 3e-5 / yr, 2 g: 2e-7 / yr] }")
	}
	systems := []string{"Power", "Water", "Feed", "Bleed"}
	for s, system := range systems {
		say("event %[1]sPump[%[2]d] = %[3]s\nccf %[1]sPumps { members = %[1]sPump, model = mgl(0.05, 0.3) }", system,
			trains, rare())
		say("event %sOut[%d] = %s", system, trains, rare())
		if seismic {
			say("fragility %sCapacity { hazard = Quake, median = %.2f g, beta_r = 0.25, beta_u = 0.3 }", system,
				0.7+rng.Float64())
			say("event %[1]sShaken[%[2]d] = %[1]sCapacity", system, trains)
		}
		if seismic && s%2 == 0 {
			say("correlation %[1]sAlike { members = %[1]sShaken, rho_r = %[2]v, rho_u = 0.7 }", system, pick(rng, 0, 0.5, 1))
		}
		for i := range trains {
			say("event %sValve%d = %s", system, i, pick(rng, rare(), rare(), rare(), rare(), "1e-11", "0"))
			modes := []string{fmt.Sprintf("%[1]sPump[%[2]d] or %[1]sValve%[2]d", system, i)}
			modes = append(modes, fmt.Sprintf("(%[1]sOut[%[2]d] and not %[1]sOut[%[3]d])", system, i, (i+1)%trains))
			if s%2 == 0 {
				modes[1] = fmt.Sprintf("%sOut[%d]", system, i)
			}
			if seismic {
				modes = append(modes, fmt.Sprintf("%sShaken[%d]", system, i))
			}
			if s > 0 {
				modes = append(modes, fmt.Sprintf("(%s%d and (Dark or Grid))", systems[rng.IntN(s)], rng.IntN(trains)))
			}
			say("gate %s%d = %s", system, i, strings.Join(modes, " or "))
		}
		say("gate No%[1]s = atleast(%[2]d, %[1]s0, %[1]s1, %[1]s2)", system, 2+rng.IntN(2))
	}
	say("event Slip = %v", pick(rng, 0.2, 0.02, 0.99))
	say(`sequence Cool {
  if NoFeed { if NoBleed or (Slip and Power0) { end Lost as Dry } else { end Ok as Bled } }
  else if NoWater and not NoPower { end Lost as Hot } else { end Ok as Fed }
}`)
	if seismic {
		say("sequence Shake { initiator = Quake\n goto Cool }")
		return text.String()
	}
	say("sequence Trip { initiator = 0.5 / yr\n goto Cool }")
	say("sequence Storm { initiator = 0.01 / yr\n fork { chance 0.3 { set Dark = true\n" +
		" goto Cool as Dark } else { goto Cool as Lit } } }")
	return text.String()
}

func TestCutSetsFromGatesAreTheExactOnes(t *testing.T) {
	models := map[string]func(rng *rand.Rand) (text string, decades float64){
		"trees":     func(rng *rand.Rand) (string, float64) { return newTree(rng, awkward).text, 5 },
		"sequences": func(rng *rand.Rand) (string, float64) { return newPlant(rng).text, 5 },
		"stations":  func(rng *rand.Rand) (string, float64) { return station(rng, false), 12 },
	}
	for name, model := range models {
		t.Run(name, func(t *testing.T) {
			found := 0
			forSeeds(t, 60, func(t *testing.T, rng *rand.Rand) {
				text, decades := model(rng)
				query := runtime.Query{All: name == "trees", CutSets: randomLimits(rng, decades), TimeLimit: littleEffort / 2}
				p := compile(t, text, compiler.Options{All: query.All, CutSets: true})
				report, err := runtime.Run(t.Context(), p, query)
				if err != nil {
					return // overlapping paths
				}
				query.Tolerance = 0.5
				got := run(t, withoutDiagrams(t, p), query)
				for _, want := range report.Results {
					if want.CutSets != nil {
						expectSameCutSets(t, got[want.Name], want)
						found += len(want.CutSets.Top)
					}
				}
			})
			if found == 0 {
				t.Error("no model had a cut set")
			}
		})
	}
}

// The terms themselves depend on the order in which likely events are split on, but their sum does not.
func TestDisjointTermsFromGatesHaveTheExactSum(t *testing.T) {
	forSeeds(t, 100, func(t *testing.T, rng *rand.Rand) {
		sets := &runtime.CutSetQuery{Top: 5, Form: pick(rng, runtime.SASQ, runtime.SASQ, runtime.Disjoint), Cutoff: 1e-200}
		exact, estimated := bothEngines(t, newTree(rng, ordinary).text,
			runtime.Query{All: true, CutSets: sets, Tolerance: 0.5})
		for name, want := range exact {
			if want.CutSets != nil {
				expectWithin(t, name, &estimated[name].CutSets.RareEvent, want.CutSets.RareEvent, 1e-9*want.CutSets.RareEvent)
			}
		}
	})
}

func TestEstimatesOfRareResults(t *testing.T) {
	var values, measures errorTally
	forSeeds(t, 24, func(t *testing.T, rng *rand.Rand) {
		exact, estimated := bothEngines(t, station(rng, false), runtime.Query{TimeLimit: 3 * time.Second})
		for name, want := range exact {
			values.checkResult(t, estimated[name], want)
		}
		if lost := estimated["Lost"]; *lost.Error > 0.01**lost.Estimated || *lost.Upper > 2**lost.Lower {
			t.Errorf("Lost is %v ± %v, between %v and %v", *lost.Estimated, *lost.Error, *lost.Lower, *lost.Upper)
		}
		target := pick(rng, "Lost", "Trip.Hot", "Trip.Fed")
		exact, estimated = bothEngines(t, station(rng, false), runtime.Query{Targets: []string{target}, Importance: true})
		measures.checkImportance(t, estimated[target], exact[target])
	})
	values.expectCalibrated(t)
	measures.expectHonest(t)
}

func TestEstimatesOfMixedModels(t *testing.T) {
	var values, measures errorTally
	forSeeds(t, 60, func(t *testing.T, rng *rand.Rand) {
		c := newMixedCase(t, rng)
		query := runtime.Query{All: true, Given: c.given, Importance: c.query.Importance, Tolerance: 0.05,
			TimeLimit: littleEffort / 10}
		options := compiler.Options{All: true, CutSets: true, Importance: query.Importance, Given: c.given}
		p, err := loadText(t, c.text.String(), c.set...).Compile(t.Context(), options)
		if err != nil {
			return
		}
		report, err := runtime.Run(t.Context(), p, query)
		if err != nil {
			return
		}
		estimated := run(t, withoutDiagrams(t, p), query)
		for _, want := range report.Results {
			values.checkResult(t, estimated[want.Name], want)
			measures.checkImportance(t, estimated[want.Name], want)
		}
	})
	values.expectCalibrated(t)
	measures.expectHonest(t)
}

func TestEstimatesOverAHazard(t *testing.T) {
	var values, measures, capacities errorTally
	forSeeds(t, 4, func(t *testing.T, rng *rand.Rand) {
		correlated := rng.IntN(2) == 0
		text := station(rng, true)
		if !correlated {
			text = strings.ReplaceAll(text, "correlation", "// correlation")
		}
		query := runtime.Query{Targets: []string{"Lost"}, Importance: !correlated, Tolerance: 0.01,
			TimeLimit: 4 * time.Second}
		exact, estimated := bothEngines(t, text, query)
		got, want := estimated["Lost"], exact["Lost"]
		values.checkResult(t, got, want)
		measures.checkImportance(t, got, want)
		if (got.HCLPF == nil) != (want.HCLPF == nil) {
			t.Errorf("the HCLPF is %v, want %v", got.HCLPF, want.HCLPF)
		} else if want.HCLPF != nil {
			capacities.check(t, "the HCLPF", *got.HCLPF, *got.HCLPFError+*want.HCLPFError, *want.HCLPF)
		}
		for i, bin := range want.Bins {
			expectWithin(t, fmt.Sprint("the share from ", bin.From), &got.Bins[i].Share, bin.Share, 0.02)
		}
		query = runtime.Query{Targets: []string{"Shake.Dry"}, Tolerance: 0.02, Importance: true}
		query.Given = []input.Observation{must(compiler.ParseObservation("Quake", "0.6 g"))(t)}
		query.CutSets = &runtime.CutSetQuery{Top: 1000, MaxOrder: 4, Cutoff: 1e-4}
		exact, estimated = bothEngines(t, text, query)
		values.checkResult(t, estimated["Shake.Dry"], exact["Shake.Dry"])
		measures.checkImportance(t, estimated["Shake.Dry"], exact["Shake.Dry"])
		sum := exact["Shake.Dry"].CutSets.RareEvent
		expectWithin(t, "the sum of the cut sets", &estimated["Shake.Dry"].CutSets.RareEvent, sum, 0.02*sum+2e-4)
	})
	capacities.expectHonest(t)
	measures.expectHonest(t)
}

func TestSamplesOfAnEstimate(t *testing.T) {
	forSeeds(t, 4, func(t *testing.T, rng *rand.Rand) {
		text := strings.NewReplacer("event Grid = ",
			"param grid ~ lognormal(mean: 0.05, error_factor: 3)\nevent Grid = grid\n// ",
			"event FeedOut[3] = ", "param out ~ lognormal(mean: 0.01, error_factor: 5)\nevent FeedOut[3] = out\n// ").Replace(station(rng, false))
		query := runtime.Query{Targets: []string{"Lost", "Trip.Bled"}, Sampling: &runtime.Sampling{Samples: 400, Seed: 1},
			TimeLimit: 10 * time.Second}
		exact, estimated := bothEngines(t, text, query)
		for name, result := range exact {
			got, want := estimated[name].Uncertainty, result.Uncertainty
			expectWithin(t, name+": the mean", &got.Mean, want.Mean, 0.04*want.Mean)
			expectWithin(t, name+": the 5th percentile", &got.P05, want.P05, 0.06*want.P05)
			expectWithin(t, name+": the 95th percentile", &got.P95, want.P95, 0.06*want.P95)
		}
	})
}

func TestConvergenceHasEachDecadeOfCutOff(t *testing.T) {
	forSeeds(t, 5, func(t *testing.T, rng *rand.Rand) {
		p := compile(t, station(rng, false), compiler.Options{CutSets: true})
		query := runtime.Query{Targets: []string{"Lost"}, CutSets: &runtime.CutSetQuery{Cutoff: 1e-13, Convergence: true}}
		rows := run(t, p, query)["Lost"].CutSets.Convergence
		if len(rows) < 3 || rows[len(rows)-1].Cutoff != 1e-13 {
			t.Fatalf("the rows are %+v", rows)
		}
		for _, row := range rows {
			query.CutSets = &runtime.CutSetQuery{Cutoff: row.Cutoff}
			want := run(t, p, query)["Lost"].CutSets
			if row.Count != want.Count.Int64() || math.Abs(row.MCUB/want.MCUB-1) > 1e-9 {
				t.Errorf("the row %+v should have %v sets and %v", row, want.Count, want.MCUB)
			}
		}
	})
}

// At each level a pump fails with probability 0.1 or 0.5, so a pair has 0.9 × 0.01 + 0.1 × 0.25, and all four
// 0.9 × 1e-4 + 0.1 × 0.0625, which the rare event halves.
func TestConvergenceOfFewSetsUnderAHazard(t *testing.T) {
	const model = `hazard Quake { levels = [0.1 g: 0.9, 1 g: 0.1] }
event pump[6] = if Quake > 0.5 g then 0.5 else 0.1
event Rare = 0.5
event Tank = 1e-5
gate G = all(pump[0], pump[1]) or all(pump[2], pump[3], pump[4], pump[5], Rare) or Tank`
	p := compile(t, model, compiler.Options{CutSets: true})
	sets := run(t, p, runtime.Query{CutSets: &runtime.CutSetQuery{Top: 1, Convergence: true}})["G"].CutSets
	sums := []float64{0.034, 0.034 + 0.00317, 0.034 + 0.00317, 0.034 + 0.00317 + 1e-5}
	if len(sets.Convergence) != len(sums) || len(sets.Top) != 1 || sets.Count.Int64() != 3 || *sets.Cutoff != 0 {
		t.Fatalf("got %+v", sets)
	}
	for i, row := range sets.Convergence {
		expectWithin(t, "the cut-off", &row.Cutoff, math.Pow10(-2-i), 0)
		expectWithin(t, "the sum", &row.RareEvent, sums[i], 1e-12)
	}
}

func TestEstimatesDoNotDependOnTheCores(t *testing.T) {
	p := withoutDiagrams(t, compile(t, station(rand.New(rand.NewPCG(1, 1)), false), compiler.Options{CutSets: true}))
	query := runtime.Query{Targets: []string{"Lost"}, Importance: true, CutSets: &runtime.CutSetQuery{Top: 5},
		TimeLimit: littleEffort}
	expectSameOnAnyCores(t, func() *runtime.Report { return must(runtime.Run(t.Context(), p, query))(t) })
}

func expectSameOnAnyCores(t *testing.T, answer func() *runtime.Report) {
	t.Helper()
	defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(1))
	first := must(json.Marshal(answer()))(t)
	goruntime.GOMAXPROCS(5)
	if second := must(json.Marshal(answer()))(t); !bytes.Equal(first, second) {
		t.Errorf("one core gives\n%s\nand five\n%s", first, second)
	}
}
