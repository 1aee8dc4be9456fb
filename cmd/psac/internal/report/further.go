package report

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/answer"
	"github.com/psa-lang/psac/cmd/psac/internal/diagram"
	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/internal/introspect"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
)

// How much is given when nothing was asked for.
const (
	analysedResults = 20
	listedCutSets   = 500  // of one result
	allCutSets      = 1500 // of all together
	// convergedCutSets is the most, of an exact result, that are sorted by decade of cut-off.
	convergedCutSets = 100_000
	addedSamples     = 1000
	// correlatedSamples are fewer, since each is an integral over the common factors.
	correlatedSamples = 100
	valuedGates       = 300
	// roughTolerance suits a value that is estimated only for the sake of its cut sets or importance.
	roughTolerance = 0.05
)

// size is the number that ranks a result.
func size(e runtime.Estimate) float64 {
	return *cmp.Or(e.Frequency, e.Probability, e.Value, e.Estimated, new(0.0))
}

// addTopGates adds the top gates that are no default result because a requirement or a
// scenario reads them. Without them, a verdict would come with no number and no cause.
func (w *writer) addTopGates() {
	if w.Query.Targets != nil || slices.ContainsFunc(w.trees.EventTrees, w.hasPathResults) {
		return
	}
	q := w.Query
	q.All, q.MPE = false, false
	for _, top := range w.trees.Tops {
		if w.results[top.Name].Name == "" {
			q.Targets = append(q.Targets, top.Name)
		}
	}
	if q.Targets == nil || len(q.Targets) > analysedResults {
		return
	}
	more, err := w.further(q)
	if err != nil {
		w.omit("The top gates that are not results are left out: %v. To insist, pass --target.", err)
		return
	}
	for _, r := range more.Results {
		w.results[r.Name] = r
	}
	w.Report.Results = slices.Concat(more.Results, w.Report.Results)
	w.Report.Notes = union(w.Report.Notes, more.Notes)
	for i, scenario := range more.Scenarios {
		w.Report.Scenarios[i].Results = slices.Concat(scenario.Results, w.Report.Scenarios[i].Results)
	}
}

// analysed chooses the results to give cut sets and importance: outcomes and gates or,
// with neither, paths.
func (w *writer) analysed() []string {
	of := func(kinds ...runtime.Kind) []runtime.Result {
		return slices.DeleteFunc(slices.Clone(w.Report.Results), func(r runtime.Result) bool {
			return !slices.Contains(kinds, r.Kind) || w.isGood(r)
		})
	}
	chosen := of(runtime.OutcomeKind, runtime.GateKind)
	if paths := of(runtime.SequenceKind); len(chosen) == 0 || w.Query.Targets != nil {
		chosen = append(chosen, paths...)
	} else if len(paths) > 0 && (w.Query.CutSets == nil || !w.Query.Importance) && w.Budget > 0 {
		w.omit("Outcomes have details, such as cut sets and importance. For those of each path too, " +
			"pass --cutsets and --importance.")
	}
	if len(chosen) > analysedResults && (w.Query.CutSets == nil || !w.Query.Importance) {
		w.omit("Only the %d largest of %d results have cut sets and importance. For all, pass --cutsets and --importance.",
			analysedResults, len(chosen))
		slices.SortStableFunc(chosen, func(a, b runtime.Result) int {
			return cmp.Compare(size(b.Estimate), size(a.Estimate))
		})
		chosen = chosen[:analysedResults]
	}
	var names []string
	for _, r := range chosen {
		names = append(names, r.Name)
	}
	return names
}

func (w *writer) addCutSetsAndImportance() {
	names := w.analysed()
	if names != nil && w.Query.CutSets == nil {
		q := w.about(names)
		q.CutSets = &runtime.CutSetQuery{Top: min(listedCutSets, allCutSets/len(names))}
		err := w.mergeOrEstimate(q, "Cut sets are built from the gates, down to a cut-off, since counting all of them "+
			"takes too long. To insist, pass --cutsets N.")
		if err != nil {
			w.omit("Cut sets are left out: %v. To insist, pass --cutsets N.", err)
		}
		w.addConvergence()
	}
	if names != nil && !w.Query.Importance {
		q := w.about(names)
		q.Importance = true
		err := w.mergeOrEstimate(q, "Importance that has an error beside it is estimated from samples of the whole logic, "+
			"since the exact measures take too long. For those, pass --importance.")
		if err != nil {
			w.omit("Importance is left out: %v. To insist, pass --importance.", err)
		}
	}
}

// mergeOrEstimate adds what no report may lack. If the exact answer is not had within the budget, it takes an
// estimate, and says so with a caveat.
func (w *writer) mergeOrEstimate(q runtime.Query, caveat string) error {
	if answer.IsEstimated(w.Report) {
		return w.merge(w.estimate(fromGates(q)))
	}
	costly := w.hasCostlyDiagrams()
	if costly && q.Importance && w.merge(w.reuse(q)) == nil {
		return nil
	}
	if !costly {
		if err := w.merge(w.further(q)); !errors.Is(err, errOverBudget) {
			return err
		}
	}
	q.Tolerance = max(q.Tolerance, roughTolerance)
	more, err := w.estimate(fromGates(q))
	if err == nil {
		more.Notes = nil // they are of values that the report does not take
		eachList(more, func(results []runtime.Result) {
			for i := range results {
				results[i].Notes = append(results[i].Notes, caveat)
			}
		})
		w.omit("%s", caveat)
	}
	return w.merge(more, err)
}

