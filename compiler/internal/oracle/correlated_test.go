package oracle

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/psa-lang/psac/runtime"
)

const siteCurve = `hazard Quake {
  curve = [0.1 g: 2e-3 / yr, 0.3 g: 2e-4 / yr, 0.7 g: 1.5e-5 / yr, 1.5 g: 8e-7 / yr, 3 g: 2e-8 / yr]
}
`

// These values come from quadrature done apart from psac.
func TestKnownValuesNearFullDependence(t *testing.T) {
	strong := answers(t, `hazard Quake { curve = [0.05 g: 0.01 / yr, 0.2 g: 0.0002 / yr, 0.6 g: 3e-06 / yr] }
fragility F { hazard = Quake, median = 3 g, beta_r = 0.2, beta_u = 0.4 }
event e[10] = F
correlation G { members = e, rho_r = 0.99, rho_u = 1 }
gate Any = any(e)`, runtime.Query{})["Any"]
	expectClose(t, "the frequency of any of ten", strong.Frequency, 1.054e-9, 1e-3)
	expectClose(t, "its HCLPF", strong.HCLPF, 1.0285, 5e-4)

	query := runtime.Query{All: true, Given: at(t, 0.25)}
	expectClose(t, "any of ten", answers(t, alike(10, "0.999"), query)["Any"].Probability, 3.1519e-4, 1e-3)
	first := answers(t, alike(2, "0.9999")+"gate First = c[0] and not c[1]", query)["First"]
	expectClose(t, "only the first of two", first.Probability, 5.547e-6, 1e-3)
}

// statedError returns the share that the note on importance gives.
func statedError(t *testing.T, r runtime.Result) float64 {
	t.Helper()
	found := regexp.MustCompile(`is within ([0-9.]+)%`).FindStringSubmatch(strings.Join(r.Notes, " "))
	if found == nil {
		t.Fatalf("the notes are %v", r.Notes)
	}
	return must(strconv.ParseFloat(found[1], 64))(t) / 100
}

func measuresOf(t *testing.T, r runtime.Result, event string) runtime.Importance {
	t.Helper()
	for _, own := range r.Importance {
		if own.Name == event {
			return own
		}
	}
	t.Fatalf("%s has no importance", event)
	return runtime.Importance{}
}

// An event's measures follow from the results with it forced, which are integrals of their own.
func TestImportanceAgreesWithForcing(t *testing.T) {
	const fragilities = `fragility F0 { hazard = Quake, median = 1.54 g, beta_r = 0.3, beta_u = 0.42 }
fragility F1 { hazard = Quake, median = 1.06 g, beta_r = 0.24, beta_u = 0.34 }
fragility F2 { hazard = Quake, median = 1.57 g, beta_r = 0.35, beta_u = 0.43 }
fragility F3 { hazard = Quake, median = 0.59 g, beta_r = 0.19, beta_u = 0.32 }
event e0 = F0
event e1 = F1
event e2 = F2
event e3 = F3
event R = 0.3
`
	const logic = "(e0 and e2 and R) or (e0 and not e2 and e1 and e3)"
	// So many events that one backward pass is quicker than forcing each.
	const many = "event idle[400] = 1e-9\ngate Extra = any(idle) and all(e0, e1, e2, e3)\n"
	chain := matrixText(4, func(i, j int) float64 { return math.Pow(-0.7, float64(j-i)) })
	for _, c := range []struct {
		rho, extra string
		given      float64
	}{
		{"rho_r = 0.99, rho_u = 0.999", "gate Extra = false\n", 0},
		{"rho = " + chain, "gate Extra = false\n", 0.8},
		{"rho = 0.5", many, 0.5},
	} {
		text := siteCurve + fragilities + c.extra + fmt.Sprintf("correlation G { members = [e0, e1, e2, e3], %s }\n", c.rho)
		query := runtime.Query{Targets: []string{"CD"}, Importance: true, Tolerance: 0.02}
		if c.given > 0 {
			query.Given = at(t, c.given)
		}
		got := answers(t, text+"gate CD = Extra or "+logic, query)["CD"]
		stated, total := statedError(t, got), valueOf(got)
		if stated > 0.05 {
			t.Errorf("with %s the error is %v", c.rho, stated)
		}
		query.Importance, query.Tolerance = false, 0.01
		forced := func(event, value string) runtime.Result {
			return answers(t, text+"gate CD = Extra or "+strings.ReplaceAll(logic, event, value), query)["CD"]
		}
		with, without := forced("e0", "true"), forced("e1", "false")
		slack := stated + *got.Error/total
		expectClose(t, c.rho+": RAW", (*float64)(measuresOf(t, got, "e0").RAW), valueOf(with)/total,
			slack+*with.Error/valueOf(with))
		expectClose(t, c.rho+": RRW", (*float64)(measuresOf(t, got, "e1").RRW), total/valueOf(without),
			slack+*without.Error/valueOf(without))
		if c.rho == "rho_r = 0.99, rho_u = 0.999" { // by quadrature done apart
			expectClose(t, "Fussell-Vesely", (*float64)(measuresOf(t, got, "e1").FussellVesely), 0.119, stated+1e-3)
		}
	}
}

