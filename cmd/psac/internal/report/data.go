package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/assumption"
	"github.com/psa-lang/psac/cmd/psac/internal/diagram"
	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/page"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
)

// data lists what the model assumes, and the values in the fault trees in full.
func (w *writer) data(d drawings) {
	drawn, links := map[*graph.Node]bool{}, map[string]string{}
	diagram.Reach(d.tops, func(n *graph.Node) { drawn[n] = true })
	unused := w.unusedLibraryParams()
	var parts []page.HTML
	for _, group := range []struct {
		kind    lang.DeclKind
		caption string
	}{
		{lang.ParamDecl, "Parameters"}, {lang.HouseDecl, "Houses"}, {lang.InitiatorDecl, "Initiators"},
		{lang.HazardDecl, "Hazards"},
		{lang.FragilityDecl, "Fragilities"}, {lang.CorrelationDecl, "Correlations"}, {lang.CCFDecl, "Common-cause groups"},
		{lang.ConstraintDecl, "Constraints"}, {lang.VariableDecl, "Variables"}, {lang.EventDecl, "Events"},
		{lang.GateDecl, "Gates"}, {lang.LoopDecl, "Loops"}, {lang.RulesDecl, "Rules"},
		{lang.AlignmentDecl, "Alignment"}, {lang.MetricDecl, "Metrics"},
	} {
		table := render.NewTable("Name", "Definition", "Set to", ">Probability", ">Frequency / yr", ">Estimate", ">Error",
			">On its paths", "Label")
		total := 0
		for _, decl := range w.trees.Decls {
			name := decl.Name.Text
			n, r := w.trees.Node(name), w.results[name]
			if decl.Kind != group.kind || unused[name] || decl.Kind == lang.GateDecl && r.Name == "" ||
				decl.Kind == lang.EventDecl && w.Query.Targets != nil && !drawn[n] {
				continue
			}
			total++
			if total <= listedDecls {
				links[name] = d.faults.Anchor(n)
				table.Add(name, definition(decl), w.override(name), number(r.Probability),
					number(r.Frequency), estimate(r), doubt(r), w.otherValueOnPaths(n), description(decl))
			}
		}
		if total > 0 {
			listed := page.TableOf(group.caption, table, links)
			listed.Printed = printedDecls
			parts = append(parts, listed.HTML())
		}
		if total > listedDecls {
			parts = append(parts, restNote(total))
		}
	}
	if parts == nil {
		return
	}
	w.Chapter("data", "Model data")
	if w.views != nil {
		w.Note("A probability here is as declared. Where the paths that ask about it give it another, that is beside it.")
	}
	if len(unused) > 0 {
		w.Note(fmt.Sprintf("The parameters of libraries that the model does not use are left out: %d.", len(unused)))
	}
	w.Add(parts...)
}

func restNote(total int) page.HTML {
	if total <= listedDecls {
		return ""
	}
	return page.Note(fmt.Sprintf("These are the first %d of %d. The inputs hold the rest.", listedDecls, total))
}

// otherValueOnPaths is empty unless the settings of paths change a node's value. The node may be nil.
func (w *writer) otherValueOnPaths(n *graph.Node) string {
	if n == nil || w.valueOnPaths(n) == w.valueOf(n) {
		return ""
	}
	return w.valueOnPaths(n)
}

// unusedLibraryParams names the standard library's own parameters that nothing else in the model rests on.
func (w *writer) unusedLibraryParams() map[string]bool {
	unused := map[string]bool{}
	var open []*lang.Decl
	for _, d := range w.trees.Decls {
		if d.Kind == lang.ParamDecl && assumption.IsLibrary(d.Position().File) && w.override(d.Name.Text) == "" {
			unused[d.Name.Text] = true
		} else {
			open = append(open, d)
		}
	}
	seen := map[lang.Expr]bool{} // flattened expressions share their parts
	for ; len(open) > 0 && len(unused) > 0; open = open[1:] {
		for _, e := range graph.Expressions(open[0]) {
			lang.Inspect(e, func(e lang.Expr) bool {
				if name, ok := e.(*lang.Name); ok && unused[name.Text] {
					delete(unused, name.Text)
					open = append(open, w.trees.Decl(name.Text))
				}
				isNew := !seen[e]
				seen[e] = true
				return isNew
			})
		}
	}
	return unused
}

// The most rows in a table of declarations, in the file and on paper.
const listedDecls, printedDecls = 5000, 1000

// override returns the value that this run gives a declaration in place of its own, if any.
func (w *writer) override(name string) string {
	if value, ok := w.overridden[name]; ok {
		return value.String()
	}
	return ""
}

// definition points to the source where the text, with its functions written out, is
// too long to read.
func definition(d *lang.Decl) string {
	const longest = 160
	var parts []string
	if d.Value != nil && d.Kind != lang.GateDecl { // a gate is drawn
		parts = append(parts, graph.Written(d.Value))
	}
	for _, field := range d.Fields {
		parts = append(parts, field.Name.Text+" = "+graph.Written(field.Value))
	}
	for _, phase := range d.Body {
		parts = append(parts, "phase "+phase.Name.Text+" { "+definition(phase)+" }")
	}
	for _, set := range d.Route.Sets {
		parts = append(parts, "set "+graph.Written(set.Target)+" = "+graph.Written(set.Value))
	}
	text := strings.Join(parts, ", ")
	if d.Rules != nil {
		_, block, _ := strings.Cut(lang.Print([]*lang.Decl{{Kind: d.Kind, Name: d.Name, Rules: d.Rules}}), "\n")
		text = strings.TrimSuffix(strings.Join(strings.Fields(block), " "), " }")
	}
	if len(text) > longest || strings.Contains(text, graph.TooLong) {
		return pointerTo(d)
	}
	return text
}

func pointerTo(d *lang.Decl) string {
	return fmt.Sprintf("see %s, line %d", d.Position().File, d.Position().Line)
}

// description returns a declaration's label, and its attributes.
func description(d *lang.Decl) string {
	if d.Attributes == nil {
		return d.Label
	}
	var attributes []string
	for _, field := range d.Attributes {
		attributes = append(attributes, field.Name.Text+" = "+graph.Written(field.Value))
	}
	return strings.TrimSpace(d.Label + " (" + strings.Join(attributes, ", ") + ")")
}

func number(x *float64) string {
	if x == nil {
		return ""
	}
	return render.Scientific(*x)
}

func estimate(r runtime.Result) string {
	if r.Estimated == nil {
		return ""
	}
	return render.Headline(r)
}

func doubt(r runtime.Result) string {
	if cmp.Or(r.Probability, r.Frequency) == nil || r.Error == nil {
		return ""
	}
	return fmt.Sprintf("±%.1e", *r.Error)
}
