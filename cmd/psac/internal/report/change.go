package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/delta"
	"github.com/psa-lang/psac/cmd/psac/internal/diagram"
	"github.com/psa-lang/psac/cmd/psac/internal/diff"
	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
)

// everySheet is a limit that no model reaches, so that sheets are numbered before those of interest are chosen.
const everySheet = 1 << 20

// version is one side of a change.
type version struct {
	*writer
	marks   map[string]diagram.Mark // by its own names
	renames map[string]string       // to the other's
	faults  *diagram.FaultTrees
}

func (v *version) counterpart(name string) string { return cmp.Or(v.renames[name], name) }

// change is the page of a diff in the making. The new version's writer holds the page.
type change struct {
	*diff.Diff
	old, new *version
	// figures holds the probability or the frequency of each result, by its new name.
	figures map[string]delta.Change
}

// Change shows a diff on the drawings of a report. The study gives the query and the limits, and no model.
func (s Study) Change(ctx context.Context, d *diff.Diff) (*Document, error) {
	c, sides := &change{Diff: d, figures: map[string]delta.Change{}}, d.Sides()
	var errOld, errNew error
	c.old, errOld = s.version(ctx, sides.Old)
	c.new, errNew = s.version(ctx, sides.New)
	if err := cmp.Or(errOld, errNew); err != nil {
		return nil, err
	}
	for was, now := range sides.Renames {
		c.old.renames[was], c.new.renames[now] = now, was
	}
	c.addFigures(d.Results)
	c.markEdits()
	c.markDependents()

	w, sections := c.new.writer, c.concernFirst().Layout()
	for i, section := range sections[1:] {
		w.Chapter(fmt.Sprint("part-", i+1), cmp.Or(section.Title, "Notes"))
		w.Blocks(section.Blocks, nil)
	}
	c.draw()
	w.listOmissions()
	body := w.head("A change to a safety assessment") + headlineOf(d, sections[0]) + w.Contents() + w.Body()
	return &Document{s.Title, string(body), w.Figures, w.omissions, nil}, ctx.Err()
}

// concernFirst returns the diff with outcomes of concern before all else, since its tables give only their first rows.
func (c *change) concernFirst() *diff.Diff {
	place := func(name string) int {
		decl := cmp.Or(c.new.trees.Decl(name), c.old.trees.Decl(name))
		switch {
		case graph.IsGood(decl):
			return goodOutcome
		case decl == nil:
			return pathOfConcern
		case decl.Kind == lang.OutcomeDecl:
			return outcomeOfConcern
		}
		return otherResult
	}
	d := *c.Diff
	d.Results = slices.SortedStableFunc(slices.Values(d.Results), func(a, b delta.Change) int {
		return place(a.Name) - place(b.Name)
	})
	d.CutSets = slices.SortedStableFunc(slices.Values(d.CutSets), func(a, b diff.CutSetChange) int {
		return place(a.Result) - place(b.Result)
	})
	return &d
}

func (s Study) version(ctx context.Context, model *compiler.Model) (*version, error) {
	// The values in boxes need no more than an estimate, if a diagram would be slow.
	s.Model, s.Report, s.Options.Quick = model, new(runtime.Report), true
	s.Query.Tolerance = cmp.Or(s.Query.Tolerance, runtime.DefaultTolerance)
	w, err := s.begin(ctx)
	return &version{writer: w, marks: map[string]diagram.Mark{}, renames: map[string]string{}}, err
}

// addFigures prefers a frequency to a probability, and keeps those that it has.
func (c *change) addFigures(changes []delta.Change) {
	for _, measure := range []delta.Measure{delta.Frequency, delta.Probability} {
		for _, figure := range changes {
			_, known := c.figures[figure.Name]
			if !known && figure.Measure == measure && figure.Scenario == "" && figure.State == "" {
				c.figures[figure.Name] = figure
			}
		}
	}
}

func (c *change) markEdits() {
	for _, edit := range c.Edits {
		for _, name := range edit.Names {
			switch edit.Action {
			case diff.Added:
				c.new.marks[name] = diagram.Added
			case diff.Removed:
				c.old.marks[name] = diagram.Removed
			case diff.Changed:
				c.new.marks[name], c.old.marks[c.new.counterpart(name)] = diagram.Altered, diagram.Altered
			}
		}
	}
}

// markDependents compares the values of the gates and events that the edits can reach.
func (c *change) markDependents() {
	var edited []string
	for name := range c.new.marks {
		edited = append(edited, name)
	}
	reached := c.new.logic.Dependents(edited)
	gates, events := nodesUnder(c.new.withLooseEvents(c.new.trees.Gates))
	unreached := func(name string) bool { return !reached[name] || c.figures[name].Name != "" }
	gates, events = slices.DeleteFunc(gates, unreached), slices.DeleteFunc(events, unreached)
	if len(gates) > valuedGates {
		c.new.omit("The edits reach more than %d gates, so only those that are results have values.", valuedGates)
		gates = nil
	}
	for _, names := range [][]string{events, gates} {
		if err := c.compare(names); err != nil {
			c.new.omit("Some gates and events have no values, and so are not marked as moved: %v.", err)
		}
	}
	for name, figure := range c.figures {
		if c.new.marks[name] == "" && (figure.Status == delta.Rose || figure.Status == delta.Fell) {
			c.new.marks[name] = diagram.Moved
		}
	}
}

// compare evaluates some gates and events, named as in the new version, in both.
func (c *change) compare(names []string) error {
	var oldNames []string
	for _, name := range names {
		if n := c.old.trees.Node(c.new.counterpart(name)); n != nil && n.Kind != graph.Undeveloped {
			oldNames = append(oldNames, n.Name)
		}
	}
	if err := cmp.Or(c.new.evaluate(names), c.old.evaluate(oldNames)); err != nil {
		return err
	}
	var before, after []runtime.Result
	for _, name := range names {
		after = append(after, c.new.results[name])
		if r, ok := c.old.results[c.new.counterpart(name)]; ok {
			r.Name = name
			before = append(before, r)
		}
	}
	c.addFigures(delta.Compare(before, after))
	return nil
}

// amount writes one side of a figure briefly, or nothing if that side lacks it.
func amount(a *delta.Amount) string {
	switch {
	case a == nil || a.Number() == nil:
		return ""
	case a.Error != nil:
		return "≈" + shortest(*a.Number())
	}
	return shortest(*a.Number())
}

// shortest drops the zero that pads an exponent.
func shortest(x float64) string { return strings.Replace(render.Short(x), "e-0", "e-", 1) }

// movement writes a figure before and after, or once if that is the same.
func movement(figure delta.Change) string {
	before, after := amount(figure.Before), amount(figure.After)
	if before == "" || after == "" || before == after {
		return cmp.Or(after, before)
	}
	return before + "→" + strings.TrimPrefix(after, "≈")
}
