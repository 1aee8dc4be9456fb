package report

import (
	"fmt"
	"html"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/psa-lang/psac/runtime"
)

// read returns the words of a page, or of its part between two ids, with a space for each tag.
func read(body string, between ...string) string {
	if between != nil {
		_, body, _ = strings.Cut(body, `id="`+between[0]+`">`)
		body, _, _ = strings.Cut(body, `<h2 id="`+between[1]+`"`)
	}
	return strings.Join(strings.Fields(html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(body, " "))),
		" ")
}

// plantWith is testdata/plant.psa after some replacements, each the old text and then the new.
func plantWith(t *testing.T, replacements ...string) string {
	t.Helper()
	return saved(t, "m.psa", strings.NewReplacer(replacements...).Replace(string(must(os.ReadFile("testdata/plant.psa")))))
}

func TestTheFirstPageSaysWhatDrivesTheOutcomeOfConcern(t *testing.T) {
	body := written(t, studyOf(t, "testdata/plant.psa", runtime.Query{})).Body
	// 0.01 × 0.1 × (0.5 + 0.5 × 2e-4) + 0.1 × 2e-4
	expect(t, read(body, "summary", "results"), "Summary Damage Core damage 5.2010e-04 / yr Exact.",
		"Storm A storm 96.2% Trip 3.8%", "Storm.Dry 96.2% Trip.Dry 3.8%", "crew 100.0% power 96.1% feed 3.9%",
		"Bleed Operators do not bleed 100.0%", "Goal holds", "Ok is taken for one here")
	results := read(body, "results", "basis")
	if strings.Index(results, "Damage") > strings.Index(results, "Storm.Dry") ||
		strings.Index(results, "Trip.Dry") > strings.Index(results, "Trip.Fed") {
		t.Errorf("out of order: %s", results)
	}
}

func TestAnOutcomeThatAFailureOrAChanceLeadsToIsNeverTakenForGood(t *testing.T) {
	for _, tree := range []string{
		"fork { chance 0.9 { end Common } else { end Rare } }", "if Sure { end Common } else { end Rare }", "end Common",
	} {
		model := "event Sure = 1\noutcome Common\noutcome Rare\nsequence S {\ninitiator = 1 / yr\n" + tree + "\n}"
		expect(t, read(written(t, studyOf(t, saved(t, "m.psa", model), runtime.Query{})).Body), "Summary Common")
	}
}

func TestAnUncertainOutcomeHasItsDistribution(t *testing.T) {
	path := plantWith(t, `bleed" = 0.1`, `bleed" ~ uniform(0, 0.2)`)
	expect(t, read(written(t, studyOf(t, path, runtime.Query{})).Body, "summary", "results"),
		"mean 5.20e-04, and 90% between 5.2", "and 9.8")
}

func TestACutSetGivesTheProbabilitiesThatItWasComputedWith(t *testing.T) {
	path := plantWith(t, "set Dark = true", "set Dark = true\nset Bleed = 0.4\nset rate = 2e-3 / h",
		`start" = 0.5`, `start" = exponential(rate, 24 h)`, "house Dark", "param rate = 1e-3 / h\nhouse Dark")
	expect(t, read(written(t, studyOf(t, path, runtime.Query{})).Body),
		"After A storm (Storm) : Operators do not bleed (Bleed, 0.4 as set) and "+
			"The diesel fails to start (Diesel, probability changed by a setting) . Fails NoFeed. Path Storm.Dry.",
		"After Trip: Operators do not bleed (Bleed, 0.1) , Motor occurs (0.01) and The turbine pump fails (Turbine, 0.02) .",
		"NoFeed 2.0000e-04 2.0000e-04 4.7057e-02 Storm") // 1 − exp(−0.048) × (1 − 2e-4)
}

func TestABoxNeverShowsAValueThatNoPathHas(t *testing.T) {
	onlyStorms := plantWith(t, "initiator = 1 / yr", "initiator = 1 / yr\nset Dark = true")
	expect(t, read(written(t, studyOf(t, onlyStorms, runtime.Query{})).Body), "NoFeed Feedwater is lost 0.5 OR")
	byFormula := plantWith(t, "set Dark = true", "set Dark = not Dark")
	expect(t, read(written(t, studyOf(t, byFormula, runtime.Query{})).Body),
		"NoFeed Feedwater is lost varies by path OR", "Dark is set to a formula")
	elsewhere := plantWith(t, "set Dark = true", "set Dark = true\nset Bleed = sqrt(0.04)")
	expect(t, read(written(t, studyOf(t, elsewhere, runtime.Query{})).Body), "NoFeed Feedwater is lost 2.0e-4 to 0.5 OR")
}

