package report

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

func studyOf(t *testing.T, path string, query runtime.Query) Study {
	t.Helper()
	read := compiler.Read(t.Context(), compiler.Sources{Paths: []string{path}})
	if read.Err != nil {
		t.Fatal(read.Err)
	}
	s := Study{
		Title: filepath.Base(path), Model: read.Model, Inputs: Inputs(read.Sources), Sources: read.Sources,
		Query: query, Budget: time.Hour, Sheets: DefaultSheets,
	}
	var err error
	s.Program, err = s.Model.Compile(t.Context(), s.Options)
	if err == nil {
		s.Report, err = runtime.Run(t.Context(), s.Program, query)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func saved(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// written makes a report, and checks that its markup balances and its links lead somewhere.
func written(t *testing.T, s Study) *Document {
	t.Helper()
	return sound(t, must(s.Write(t.Context())))
}

func sound(t *testing.T, d *Document) *Document {
	t.Helper()
	if err := xml.Unmarshal([]byte("<main>"+d.Body+"</main>"), new(struct{})); err != nil {
		t.Error(err)
	}
	for _, link := range regexp.MustCompile(`(?:href|src)="#?([^"]*)"`).FindAllStringSubmatch(d.Body, -1) {
		if strings.Count(d.Body, ` id="`+link[1]+`"`) != 1 {
			t.Errorf("%s does not lead to one place in the page", link[0])
		}
	}
	return d
}

func expect(t *testing.T, page string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(page, text) {
			t.Errorf("the page lacks %q", text)
		}
	}
}

func TestEveryExampleHasASoundReport(t *testing.T) {
	folders, _ := filepath.Glob("../../../../examples/*/commands.txt")
	if len(folders) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range folders {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			t.Parallel()
			s := studyOf(t, filepath.Dir(path), runtime.Query{})
			s.Budget = 0
			if d := written(t, s); len(d.Figures) == 0 {
				t.Error("no figure")
			}
		})
	}
}

// hostile has every kind of figure, with markup in each name and label.
func hostile(t *testing.T) *Document {
	t.Helper()
	text, err := os.ReadFile("testdata/everything.psa")
	if err != nil {
		t.Fatal(err)
	}
	const attack = `</title></svg><img src=x onerror=alert(1)><script>alert(2)</script>'&amp;`
	model := strings.ReplaceAll(string(text), "§", attack+"냉각")
	s := studyOf(t, saved(t, "m.psa", model), runtime.Query{Sampling: &runtime.Sampling{Samples: 200}})
	s.Title = attack + "\x1b[2J\x00\u202e"
	s.Command = attack
	s.Warnings = attack
	s.Version = attack
	return written(t, s)
}

func TestEveryKindOfFigureKeepsWordsAsText(t *testing.T) {
	d := hostile(t)
	expect(t, d.Body, "hazard curve", ": fragility", "95% confidence", "distribution over the samples",
		"what drives the spread", "Fussell-Vesely importance",
		"Minimal cut sets", "Assumptions", `data-views="`, `data-facets="`, "share of the samples in that cell",
		"move most", "5th to the 95th", "Mean of the samples",
		`id="et-1"`, `id="ft-1"`, "Requirements not met", "냉각")
	if found := regexp.MustCompile("<img|<script|[\x00-\x09\x0b-\x1f\u202e]").FindString(d.Body); found != "" {
		t.Errorf("the page holds %q", found)
	}
	for _, figure := range d.Figures {
		if !regexp.MustCompile(`^\d+-[\pL\d-]*\.svg$`).MatchString(figure.File) {
			t.Errorf("unsafe file name %q", figure.File)
		}
	}
}

func TestTheSameInputsGiveTheSameBytes(t *testing.T) {
	s := studyOf(t, "../../../../examples/plant_sasq", runtime.Query{})
	if first := written(t, s); first.Body != written(t, s).Body {
		t.Error("two reports differ")
	}
	for _, r := range s.Report.Results {
		if r.CutSets != nil {
			t.Errorf("the caller's result %s was changed", r.Name)
		}
	}
}

func TestOnlyWhatAReportCanDoWithoutIsLostToTheBudget(t *testing.T) {
	s := studyOf(t, "../../../../examples/plant_sasq", runtime.Query{})
	s.Budget = -1 // spent from the start
	expect(t, read(written(t, s).Body), "Cut sets are built from the gates", "the exact measures take too long",
		"CoreDamage: Fussell-Vesely importance", "Minimal cut sets: ",
		"no probabilities for events: the work took more than the --budget")
	s.Query.Deadline = time.Unix(1, 0)
	s.Budget = time.Hour
	expect(t, read(written(t, s).Body), "Importance is left out: the work took more than the --time-limit allows")
}

func TestHashesAreOfTheBytesThatWereUsed(t *testing.T) {
	const text = "event A = 0.1\r\ngate G = A\r\n"
	path := saved(t, "m.psa", text)
	sources := compiler.Read(t.Context(), compiler.Sources{Paths: []string{path}}).Sources
	if got := Inputs(sources)[0]; got != Hashed(path, []byte(text)) {
		t.Errorf("%+v is not the file's hash", got)
	}
	if err := os.WriteFile(path, []byte("event A = 0.2"), 0o666); err != nil {
		t.Fatal(err)
	}
	if got := Inputs(sources)[0]; !got.OfText || got.SHA256 != Hashed(path, []byte(sources[0].Text)).SHA256 {
		t.Errorf("%+v is the hash of a file that was not used", got)
	}
}

func TestALivePageSaysWhenItIsStale(t *testing.T) {
	live, revisions := NewLive("m"), map[string]bool{}
	step := func(stale bool, texts ...string) {
		t.Helper()
		live.Wait()
		d, status := live.Current()
		if revisions[status.Revision] || (status.Stale != "") != stale {
			t.Errorf("status %+v", status)
		}
		revisions[status.Revision] = true
		expect(t, d.HTML(&status), texts...)
	}
	step(true, "No results yet")
	s := studyOf(t, saved(t, "m.psa", "event A = 0.125\ngate G = A"), runtime.Query{})
	live.Update(t.Context(), s)
	step(false, "1.2500e-01")
	live.Update(t.Context(), s) // the error that follows must win, whichever ends first
	live.Fail("m.psa:1:1: <oops>")
	step(true, `class="stale"`, "STALE: the model has errors", "&#60;oops&#62;", "1.2500e-01")
	live.Update(t.Context(), s)
	step(false)
}
