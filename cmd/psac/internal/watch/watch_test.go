package watch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/compiler"
	psa "github.com/psa-lang/psac/runtime"
)

// desk is a folder with a loop running on it.
type desk struct {
	*testing.T
	dir         string
	evaluations chan *Evaluation
	busy        chan bool
	work        atomic.Uint64
	query       psa.Query
}

func newDesk(t *testing.T, files map[string]string) *desk {
	d := &desk{T: t, dir: t.TempDir(), evaluations: make(chan *Evaluation, 1000), busy: make(chan bool, 1000)}
	for name, text := range files {
		d.write(name, text)
	}
	return d
}

func (d *desk) start(model string) *desk { return d.startAt(d.path(model)) }

func (d *desk) startAt(path string) *desk {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	loop := Loop{
		Sources: compiler.Sources{Paths: []string{path}, Allow: []string{d.dir}},
		Options: compiler.Options{Work: &d.work, TimeLimit: time.Hour},
		Query:   d.query,
		Busy:    func() { d.busy <- true },
		Evaluated: func(e *Evaluation) error {
			d.evaluations <- e
			return nil
		},
	}
	go func() { ended <- loop.Run(ctx) }()
	d.Cleanup(func() {
		cancel()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			d.Errorf("the loop ended with %v", err)
		}
	})
	return d
}

func (d *desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d *desk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d *desk) write(name, text string) {
	d.must(os.MkdirAll(filepath.Dir(d.path(name)), 0o755))
	d.must(os.WriteFile(d.path(name), []byte(text), 0o644))
}

// replace saves as Vim and most IDEs do, so no half-written file is ever seen.
func (d *desk) replace(name, text string) {
	d.write(name+".tmp", text)
	d.must(os.Rename(d.path(name+".tmp"), d.path(name)))
}

// await passes over other evaluations, since a slow machine may catch a save half done.
func (d *desk) await(what string, wanted func(*Evaluation) bool) *Evaluation {
	d.Helper()
	for hung := time.After(time.Minute); ; {
		select {
		case e := <-d.evaluations:
			if wanted(e) {
				return e
			}
		case <-hung:
			d.Fatalf("no evaluation with %s", what)
		}
	}
}

func (d *desk) awaitValue(want float64) *Evaluation {
	d.Helper()
	return d.await(fmt.Sprint("the result ", want), func(e *Evaluation) bool {
		return e.Err == nil && len(e.Report.Results) > 0 && math.Abs(*e.Report.Results[0].Probability-want) < 1e-12
	})
}

func (d *desk) awaitError(part string) *Evaluation {
	d.Helper()
	return d.await("the error "+part, func(e *Evaluation) bool {
		return e.Err != nil && strings.Contains(e.Err.Error(), part)
	})
}

func pair(a float64) string {
	return fmt.Sprintf("event A = %v\nevent B = 0.5\ngate Top = A and B\n", a)
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in\n%s", part, text)
		}
	}
}

func record(t *testing.T, e *Evaluation) string {
	line, err := render.JSON(e.Record(), "")
	if err != nil || strings.Count(line, "\n") != 1 {
		t.Fatalf("not one line of JSON: %q, %v", line, err)
	}
	return line
}

func TestChangesAreSinceTheLastGoodRun(t *testing.T) {
	d := newDesk(t, map[string]string{"m.psa": pair(0.2)}).start("m.psa")
	contains(t, d.awaitValue(0.1).Layout().Text(), "Top", "1.0000e-01", "Evaluation 1")

	d.replace("m.psa", "gate Top = A and\n")
	d.awaitError("expected more")
	d.replace("m.psa", "gate Top = Missing\n")
	broken := d.awaitError("unknown name")
	contains(t, broken.Layout().Text(), "1.0000e-01  exact   STALE")
	contains(t, record(t, broken), `"ok":false,"stale":true`, `"probability":0.1`, `"line":1,"column":12`)

	d.replace("m.psa", pair(0.3))
	mended := d.awaitValue(0.15)
	contains(t, mended.Layout().Text(), "1.0000e-01  +50.0%", "1 result changed")
	contains(t, record(t, mended), `"ok":true,"stale":false`, `"status":"rose","before":{"value":0.1}`)
}

func TestErrorsBeforeAnyResult(t *testing.T) {
	d := newDesk(t, map[string]string{"m.psa": "gate Top = Missing"}).start(".")
	e := d.awaitError("unknown name")
	contains(t, e.Layout().Text(), "no results")
	contains(t, record(t, e), `"results":[]`, `"ok":false,"stale":false`)
	d.write("more.psa", "event Missing = 0.25")
	d.awaitValue(0.25)
}

func TestWaysOfSaving(t *testing.T) {
	d := newDesk(t, map[string]string{"m.psa": pair(0.1)}).start("m.psa")
	d.awaitValue(0.05)
	d.write("m.psa", pair(0.2))
	d.awaitValue(0.1)

	d.must(os.Rename(d.path("m.psa"), d.path("m.psa~")))
	d.write("m.psa", pair(0.4))
	d.awaitValue(0.2)

	file, err := os.Create(d.path("m.psa"))
	d.must(err)
	for _, b := range []byte(pair(0.6)) {
		_, err = file.Write([]byte{b})
		d.must(err)
	}
	d.must(file.Close())
	d.awaitValue(0.3)

	d.must(os.Remove(d.path("m.psa")))
	d.awaitError("cannot read")
	d.write("m.psa", pair(0.8))
	d.awaitValue(0.4)
}