// fromGates has any cut sets of a query built down to a cut-off, with counted work, as a study of convergence does.
func fromGates(q runtime.Query) runtime.Query {
	if q.CutSets != nil {
		q.CutSets = &runtime.CutSetQuery{Top: q.CutSets.Top, Convergence: true}
	}
	return q
}

// addConvergence gives it to the results whose cut sets lack it, and are neither too few to need it nor too many.
func (w *writer) addConvergence() {
	q := w.about(nil)
	q.CutSets = &runtime.CutSetQuery{Convergence: true}
	for _, r := range w.Report.Results {
		c := r.CutSets
		if c != nil && c.Convergence == nil && len(c.Top) > printedCutSets && c.Count.Cmp(big.NewInt(convergedCutSets)) <= 0 {
			q.Targets = append(q.Targets, r.Name)
		}
	}
	if q.Targets == nil {
		return
	}
	more, err := w.further(q)
	if err != nil {
		w.omit("Convergence with the cut-off is left out: %v. To insist, pass --convergence.", err)
		return
	}
	eachList(more, func(results []runtime.Result) { // their notes are of sets that the report does not list
		for i := range results {
			results[i].Notes = nil
		}
	})
	w.mergeReport(more)
}

func eachList(report *runtime.Report, visit func([]runtime.Result)) {
	visit(report.Results)
	for _, scenario := range report.Scenarios {
		visit(scenario.Results)
	}
}

// addDistributions samples the leading results of an uncertain model.
func (w *writer) addDistributions() {
	if w.Report.Sampling != nil || !introspect.IsUncertain(w.Program) {
		return
	}
	q := w.about(nil)
	for _, r := range w.leading() {
		q.Targets = append(q.Targets, r.Name)
	}
	q.Sampling = &runtime.Sampling{Samples: addedSamples, Seed: 1}
	if slices.ContainsFunc(w.trees.Decls, func(d *lang.Decl) bool { return d.Kind == lang.CorrelationDecl }) {
		q.Sampling.Samples = correlatedSamples
	}
	const remedy = "For distributions and confidence curves, pass --samples N."
	if q.Targets == nil {
		w.omit("Uncertainty is not propagated: uncertain values stand at their means. " + remedy)
	} else if err := w.merge(w.further(q)); err != nil {
		w.omit("Uncertainty is not propagated, and uncertain values stand at their means: %v. "+remedy, err)
	} else {
		w.omit("Only the results of the summary are sampled, %d times. The rest, and the requirements, "+
			"take uncertain values at their means. "+remedy, q.Sampling.Samples)
	}
}

// merge adds a further run's cut sets, importance, distributions and notes to the results, unless it failed.
func (w *writer) merge(more *runtime.Report, err error) error {
	if err == nil {
		w.mergeReport(more)
	}
	return err
}

func (w *writer) mergeReport(more *runtime.Report) {
	w.mergeResults("", w.Report.Results, more.Results)
	for i, scenario := range more.Scenarios {
		w.mergeResults(scenario.Name, w.Report.Scenarios[i].Results, scenario.Results)
	}
	w.Report.Notes = union(w.Report.Notes, more.Notes)
}

func (w *writer) mergeResults(scenario string, results, more []runtime.Result) {
	for _, extra := range more {
		i := slices.IndexFunc(results, func(r runtime.Result) bool { return r.Name == extra.Name })
		if i < 0 {
			continue
		}
		r := &results[i]
		r.CutSets, r.Notes = cmp.Or(r.CutSets, extra.CutSets), union(r.Notes, extra.Notes)
		if extra.CutSets != nil && r.CutSets.Convergence == nil {
			r.CutSets.Convergence = extra.CutSets.Convergence
		}
		r.Uncertainty = cmp.Or(r.Uncertainty, extra.Uncertainty)
		if len(extra.Importance) == 0 {
			continue
		}
		w.importance[subject{r.Name, scenario}] = extra.Importance
		last := len(extra.Importance) - 1
		if ratio(extra.Importance[0].FussellVesely) <= 0 && ratio(extra.Importance[last].FussellVesely) < 0 {
			r.Notes = append(r.Notes,
				"No failure adds to this result, so its importance is left out. For the table, pass --importance.")
			continue
		}
		r.Importance = mostImportant(extra.Importance)
		r.CCFImportance, r.InitiatorImportance = extra.CCFImportance, extra.InitiatorImportance
		if len(r.Importance) < len(extra.Importance) {
			r.Notes = append(r.Notes, fmt.Sprintf("Importance lists %d of %d events: "+
				"the %d highest by Fussell-Vesely, and all that reach %g by it or %d by RAW. For all, pass --importance.",
				len(r.Importance), len(extra.Importance), listedByShare, significantShare, significantRise))
		}
	}
}

