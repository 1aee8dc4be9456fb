package report

import (
	"context"
	"fmt"
	"net"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/serve"
	"github.com/psa-lang/psac/runtime"
)

// probe saves every figure, and writes what it finds into the page's title.
const probe = `<script>
let alerts = 0, saved = 0, clipped = 0;
window.alert = () => alerts++;
addEventListener("load", () => {
  HTMLAnchorElement.prototype.click = () => {};
  window.Blob = function ([text]) {
    const root = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    if (root instanceof SVGSVGElement && !root.querySelector("parsererror")) saved++;
  };
  URL.createObjectURL = () => "";
  const search = document.querySelector("#search");
  search.value = "img";
  search.dispatchEvent(new Event("input"));
  document.querySelectorAll("button").forEach(button => button.click());
  for (const text of document.querySelectorAll("svg text")) {
    const own = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
    if (own.left < frame.left - 2 || own.right > frame.right + 2 ||
				own.top < frame.top - 2 || own.bottom > frame.bottom + 2) clipped++;
  }
  document.title = JSON.stringify({ alerts, images: document.images.length, scripts: document.scripts.length,
		saved, clipped });
});
</script>`

func TestInABrowserFiguresSaveAndWordsDoNothing(t *testing.T) {
	t.Parallel()
	d := hostile(t)
	// Without its policy, the page has only its quoting to rely on.
	file := regexp.MustCompile(`<meta http-equiv=[^>]*>`).ReplaceAllLiteralString(d.HTML(nil), probe)
	tab := browse(t, "file://"+saved(t, "report.html", file))
	tab.expect("document.title", fmt.Sprintf(`{"alerts":0,"images":0,"scripts":2,"saved":%d,"clipped":0}`, len(d.Figures)))
}

func TestInABrowserALivePageFollowsItsServer(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	defer serving.Wait()
	defer stop()
	// The first page is out of date. Once the second is loaded, the server stops answering.
	var mu sync.Mutex
	loads := 0
	serving.Go(func() {
		serve.Serve(ctx, listener, func(path string) *serve.Page {
			mu.Lock()
			defer mu.Unlock()
			if path == "/" {
				loads++
				d := Document{Body: fmt.Sprint("<p>load ", loads, "</p>")}
				return &serve.Page{Type: "text/html", Body: d.HTML(&page.Status{Revision: fmt.Sprint(loads)})}
			}
			return map[int]*serve.Page{1: {Type: "text/plain", Body: "2"}}[loads]
		})
	})
	tab := browse(t, "http://"+listener.Addr().String())
	tab.await(`document.querySelector(".stale strong")?.textContent.startsWith("STALE: psac watch has stopped")`)
	tab.expect(`document.querySelector("main").textContent`, "load 2")
}

// What the tests read off the page. The script's own all, titleOf and words are in scope.
const (
	focused      = `(titleOf(document.activeElement) || document.activeElement.textContent)`
	shownCutSets = `all("[data-whole] tbody tr").filter(r => r.offsetParent).map(r => r.cells[0].textContent)`
	sliceText    = `all("[data-whole] .slice")[0].textContent`
	litNames     = `[...new Set(all("svg .lit").map(e => words(titleOf(e))[0]).filter(Boolean))].sort()`
	feedValue    = `all("#ft-1 [data-key]").find(e => titleOf(e).startsWith("NoFeed")).querySelector(".value").textContent`
)

func TestInABrowserAReaderSearchesSlicesHighlightsAndPrints(t *testing.T) {
	t.Parallel()
	d := written(t, studyOf(t, "testdata/plant.psa", runtime.Query{}))
	url := "file://" + saved(t, "report.html", d.HTML(nil))
	b := browse(t, url)
	for _, use := range []func(*tab){searchByKeyboard, sliceByKeyboard, highlightByKeyboard, useTheMouse, printSummaries} {
		use(b)
		b.open(url)
	}
	b.call("Emulation.setScriptExecutionDisabled", `{"value":true}`)
	b.open(url)
	b.expect(`document.querySelectorAll("button, input, select").length`, "0")
	b.expect(`document.body.innerText.includes("After A storm (Storm): Operators do not bleed")`, "true")
}

