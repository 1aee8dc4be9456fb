package render

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/psa-lang/psac/runtime"
)

// Layout arranges a report for people: a summary, then the details of each result.
func Layout(report *runtime.Report) Document {
	document := Document{Summary(report)}
	for _, r := range report.Results {
		if section := Details(r); section.Blocks != nil {
			document = append(document, section)
		}
	}
	return document
}

// Summary is the table of all results.
func Summary(report *runtime.Report) Section {
	var section Section
	table := NewTable("Result", "Outcome", ">Probability", ">Frequency / yr", ">Proven bounds", "Method", "Label")
	for _, r := range report.Results {
		table.Add(r.Name, r.Outcome, optional(r.Probability, Scientific), optional(r.Frequency, Scientific), withUnit(bounds(r.Estimate), r.Unit), string(r.Method), r.Label)
	}
	if section.AddTable("", table); len(report.Results) == 0 {
		section.AddNote("The model has nothing to report. Declare a gate, or pass --all to list its events.")
	}
	for _, note := range report.Notes {
		section.AddNote("Note: " + note)
	}
	return section
}

// Details is everything about a result beyond its value.
func Details(r runtime.Result) Section {
	section := Section{Title: r.Name, Subtitle: r.Label}
	addContributions(&section, "Initiator", r.Initiators)
	addContributions(&section, "Path", r.Paths)
	addContributions(&section, "Phase", r.Phases)
	if r.CutSets != nil {
		addCutSets(&section, r)
	}
	addImportance(&section, r.Importance)
	if r.Sweep != nil {
		table := NewTable(">"+r.Sweep.Name, ">Probability", ">Frequency / yr", ">Proven bounds")
		for _, point := range r.Sweep.Points {
			table.Add(withUnit(Plain(point.At), r.Sweep.Unit), optional(point.Probability, Scientific), optional(point.Frequency, Scientific), bounds(point.Estimate))
		}
		section.AddTable("Sweep", table)
	}
	for _, note := range r.Notes {
		section.AddNote("Note: " + note)
	}
	return section
}

func addContributions(section *Section, kind string, parts []runtime.Contribution) {
	const shown = 20
	if len(parts) < 2 {
		return
	}
	table := NewTable(kind, ">Probability", ">Frequency / yr", ">Proven bounds", ">Share")
	for _, part := range parts[:min(shown, len(parts))] {
		table.Add(part.Name, optional(part.Probability, Scientific), optional(part.Frequency, Scientific), bounds(part.Estimate), optional(part.Share, Percent))
	}
	caption := "By " + strings.ToLower(kind)
	if len(parts) > shown {
		caption += fmt.Sprintf(": the largest %d of %d", shown, len(parts))
	}
	section.AddTable(caption, table)
}

var formNames = map[runtime.Form]string{
	runtime.Minimal: "Minimal cut sets", runtime.Prime: "Prime implicants", runtime.Disjoint: "Disjoint terms", runtime.SASQ: "SASQ terms",
}

// Product writes a cut set, with / before a negated event.
func Product(set runtime.CutSet) string {
	words := append([]string{}, set.Events...)
	for _, name := range set.Negated {
		words = append(words, "/"+name)
	}
	return cmp.Or(strings.Join(words, " · "), "(no failure needed)")
}

func addCutSets(section *Section, r runtime.Result) {
	c := r.CutSets
	table := NewTable(">#", ">Probability", ">Frequency / yr", ">Share", "Initiator", "Phase", "Events")
	for i, set := range c.Top {
		table.Add(strconv.Itoa(i+1), optional(set.Probability, Scientific), optional(set.Frequency, Scientific), Percent(set.Share), set.Initiator, set.Phase, Product(set))
	}
	caption := formNames[c.Form] + ": " + grouped(c.Count)
	if len(c.Top) == 0 {
		section.AddNote(caption)
	}
	section.AddTable(caption, table)
	if t := c.Truncated; t != nil {
		section.AddNote(fmt.Sprintf("The limits left out %s more, which make up %s of the sum.", grouped(t.Count), Percent(t.Share)))
	}

	truth, heading := r.Probability, ">Probability"
	if c.Basis == runtime.OfFrequency {
		truth, heading = r.Frequency, ">Frequency / yr"
	}
	sums := NewTable("Method", heading, ">Error")
	add := func(method string, x float64) {
		excess := ""
		if truth != nil && *truth > 0 {
			excess = fmt.Sprintf("%+.2f%%", math.Round(1e4*(x / *truth - 1))/100+0)
		}
		sums.Add(method, Scientific(x), excess)
	}
	if truth != nil {
		sums.Add(strings.ToUpper(string(r.Method[:1]))+string(r.Method[1:]), Scientific(*truth), "")
	}
	rareEvent, mcub := c.RareEvent, c.MCUB
	if c.Minimal != nil {
		add("Sum of these terms", c.RareEvent)
		rareEvent, mcub = c.Minimal.RareEvent, c.Minimal.MCUB
	}
	add("Rare-event sum", rareEvent)
	add("Min-cut upper bound", mcub)
	section.AddTable("", sums)
}

func addImportance(section *Section, list []runtime.Importance) {
	table := NewTable("Event", ">Probability", ">Birnbaum", ">Fussell-Vesely", ">Criticality", ">Diagnostic", ">RAW", ">RRW", "Label")
	for _, i := range list {
		table.Add(i.Name, Scientific(i.Probability), Scientific(i.Birnbaum), optional(i.FussellVesely, Scientific), optional(i.Criticality, Scientific),
			optional(i.Diagnostic, Scientific), optional(i.RAW, Plain), optional(i.RRW, Plain), i.Label)
	}
	section.AddTable("Importance", table)
}
