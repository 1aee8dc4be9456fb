package compiler

import (
	"context"
	"errors"

	"github.com/psa-lang/psac/compiler/internal/check"
	"github.com/psa-lang/psac/compiler/internal/load"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/program"
)

// Sources says where a model is.
type Sources struct {
	// Paths are files or folders that share one namespace.
	Paths []string
	// Overlay holds, by absolute path, text that stands in for a file's own. The
	// file need not exist.
	Overlay map[string][]byte
	// Allow lists folders that the model may read besides its own repository or folder.
	Allow []string
	// Set replaces declared values, even ones that shape the model, such as the
	// size of an array.
	Set []program.Override
	// Cache, if set, spares the work that an earlier load and compilation did.
	Cache *Cache
}

// Model is a model that has been read and found free of errors.
type Model struct {
	// Warnings are the problems that do not stop it from running.
	Warnings lang.Diagnostics

	checked *model.Model
	root    *load.Package
	cache   *Cache
	set     []program.Override
}

// Load reads and checks a model. If the model has errors, the error is a
// [lang.Diagnostics] that lists them all.
func Load(ctx context.Context, sources Sources) (*Model, error) {
	inspection := inspect(ctx, sources, nil)
	return inspection.Model, inspection.Err
}

// Files returns the model's own syntax trees, without those of its imports.
func (m *Model) Files() []*lang.File { return m.root.Files }

// Flatten returns the model as declarations under their full names, with its parts,
// arrays, imports and links written out.
func (m *Model) Flatten(ctx context.Context) ([]*lang.Decl, error) {
	checked, diags := check.Check(ctx, m.root, check.Options{Set: m.set, Flatten: true, Quiet: true})
	if diags.HasErrors() {
		return nil, diags
	}
	return checked.Flat, nil
}

// ParseValue reads a value as a model would write it: "3 day", "1e-3", "true".
func ParseValue(text string) (program.Quantity, error) {
	expr, diags := lang.ParseExpr(&lang.Source{Text: text})
	var q program.Quantity
	if !diags.HasErrors() {
		q, diags = check.Constant(expr)
	}
	if !diags.HasErrors() {
		return q, nil
	}
	if diags[0].Hint != "" {
		return q, errors.New(diags[0].Message + "; " + diags[0].Hint)
	}
	return q, errors.New(diags[0].Message)
}