func TestASaveThatChangesNothingIsNotShown(t *testing.T) {
	d := newDesk(t, map[string]string{"m.psa": pair(0.2)}).start(".")
	d.awaitValue(0.1)
	d.replace("m.psa", pair(0.2))
	d.write(".m.psa.swp", "x")
	time.Sleep(2 * settleInDoubt)
	d.replace("m.psa", pair(0.4))
	if e := d.awaitValue(0.2); e.Number != 2 {
		t.Errorf("this is evaluation %d, not 2", e.Number)
	}
}

func TestNewAndDeletedFiles(t *testing.T) {
	d := newDesk(t, map[string]string{"plant/m.psa": pair(0.2)}).start("plant")
	d.awaitValue(0.1)
	d.write("plant/other.psa", "gate Either = A or B")
	contains(t, d.await("two results",
		func(e *Evaluation) bool { return e.Err == nil && len(e.Report.Results) == 2 }).Layout().Text(), "added")
	d.must(os.Remove(d.path("plant/other.psa")))
	contains(t, d.await("one result",
		func(e *Evaluation) bool { return e.Err == nil && len(e.Report.Results) == 1 }).Layout().Text(), "Either", "removed")

	// A checkout may take the whole folder away and bring it back.
	d.must(os.RemoveAll(d.path("plant")))
	d.awaitError("cannot read")
	d.write("plant/m.psa", pair(0.4))
	d.awaitValue(0.2)
	d.write("next/m.psa", pair(0.6))
	d.must(os.Rename(d.path("plant"), d.path("old")))
	d.must(os.Rename(d.path("next"), d.path("plant")))
	d.awaitValue(0.3)
	d.write("plant/m.psa", pair(0.8))
	d.awaitValue(0.4)
}

func TestImportsAreFollowedBeforeTheyExist(t *testing.T) {
	d := newDesk(t, map[string]string{"plant/m.psa": "import \"../data/deep/pumps\"\ngate Top = pumps.A"}).start("plant")
	d.awaitError("cannot read")
	d.write("data/deep/pumps.psa", "event A = 0.1")
	d.awaitValue(0.1)
	d.replace("data/deep/pumps.psa", "event A = 0.2")
	d.awaitValue(0.2)
	d.write("data/deep/pumps/a.psa", "event A = 0.3")
	d.awaitValue(0.3)
}

func TestTablesAreFollowed(t *testing.T) {
	d := newDesk(t, map[string]string{
		"m.psa": "component Pump(p) { event fails = p }\npart pumps[csv(\"data/pumps.csv\")] = Pump()\n" +
			"gate Top = all(pumps.fails)",
		"data/pumps.csv": "name,p\nA,0.5\nB,0.2\n",
	}).start("m.psa")
	d.awaitValue(0.1)
	d.replace("data/pumps.csv", "name,p\nA,0.5\nB,0.4\n")
	d.awaitValue(0.2)
}

func TestEveryKindOfResultShowsItsChange(t *testing.T) {
	const model = `event A = %v
gate G = A
variable V = if A then "on" else "off"
metric Level = if probability(G) > 0.15 then "high" else "low"
metric Cost = 10 * probability(G)
requirement R = probability(G) < 0.15`
	d := newDesk(t, map[string]string{"m.psa": fmt.Sprintf(model, 0.1)}).start("m.psa")
	d.await("results", func(e *Evaluation) bool { return e.Err == nil })
	d.replace("m.psa", fmt.Sprintf(model, 0.2))
	text := d.await("changes", func(e *Evaluation) bool { return e.Changes() != nil }).Layout().Text()
	contains(t, strings.Join(strings.Fields(text), " "), "high exact low differs", "2 exact 1 +100.0%",
		"FAILS exact holds now fails", "V = off 9.0000e-01 8.0000e-01 -11.1%")
}

func TestLinksAreFollowed(t *testing.T) {
	d := newDesk(t, map[string]string{"v1/m.psa": pair(0.2), "v2/m.psa": pair(0.6)})
	if err := os.Symlink("v1", d.path("current")); err != nil {
		t.Skip(err)
	}
	d.start("current/m.psa").awaitValue(0.1)
	d.write("v1/m.psa", pair(0.4))
	d.awaitValue(0.2)
	d.must(os.Symlink("v2", d.path("next")))
	d.must(os.Rename(d.path("next"), d.path("current")))
	d.awaitValue(0.3)
}

// tangle is a model whose diagram no machine could build.
func tangle() string {
	const events = 600
	var terms []string
	for i := range 3 * events {
		terms = append(terms, fmt.Sprintf("e[%d] and e[%d] and e[%d]", i%events, (i*i+7)%599, (i*i*i+11*i)%593))
	}
	return fmt.Sprintf("event e[%d] = 0.1\ngate Top = any(%s)", events, strings.Join(terms, ",\n"))
}