func valueOf(r runtime.Result) float64 {
	if r.Frequency != nil {
		return *r.Frequency
	}
	return *r.Probability
}

func TestCorrelatedResultsAloneAndTogether(t *testing.T) {
	text := quake.declared("Quake") + `fragility Building { hazard = Quake, median = 2 g, beta = 0.43 }
event Roof = Building
component Pair() {
  fragility F { hazard = Quake, median = 1 g, beta = 0.4 }
  event c[2] = F
  correlation K { members = c, rho = 0.8 }
  gate lost = all(c)
}
part pair[3] = Pair()
gate Collapse = Roof
gate One = pair[0].lost
gate Rare = all(pair.lost) and not Roof
gate Common = not any(pair.lost)`
	names := []string{"Collapse", "One", "Rare", "Common"}
	together := answers(t, text, runtime.Query{Targets: names})
	for _, name := range names {
		alone, among := answers(t, text, runtime.Query{Targets: []string{name}})[name], together[name]
		expectWithin(t, name, among.Frequency, *alone.Frequency, *alone.Error+*among.Error)
		for _, row := range among.Fragility {
			for _, own := range alone.Fragility {
				if what := fmt.Sprint(name, " at ", row.Intensity); row.Round && own.Intensity == row.Intensity {
					expectWithin(t, what, &row.Mean, own.Mean, 1.5*(own.Error+row.Error)+1e-14*own.Mean)
					expectWithin(t, "the error of "+what, &row.Error, 0, 0.02*max(row.Mean, 1e-9))
				}
			}
		}
	}
	for _, row := range together["Collapse"].Fragility {
		expectClose(t, "the building", &row.Mean, phi(math.Log(row.Intensity/2)/0.43), 1e-9)
	}
}

// Nothing happens where a curve is flat, so the result is that of the curve without those stretches.
func TestFlatStretchesOfACurveUnderCorrelation(t *testing.T) {
	const plant = `
fragility Rack { hazard = Quake, median = 0.8 g, beta_r = 0.3, beta_u = 0.2 }
event rack[2] = Rack
correlation Racks { members = rack, rho_r = 0.5, rho_u = 0.5 }
gate G = all(rack)`
	const falling = "0.3 g: 1e-3 / yr, 1 g: 1e-5 / yr"
	query := runtime.Query{
		Importance: true, CutSets: &runtime.CutSetQuery{Top: 1}, Sampling: &runtime.Sampling{Samples: 4},
	}
	want := resultsOf(t, "hazard Quake { curve = ["+falling+"] }"+plant, query)["G"]
	got := resultsOf(t, "hazard Quake { curve = [0.1 g: 1e-3 / yr, "+falling+"] }"+plant, query)["G"]
	expectWithin(t, "the frequency", got.Frequency, *want.Frequency, *got.Error+*want.Error)
}
