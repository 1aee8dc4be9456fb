package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/plot"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/runtime"
)

// What fits on the first page.
const (
	leadingResults = 3
	driverRows     = 5 // for one result, or twice that where there is room; several get fewer
	otherResults   = 12
	noteRows       = 3 // that a note takes
)

// roomFor returns the rows of requirements and other results that fit on the page beside so many leading results.
func roomFor(leading int) int { return [leadingResults + 1]int{40, 26, 15, 6}[leading] }

// systemAttribute, where events have it, says which system each belongs to.
const systemAttribute = "system"

// summary writes the first page: the results of concern, what drives them, and the requirements.
func (w *writer) summary(links map[string]string) {
	w.Chapter("summary", "Summary")
	if text := render.EvidenceText(w.Report.Evidence); text != "" {
		w.Paragraph(text)
	}
	if len(w.Set) > 0 || w.Report.Scenarios != nil {
		w.Note(w.conditions())
	}
	leading := w.leading()
	for len(leading) > 1 && w.rowsBeside(leading) > roomFor(len(leading)) {
		leading = leading[:len(leading)-1]
	}
	rows := driverRows + 1 - len(leading)
	if len(leading) == 1 && w.rowsBeside(leading)+2*driverRows <= roomFor(1) {
		rows = 2 * driverRows
	}
	for _, r := range leading {
		w.Add(page.Tag("div", page.Class("outcome"), w.headline(r, links), w.drivers(r, rows)))
	}
	w.Add(firstRows(w.requirements(), nil), firstRows(w.otherResults(leading), links))
	if w.ordinary != "" {
		w.Note(fmt.Sprintf("The model marks no outcome as good. %s is taken for one here, since it is the most frequent, "+
			"and paths end in it when nothing fails. To say so, give it the entry { good = true }.", w.ordinary))
	}
	if leading != nil {
		w.Add(page.Tag("div", page.Class("after-summary")))
	}
}

// rowsBeside counts the lines of the summary apart from its leading results.
func (w *writer) rowsBeside(leading []runtime.Result) (rows int) {
	const lineLength = 110 // letters across a table on paper
	for _, table := range []*render.Table{w.requirements(), w.otherResults(leading)} {
		for _, row := range table.Rows[:min(otherResults, len(table.Rows))] {
			rows += 1 + len(strings.Join(row, "   "))/lineLength
		}
	}
	for _, noted := range []bool{w.ordinary != "", w.conditions() != "", w.Report.Evidence != nil} {
		if noted {
			rows += noteRows
		}
	}
	return rows
}

// conditions says what a reader of the first page alone must know of the run.
func (w *writer) conditions() string {
	var sentences, set []string
	for _, override := range w.Set {
		set = append(set, override.Name+" = "+override.Value.String())
	}
	if set != nil {
		sentences = append(sentences, "Overridden for this run: "+someOf(set, otherResults, ", ")+".")
	}
	if w.Report.Scenarios != nil {
		sentences = append(sentences, "These values assume no scenario. The table of results sets the scenarios beside them.")
	}
	return strings.Join(sentences, " ")
}

func (w *writer) headline(r runtime.Result, links map[string]string) page.HTML {
	name := page.Tag("p", page.Class("name"), page.Link(links[r.Name], r.Name), " ",
		page.Tag("small", nil, page.Text(r.Label)))
	value := page.Tag("p", page.Class("number"), page.Text(render.HeadlineWithError(r)))
	var picture page.HTML
	if u := r.Uncertainty; u != nil && u.Histogram != nil {
		chart := histogram(r)
		chart.Marks = []plot.Mark{{Name: "5%", X: u.P05}, {Name: "50%", X: u.P50}, {Name: "95%", X: u.P95}}
		picture = page.Picture(chart.Small())
	}
	return page.Tag("header", nil, page.Tag("div", nil, name, value, page.Note(howKnown(r))), picture)
}

// howKnown says what a result's number is, and how far it can be trusted.
func howKnown(r runtime.Result) string {
	text := "Exact."
	switch {
	case r.Method == runtime.Integrated:
		text = "Integrated numerically, with its error at about 99% confidence."
	case r.Lower != nil:
		text = "Estimated, with its error at 99% confidence. Proven: " +
			strings.TrimSpace(render.Bounds(r.Estimate)+" "+r.Unit) + "."
	}
	if !isFrequency(r) && r.Kind != runtime.MetricKind {
		text = "A probability. " + text
	}
	if r.HCLPF != nil {
		text += " HCLPF " + strings.TrimSpace(render.Short(*r.HCLPF)+" "+r.IntensityUnit) + "."
	}
	if u := r.Uncertainty; u != nil {
		text += fmt.Sprintf(" Over the samples: mean %s, and %s.", render.Short(u.Mean), spread(u))
	}
	return text
}

func spread(u *runtime.Uncertainty) string {
	if u == nil {
		return ""
	}
	return "90% between " + render.Short(u.P05) + " and " + render.Short(u.P95)
}

// driver is a part of a result.
type driver struct {
	name  string
	share float64
	sign  string // before a share that is an estimate or a lower limit
	doubt float64
}

// text writes the share, in whole percent where its error leaves no meaning to a tenth.
func (d driver) text() string {
	const onePercent = 0.01
	if d.doubt > onePercent/2 && d.share >= onePercent {
		return fmt.Sprintf("%s%.0f%%", d.sign, 100*d.share)
	}
	return d.sign + render.Percent(d.share)
}

