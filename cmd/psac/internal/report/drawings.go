package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/diagram"
	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/cmd/psac/internal/svg"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
)

// drawings is the trees of a report.
type drawings struct {
	tops   []*graph.Node
	faults *diagram.FaultTrees
	sheets []diagram.Sheet
	events []svg.Picture
}

func (w *writer) planDrawings() drawings {
	trees := w.trees.EventTrees
	var tops []*graph.Node
	if w.Query.Targets != nil {
		trees = slices.DeleteFunc(slices.Clone(trees), func(tree *graph.EventTree) bool { return !w.reports(tree) })
	}
	for _, r := range w.Report.Results {
		if n := w.trees.Node(r.Name); n != nil && n.IsGate() && !w.Query.All {
			tops = append(tops, n)
		}
	}
	var headings []*graph.Node
	for _, tree := range trees {
		headings = append(headings, tree.Gates...)
	}
	tops = append(tops, headings...)
	var others []*graph.Node
	if w.Query.Targets == nil || w.Query.All {
		others = w.trees.Tops
	}
	d := drawings{tops: slices.Concat(tops, others), faults: diagram.Paginate(w.Sheets, tops, others)}
	w.addValues(d.tops, headings)
	w.addViews(trees)
	d.sheets = d.faults.Draw(func(n *graph.Node) diagram.Note {
		return diagram.Note{Value: w.valueOnPaths(n), Key: w.keys.addNode(n)}
	})
	if d.faults.Undrawn != nil {
		w.omit("%d gates are written out and not drawn, since the fault trees stop at %d sheets. "+
			"For more, pass --sheets N, or choose results with --target.", len(d.faults.Undrawn), w.Sheets)
	}
	ends := w.endsOf(trees)
	notes := diagram.Annotations{
		Branch: func(b *graph.Branch) diagram.Note {
			note := diagram.Note{Key: w.keys.addBranch(b)}
			if b.End != nil {
				note.Value = cmp.Or(brief(w.results[b.End.Path]), ends[b.End.Path])
			}
			return note
		},
		Sheet: w.sheetOf(d.faults),
	}
	undrawn := 0
	for _, tree := range trees {
		sheets, rest := diagram.EventTree(tree, notes, w.Sheets-len(d.events))
		d.events = append(d.events, sheets...)
		undrawn += rest
	}
	if undrawn > 0 {
		w.omit("%d paths are not drawn, since the event trees stop at %d sheets. For more, pass --sheets N.", undrawn,
			w.Sheets)
	}
	return d
}

// sheetOf finds a gate among some fault trees.
func (w *writer) sheetOf(faults *diagram.FaultTrees) func(gate string) (int, string) {
	return func(gate string) (int, string) {
		return faults.Number(w.trees.Node(gate)), faults.Anchor(w.trees.Node(gate))
	}
}

// endsOf gives a value to the paths that are no results: their part of an outcome that is one or,
// in a tree that an event starts, the probability of that state of its end.
func (w *writer) endsOf(trees []*graph.EventTree) map[string]string {
	var names []string
	for _, tree := range trees {
		if !w.hasPathResults(tree) {
			names = append(names, tree.Name+".end")
		}
	}
	if err := w.evaluate(names); err != nil {
		w.omit("The trees that an event starts give no probabilities: %v.", err)
	}
	ends := map[string]string{}
	for _, r := range w.Report.Results {
		for _, path := range r.Paths {
			ends[path.Name] = brief(runtime.Result{Estimate: path.Estimate, Method: r.Method, Unit: r.Unit})
		}
	}
	for _, name := range names {
		for _, state := range w.results[name].States {
			ends[strings.TrimSuffix(name, "end")+state.Name] = approximately(w.results[name]) + render.Short(state.Probability)
		}
	}
	return ends
}

// reports says whether any result comes from a tree.
func (w *writer) reports(tree *graph.EventTree) bool {
	return w.hasPathResults(tree) || w.results[tree.Name+".end"].Name != "" || w.results[tree.Name+".outcome"].Name != ""
}

func (w *writer) hasPathResults(tree *graph.EventTree) (found bool) {
	tree.Root.Walk(func(b *graph.Branch) {
		found = found || b.End != nil && cmp.Or(w.results[b.End.Path].Name, w.results[b.End.Outcome].Name) != ""
	})
	return found
}

