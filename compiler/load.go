package compiler

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/check"
	"github.com/psa-lang/psac/compiler/internal/load"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// Sources says where a model is.
type Sources struct {
	// Paths are files or folders that share one namespace.
	Paths []string
	// Overlay holds, by absolute path, text that stands in for a file's own. The
	// file need not exist.
	Overlay map[string][]byte
	// Trees are declarations that need no parsing, such as those of [Model.Flatten]. They
	// share the namespace of Paths, which may then be empty, and are not changed.
	Trees []*lang.File
	// Allow lists folders that the model may read besides its own repository or folder.
	Allow []string
	// Set replaces declared values, even ones that shape the model, such as the
	// size of an array.
	Set []input.Override
	// Cache, if set, spares the work that an earlier load and compilation did.
	Cache *Cache
}

// Model is a model that has been read and found free of errors.
type Model struct {
	// Warnings are the problems that do not stop it from running.
	Warnings lang.Diagnostics

	checked  *check.Checked
	root     *load.Package
	cache    *Cache
	revision *revision // if the cache revises numbers
}

// Load reads and checks a model. If the model has errors, the error is a
// [lang.Diagnostics] that lists them all.
func Load(ctx context.Context, sources Sources) (*Model, error) {
	inspection := inspect(ctx, sources, nil)
	return inspection.Model, inspection.Err
}

// Files returns the model's own syntax trees, without those of its imports.
func (m *Model) Files() []*lang.File {
	if m.revision != nil {
		return m.revision.files(m.root.Written())
	}
	return m.root.Written()
}

// Flatten returns the model as declarations under their full names, with its parts,
// arrays, imports and links written out.
// The expressions in them are shared with the model, and must not be changed.
func (m *Model) Flatten(ctx context.Context) ([]*lang.Decl, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return m.checked.Flatten(), nil
}

// Stripped returns the model with only what [Model.Compile] needs, which is about half its memory, and with a cache
// for that, which may be nil. No other method may be called on it.
func (m *Model) Stripped(cache *Cache) *Model {
	return &Model{Warnings: m.Warnings, checked: &check.Checked{Model: m.checked.Model}, cache: cache}
}

// ParseValue reads a value as a model would write it: "3 day", "1e-3", "true", "scaled(10)". A
// word that is none of those is the name of a state.
func ParseValue(text string) (input.Quantity, error) {
	q, err := parseWith(text, check.SetValue)
	if err != nil && looksLikeState(text) && !strings.HasPrefix(text, "scaled(") {
		return input.Quantity{Text: text, TextOnly: true}, nil
	}
	q.Text = cmp.Or(q.Text, text)
	return q, err
}

// ParseObservation reads evidence on a name: a value, a state's name, or a list of
// likelihoods such as [true: 0.9, false: 0.2].
func ParseObservation(name, text string) (input.Observation, error) {
	quoted := quoteStates(text, func(state string) bool {
		_, err := parseWith(state, check.Constant)
		return err == nil
	})
	o, err := parseWith(quoted, func(e lang.Expr) (input.Observation, lang.Diagnostics) { return check.Finding(name, e) })
	if err != nil && (!strings.HasPrefix(text, "[") || !strings.Contains(text, ":")) {
		return input.Observation{Name: name, Value: input.Quantity{Text: text, TextOnly: true}}, nil
	}
	o.Value.Text = cmp.Or(o.Value.Text, text)
	return o, err
}

func parseWith[T any](text string, evaluate func(lang.Expr) (T, lang.Diagnostics)) (value T, err error) {
	expr, diags := lang.ParseExpr(&lang.Source{Text: text})
	if !diags.HasErrors() {
		value, diags = evaluate(expr)
	}
	if diags.HasErrors() {
		err = errors.New(strings.TrimSuffix(diags[0].Message+"; "+diags[0].Hint, "; "))
	}
	return value, err
}
