// Package diff says what changed in the meaning of a model.
//
// Both versions are flattened to declarations under their full names and put in a
// canonical form, so that files, order and layout play no part. Renames are found by
// structure. Every figure comes from the two models themselves; the proofs of
// equivalence and the effect of each edit come from further models, which are assembled
// from the flat declarations and compiled like any other.
package diff

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/delta"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

// Options says what to compare.
type Options struct {
	Compile compiler.Options
	Query   runtime.Query
	// CutSets is how many gained and how many lost cut sets to list for each result.
	// With 0 they are not compared.
	CutSets int
	// FailAbove, if set, is the share by which a result may rise.
	FailAbove *float64
	// Accept names the requirements, outcomes and scenarios whose findings do not fail that limit.
	Accept []string
	// KeepSides keeps the two models whole, for [Diff.Sides].
	KeepSides bool
}

// Diff is the difference between two versions.
type Diff struct {
	Schema      int            `json:"schema"`
	Old         string         `json:"old"`
	New         string         `json:"new"`
	Changed     bool           `json:"changed"`
	Findings    []Finding      `json:"findings,omitempty"`
	Edits       []*Edit        `json:"edits"`
	Results     []delta.Change `json:"results"`
	CutSets     []CutSetChange `json:"cutsets,omitempty"`
	Attribution []Attribution  `json:"attribution,omitempty"`
	Limit       *Limit         `json:"limit,omitempty"`
	Notes       []string       `json:"notes,omitempty"`

	sides Sides
}

// comparison is a diff being made.
type comparison struct {
	*Diff
	Options
	ctx           context.Context
	cache         *compiler.Cache
	before, after *side
	files         []*changedFile
}

// Compare returns what changed from one version to another.
func Compare(ctx context.Context, before, after Version, options Options) (*Diff, error) {
	c := &comparison{
		Diff:    &Diff{Schema: runtime.Schema, Old: before.Name, New: after.Name, Edits: []*Edit{}},
		Options: options, ctx: ctx, cache: new(compiler.Cache),
	}
	if err := c.loadBoth(before, after); err != nil {
		return nil, err
	}
	c.before.rename(findRenames(c.before.flat, c.after.flat))
	c.sides = Sides{c.before.whole, c.after.whole, c.before.renames}
	if err := c.compareResults(); err != nil {
		return nil, err
	}
	if options.FailAbove != nil && len(c.Results) == 0 {
		return nil, errors.New("the model has no results for --fail-above to judge; name some with --target")
	}
	c.listEdits()
	c.settle(c.Results, nil)
	c.findWeakenedChecks()
	if options.Query.Sampling != nil && c.before.renames != nil {
		c.note("Samples are drawn by name, so a renamed uncertain value moves the means within their sampling error.")
	}
	c.splitIntoRows()
	if options.FailAbove == nil { // which compiles again for each scenario
		c.before.dropModel()
		c.after.dropModel()
	}
	if c.mayDiffer() {
		c.compareCutSets()
		c.attribute()
		c.dropGoodDetails()
	}
	if options.FailAbove != nil {
		c.judge(*options.FailAbove)
	}
	c.Changed = len(c.Edits) > 0 || len(c.moved()) > 0
	return c.Diff, ctx.Err()
}

// mayDiffer reports whether there is more to the change than names, labels and equivalent logic.
func (c *comparison) mayDiffer() bool {
	moved := func(r delta.Change) bool { return r.Status != delta.Unchanged }
	return slices.ContainsFunc(c.Edits, (*Edit).matters) || slices.ContainsFunc(c.Results, moved)
}

// forExtra returns the context for a step that the diff can do without.
func (c *comparison) forExtra() (context.Context, context.CancelFunc) {
	if c.Query.Deadline.IsZero() {
		return context.WithTimeout(c.ctx, cmp.Or(c.Compile.TimeLimit, compiler.DefaultTimeLimit))
	}
	return context.WithTimeout(c.ctx, time.Until(c.Query.Deadline)/2)
}

func (c *comparison) note(text string) {
	if !slices.Contains(c.Notes, text) {
		c.Notes = append(c.Notes, text)
	}
}
