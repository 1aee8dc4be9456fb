package compiler

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
)

// Each <a|b|c> in these files is a choice, of which the first is the usual one. They include values that shape the
// model, that are out of range, that are 0, 1 or nearly 1, and that start or stop a warning.
var editable = map[string]string{
	"main.psa": `import "lib/rates.psa"
param n = <2|3|1|2.5>
param mission = <24|72|1|0> h
param lambda ~ lognormal(mean: <3e-5|1e-4|2e-5> / h, error_factor: <3|10|1|0.5>)
param area = (2 m)^<2|3>
param nearly = 1 - exp(-<2|3|30|40>)
param limit = <0.5|0.01|1e-9>
param share = <0.3|0.6|1.5>
param rows = csv("t.csv", x: 1)
function scaled(p) = p * <0.5|0.25>
event A = <0.1|0.25|0|1|7|.003|1e-400>
event B = exponential(<2|3> * lambda, mission)
event C ~ beta(<2|3|1>, <30|2|3>), event Idle = <0.5|0.125>
event D = exponential(<1e-3|2e-3|10> / h, <24|48> h)
event Pump[n] = scaled(<0.02|0.2|3>)
event Twin[2] = <0.01|0.02>
event Left ~ lognormal(mean: 0.01, error_factor: <3|5>)
event Right ~ lognormal(mean: 0.01, error_factor: <3|5|4>)
event Near = 1 - nearly
event Sure = nearly
event Tight = min(<0.5|1|2>,2) * sum(r.x for r in rows)
event Follows = if A then <0.5|0.7> else 0.01
event Small = within(area / (100 m^2), 0, <1|0.5|0.01>)
ccf K { members = Twin, model = beta_factor(<0.1|0.2>) }
ccf L { members = [Left, Right], model = beta_factor(0.1) }
component Train(p) { event fails = p * <0.1|0.3>, event stuck = <1e-3|5e-3> }
part t[2] = Train(<0.5|0.6>)
variable V = ["dry": share, "wet": <0.7|0.4>]
house High = mission > <30|20> h
initiator I = <0.1|2|0> / yr
gate G = A and B or C and D or all(Pump) or all(Twin) or Left and Right or High and Near or Tight and Small
gate H = all(t.fails) or any(t.stuck) or rates.Shared and not Sure or Follows and V == "wet" or Frozen
house Winter = false
param stress = if Winter then <3|4> else <1.5|2>
event Frozen = (if Winter then <0.2|0.3> else 0.125) * <0.5|0.25> + stress * 1e-3
alignment Year { phase Cold { fraction = 0.5, set Winter = true }, phase Warm { fraction = 0.5 } }
outcome Bad
sequence S { initiator = I, fork { when G { end Bad }, when H { end Bad } } }
requirement R = frequency(Bad) < limit / (1 yr)
<|// remark|gate Broken = >`,
	"lib/rates.psa": "param base = <1e-2|3e-2|0.5>\nevent Shared = base * <2|1|1.5>\n",
	"t.csv":         "x\n<0.01|0.02>\n0.03\n",
}

var choicePattern = regexp.MustCompile(`<[^<>\n]*\|[^<>\n]*>`)

// choices holds the position taken in each choice, by file and place.
type choices map[string][]int

func (c choices) sources(dir string) Sources {
	sources := Sources{Paths: []string{dir}, Overlay: map[string][]byte{}}
	for name, text := range editable {
		taken := c[name]
		text = choicePattern.ReplaceAllStringFunc(text, func(choice string) string {
			options := strings.Split(choice[1:len(choice)-1], "|")
			option := options[taken[0]%len(options)]
			taken = taken[1:]
			return option
		})
		sources.Overlay[filepath.Join(dir, name)] = []byte(text)
	}
	return sources
}

// everything returns all that a user can see of a model, and the model unless it has errors.
func everything(t *testing.T, sources Sources, options Options) (string, *Model) {
	t.Helper()
	read := Read(t.Context(), sources)
	text := fmt.Sprintln(read.Diagnostics.Error(), read.Err, read.Paths)
	if read.Err != nil {
		return text, nil
	}
	decls, _ := read.Model.Flatten(t.Context())
	text += lang.Print(decls) + lang.Print(read.Model.Files()[0].Decls)
	p, err := read.Model.Compile(t.Context(), options)
	if err != nil {
		return text + err.Error(), read.Model
	}
	query := runtime.Query{All: options.All, Sampling: &runtime.Sampling{Samples: 32, Seed: 1}}
	report, err := runtime.Run(t.Context(), p, query)
	results, errJSON := json.MarshalIndent(report, "", " ")
	return fmt.Sprint(text, string(results), err, errJSON), read.Model
}

func TestRevisionsEqualFreshModels(t *testing.T) {
	revised, valid := 0, 0
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 0))
		dir, cache := t.TempDir(), &Cache{ReviseNumbers: true}
		if err := os.Mkdir(filepath.Join(dir, "lib"), 0o700); err != nil {
			t.Fatal(err)
		}
		taken := choices{}
		var places []*int
		for _, name := range []string{"main.psa", "lib/rates.psa", "t.csv"} {
			taken[name] = make([]int, len(choicePattern.FindAllString(editable[name], -1)))
			for i := range taken[name] {
				places = append(places, &taken[name][i])
			}
		}
		if text, m := everything(t, taken.sources(dir), Options{}); m == nil || !strings.Contains(text, `"results"`) {
			t.Fatal(text)
		}
		for range 70 {
			place := places[rng.IntN(len(places))]
			before := *place
			*place += 1 + rng.IntN(2)*rng.IntN(6)
			sources, options := taken.sources(dir), Options{All: seed%2 == 0 || rng.IntN(10) == 0}
			if seed == 5 && rng.IntN(10) > 0 {
				sources.Set = []input.Override{{Name: "A", Value: input.Quantity{Value: 0.5}}}
			}
			want, _ := everything(t, sources, options)
			sources.Cache = cache
			got, m := everything(t, sources, options)
			if got != want {
				main := sources.Overlay[filepath.Join(dir, "main.psa")]
				t.Fatalf("seed %d: %s in\n%s", seed, firstDifference(got, want), main)
			}
			if m == nil {
				*place = before
				continue
			}
			valid++
			if hasEdits(m) {
				revised++
			}
		}
	}
	t.Logf("of %d valid saves, %d were revisions", valid, revised)
	if revised < valid/5 || valid < 250 {
		t.Errorf("of %d valid saves, only %d were revisions", valid, revised)
	}
}

