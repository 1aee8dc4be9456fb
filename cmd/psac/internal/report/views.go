package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/answer"
	"github.com/psa-lang/psac/cmd/psac/internal/diagram"
	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/cmd/psac/internal/trace"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
)

const (
	// offeredViews is the most that a reader can choose from.
	offeredViews = 200
	// viewTolerance is the relative error that suits the two digits of a range in a box.
	viewTolerance = 0.05
	// variesByPath stands for a value that some path's settings change, to what is not known.
	variesByPath = "varies by path"
)

// view is the fault trees as some paths ask them.
type view struct {
	*trace.View
	forced  *trace.State
	asked   map[*graph.Node]bool
	results map[string]runtime.Result // of those that the settings change, as far as they are known
}

// addViews finds the settings of the paths and, within one budget, the values under each.
func (w *writer) addViews(trees []*graph.EventTree) {
	found := w.logic.Views(trees)
	if !slices.ContainsFunc(found, func(v *trace.View) bool { return v.Settings.Lines != nil }) {
		return
	}
	for _, own := range found {
		v := &view{own, own.Settings.Forced(), map[*graph.Node]bool{}, map[string]runtime.Result{}}
		diagram.Reach(v.Conditions, func(n *graph.Node) { v.asked[n] = true })
		w.views = append(w.views, v)
	}
	if len(found) > offeredViews {
		w.omit("The fault trees can be viewed under the first %d of %d lists of settings.", offeredViews, len(found))
	}
	if err := w.withinBudget(w.evaluateViews); err != nil {
		w.omit("Some gates have no values under the settings of paths, and say %q: %v.", variesByPath, err)
	}
}

// changedBy names the nodes that have a value, and another under a view: of those that it asks about, or that a path
// asked about before its last settings.
func (w *writer) changedBy(v *view) (names []string) {
	met := map[*graph.Node]bool{}
	for _, earlier := range w.views {
		if strings.HasPrefix(v.Settings.Text, earlier.Settings.Text+", ") || earlier == v {
			maps.Copy(met, earlier.asked)
		}
	}
	for n := range met {
		_, plain := v.Settings.Probability(n.Name)
		if w.results[n.Name].Name != "" && v.Settings.Affects(n.Name) && v.forced.Of(n) == trace.Unknown && !plain {
			names = append(names, n.Name)
		}
	}
	slices.Sort(names)
	return names
}