func TestASaveCancelsWork(t *testing.T) {
	d := newDesk(t, map[string]string{"m.psa": tangle()}).start("m.psa")
	for d.work.Load() == 0 {
		time.Sleep(time.Millisecond)
	}
	d.replace("m.psa", pair(0.2))
	if e := d.awaitValue(0.1); e.Number != 1 {
		t.Errorf("the cancelled evaluation was shown: this is number %d", e.Number)
	}
}

func TestUndoingASlowEditShowsTheResultsAgain(t *testing.T) {
	d := newDesk(t, map[string]string{"m.psa": pair(0.2)}).start("m.psa")
	d.awaitValue(0.1)
	for len(d.busy) > 0 {
		<-d.busy
	}
	d.replace("m.psa", tangle())
	<-d.busy
	d.replace("m.psa", pair(0.2))
	contains(t, d.awaitValue(0.1).Layout().Text(), "no result changed")
}

func TestAFailingListenerEndsTheLoop(t *testing.T) {
	d, closed := newDesk(t, map[string]string{"m.psa": pair(0.2)}), errors.New("closed pipe")
	loop := Loop{Sources: compiler.Sources{Paths: []string{d.dir}}, Evaluated: func(*Evaluation) error { return closed }}
	if err := loop.Run(t.Context()); !errors.Is(err, closed) {
		t.Errorf("the loop ended with %v", err)
	}
}

func TestTheWorkingFolderIsReplaced(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a working folder cannot be moved")
	}
	for _, path := range []string{".", "m.psa", "../plant"} {
		t.Run(path, func(t *testing.T) {
			d := newDesk(t, map[string]string{"plant/m.psa": pair(0.2), "next/m.psa": pair(0.6)})
			t.Chdir(d.path("plant"))
			d.startAt(path).awaitValue(0.1)
			d.must(os.RemoveAll(d.path("plant")))
			d.awaitError("cannot read")
			d.write("plant/m.psa", pair(0.4))
			d.awaitValue(0.2)

			d.must(os.Rename(d.path("plant"), d.path("old")))
			d.awaitError("cannot read")
			d.must(os.Rename(d.path("next"), d.path("plant")))
			d.awaitValue(0.3)
			d.replace("plant/m.psa", "gate Top = Missing")
			if text := d.awaitError("unknown name").Err.Error(); strings.Contains(text, d.dir) {
				t.Errorf("the path is not as the user gave it: %s", text)
			}
		})
	}
}

func TestAFolderFurtherUpIsReplaced(t *testing.T) {
	d := newDesk(t, map[string]string{"site/a/plant/m.psa": pair(0.2), "next/a/plant/m.psa": pair(0.6)})
	d.start("site/a/plant").awaitValue(0.1)
	d.must(os.Rename(d.path("site"), d.path("old")))
	d.must(os.Rename(d.path("next"), d.path("site")))
	d.awaitValue(0.3)
	d.write("site/a/plant/m.psa", pair(0.8))
	d.awaitValue(0.4)
}

func TestOnlyTheFoldersOfTheModelAreWatched(t *testing.T) {
	d := newDesk(t, map[string]string{"site/plant/m.psa": "", "site/data/deep/pumps.csv": ""})
	f, err := newFollower()
	d.must(err)
	defer func() { d.must(f.Close()) }()
	_, err = f.follow([]string{d.path("site/plant"), d.path("site/data/deep/pumps.csv"), d.path("site/missing")})
	d.must(err)
	var got []string
	for _, dir := range slices.Sorted(slices.Values(f.WatchList())) {
		got = append(got, filepath.Base(dir))
	}
	if !slices.Equal(got, []string{"deep", "plant"}) {
		t.Errorf("watching %v", f.WatchList())
	}
}

// A first answer that a save interrupts must be refined, even if the save changes no text.
func TestAFirstAnswerIsRefined(t *testing.T) {
	const events = 54 // too many for a quick compilation
	var terms []string
	for i := range 2 * events {
		terms = append(terms, fmt.Sprintf("e[%d] and e[%d] and e[%d]", i%events, (i*i+7)%(events-1), (i*i*i+11*i)%(events-3)))
	}
	text := fmt.Sprintf("event e[%d] = 0.2\ngate Knot = any(%s)\n", events, strings.Join(terms, ", "))
	d := newDesk(t, map[string]string{"m.psa": text})
	d.query = psa.Query{Tolerance: 1e-7, TimeLimit: time.Second}
	d.start("m.psa")
	first := d.await("any answer", func(*Evaluation) bool { return true })
	if !first.Early || first.Report.Results[0].Estimated == nil {
		t.Fatalf("the first answer is %s", record(t, first))
	}
	contains(t, first.Layout().Text(), "a first answer")
	contains(t, record(t, first), `"final":false`)
	d.replace("m.psa", text)
	final := d.await("the final answer", func(e *Evaluation) bool { return !e.Early })
	if final.Report.Results[0].Method != psa.Exact {
		t.Errorf("the final answer is %s", record(t, final))
	}
}
