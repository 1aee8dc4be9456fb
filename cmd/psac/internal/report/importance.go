package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/plot"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/cmd/psac/internal/svg"
	"github.com/psa-lang/psac/runtime"
)

// The usual criteria for an event to count as significant to risk.
const (
	significantShare = 0.005 // Fussell-Vesely
	significantRise  = 2     // risk achievement worth
)

const (
	// listedByShare events are listed whether or not they are significant.
	listedByShare = 20
	// chartedShare is the least Fussell-Vesely, as a part of the greatest, whose bar can be seen.
	chartedShare = 1.0 / 500
)

// mostImportant keeps the head of a list in order of Fussell-Vesely, and every significant event.
func mostImportant(all []runtime.Importance) (kept []runtime.Importance) {
	for i, event := range all {
		share := ratio(event.FussellVesely)
		if i < listedByShare && share != 0 || share >= significantShare || ratio(event.RAW) >= significantRise {
			kept = append(kept, event)
		}
	}
	return kept
}

// wholeImportance returns that of every event, if it was computed.
func (w *writer) wholeImportance(r runtime.Result, of subject) []runtime.Importance {
	if all := w.importance[of]; all != nil {
		return all
	}
	return r.Importance
}

func (w *writer) importanceOf(r runtime.Result, of subject) {
	const printed = 30
	if len(r.Importance) == 0 {
		return
	}
	all := w.wholeImportance(r, of)
	for _, picture := range append(shareCharts(of, all), significanceCharts(of, all)...) {
		w.Figure("", picture)
	}
	listed := slices.Clone(r.Importance)
	for i := 0; !w.Query.Importance && i < len(listed); i++ { // a printed page has no room for the rarer measures
		listed[i].Criticality, listed[i].Diagnostic = nil, nil
	}
	for _, block := range tablesOf(r, runtime.Result{Importance: listed}) {
		table := page.TableOf(block.Caption, block.Table, nil)
		if !w.Query.Importance {
			table.Printed = printed
		}
		w.Add(table.HTML())
	}
}

// contributors returns the first events, up to a limit, whose share is worth drawing.
// Nothing contributes to a success, whose shares are all negative.
func contributors(all []runtime.Importance, limit int) []runtime.Importance {
	for i, event := range all {
		share := ratio(event.FussellVesely)
		if i == limit || share <= 0 || share < chartedShare*ratio(all[0].FussellVesely) {
			return all[:i]
		}
	}
	return all
}

func shareCharts(of subject, all []runtime.Importance) []svg.Picture {
	chart := plot.Bars{
		Title: of.String() + ": Fussell-Vesely importance",
		Axis:  plot.Axis{Title: "Share of the result removed if the event never occurs"},
	}
	for _, event := range contributors(all, chartedRows) {
		share := render.WithoutRoundoff(ratio(event.FussellVesely))
		bar := plot.Bar{Value: share, Text: render.Short(share)}
		if doubt := ratio(event.FussellVeselyError); doubt > 0 {
			bar.Range, bar.Text = &[2]float64{max(0, share-doubt), min(1, share+doubt)}, fmt.Sprintf("≈%.2g", share)
			chart.Note = "The shares are sampled. A line spans the error, at 99% confidence."
		}
		chart.Rows = append(chart.Rows, plot.Row{Name: event.Name, Bars: []plot.Bar{bar}})
	}
	if len(chart.Rows) < 2 || chart.Rows[0].Bars[0].Text == chart.Rows[len(chart.Rows)-1].Bars[0].Text {
		return nil // bars that are all alike say no more than the table
	}
	if len(chart.Rows) < len(all) {
		chart.Title += fmt.Sprintf(", the highest %d of %d", len(chart.Rows), len(all))
	}
	return []svg.Picture{chart.Draw()}
}

// significanceCharts plots Fussell-Vesely against risk achievement worth.
func significanceCharts(of subject, all []runtime.Importance) []svg.Picture {
	const (
		leastShare = 1e-6
		fewest     = 3 // points apart, below which the table says it as well
	)
	chart := plot.Scatter{
		Title:  of.String() + ": Fussell-Vesely against risk achievement worth",
		X:      plot.Axis{Title: "Fussell-Vesely", Log: true},
		Y:      plot.Axis{Title: "Risk achievement worth (RAW)", Log: true},
		XLimit: plot.Mark{Name: fmt.Sprint("Fussell-Vesely ", significantShare), X: significantShare},
		YLimit: plot.Mark{Name: fmt.Sprint("RAW ", significantRise), X: significantRise},
	}
	byShare, byRise, atEdge := 0, 0, 0
	for _, event := range all {
		share, rise := ratio(event.FussellVesely), ratio(event.RAW)
		if share >= significantShare {
			byShare++
		}
		if rise >= significantRise {
			byRise++
		}
		if rise < 1 || math.IsInf(rise, 0) || share < leastShare && rise < significantRise {
			continue
		}
		if share < leastShare {
			atEdge++
		}
		chart.Points = append(chart.Points, plot.NamedPoint{
			Name: event.Name, X: max(share, leastShare), Y: rise,
			Tooltip: fmt.Sprintf("%s: Fussell-Vesely %.2g, RAW %.3g", event.Name, share, rise),
		})
	}
	places := map[[2]float32]bool{}
	for _, p := range chart.Points {
		places[[2]float32{float32(p.X), float32(p.Y)}] = true
	}
	if len(places) < fewest {
		return nil
	}
	chart.Note = fmt.Sprintf("Of %d events, %d reach the line of Fussell-Vesely and %d that of RAW; their dots "+
		"are filled.",
		len(all), byShare, byRise)
	if atEdge > 0 {
		chart.Note += fmt.Sprintf(" The left edge holds %d whose Fussell-Vesely is lower still.", atEdge)
	}
	if undrawn := len(all) - len(chart.Points); undrawn > 0 {
		chart.Note += fmt.Sprintf(" Off the axes, and not drawn: %d.", undrawn)
	}
	return []svg.Picture{chart.Draw()}
}