func hasEdits(m *Model) bool {
	for _, file := range m.revision.edited {
		if file.Declarations != nil {
			return true
		}
	}
	return false
}

func firstDifference(got, want string) string {
	a, b := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return fmt.Sprintf("got %s, want %s", a[i], b[i])
		}
	}
	return fmt.Sprintf("got %d lines, want %d", len(a), len(b))
}

func TestWhichEditsAreRevisions(t *testing.T) {
	const text = `param n = 2
param rate ~ lognormal(mean: 3e-5 / h, error_factor: 5)
event A[n] = exponential(rate, 24 h)
event B = 0.25 // or 0.75
component C { event fails = 0.125 }
part p[3] = C
gate G = all(A) or B or atleast(2, p.fails)`
	for edit, want := range map[[2]string]bool{
		{"0.25", "1e-3"}: true, {"3e-5", "4.5e-5"}: true, {": 5", ": 15"}: true, {"24", "4"}: true,
		{"0.125", "0.5"}: true,
		{"0.25", "0"}:    false, {"n = 2", "n = 3"}: false, {"0.75", "0.5"}: false, {"(2,", "(3,"}: false,
		{"24 h", "24 day"}: false,
	} {
		path := filepath.Join(t.TempDir(), "m.psa")
		sources := Sources{Paths: []string{path}, Cache: &Cache{ReviseNumbers: true}}
		var m *Model
		var programs []*compiled
		for _, version := range []string{text, strings.Replace(text, edit[0], edit[1], 1)} {
			sources.Overlay = map[string][]byte{path: []byte(version)}
			_, m = everything(t, sources, Options{})
			programs = append(programs, m.revision.baseline.programFor(Options{}))
		}
		if got := hasEdits(m) && programs[0] == programs[1]; got != want {
			t.Errorf("%s to %s: revised is %v", edit[0], edit[1], got)
		}
	}
}

func TestEditsToTablesAreNotMissed(t *testing.T) {
	files := map[string]string{
		"m.psa": `table Codes { file = "codes.csv", declares = "param" }
table Events { file = "events.csv", declares = "event" }
event C = 0.25
gate G = A and B or C or D`,
		"codes.csv":  "name,mean,error factor\nPump,0.0125,3\nSpare,0.02,2\n",
		"events.csv": "name,type,probability,rate (/h),mission (h),label\nA,Pump,,,,\nB,,0.5,,,\nD,,,1e-4,24,Fan\n",
	}
	dir := t.TempDir()
	cache := &Cache{ReviseNumbers: true}
	var last string
	for _, save := range []struct {
		file, from, to string
		revised        bool
	}{
		{"m.psa", "", "", false},
		{"m.psa", "0.25", "0.375", true},
		{"codes.csv", "0.0125", "0.0625", true},
		{"codes.csv", ",3", ",2.5", true},
		{"m.psa", "0.375", "0.25", true},
		{"events.csv", "0.5", "0.75", true},
		{"events.csv", "1e-4,24", "2e-4,72", true},
		{"events.csv", "mission (h)", "mission (min)", false},
		{"events.csv", "Fan", "Blower", false},
		{"events.csv", "0.75", "1", false},
		{"events.csv", "B,,1", "B,Pump,", false},
	} {
		files[save.file] = strings.Replace(files[save.file], save.from, save.to, 1)
		sources := Sources{Paths: []string{dir}, Overlay: map[string][]byte{}}
		for name, text := range files {
			sources.Overlay[filepath.Join(dir, name)] = []byte(text)
		}
		want, _ := everything(t, sources, Options{})
		sources.Cache = cache
		got, m := everything(t, sources, Options{})
		if m == nil || got != want || got == last {
			t.Fatalf("after %+v: %s", save, firstDifference(got, want))
		}
		if hasEdits(m) != save.revised {
			t.Errorf("after %+v: revised is %v", save, hasEdits(m))
		}
		last = got
	}
}

func TestARevisionOutlastsWhatComesBetweenTwoSaves(t *testing.T) {
	const text = "event A = 0.25\nevent B = 0.5\ngate G = A and B\n"
	path := filepath.Join(t.TempDir(), "m.psa")
	cache := &Cache{ReviseNumbers: true}
	save := func(version string, options Options) *Model {
		overlay := map[string][]byte{path: []byte(version)}
		_, m := everything(t, Sources{Paths: []string{path}, Cache: cache, Overlay: overlay}, options)
		return m
	}
	first := save(text, Options{}).revision.baseline.programFor(Options{})
	save(text, Options{Quick: true}) // a first pass
	save("", Options{})              // the editor has emptied the file, and not yet written it
	m := save(strings.Replace(text, "0.25", "0.125", 1), Options{})
	if first == nil || !hasEdits(m) || m.revision.baseline.programFor(Options{}) != first {
		t.Error("the edit was checked or compiled afresh")
	}
}
