package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/plot"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/runtime"
)

// evidence sets posteriors beside the prior, and gives any explanations.
func (w *writer) evidence() {
	explained := &runtime.Report{Explanation: w.Report.Explanation}
	for _, scenario := range w.Report.Scenarios {
		explained.Scenarios = append(explained.Scenarios, runtime.Scenario{
			Name: scenario.Name, Explanation: scenario.Explanation,
		})
	}
	explanations := render.Layout(explained)[1:]
	if w.posterior == nil && len(explanations) == 0 {
		return
	}
	w.Chapter("evidence", "Evidence and scenarios")
	if w.posterior != nil {
		w.comparison()
	}
	for i, section := range explanations {
		w.Heading(fmt.Sprint("explanation-", i+1), section.Title, section.Subtitle)
		w.Blocks(section.Blocks, nil)
	}
}

// comparison shows the results, the variables that the evidence moves most, and then
// the events and gates.
func (w *writer) comparison() {
	const chartedVariables = 6
	p := w.posterior
	var reported, variables, others []int
	for i, r := range p.Results {
		isResult := slices.ContainsFunc(w.Report.Results, func(own runtime.Result) bool { return own.Name == r.Name })
		if isResult {
			reported = append(reported, i)
		}
		switch {
		case r.Kind == runtime.MetricKind || r.Kind == runtime.RequirementKind || isFrequency(r):
		case r.States != nil:
			variables = append(variables, i)
		default:
			others = append(others, i)
		}
	}
	moved := make([]float64, len(p.Results))
	for i := range moved {
		for _, row := range w.posteriorRows(i) {
			for _, bar := range row.Bars {
				moved[i] = max(moved[i], math.Abs(bar.Value-row.Bars[0].Value))
			}
		}
	}
	mostMoved := func(list []int, count int) []int {
		const mostTwins = 2 // of the parts that share a label, and so would crowd out the rest
		// Twins differ in their last digits, which must not decide their order.
		slices.SortStableFunc(list, func(a, b int) int { return cmp.Compare(float32(moved[b]), float32(moved[a])) })
		twins := map[string]int{}
		list = slices.DeleteFunc(list, func(i int) bool {
			label := p.Results[i].Label
			twins[label]++
			return moved[i] < 1e-12 || label != "" && twins[label] > mostTwins
		})
		return list[:min(count, len(list))]
	}
	variables, others = mostMoved(variables, chartedVariables), mostMoved(others, chartedRows)
	shown := slices.Concat(reported, slices.DeleteFunc(slices.Concat(variables, others), func(i int) bool {
		return slices.Contains(reported, i)
	}))
	pick := func(results []runtime.Result) (picked []runtime.Result) {
		for _, i := range shown {
			picked = append(picked, results[i])
		}
		return picked
	}
	table := &runtime.Report{Results: pick(p.Results), Evidence: p.Evidence, Notes: p.Notes}
	for _, scenario := range p.Scenarios {
		scenario.Results = pick(scenario.Results)
		for i := len(reported); i < len(shown); i++ { // their columns say enough
			scenario.Results[i].Difference = nil
		}
		table.Scenarios = append(table.Scenarios, scenario)
	}
	var tables []render.Block
	for _, block := range render.Summary(table).Blocks { // what each column assumes comes first
		if block.Table != nil {
			tables = append(tables, block)
		} else if len(shown) > 0 {
			w.Paragraph(block.Note)
		}
	}
	if w.Query.Scenarios == nil && w.Query.Given == nil {
		w.Note("The results assume none of these scenarios, and a requirement under one does not count in the verdict.")
	}
	for _, i := range variables {
		w.posteriorChart(titled(p.Results[i]), w.posteriorRows(i))
	}
	var rows []plot.Row
	for _, i := range others {
		rows = append(rows, w.posteriorRows(i)...)
	}
	w.posteriorChart("The probabilities that move most", rows)
	w.Blocks(tables, nil)
}

// posteriorRows returns a row for a result, or for each of its states. It returns none
// unless every column is a probability: a frequency cannot share their axis.
func (w *writer) posteriorRows(i int) []plot.Row {
	prior := w.posterior.Results[i]
	columns, rows := []runtime.Result{prior}, []plot.Row{{Name: prior.Name}}
	for _, scenario := range w.posterior.Scenarios {
		columns = append(columns, scenario.Results[i])
	}
	if prior.States != nil {
		rows = make([]plot.Row, len(prior.States))
	}
	for _, r := range columns {
		states := r.States
		if p := cmp.Or(r.Probability, r.Estimated); states == nil && p != nil && r.Unit == "" {
			states = runtime.States{{Name: r.Name, Probability: *p}}
		}
		if len(states) != len(rows) {
			return nil
		}
		for j, state := range states {
			rows[j].Name = state.Name
			rows[j].Bars = append(rows[j].Bars, plot.Bar{
				Value: state.Probability, Text: approximately(r) + render.Short(state.Probability),
			})
		}
	}
	return rows
}

// posteriorChart gives each scenario a column of its own, beside the prior's.
func (w *writer) posteriorChart(title string, rows []plot.Row) {
	const mostRows = 36 // on a printed page
	scenarios := w.posterior.Scenarios
	for first := 0; first < len(scenarios); first += plot.MaxPanels - 1 {
		last := min(first+plot.MaxPanels-1, len(scenarios))
		chart := plot.Panels{Title: title, Series: []string{render.Baseline(w.posterior)}}
		for _, scenario := range scenarios[first:last] {
			chart.Series = append(chart.Series, scenario.Name)
		}
		var shown []plot.Row
		for _, row := range rows {
			shown = append(shown, plot.Row{Name: row.Name, Bars: slices.Concat(row.Bars[:1], row.Bars[first+1:last+1])})
		}
		for chart.Rows = range slices.Chunk(shown, mostRows) {
			w.Figure("", chart.Draw())
		}
	}
}

func approximately(r runtime.Result) string {
	if r.Method == runtime.Exact {
		return ""
	}
	return "≈"
}