// brief writes a result for a box or the end of a path.
func brief(r runtime.Result) string {
	switch {
	case r.Frequency != nil:
		return approximately(r) + render.Short(*r.Frequency) + " / yr"
	case r.Probability != nil:
		return approximately(r) + render.Short(*r.Probability)
	case r.Estimated != nil && r.Error != nil && r.Upper != nil && *r.Error >= *r.Estimated:
		return strings.TrimSpace("≤" + render.Short(*r.Upper) + " " + r.Unit) // too few samples met it to say more
	case r.Estimated != nil:
		return strings.TrimSpace(approximately(r) + render.Short(*r.Estimated) + " " + r.Unit)
	}
	return ""
}

func (w *writer) valueOf(n *graph.Node) string {
	if n.Kind != graph.House && n.Kind != graph.Initiator {
		return brief(w.results[n.Name])
	}
	if value, ok := w.overridden[n.Name]; ok {
		return "set " + value.String()
	}
	return n.Text
}

func (w *writer) draw(d drawings) {
	for i, picture := range d.events {
		if i == 0 {
			w.Chapter("event-trees", "Event trees")
			w.Note("A branch says whether the system in its heading works or fails, the event occurs, or the condition " +
				"is true. One marked with a number is taken in that fraction of cases. " +
				"A path's result includes its initiator. A heading's sheet is that of its fault tree.")
		}
		w.Figure(fmt.Sprint("et-", i+1), picture)
	}
	if len(d.sheets)+len(d.faults.Undrawn) == 0 {
		return
	}
	w.Chapter("fault-trees", "Fault trees")
	w.Note("The logic is as written, and a gate is developed once. " +
		"A value is that of the gate or event taken alone, under the evidence and overrides of the results. " +
		"One marked ≈ is integrated or estimated: the tables give its error. One marked ≤ is a proven bound.")
	if slices.ContainsFunc(w.trees.Decls, func(d *lang.Decl) bool { return d.Kind == lang.AlignmentDecl }) {
		w.Note("A value is the mean over the phases, weighted by their fractions.")
	}
	w.describeViews(d)
	if d.sheets != nil {
		w.Add(page.Tag("figure", nil, page.Picture(d.faults.Key())))
	}
	if len(d.sheets) > 3 {
		w.Add(indexOfSheets(d))
	}
	for _, sheet := range d.sheets {
		w.Figure(sheet.Anchor, sheet.Picture)
	}
	w.writeOut(d.faults.Undrawn)
}

// writeOut gives as text the logic of the gates for which no sheet was left.
func (w *writer) writeOut(gates []*graph.Node) {
	table := render.NewTable("Gate", "Logic", ">Value", "Label")
	for _, n := range gates[:min(listedDecls, len(gates))] {
		decl := w.trees.Decl(n.Name)
		logic := graph.Written(decl.Value)
		if logic == graph.TooLong {
			logic = pointerTo(decl)
		}
		table.Add(n.Name, logic, w.valueOnPaths(n), n.Label)
	}
	w.Add(page.TableOf("Gates that are not drawn", table, nil).HTML(), restNote(len(gates)))
}

func indexOfSheets(d drawings) page.HTML {
	var links []page.HTML
	listed := map[*graph.Node]bool{}
	for _, top := range d.tops {
		if id := d.faults.Anchor(top); id != "" && !listed[top] {
			listed[top] = true
			links = append(links, page.Link(id, fmt.Sprintf("%s (%d)", top.Name, d.faults.Number(top))), "\n")
		}
	}
	return page.Tag("nav", page.Attributes{"aria-label": "Top gates"}, links...)
}

// keys names what has been drawn, for the page's script. What is not drawn has no key.
type keys struct {
	nodes    map[*graph.Node]string
	branches map[*graph.Branch]string
	drawn    []*graph.Node
}

func newKeys() keys {
	return keys{nodes: map[*graph.Node]string{}, branches: map[*graph.Branch]string{}}
}

func (k *keys) addNode(n *graph.Node) string {
	if k.nodes[n] == "" {
		k.nodes[n], k.drawn = fmt.Sprint("n", len(k.nodes)), append(k.drawn, n)
	}
	return k.nodes[n]
}

func (k *keys) addBranch(b *graph.Branch) string {
	if k.branches[b] == "" {
		k.branches[b] = fmt.Sprint("b", len(k.branches))
	}
	return k.branches[b]
}

// listOf joins some keys, each once.
func listOf(keys []string) string {
	return strings.TrimSpace(strings.Join(distinct(keys), " "))
}