// printSummaries takes two that are as full as can be: with three outcomes and their distributions, and with
// many requirements.
func printSummaries(b *tab) {
	const wide, tall = 688, 934 // pixels within the margins: across A4, and down Letter
	var goals strings.Builder
	for i := range 14 {
		fmt.Fprintf(&goals, "requirement Goal%d = frequency(CoreDamage) < %d / yr\n", i, i+1)
	}
	model := string(must(os.ReadFile("../../../../examples/what_if/reactor.psa")))
	b.call("Emulation.setEmulatedMedia", `{"media":"print"}`)
	defer b.call("Emulation.setEmulatedMedia", `{"media":""}`)
	for _, text := range []string{model, model + goals.String()} {
		d := written(b.t, studyOf(b.t, saved(b.t, "m.psa", text), runtime.Query{}))
		b.open("file://" + saved(b.t, "report.html", d.HTML(nil)))
		b.evaluate(fmt.Sprintf(`document.body.style.width = "%dpx"`, wide))
		bottom := b.evaluate(`Math.ceil(all(".after-summary")[0].getBoundingClientRect().bottom + scrollY)`)
		if pixels, err := strconv.Atoi(bottom); err != nil || pixels > tall {
			b.t.Errorf("the summary takes %s of the %d pixels of a page", bottom, tall)
		}
	}
}

func searchByKeyboard(b *tab) {
	b.write("/feedwater LOST")
	b.press("Enter")
	b.expect(focused, "NoFeed Feedwater is lost OR")
	b.expect(`document.activeElement.getBoundingClientRect().top < innerHeight && scrollY > 0`, "true")
	b.write("/storm.dry")
	b.press("ArrowDown", "ArrowDown", "Enter")
	b.expect(`document.activeElement.cells[0].textContent.trim()`, "Storm.Dry")
	b.write("/nothing such")
	b.expect(`document.querySelector("#hits").innerText`, "0 found")
	b.press("Escape")
	b.expect(`document.querySelector("#hits").hidden`, "true")
}

func sliceByKeyboard(b *tab) {
	b.expect(shownCutSets, "1,2,3")
	b.tabTo("select[name=Event]")
	b.write("Tu")
	b.expect(shownCutSets, "2,3")
	b.expect(sliceText, "Event Turbine. This slice has 2 of the 3 listed, and 3.9% of the sum over all sets. "+
		"All those listed hold 100.0%.")
	b.tabTo("select[name=Initiator]")
	b.press("ArrowDown")
	b.expect(shownCutSets, "3")
	b.tabTo("[name=rest]")
	b.press(" ")
	b.expect(shownCutSets, "1,2")
	b.tabTo("[data-whole] th:nth-child(3) button")
	b.press("Enter", "Enter")
	b.expect(shownCutSets, "2,1")
}

func highlightByKeyboard(b *tab) {
	b.expect(feedValue, "2.0e-4 to 0.5")
	b.tabTo("button.show")
	b.press("Enter")
	b.expect(litNames, "Dark,Diesel,NoFeed,NoPower,Storm.Dry")
	b.expect(`all("path.lit").length`, "3")
	b.expect(feedValue, "0.5")
	b.press("Tab", "Enter")
	b.expect(focused+` + ": " + titleOf(all(".found")[0])`, "Sheet 1: NoFeed: NoFeed Feedwater is lost OR")
	b.press("Escape")
	b.expect(litNames+` + "|" + `+focused+` + "|" + `+feedValue, "|1|2.0e-4 to 0.5")
	b.press("Tab", " ")
	b.expect(litNames, "Motor,NoFeed,NoPumps,Trip.Dry,Turbine")
	b.expect(feedValue, "2.00e-04")
	b.expect(`all(".excluded").map(e => words(titleOf(e))[0]).sort()`, "Dark,NoPower")
}

func useTheMouse(b *tab) {
	b.click(`all("#search")[0]`)
	b.write("turbine pump")
	b.click(`all("#hits button")[0]`)
	b.expect(focused, "Turbine The turbine pump fails")
	b.click(`all("[data-whole] [name=filter]")[0]`)
	b.write("motor")
	b.expect(shownCutSets, "2,3")
	b.tabTo("select[name=Attribute]")
	b.write("system = p")
	b.expect(shownCutSets, "")
	b.press("ArrowUp")
	b.click(`all("button.show")[2]`)
	b.expect(litNames, "Motor,NoFeed,NoPumps,Storm.Dry,Turbine")
	b.click(`all("#trace .close")[0]`)
	b.click(`all("g[data-key]").find(e => titleOf(e) == "Storm.Fed")`)
	b.expect(`all(".forced").map(e => words(titleOf(e))[0]) + "|" + `+feedValue, "Dark|0.5")
}
