package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

// withFiles returns a model and its data files, given as names and texts in turn.
func withFiles(t *testing.T, text string, files ...string) compiler.Sources {
	sources := inMemory(t, text)
	for i := 0; i < len(files); i += 2 {
		sources.Overlay[must(filepath.Abs(files[i]))(t)] = []byte(files[i+1])
	}
	return sources
}

func sampleAll(t *testing.T, sources compiler.Sources, samples int) map[string]runtime.Result {
	t.Helper()
	p := must(must(compiler.Load(t.Context(), sources))(t).Compile(t.Context(), compiler.Options{All: true}))(t)
	query := runtime.Query{All: true, Sampling: &runtime.Sampling{Samples: samples, Seed: 1}}
	results := map[string]runtime.Result{}
	for _, r := range must(runtime.Run(t.Context(), p, query))(t).Results {
		results[r.Name] = r
	}
	return results
}

const (
	eventTable = `table Events { file = "events.csv", declares = "event" }` + "\n"
	codeTable  = `table Codes { file = "codes.csv", declares = "param" }` + "\n"
)

func TestRowsMeanWhatTheirDeclarationsWould(t *testing.T) {
	const codes = "Name,Mean,Unit,Distribution,Alpha,Beta,EF\n" +
		"MDP-FS,,per demand,Beta,2,98,\nMDP-FR,1e-3,1/h,,,,3\nEDG-FR,,/h,gamma,2,500,\n"
	const written = "param `MDP-FS` ~ beta(2, 98)\nparam `MDP-FR` ~ lognormal(1e-3 / h, 3)\n" +
		"param `EDG-FR` ~ gamma(2, rate: 500 h)\n"
	const headings = "name,label,type,probability,rate (per hour),mission (h),test interval (day),repair time," +
		"distribution,error factor,failures,demands\n"
	forms := [][2]string{
		{"MDP-FS,,,,,,,,,", "`MDP-FS`"},
		{"MDP-FS,,,,,,,,1,20", "update(`MDP-FS`, 1, demands: 20)"},
		{"MDP-FR,,,24,,,,,,", "exponential(`MDP-FR`, 24 h)"},
		{"EDG-FR,,,long,,,,,,", "exponential(`EDG-FR`, long)"},
		{"EDG-FR,,,,30,,,,,", "periodic_test(`EDG-FR`, 30 day)"},
		{",,2e-3,,,8 h,,,,", "repairable(2e-3 / h, 1 / 8 h)"},
		{",0.1,,,,,,2,,", "lognormal(0.1, 2)"},
		{",0.1,,,,,CNI,,,", "constrained_noninformative(0.1)"},
		{",,,,,,Jeffreys,,2,10", "beta(2.5, 8.5)"},
		{`,"uniform(0.1, 0.3)",,,,,,,,`, "uniform(0.1, 0.3)"},
		{",5%,-,,,,,,,", "0.05"},
	}
	forSeeds(t, 10, func(t *testing.T, rng *rand.Rand) {
		rows, declarations := headings, written
		for i := range 6 {
			form := pick(rng, forms...)
			rows += fmt.Sprintf("E-%d,\"Pump, %d\",%s\n", i, i, form[0])
			declarations += fmt.Sprintf("event `E-%d` \"Pump, %d\" = %s\n", i, i, form[1])
		}
		logic := "param long = 3 day\nccf C { members = [twin, other], model = beta_factor(0.1) }\n" +
			"gate G = atleast(2, `E-0` and twin, `E-1`, `E-2`, not `E-3`) or (`E-4` and `E-5`)\n" +
			"event twin = `MDP-FS`\nevent other = `MDP-FS`\n"
		got := sampleAll(t, withFiles(t, codeTable+eventTable+logic, "codes.csv", codes, "events.csv", rows), 50)
		want := sampleAll(t, inMemory(t, declarations+logic), 50)
		nearly := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) })
		if difference := cmp.Diff(want, got, nearly); difference != "" {
			t.Errorf("%s\n%s", rows, difference)
		}
	})
}

func TestEventsOfOneTypeCodeShareADraw(t *testing.T) {
	const logic = "component Pump(code) { event fails = Codes[code] }\n" +
		"part p = Pump(\"MDP-FS\")\ngate G = A and p.fails"
	sources := withFiles(t, codeTable+eventTable+logic,
		"codes.csv", "name,distribution,mean,alpha\nMDP-FS,beta,0.2,2\n", "events.csv", "name,type\nA,MDP-FS\n")
	const secondMoment = 2.0 * 3 / (10 * 11)
	if got := sampleAll(t, sources, 4000)["G"].Uncertainty.Mean; math.Abs(got/secondMoment-1) > 0.005 {
		t.Errorf("the mean is %g, want %g", got, secondMoment)
	}
}