func TestChartsLeaveOutWhatCannotBeSeen(t *testing.T) {
	model := "event A = 0.1\nevent B = 0.05\nevent Tiny = 1e-9\nevent C = 0.01\ngate G = A or B or C or Tiny"
	body := read(written(t, studyOf(t, saved(t, "m.psa", model), runtime.Query{})).Body)
	expect(t, body, "the highest 3 of 4", "Of 4 events, 3 reach the line of Fussell-Vesely and 4 that of RAW")
	var curve []runtime.FragilityPoint
	for i, p := range []float64{0, 0.2, 0.9, 0.995, 0.9999, 1} {
		curve = append(curve, runtime.FragilityPoint{Intensity: float64(i), Mean: p})
	}
	if kept := whileRising(curve); len(kept) != 4 {
		t.Errorf("kept %v", kept)
	}
}

func TestConvergenceAndRulesAreShown(t *testing.T) {
	const model = `event a[6] = 0.1
event b[6] = 1e-2
event c = 1e-3
gate G = any(a) and any(b) and (c or a[0] or b[0])
rules Review { delete [a[0], b[0]] }`
	expect(t, read(written(t, studyOf(t, saved(t, "m.psa", model), runtime.Query{})).Body),
		"G: convergence with the cut-off", "What the rules did With and without rules", "Review 1")
}

func TestAGateThatIsNotDrawnIsWrittenOut(t *testing.T) {
	s := studyOf(t, "testdata/plant.psa", runtime.Query{})
	s.Sheets = 0
	expect(t, read(written(t, s).Body, "fault-trees", "data"),
		"NoFeed NoPower or NoPumps 2.0e-4 to 0.5 Feedwater is lost", "NoPumps Turbine and Motor 2.00e-04")
}

func TestModelDataGivesTheValueOnPathsAndOnlyTheLibraryDataThatIsUsed(t *testing.T) {
	path := plantWith(t, "event Motor = 0.01", "import \"std/nrc\"\nevent Spare = nrc.`EDG-FTS`\nevent Motor = 0.01")
	_, data, _ := strings.Cut(written(t, studyOf(t, path, runtime.Query{})).Body, `id="data"`)
	data = read(data)
	expect(t, data, "NoFeed 2.0000e-04 2.0e-4 to 0.5 Feedwater is lost", "nrc.EDG-FTS beta(")
	if strings.Contains(data, "PO-LOOP") {
		t.Errorf("a parameter that nothing uses is listed: %s", data)
	}
}

func TestAGateWithNoValueAloneCostsTheOthersNothing(t *testing.T) {
	path := plantWith(t, "house Dark = false", "initiator Dark = 0.01 / yr", "initiator = 0.01 / yr\n  set Dark = true",
		"initiator = Dark", "requirement Goal", "scenario Worn { set Motor = 0.1 }\nrequirement Goal")
	expect(t, read(written(t, studyOf(t, path, runtime.Query{})).Body), "NoPumps 2.00e-04 AND",
		"The gates that hold an initiator have no values",
		"Damage Worn +1.8090e-04 / yr") // (1 + 0.01 × 0.5) × 0.1 × 0.02 × (0.1 − 0.01)
}

func TestManyPathsFollowTheDetailsAndPhasesShareATable(t *testing.T) {
	model := "event e[6] = 0.1\nhouse H = false\noutcome Lost\n" +
		"alignment Y {\nphase Up { fraction = 0.75 }\nphase Down { fraction = 0.25, set H = true }\n}\n" +
		"sequence T6 { if H { end Lost as A } else { end Lost as B } }\n"
	for i := range 6 {
		model += fmt.Sprintf("sequence T%d {\n%s\nif e[%[1]d] { goto T%[3]d as F } else { goto T%[3]d as W }\n}\n",
			i, map[int]string{0: "initiator = 1 / yr"}[i], i+1)
	}
	body := written(t, studyOf(t, saved(t, "m.psa", model), runtime.Query{})).Body
	expect(t, read(body, "results", "basis"), "These are 25 of the 128 paths")
	expect(t, read(body, "paths", "event-trees"), "T0.F.F.F.F.F.F.A Lost 2.5000e-07", "The share of each phase",
		"T0.F.F.F.F.F.F.B 7.5000e-07 / yr 100.0% 0.0%")
	if headings := strings.Count(body, "<h3"); headings != 1 {
		t.Errorf("%d results have details, where the outcome stands for its paths", headings)
	}
}

func TestEventsThatAreAlikeAreNamedTogether(t *testing.T) {
	const model = `event pump[3] "A pump fails" = 0.1
event valve[2] "A valve sticks" = 0.2
gate G = all(pump, valve)`
	expect(t, read(written(t, studyOf(t, saved(t, "m.psa", model), runtime.Query{})).Body),
		"A pump fails, 3 times (pump[0], pump[1], pump[2], each 0.1) , A valve sticks (valve[0], 0.2) and A valve sticks")
}

func TestANoteOnSeveralPathsIsGivenOnce(t *testing.T) {
	s := studyOf(t, "testdata/plant.psa", runtime.Query{})
	for i, r := range s.Report.Results {
		if r.Outcome == "Damage" {
			s.Report.Results[i].Notes = []string{"It is rough."}
		}
	}
	body := read(written(t, s).Body)
	expect(t, body, "Note on Storm.Dry, Trip.Dry: It is rough.")
	if strings.Count(body, "It is rough.") != 1 {
		t.Error("the note is repeated")
	}
}
