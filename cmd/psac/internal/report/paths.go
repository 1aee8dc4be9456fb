package report

import (
	"fmt"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/runtime"
)

const (
	// Of more than manyPaths, the table of results has the first largestPaths, and a chapter of their own the rest.
	manyPaths, largestPaths = 60, 25
	// An outcome lists so many of its paths, in the file and on paper.
	listedPaths, printedPaths = 100, 20
)

func isPath(r runtime.Result) bool { return r.Kind == runtime.SequenceKind }

func isNoPath(r runtime.Result) bool { return !isPath(r) }

// tableOfResults writes that chapter, and returns the paths that it has no room for.
func (w *writer) tableOfResults(links map[string]string) (rest []runtime.Result) {
	w.Chapter("results", "Results")
	shown, paths := *w.Report, 0
	crowded := len(slices.DeleteFunc(slices.Clone(shown.Results), isNoPath)) > manyPaths && shown.Scenarios == nil
	shown.Results = nil
	for _, r := range w.Report.Results {
		r.Good = w.isGood(r)
		if isPath(r) {
			paths++
		}
		if crowded && isPath(r) && paths > largestPaths {
			rest = append(rest, r)
		} else {
			shown.Results = append(shown.Results, r)
		}
	}
	w.Blocks(render.Summary(&shown).Blocks, links)
	if crowded {
		count := fmt.Sprintf("These are %d of the %d paths. ", largestPaths, paths)
		w.Add(page.Tag("p", page.Class("note"), page.Text(count), page.Link("paths", "The others follow the details.")))
	}
	w.gatherNotes()
	return rest
}

// gatherNotes gives each note once, for all the results that have it and no details to give it in.
func (w *writer) gatherNotes() {
	const named = 6
	var notes []string
	holders := map[string][]string{}
	eachResult(w.Report, func(r runtime.Result, of subject) {
		if r.Notes == nil || w.hasDetails(r) {
			return
		}
		for _, note := range r.Notes {
			if holders[note] == nil {
				notes = append(notes, note)
			}
			holders[note] = append(holders[note], of.String())
		}
	})
	for _, note := range notes {
		w.Note(fmt.Sprintf("Note on %s: %s", someOf(holders[note], named, ", "), note))
	}
}

// paths writes a chapter of those that the table of results left out, and of how each divides among the phases.
func (w *writer) paths(rest []runtime.Result, links map[string]string) {
	phases := w.pathsByPhase()
	if rest == nil && phases.Rows == nil {
		return
	}
	w.Chapter("paths", "Paths")
	if rest != nil {
		w.Blocks(render.Summary(&runtime.Report{Results: rest, Sampling: w.Report.Sampling}).Blocks, links)
	}
	w.Add(page.TableOf("The share of each phase", phases, nil).HTML())
}

// pathsByPhase has a row for each path of concern that can occur, and that has no details to say the same.
func (w *writer) pathsByPhase() *render.Table {
	paths := slices.DeleteFunc(slices.Clone(w.Report.Results), func(r runtime.Result) bool {
		return !isPath(r) || len(r.Phases) < 2 || size(r.Estimate) == 0 || w.isGood(r) || w.hasDetails(r)
	})
	table := render.NewTable("Path", ">Value")
	for _, r := range paths {
		for _, phase := range r.Phases {
			table.Headings = union(table.Headings, []string{">" + phase.Name + " "}) // apart from the fixed headings
		}
	}
	for _, r := range paths {
		row := make([]string, len(table.Headings))
		row[0], row[1] = r.Name, render.HeadlineWithError(r)
		for _, phase := range r.Phases {
			row[slices.Index(table.Headings, ">"+phase.Name+" ")] = approximately(r) + shareOf(phase)
		}
		table.Add(row...)
	}
	return table
}

func shareOf(part runtime.Contribution) string {
	if part.Share == nil {
		return ""
	}
	return render.Percent(*part.Share)
}

// pathsOf lists the largest of an outcome's paths.
func (w *writer) pathsOf(r runtime.Result) {
	if len(r.Paths) < 2 {
		return
	}
	table := render.NewTable("Path", ">Probability", ">Frequency / yr", ">Estimate "+r.Unit, ">Proven bounds", ">Share")
	for _, path := range r.Paths {
		impossible := path.Lower == nil && size(path.Estimate) == 0
		if !impossible && len(table.Rows) < listedPaths {
			table.Add(path.Name, number(path.Probability), number(path.Frequency), render.Estimated(path.Estimate),
				render.Bounds(path.Estimate), shareOf(path))
		}
	}
	caption := "By path"
	if len(table.Rows) == listedPaths && len(r.Paths) > listedPaths {
		caption += fmt.Sprintf(": the largest %d of %d", listedPaths, len(r.Paths))
	} else if len(table.Rows) < len(r.Paths) {
		caption += fmt.Sprintf(": %d of %d, since the rest come to 0", len(table.Rows), len(r.Paths))
	}
	listed := page.TableOf(caption, table, nil)
	listed.Printed = printedPaths
	w.Add(listed.HTML())
}