func union(a, b []string) []string {
	return slices.Concat(a, slices.DeleteFunc(slices.Clone(b), func(s string) bool { return slices.Contains(a, s) }))
}

func ratio(r *runtime.Ratio) float64 { return float64(*cmp.Or(r, new(runtime.Ratio))) }

// nodesUnder names the gates, and the events with a probability, under some tops.
func nodesUnder(tops []*graph.Node) (gates, events []string) {
	diagram.Reach(tops, func(n *graph.Node) {
		if n.IsGate() && n.Name != "" {
			gates = append(gates, n.Name)
		} else if n.Kind == graph.Basic || n.Kind == graph.Conditional {
			events = append(events, n.Name)
		}
	})
	return gates, events
}

// withLooseEvents adds the events that no gate need hold, such as those that an event
// tree asks about, unless the report is of chosen targets.
func (w *writer) withLooseEvents(tops []*graph.Node) []*graph.Node {
	tops = slices.Clip(tops)
	for _, d := range w.trees.Decls {
		if d.Kind == lang.EventDecl && w.Query.Targets == nil {
			tops = append(tops, w.trees.Node(d.Name.Text))
		}
	}
	return tops
}

// evaluate finds the values of those names that have none yet.
func (w *writer) evaluate(names []string) error {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return w.results[name].Name != "" })
	names = distinct(names)
	if len(names) == 0 {
		return nil
	}
	more, err := w.further(w.about(names))
	for i := 0; err == nil && i < len(more.Results); i++ {
		if r := more.Results[i]; w.results[r.Name].Name == "" {
			w.results[r.Name] = r
		}
	}
	return err
}

// addValues finds the numbers for the boxes of the fault trees.
func (w *writer) addValues(tops, headings []*graph.Node) {
	gates, events := nodesUnder(w.withLooseEvents(tops))
	if err := w.evaluate(events); err != nil {
		w.omit("The fault trees give no probabilities for events: %v.", err)
	}
	if len(gates) > valuedGates {
		w.omit("The fault trees give values only for the gates that are results or that an event tree asks about, "+
			"since there are more than %d. For others, pass --target or --all.", valuedGates)
		gates = nil
		for _, n := range headings {
			gates = append(gates, n.Name)
		}
	}
	plain, initiated := w.byInitiator(gates)
	if err := w.evaluate(plain); err != nil {
		w.omit("The fault trees give values only for the gates that are results: %v.", err)
	}
	if err := w.evaluate(initiated); err != nil {
		w.omit("The gates that hold an initiator have no values: %v.", err)
	}
}

// byInitiator sets apart the gates that hold an initiator. Such a gate can have a meaning on a path and no value
// alone, which must not cost the others theirs.
func (w *writer) byInitiator(gates []string) (plain, initiated []string) {
	var initiators []string
	for _, d := range w.trees.Decls {
		if d.Kind == lang.InitiatorDecl {
			initiators = append(initiators, d.Name.Text)
		}
	}
	holds := w.logic.Dependents(initiators)
	for _, gate := range gates {
		if holds[gate] {
			initiated = append(initiated, gate)
		} else {
			plain = append(plain, gate)
		}
	}
	return plain, initiated
}

// addPosterior compares the prior with the run's evidence or, if it has none, with
// the model's scenarios.
func (w *writer) addPosterior() {
	var names []string
	for _, r := range w.Report.Results {
		if r.Curve == nil && r.Ranking == nil {
			names = append(names, r.Name)
		}
	}
	q := w.about(nil)
	q.Compare = true
	if q.Given == nil && q.Scenarios == nil {
		q.Scenarios = introspect.Scenarios(w.Program)
		q.Set = w.Set // they override a scenario's
	}
	if q.Given == nil && q.Scenarios == nil {
		return
	}
	q.Targets = union(names, w.suspects())
	if len(q.Targets) == 0 {
		return
	}
	var err error
	w.posterior, err = w.further(q)
	if err != nil && w.Report.Scenarios != nil {
		w.posterior = w.Report
	} else if err != nil {
		w.omit("The comparison of prior and posterior is left out: %v. To insist, pass --compare with --given or --scenario.",
			err)
	}
}

// suspects names what evidence may point to: each variable, discrete hazard and event
// and, unless they are many, each gate.
func (w *writer) suspects() []string {
	gates, names := nodesUnder(w.withLooseEvents(w.trees.Gates))
	if len(gates) <= valuedGates {
		plain, _ := w.byInitiator(gates)
		names = append(names, plain...)
	}
	for _, d := range w.trees.Decls {
		levels := d.Kind == lang.HazardDecl && slices.ContainsFunc(d.Fields, func(f *lang.Field) bool {
			return f.Name.Text == "levels"
		})
		if levels || d.Kind == lang.VariableDecl {
			names = append(names, d.Name.Text)
		}
	}
	return names
}