func TestRowsHaveAttributesAndFollowSettings(t *testing.T) {
	const text = codeTable + `table Events { file = "events.csv", declares = "event", attributes = ["system", "room"] }
  with { system = "SW", unit = 1 }
gate Feed = all(select(system: "AFW"))
gate Rest = any(select(system: "SW", unit: 1))
gate Room = any(select(room: 101))
sequence S {
  initiator = 1 / yr
  set FS = 0.5
  if Feed { end as Lost } else { end as Kept }
}`
	got := sampleAll(t, withFiles(t, text, "codes.csv", "name,distribution,alpha,beta\nFS,beta,1,9\n", "events.csv",
		"name,type,failures,demands,system,room\nA,FS,,,AFW,101\nB,FS,3,10,AFW,\nC,FS,,,,101\n"), 2)
	for name, want := range map[string]float64{"Feed": 0.1 * 0.2, "Rest": 0.1, "Room": 0.19, "S.Lost": 0.25} {
		if math.Abs(*got[name].Probability-want) > 1e-12 {
			t.Errorf("%s is %g, want %g", name, *got[name].Probability, want)
		}
	}
}

func TestTheExampleInTheDocs(t *testing.T) {
	page := strings.ReplaceAll(string(must(os.ReadFile("../../../docs/tables.md"))(t)), "\r", "")
	blocks := regexp.MustCompile("(?s)```\\w+ \\S+\n(.*?)```").FindAllStringSubmatch(page, -1)
	got := sampleAll(t, withFiles(t, blocks[0][1], "codes.csv", blocks[1][1], "events.csv", blocks[2][1]), 2)
	if want := -math.Expm1(-24e-5); math.Abs(*got["AFW-A-FR"].Probability/want-1) > 1e-12 {
		t.Errorf("got %g, want %g", *got["AFW-A-FR"].Probability, want)
	}
}

func TestTablesInAWorkbook(t *testing.T) {
	workbook := string(must(os.ReadFile("../xlsx/testdata/plant.xlsx"))(t))
	got := sampleAll(t, withFiles(t, `table Codes { file = "plant.xlsx#Type codes", declares = "param" }
table Events { file = "plant.xlsx#Events", declares = "event" }
gate G = `+"`AFW-MDP-A-FS` or `AFW-MDP-A-FR` or `AFW-TM`", "plant.xlsx", workbook), 2)
	if want := 1 - 0.998*math.Exp(-24*3e-5)*0.99; math.Abs(*got["G"].Probability/want-1) > 1e-12 {
		t.Errorf("got %g, want %g", *got["G"].Probability, want)
	}
	if label := got["AFW-MDP-A-FS"].Label; label != `펌프 A, "start"` {
		t.Errorf("the label is %q", label)
	}
}

func TestFaultyRowsAreRefusedAtTheirPlace(t *testing.T) {
	for rows, want := range map[string]string{
		"name,probability,eror factor\nA,0.1,3":               `1:18: error: the column "eror factor" has no meaning`,
		"id,probability\nA,0.1":                               `1:1: error: found no column headed "name"`,
		"name,probability\nA,0.1\nA,0.2":                      "3:1: error: A is declared twice",
		"name,probability\nA,1.5":                             "2:3: error: the probability of A is 1.5",
		"name,probability\nA,\nB,0.1":                         "2:1: error: this row has no type",
		"name,probability\nA,0.1\n,0.2":                       "3:1: error: each row needs a name",
		"name,probability\nA,\"min(0.1, q)\"":                 `2:13: error: unknown name "q"`,
		"name,probability\nA,2024-01-01":                      "is ambiguous",
		"name,probability\nA,#DIV/0!":                         `2:3: error: "#DIV/0!" is not a number`,
		"name,probability\nA,0.1 approx":                      "neither a number nor an expression",
		"name,type\nA,MDP-FX":                                 `2:3: error: unknown name "MDP-FX"`,
		"name,type,ef\nA,X,3":                                 "2:5: error: the error_factor does not go with",
		"name,type,probability\nA,X,0.1":                      "2:5: error: this row gives both a type and",
		"name,rate\nA,1e-5":                                   "2:3: error: this rate has no unit",
		"name,rate (/h)\nA,\"lognormal(1e-5, 3)\"":            "expected a probability",
		"name,rate (/d),mission\nA,1e-5,1 h":                  `1:6: error: "/d" is not a unit`,
		"name,rate (/h),unit,mission\nA,1e-5,/yr,1 h":         "2:8: error: this unit contradicts",
		"name,rate (/h),mission\nA,1e-5,24":                   "2:8: error: expected a time",
		"name,mean,distribution,alpha,beta\nA,0.1,beta,1,99":  "2:3: error: alpha and beta give a mean of 0.01",
		"name,mean,distribution\nA,0.1,lognormal":             `needs a value under "error_factor"`,
		"name,mean,distribution\nA,0.1,weibull":               `2:7: error: "weibull" is not a distribution`,
		"name,mean,distribution,failures\nA,0.1,cni,1":        `2:11: error: failures need the "demands"`,
		"name,label,probability\nA,Pump, big,0.1\nB,Pump,0.1": "has no heading",
	} {
		_, err := compiler.Load(t.Context(), withFiles(t, eventTable+"gate G = A", "events.csv", rows))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Count(err.Error(), "error:") != 1 {
			t.Errorf("%q gave\n%v\nwant only %s", rows, err, want)
		}
	}
}