// evaluateViews runs one program under each view's settings. A view that fails does not stop the rest.
func (w *writer) evaluateViews(ctx context.Context) (failure error) {
	var keep, names []string
	for _, v := range w.views {
		names = append(names, w.changedBy(v)...)
		for _, line := range v.Settings.Lines {
			keep = append(keep, graph.Written(line.Target))
		}
	}
	if names == nil {
		return nil
	}
	all := w.about(distinct(names))
	p, err := w.compile(ctx, &all, distinct(keep), answer.IsEstimated(w.Report) || w.hasCostlyDiagrams())
	if err != nil {
		return err
	}
	all.Tolerance = max(all.Tolerance, viewTolerance)
	for _, v := range w.views {
		set, refused, err := w.asOverrides(v.Settings.Lines)
		failure = cmp.Or(failure, err)
		unknown := w.logic.Dependents(refused)
		q := all
		q.Set = slices.Concat(q.Set, set)
		q.Targets = slices.DeleteFunc(w.changedBy(v), func(name string) bool { return unknown[name] })
		if len(q.Targets) == 0 {
			continue
		}
		report, err := runtime.Run(ctx, p, q)
		for i := 0; err == nil && i < len(report.Results); i++ {
			v.results[report.Results[i].Name] = report.Results[i]
		}
		failure = cmp.Or(failure, err)
	}
	return failure
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// asOverrides also names what is set in a way that no override reproduces, and gives the first reason.
func (w *writer) asOverrides(lines []*lang.Setting) (set []input.Override, refused []string, reason error) {
	for _, line := range lines {
		name := graph.Written(line.Target)
		value, err := w.plainValue(name, line.Value)
		if err != nil {
			refused, reason = append(refused, name), cmp.Or(reason, err)
			continue
		}
		set = slices.DeleteFunc(set, func(earlier input.Override) bool { return earlier.Name == name })
		set = append(set, input.Override{Name: name, Value: value})
	}
	return set, refused, reason
}

func (w *writer) plainValue(name string, value lang.Expr) (input.Quantity, error) {
	_, isTruth := value.(*lang.Bool)
	_, isNumber := value.(*lang.Number)
	if !isTruth && !isNumber {
		return input.Quantity{}, fmt.Errorf("%s is set to a formula", name)
	}
	if w.logic.IsSetInAPhase(name) {
		return input.Quantity{}, fmt.Errorf("a phase sets %s too", name)
	}
	return compiler.ParseValue(graph.Written(value))
}

// resultUnder returns a node's value under a view. It has no name if that is not known.
func (w *writer) resultUnder(v *view, n *graph.Node) runtime.Result {
	if !v.Settings.Affects(n.Name) {
		return w.results[n.Name]
	}
	p, known := v.Settings.Probability(n.Name)
	if truth := v.forced.Of(n); truth != trace.Unknown {
		p, known = float64(truth/trace.True), true
	}
	if known {
		return runtime.Result{Name: n.Name, Method: runtime.Exact, Estimate: runtime.Estimate{Probability: &p}}
	}
	return v.results[n.Name]
}

// textUnder writes the value of a node that a view's settings affect.
func (w *writer) textUnder(v *view, n *graph.Node) string {
	if truth := v.forced.Of(n); truth != trace.Unknown {
		return strconv.FormatBool(truth == trace.True)
	}
	return brief(w.resultUnder(v, n))
}

// askers returns the views under which paths ask about a node, lowest value first, or nil if no
// setting changes it. It also says whether the value under each is known.
func (w *writer) askers(n *graph.Node) (views []*view, known bool) {
	changed := false
	known = true
	for _, v := range w.views {
		if v.asked[n] {
			views = append(views, v)
			changed = changed || v.Settings.Affects(n.Name)
			known = known && w.resultUnder(v, n).Name != ""
		}
	}
	if !changed {
		return nil, false
	}
	slices.SortStableFunc(views, func(a, b *view) int {
		return cmp.Compare(size(w.resultUnder(a, n).Estimate), size(w.resultUnder(b, n).Estimate))
	})
	return views, known
}

// valueOnPaths writes a node's value as the paths that ask about it have it, which can be far
// from its value as declared.
func (w *writer) valueOnPaths(n *graph.Node) string {
	views, known := w.askers(n)
	switch {
	case views == nil:
		return w.valueOf(n)
	case !known && w.valueOf(n) == "":
		return ""
	case !known:
		return variesByPath
	}
	low, high := w.resultUnder(views[0], n), w.resultUnder(views[len(views)-1], n)
	switch {
	case brief(low) == brief(high):
		return w.textUnder(views[0], n)
	case n.Kind == graph.House || isFrequency(low) != isFrequency(high):
		return variesByPath
	case isFrequency(high):
		return "to " + brief(high)
	}
	return cmp.Or(approximately(low), approximately(high)) + twoDigits(size(low.Estimate)) + " to " +
		twoDigits(size(high.Estimate))
}

func isFrequency(r runtime.Result) bool { return r.Frequency != nil || r.Unit != "" }

// twoDigits writes a probability as briefly as it can, but never rounds it to a certainty.
func twoDigits(p float64) string {
	switch {
	case p == 0 || p > 0.99:
		return render.Short(p)
	case p >= 0.01:
		return strconv.FormatFloat(p, 'g', 2, 64)
	}
	return strings.Replace(strconv.FormatFloat(p, 'e', 1, 64), "e-0", "e-", 1)
}

// viewOf returns the position, among those offered, of the view that a cut set's path ends under.
func (w *writer) viewOf(set tracedSet) string {
	for i, v := range w.views[:min(offeredViews, len(w.views))] {
		if len(set.routes) > 0 && slices.Contains(v.Ends, set.routes[0].Last().Branch) {
			return strconv.Itoa(i + 1) // after the model as declared
		}
	}
	return ""
}

// viewData is a view as the page's script takes it. Forced, Excluded and Ends are lists of keys.
type viewData struct {
	Name        string            `json:"name"`
	Description string            `json:"description"`
	Forced      string            `json:"forced"`
	Excluded    string            `json:"excluded"`
	Ends        string            `json:"ends"`
	Values      map[string]string `json:"values"`
}

func (v *view) name() string {
	const longest = 60
	text := []rune(cmp.Or(v.Settings.Text, "nothing set"))
	if len(text) > longest {
		text = append(text[:longest], '…')
	}
	return someOf(v.Trees, 2, ", ") + ": " + string(text)
}

// declaredView has the value of each box that the page shows otherwise, which the other views start from.
func (w *writer) declaredView() viewData {
	data := viewData{Name: "no path's settings", Description: "as declared, with no path's settings."}
	data.Values = map[string]string{}
	for _, n := range w.keys.drawn {
		if text := w.valueOf(n); text != w.valueOnPaths(n) {
			data.Values[w.keys.nodes[n]] = text
		}
	}
	return data
}

func (w *writer) dataOf(v *view) viewData {
	data := viewData{Name: v.name(), Values: map[string]string{}}
	data.Description = fmt.Sprintf("as %s asks them, with %s. What is then certain is pink, and what cannot "+
		"occur is pale.",
		someOf(v.Trees, 2, " or "), cmp.Or(v.Settings.Text, "nothing set"))
	var byTruth [trace.True + 1][]string
	for _, n := range w.keys.drawn {
		if !v.asked[n] && !v.Settings.Affects(n.Name) {
			continue
		}
		key, truth := w.keys.nodes[n], v.forced.Of(n)
		byTruth[truth] = append(byTruth[truth], key)
		if text := w.textUnder(v, n); v.Settings.Affects(n.Name) && text != w.valueOf(n) {
			data.Values[key] = text
		}
	}
	var ends []string
	for _, end := range v.Ends {
		ends = append(ends, w.keys.branches[end])
	}
	data.Forced, data.Excluded, data.Ends = listOf(byTruth[trace.True]), listOf(byTruth[trace.False]), listOf(ends)
	return data
}

// describeViews tabulates the systems whose values depend on the path, and gives the script its views.
func (w *writer) describeViews(d drawings) {
	if w.views == nil {
		return
	}
	w.Note("Paths set houses or probabilities. Where that changes a value, its box gives the range over the settings " +
		"of the paths that ask about it. No value is conditional on the branches already taken.")
	offered := []viewData{w.declaredView()}
	for _, v := range w.views[:min(offeredViews, len(w.views))] {
		offered = append(offered, w.dataOf(v))
	}
	w.Add(page.Tag("div", page.Attributes{"id": "views", "hidden": "hidden", "data-views": encoded(offered)}))
	table := render.NewTable("Gate", ">As declared", ">Lowest", ">Highest", "Highest in", "Label")
	links := map[string]string{}
	for _, n := range d.tops {
		_, listed := links[n.Name]
		if views, known := w.askers(n); known && !listed {
			links[n.Name] = d.faults.Anchor(n)
			highest := views[len(views)-1]
			under := func(v *view) string { return render.HeadlineWithError(w.resultUnder(v, n)) }
			table.Add(n.Name, render.HeadlineWithError(w.results[n.Name]), under(views[0]), under(highest),
				highest.name(), n.Label)
		}
	}
	w.Add(page.TableOf("Systems under the settings of the paths that ask about them", table, links).HTML())
}