// drivers sets side by side the largest parts of a result, of each kind.
func (w *writer) drivers(r runtime.Result, rows int) page.HTML {
	of := subject{result: r.Name}
	var events []driver
	for _, event := range contributors(w.wholeImportance(r, of), rows) {
		sign := approximately(r)
		if event.FussellVeselyError != nil {
			sign = "≈"
		}
		events = append(events, driver{event.Name, ratio(event.FussellVesely), sign, ratio(event.FussellVeselyError)})
	}
	sets := w.trace(r, of)
	return page.Tag("div", page.Class("drivers"),
		w.driverTable("Initiator", "Share", contributions(r, r.Initiators), rows),
		w.driverTable("Sequence", "Share", contributions(r, r.Paths), rows),
		w.driverTable("System that fails", "Of cut sets", w.systems(sets), rows),
		w.driverTable("Event", "Fussell-Vesely", events, rows))
}

func contributions(r runtime.Result, parts []runtime.Contribution) (drivers []driver) {
	for _, part := range parts {
		if part.Share != nil && *part.Share > 0 && len(parts) > 1 {
			drivers = append(drivers, driver{name: part.Name, share: *part.Share, sign: approximately(r)})
		}
	}
	return drivers
}

// systems sums the listed cut sets by the systems that fail in them: by the attribute, if their events have
// it, and else by the gates that the event trees ask about or that the result's own gate names.
func (w *writer) systems(sets []tracedSet) (drivers []driver) {
	const whole = 0.999
	byAttribute, byGate, listed := map[string]float64{}, map[string]float64{}, 0.0
	for _, set := range sets {
		listed += set.Share
		for _, f := range w.facetsOf(set) {
			if name, ok := strings.CutPrefix(f.Name, systemAttribute+" = "); ok && f.Kind == attributeFacet {
				byAttribute[name] += set.Share
			} else if f.Kind == systemFacet {
				byGate[f.Name] += set.Share
			}
		}
	}
	shares, sign := byGate, ""
	if len(byAttribute) > 0 {
		shares = byAttribute
	}
	if listed < whole {
		sign = "≥"
	}
	for _, name := range slices.Sorted(maps.Keys(shares)) {
		drivers = append(drivers, driver{name: name, share: shares[name], sign: sign})
	}
	slices.SortStableFunc(drivers, func(a, b driver) int { return cmp.Compare(float32(b.share), float32(a.share)) })
	return drivers
}

func (w *writer) driverTable(kind, measure string, drivers []driver, rows int) page.HTML {
	table := page.Table{
		Attributes: page.Class("table short fixed"),
		Columns:    []page.Column{{Heading: kind}, {Heading: measure, Numeric: true}},
	}
	for _, d := range drivers[:min(rows, len(drivers))] {
		label := cmp.Or(w.glossary.Label(d.name), w.results[d.name].Label)
		bar := page.Attributes{"class": "share", "style": fmt.Sprintf("background-size:%.1f%% 100%%", 100*min(1, d.share))}
		table.Rows = append(table.Rows, page.Row{Cells: []page.HTML{
			page.Text(d.name+" ") + page.Tag("small", nil, page.Text(label)),
			page.Tag("span", bar, page.Text(d.text())),
		}})
	}
	return table.HTML()
}

// requirements lists those that fail first, each with any note on its verdict.
func (w *writer) requirements() *render.Table {
	table := render.NewTable("Requirement", ">Verdict", "Claim", "Note", "Label")
	for _, holds := range []bool{false, true} {
		eachResult(w.Report, func(r runtime.Result, of subject) {
			if r.Holds != nil && *r.Holds == holds {
				table.Add(of.String(), render.Value(r), r.Claim, strings.Join(r.Notes, " "), r.Label)
			}
		})
	}
	return table
}

// otherResults lists, in a line each, the other results of concern that are one number or one word.
func (w *writer) otherResults(leading []runtime.Result) *render.Table {
	table := render.NewTable("Result", ">Value", "Over the samples", "Label")
	for _, r := range w.Report.Results {
		isLeading := slices.ContainsFunc(leading, func(own runtime.Result) bool { return own.Name == r.Name })
		isPart := r.Kind == runtime.SequenceKind && leading != nil && leading[0].Kind != runtime.SequenceKind
		if !isLeading && !isPart && !w.isGood(r) && r.Holds == nil && r.Curve == nil && r.Ranking == nil {
			table.Add(r.Name, cmp.Or(render.HeadlineWithError(r), likeliest(r.States)), spread(r.Uncertainty), r.Label)
		}
	}
	if leading != nil {
		table.Headings[0] = "Other result"
	}
	return table
}

// likeliest writes a variable's most probable state.
func likeliest(states runtime.States) string {
	if len(states) == 0 {
		return ""
	}
	state := slices.MaxFunc(states, func(a, b runtime.State) int { return cmp.Compare(a.Probability, b.Probability) })
	return fmt.Sprintf("%s (probability %s)", state.Name, render.Short(state.Probability))
}

func firstRows(table *render.Table, links map[string]string) page.HTML {
	var rest page.HTML
	if more := len(table.Rows) - otherResults; more > 0 {
		table.Rows, rest = table.Rows[:otherResults], page.Note(fmt.Sprintf("The next chapter has %d more.", more))
	}
	listed := page.TableOf("", table, links)
	listed.Attributes = page.Class("table short fixed")
	return listed.HTML() + rest
}
