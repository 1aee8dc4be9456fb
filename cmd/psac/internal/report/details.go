package report

import (
	"fmt"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/cmd/psac/internal/svg"
	"github.com/psa-lang/psac/runtime"
)

// hasDetails reports whether a result has more than a value. A good one has none unless they were asked for, and nor
// has a path that an outcome stands for.
func (w *writer) hasDetails(r runtime.Result) bool {
	asked := w.Query.Targets != nil || w.Query.CutSets != nil || w.Query.Importance || w.Query.Sweep != nil
	isPart := isPath(r) && r.CutSets == nil && r.Importance == nil && r.Uncertainty == nil &&
		slices.ContainsFunc(w.Report.Results, func(o runtime.Result) bool { return o.Kind == runtime.OutcomeKind })
	return (asked || !w.isGood(r) && !isPart) && render.Details(r).Blocks != nil
}

// details returns a writer for each result that has some, and notes its id.
func (w *writer) details(links map[string]string) (writers []func()) {
	eachResult(w.Report, func(r runtime.Result, of subject) {
		if !w.hasDetails(r) {
			return
		}
		id := fmt.Sprint("result-", len(writers)+1)
		if of.scenario == "" {
			links[r.Name] = id
		}
		writers = append(writers, func() {
			w.Heading(id, of.String(), r.Label)
			w.result(r, of)
		})
	})
	return writers
}

// tablesOf lays out a part of a result.
func tablesOf(r, only runtime.Result) []render.Block {
	only.Kind = r.Kind
	only.Method = r.Method
	only.Estimate = r.Estimate
	only.Unit = r.Unit
	only.IntensityUnit = r.IntensityUnit
	return render.Details(only).Blocks
}

// result sets each chart above the tables of its numbers.
func (w *writer) result(r runtime.Result, of subject) {
	named := r // as its charts call it
	named.Name = of.String()
	if r.Probability != nil || r.Frequency != nil || r.Value != nil || r.Lower != nil {
		w.Add(page.Tag("p", page.Class("lead"),
			page.Tag("strong", nil, page.Text(render.HeadlineWithError(r)+".")), page.Text(" "+howKnown(r))))
	}
	w.part(r, runtime.Result{Exposure: tabulated(r.Exposure)}, fragilityCharts(named)...)
	w.metric(named)
	if u := r.Uncertainty; u != nil {
		w.part(r, runtime.Result{Uncertainty: &runtime.Uncertainty{Drivers: u.Drivers}}, uncertaintyCharts(named)...)
	}
	w.part(r, runtime.Result{States: r.States, Initiators: r.Initiators})
	w.pathsOf(r)
	w.part(r, runtime.Result{Phases: r.Phases})
	w.cutSets(r, of)
	w.part(r, runtime.Result{Difference: r.Difference})
	w.importanceOf(r, of)
	w.part(r, runtime.Result{
		GroupedBy: r.GroupedBy, Groups: r.Groups, CCFImportance: r.CCFImportance,
		InitiatorImportance: r.InitiatorImportance,
	})
	w.part(r, runtime.Result{Sweep: r.Sweep}, sweepCharts(named)...)
	w.part(r, runtime.Result{Notes: r.Notes})
}

// tabulated drops the intensities at which neither the curve rises any more nor the hazard has a bin.
func tabulated(e runtime.Exposure) runtime.Exposure {
	if len(e.Fragility) == 0 {
		return e
	}
	kept := len(whileRising(e.Fragility))
	for kept < len(e.Fragility) && len(e.Bins) > 0 && e.Fragility[kept].Intensity <= e.Bins[len(e.Bins)-1].From {
		kept++
	}
	e.Fragility = e.Fragility[:kept]
	return e
}

func (w *writer) part(r, only runtime.Result, pictures ...svg.Picture) {
	for _, picture := range pictures {
		w.Figure("", picture)
	}
	w.Blocks(tablesOf(r, only), nil)
}

// metric gives one that is more than a number.
func (w *writer) metric(r runtime.Result) {
	const printedPoints = 40
	if r.Curve != nil && len(r.Curve.Points) > printedPoints {
		w.Figure("", curveChart(r))
		w.Folded(fmt.Sprintf("The %d points", len(r.Curve.Points)), func() { w.part(r, runtime.Result{Curve: r.Curve}) })
	} else if r.Curve != nil {
		w.part(r, runtime.Result{Curve: r.Curve}, curveChart(r))
	}
	if len(r.Ranking) > 0 {
		w.part(r, runtime.Result{Ranking: r.Ranking}, rankingChart(r))
	}
	if r.Matrix != nil {
		w.Figure("", matrixChart(r, w.Report.Sampling != nil))
	}
}
