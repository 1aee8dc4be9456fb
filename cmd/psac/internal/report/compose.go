package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/assumption"
	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/runtime"
)

// compose writes the chapters in order, and then the head that lists them.
func (w *writer) compose() page.HTML {
	drawings := w.planDrawings()
	links := map[string]string{}
	details := w.details(links)
	for name := range w.results {
		if id := drawings.faults.Anchor(w.trees.Node(name)); links[name] == "" {
			links[name] = id
		}
	}
	w.summary(links)
	smallerPaths := w.tableOfResults(links)
	w.claims()
	w.studies()
	w.rules(links)
	w.basis()
	w.assumptions()
	w.evidence()
	w.hazards()
	if len(details) > 0 {
		w.Chapter("details", "Details")
	}
	for _, write := range details {
		write()
	}
	w.paths(smallerPaths, links)
	w.draw(drawings)
	w.data(drawings)
	return w.head("Probabilistic safety assessment") + verdict(w.Report) + w.Contents() + w.Body()
}

func (w *writer) head(what string) page.HTML {
	return page.Tag("h1", nil, page.Text(w.Title)) +
		page.Tag("p", page.Class("muted"), page.Text(what+", computed by psac "+w.Version))
}

// verdict counts the requirements, in every scenario.
func verdict(report *runtime.Report) page.HTML {
	var failed []string
	total := 0
	eachResult(report, func(r runtime.Result, of subject) {
		if r.Holds != nil {
			total++
			if !*r.Holds {
				failed = append(failed, of.String())
			}
		}
	})
	switch {
	case failed != nil:
		return banner(false,
			fmt.Sprintf("Requirements not met (%d of %d): %s", len(failed), total, strings.Join(failed, ", ")))
	case total > 0:
		return banner(true, fmt.Sprintf("Every requirement checked holds (%d of %[1]d)", total))
	}
	return ""
}

func banner(passed bool, text string) page.HTML {
	if passed {
		return page.Tag("p", page.Class("verdict holds"), page.Text(text))
	}
	return page.Tag("p", page.Class("verdict fails"), page.Text(text))
}

func eachResult(report *runtime.Report, visit func(runtime.Result, subject)) {
	for _, r := range report.Results {
		visit(r, subject{result: r.Name})
	}
	for _, scenario := range report.Scenarios {
		for _, r := range scenario.Results {
			visit(r, subject{r.Name, scenario.Name})
		}
	}
}

// claims spells out the requirements that the table of results shows by their labels.
func (w *writer) claims() {
	table := render.NewTable("Requirement", "Claim")
	for _, r := range w.Report.Results {
		if r.Claim != "" && r.Label != "" {
			table.Add(r.Name, r.Claim)
		}
	}
	w.Add(page.TableOf("", table, nil).HTML())
}

// rules says what each entry matched, and how far they move the results.
func (w *writer) rules(links map[string]string) {
	ofConcern := *w.Report
	if results := slices.DeleteFunc(slices.Clone(ofConcern.Results), w.isGood); len(results) > 0 {
		ofConcern.Results = results
	}
	if section := render.Rules(&ofConcern); section.Blocks != nil {
		w.Chapter("rules", "What the rules did")
		w.Blocks(section.Blocks, links)
	}
}

// basis says what a reader needs to repeat the run, and what the report lacks.
func (w *writer) basis() {
	w.Chapter("basis", "Basis")
	table := render.NewTable("Input", "SHA-256", "Note")
	for _, input := range w.Inputs {
		table.Add(input.Name, input.SHA256, input.Note())
	}
	w.Add(page.Preformatted(w.Command), page.Tag("div", page.Class("hashes"), page.TableOf("", table, nil).HTML()))
	overrides := render.NewTable("Overridden for this run", "Value")
	for _, override := range w.Set {
		overrides.Add(override.Name, override.Value.String())
	}
	w.Add(page.TableOf("", overrides, nil).HTML())
	methods := map[runtime.Method]string{
		runtime.Exact: "An exact result uses no rare-event approximation and no truncation.",
		runtime.Integrated: "An integrated result is a numerical integral. " +
			"Its error is an absolute estimate, at about 99% confidence.",
		runtime.Bounded: "A bounded result is an estimate, sampled from the whole logic, with an error at 99% confidence. " +
			"It is proven to lie between its bounds.",
	}
	var used []string
	eachResult(w.Report, func(r runtime.Result, _ subject) { used = union(used, []string{methods[r.Method]}) })
	w.Paragraph(strings.Join(append(used, "A year is 8,760 hours."), " "))
	w.listOmissions()
	if w.Warnings != "" {
		w.Add(page.Tag("p", page.Class("caption"), "Warnings about the model"), page.Preformatted(w.Warnings))
	}
}

func (w *writer) listOmissions() {
	var items []page.HTML
	for _, omission := range w.omissions {
		items = append(items, page.Tag("li", nil, page.Prose(omission)))
	}
	if items != nil {
		w.Add(page.Tag("p", page.Class("caption"), "Not in this report"), page.Tag("ul", nil, items...))
	}
}

// assumptions quotes the comments that mark something as assumed.
func (w *writer) assumptions() {
	found := assumption.Find(w.Sources)
	if found == nil {
		return
	}
	w.Chapter("assumptions", "Assumptions")
	columns := []page.Column{{Heading: "Where", Wide: true}, {Heading: "What its comment says, and the source it is on"}}
	own := page.Table{Caption: "Marked in the model", Columns: columns}
	library := page.Table{Caption: "Marked in the libraries that it imports", Columns: columns}
	for _, a := range found {
		row := page.Row{Cells: []page.HTML{
			page.Breakable(fmt.Sprint(a.At.File, ":", a.At.Line)), page.Text(a.Remark) + page.Preformatted(a.Covers),
		}}
		if a.InLibrary {
			library.Rows = append(library.Rows, row)
		} else {
			own.Rows = append(own.Rows, row)
		}
	}
	w.Add(page.Tag("div", page.Class("assumptions"), own.HTML(), library.HTML()))
	if slices.ContainsFunc(found, func(a assumption.Assumption) bool { return a.InLibrary }) {
		w.Note("A library is listed whole. The model may not use every value, or may give its own in place of one.")
	}
}
