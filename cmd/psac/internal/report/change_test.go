package report

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/diff"
	"github.com/psa-lang/psac/compiler"
)

func changed(t *testing.T, before, after string) *Document {
	t.Helper()
	version := func(path string) diff.Version {
		return diff.Version{Name: path, Sources: compiler.Sources{Paths: []string{path}}}
	}
	d := must(diff.Compare(t.Context(), version(before), version(after), diff.Options{CutSets: 10, KeepSides: true}))
	return sound(t, must(Study{Budget: time.Hour, Sheets: DefaultSheets}.Change(t.Context(), d)))
}

func TestAChangeIsShownOnTheDrawings(t *testing.T) {
	body := changed(t, "testdata/plant.psa", plantWith(t,
		`fails" = 0.02`, `fails" = 0.04`,
		"event Motor = 0.01", "event Valve = 0.5", "Turbine and Motor", "Turbine and Valve",
		"else { end Ok as Bled }", "else { end Ok as Saved }", "NoPower", "Blackout",
	)).Body
	if words := read(body); strings.Index(words, "Damage ") > strings.Index(words, "Storm.Dry ") {
		t.Errorf("the outcome does not come before its paths: %s", words)
	}
	after, before := read(body, "new-trees", "old-trees"), read(body, "old-trees", "")
	expect(t, after, "altered Turbine The turbine pump fails 0.02→0.04", "added Valve 0.5",
		"altered NoPumps 2.00e-4→0.02", "moved NoFeed Feedwater is lost 2.00e-4→0.02",
		"Dry Damage 2.00e-5→2.00e-3 / yr", "Saved Ok 0.018 / yr (added)")
	expect(t, before, "removed Motor 0.01", "altered NoPumps 2.00e-4 ", "Bled Ok 1.80e-4 / yr (removed)")
	if strings.Contains(after, "d Blackout") || strings.Contains(after, "(altered)") || strings.Contains(after, "Motor") {
		t.Errorf("more is marked than changed: %s", after)
	}
}

func TestNoChangeDrawsNothing(t *testing.T) {
	if d := changed(t, "testdata/plant.psa", plantWith(t, "NoPumps", "Pumps")); d.Figures != nil {
		t.Errorf("a rename draws %d figures", len(d.Figures))
	}
}

func TestWordsStayTextInAChange(t *testing.T) {
	model := strings.ReplaceAll(string(must(os.ReadFile("testdata/everything.psa"))), "§", "<img src=x>")
	d := changed(t, saved(t, "a.psa", model), saved(t, "b.psa", strings.Replace(model, "then 0.2", "then 0.3", 1)))
	if strings.Contains(d.Body, "<img") || len(d.Figures) < 2 {
		t.Errorf("%d figures in %s", len(d.Figures), d.Body)
	}
}
