// Package study solves one result under many configurations of a plant: those of a schedule of outages, and those
// that fires and floods leave behind.
//
// A configuration is a set of overrides, so each is solved on the whole logic, and never on cut sets of the base case.
// Equal ones are solved once. With exact diagrams that takes one pass. A whole plant's gates are prepared once. A
// fire is then estimated by itself, and a window of a schedule by its rise from the base case, which is far quicker.
// Where events depend on a hazard, on variables or on evidence, each is a run of its own.
//
// Estimates that are made by themselves share random numbers. So the error of a sum or a difference of them is the
// plain sum of the errors in it, which holds under any dependence.
package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jobs"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/internal/phrase"
	"github.com/psa-lang/psac/runtime/internal/report"
	"github.com/psa-lang/psac/runtime/internal/shard"
)

// configuration is one state of the plant, and its value once that is known.
type configuration struct {
	// tree is the event tree that has started, or empty for all initiators at their own frequencies.
	tree string
	set  []input.Override
	// place says where it was first met.
	place string
	// tolerance is the relative error wanted of an estimate, and negligible an absolute one that also suffices.
	tolerance, negligible float64

	// number is its position in the study.
	number int

	// rise is how far its value is above that of the solver's baseline, if there is one.
	value, rise report.Figure
	// ownError is the part of the rise's error that is independent of every other configuration's.
	ownError float64
}

// configurations is the different ones of a study, as work that shards can divide.
type configurations struct {
	solver *solver
	list   []*configuration
	byKey  map[string]*configuration
}

func newConfigurations(subject Subject) *configurations {
	return &configurations{solver: newSolver(subject), byKey: map[string]*configuration{}}
}

// find returns the configuration with some overrides, of which the last for each name counts. It adds it if it is new.
func (c *configurations) find(tree string, set []input.Override, place string) *configuration {
	last := lastByName(set)
	own := &configuration{tree: tree, place: place, tolerance: c.solver.Tolerance, number: len(c.list)}
	key := fmt.Appendf(nil, "%q", tree)
	for _, name := range slices.Sorted(maps.Keys(last)) {
		own.set = append(own.set, last[name])
		key = fmt.Appendf(key, "%q%s", name, meaning(last[name].Value))
	}
	if known, ok := c.byKey[string(key)]; ok {
		return known
	}
	c.byKey[string(key)] = own
	c.list = append(c.list, own)
	return own
}

func lastByName(set []input.Override) map[string]input.Override {
	last := map[string]input.Override{}
	for _, override := range set {
		last[override.Name] = override
	}
	return last
}

// meaning writes a value in one way, however the user spelled it.
func meaning(q input.Quantity) string {
	q.Unit = input.Unit{}
	if !q.TextOnly {
		q.Text = ""
	}
	return fmt.Sprintf("%#v", q)
}

// Compute implements [shard.Work].
func (c *configurations) Compute(ctx context.Context, share report.Share) error {
	own := shard.Dealt(share, len(c.list))
	return jobs.Run(ctx, len(own), func(i int) error { return c.solve(ctx, c.list[own[i]]) })
}

func (c *configurations) solve(ctx context.Context, one *configuration) error {
	err := c.solver.solve(ctx, one)
	if sum := one.value.Value + one.value.Error; err == nil && (math.IsNaN(sum) || math.IsInf(sum, 0)) {
		err = errors.New("the result is undefined: some probability in it is not a number")
	}
	return one.placed(ctx, err)
}

// placed says where an error was met.
func (one *configuration) placed(ctx context.Context, err error) error {
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%s: %w", one.place, err)
	}
	return err
}

// Visit implements [shard.Work].
func (c *configurations) Visit(share report.Share, exchange func(float64) float64) {
	for _, i := range shard.Dealt(share, len(c.list)) {
		for _, figure := range []*report.Figure{&c.list[i].value, &c.list[i].rise} {
			figure.Value = exchange(figure.Value)
			figure.Error = exchange(figure.Error)
		}
		c.list[i].ownError = exchange(c.list[i].ownError)
	}
}

// method says how the values were reached.
func (c *configurations) method() report.Method {
	switch {
	case !slices.ContainsFunc(c.list, func(one *configuration) bool { return one.value.Error > 0 }):
		return report.Exact
	case c.solver.Bounded:
		return report.Bounded
	}
	return report.Integrated
}

// notes says what a reader must know of the values.
func (c *configurations) notes() []string {
	const slack = 1.01 // an error that rounds to the tolerance has met it
	var notes []string
	missed := 0
	for _, one := range c.list {
		if one.value.Error > slack*max(c.solver.Tolerance*one.value.Value, one.negligible) {
			missed++
		}
	}
	if missed > 0 {
		const format = "The work allowed did not bring %d of the %d configurations within %.3g%%. " +
			"A longer --time-limit allows more."
		notes = append(notes, fmt.Sprintf(format, missed, len(c.list), 100*c.solver.Tolerance))
	}
	if names := c.setOnPaths(c.solver.Program); names != nil {
		notes = append(notes, "A path or a phase gives a probability of its own to "+phrase.SomeOf(names)+
			". There it prevails over the table, as it does over --set.")
	}
	return notes
}

// setOnPaths names the overridden events to which the model's own settings give another probability.
func (c *configurations) setOnPaths(p *ir.Program) []string {
	versioned := map[string]bool{}
	for _, event := range p.Events {
		if event.Of != "" && event.Role == "" {
			versioned[event.Of] = true
		}
	}
	var names []string
	for _, one := range c.list {
		for _, override := range one.set {
			if versioned[override.Name] {
				names = append(names, override.Name)
				delete(versioned, override.Name)
			}
		}
	}
	slices.SortFunc(names, strings.Compare)
	return names
}

// plus returns a figure with a multiple of another added.
func plus(sum report.Figure, factor float64, part report.Figure) report.Figure {
	return report.Figure{Value: sum.Value + factor*part.Value, Error: sum.Error + math.Abs(factor)*part.Error}
}

// difference returns by how much one configuration's value is above another's.
func (c *configurations) difference(a, b *configuration) report.Figure {
	switch {
	case a == b:
		return report.Figure{}
	case c.solver.baseline != nil: // the error of the base is in neither rise
		return plus(a.rise, -1, b.rise)
	}
	return plus(a.value, -1, b.value)
}
