// Package diff says what changed in the meaning of a model.
//
// Both versions are flattened to declarations under their full names and put in a
// canonical form, so that files, order and layout play no part. Renames are found by
// structure. Every figure comes from the two models themselves; the proofs of
// equivalence and the effect of each edit come from further models, which are written
// from the flat declarations and compiled like any other.
package diff

import (
	"context"
	"errors"
	"slices"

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
}

// Diff is the difference between two versions.
type Diff struct {
	Schema      int            `json:"schema"`
	Old         string         `json:"old"`
	New         string         `json:"new"`
	Changed     bool           `json:"changed"`
	Edits       []*Edit        `json:"edits"`
	Results     []delta.Change `json:"results"`
	CutSets     []CutSetChange `json:"cutsets,omitempty"`
	Attribution []Attribution  `json:"attribution,omitempty"`
	Limit       *Limit         `json:"limit,omitempty"`
	Notes       []string       `json:"notes,omitempty"`
}

// Limit is the verdict of --fail-above.
type Limit struct {
	Share  float64        `json:"share"`
	Passed bool           `json:"passed"`
	Over   []delta.Change `json:"over,omitempty"`
}

// comparison is a diff being made.
type comparison struct {
	*Diff
	Options
	ctx           context.Context
	cache         *compiler.Cache
	before, after *side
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
	if err := c.compareResults(); err != nil {
		return nil, err
	}
	if options.FailAbove != nil && len(c.Results) == 0 {
		return nil, errors.New("the model has no results for --fail-above to judge; name some with --target")
	}
	c.listEdits()
	c.settle()
	if options.Query.Sampling != nil && c.before.renames != nil {
		c.note("Samples are drawn by name, so a renamed uncertain value moves the means within their sampling error.")
	}
	moved := slices.ContainsFunc(c.Results, func(r delta.Change) bool { return r.Status != delta.Unchanged })
	if c.Changed = moved || len(c.Edits) > 0; moved || slices.ContainsFunc(c.Edits, (*Edit).matters) {
		c.compareCutSets()
		c.attribute()
	}
	if options.FailAbove != nil {
		c.judge(*options.FailAbove)
	}
	return c.Diff, ctx.Err()
}

func (c *comparison) judge(share float64) {
	c.Limit = &Limit{Share: share}
	for _, r := range c.Results {
		// Deleting a result must not be a way past a limit set on it by name.
		if r.MayExceed(share) || r.Status == delta.Removed && c.after.lacks(r.Name) {
			c.Limit.Over = append(c.Limit.Over, r)
		}
	}
	c.Limit.Passed = c.Limit.Over == nil
}

func (c *comparison) note(text string) {
	if !slices.Contains(c.Notes, text) {
		c.Notes = append(c.Notes, text)
	}
}
