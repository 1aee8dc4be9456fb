package compiler

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/check"
	"github.com/psa-lang/psac/compiler/internal/load"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// Inspection is what can be said of a model, with or without errors. It serves
// editors and watchers.
type Inspection struct {
	// Model and Err are what [Load] returns.
	Model *Model
	Err   error
	// Diagnostics holds every error and warning.
	Diagnostics lang.Diagnostics
	// Paths lists every file and folder that was read or looked for, and Sources
	// the files read, but for those of the standard library.
	Paths   []string
	Sources []*lang.Source

	// Packages, Symbols and References are filled by [Inspect] alone. A package is the
	// files that share a namespace: first the model's own, then those of each import.
	Packages   [][]*lang.File
	Symbols    []Symbol
	References []Reference
}

// Symbol is a declaration, or a path of a sequence, under its full name. One inside a
// component appears once for each part.
type Symbol struct {
	Name string
	At   lang.Span  // its name where it is declared, or a path's end
	Decl *lang.Decl // nil for a parameter or a path
	// Type and Value describe it for a person. Value is empty unless it is known
	// without solving the model.
	Type, Value string
	// Members names what may follow a dot, as it is declared.
	Members []*lang.Name
}

// Reference is a use of a name, and the name in its declaration.
type Reference struct {
	At, To lang.Span
}

// Read is [Load], with the files that the model depends on.
func Read(ctx context.Context, sources Sources) *Inspection { return inspect(ctx, sources, nil) }

// Inspect is [Read], with every declaration and every use of one.
func Inspect(ctx context.Context, sources Sources) *Inspection {
	index := new(check.Index)
	inspection := inspect(ctx, sources, index)
	for _, symbol := range index.Symbols {
		inspection.Symbols = append(inspection.Symbols, Symbol(symbol))
	}
	for _, reference := range index.References {
		inspection.References = append(inspection.References, Reference(reference))
	}
	return inspection
}

// Functions returns the parameters of each built-in function, by its name. An
// optional one ends in "?", and "…" stands for any number.
func Functions() map[string][]string { return check.Signatures() }

// withImports returns a package, and then each that it imports, however indirectly.
func withImports(root *load.Package) []*load.Package {
	all := []*load.Package{root}
	for i := 0; i < len(all); i++ {
		for _, file := range all[i].Files {
			for _, d := range file.Decls {
				if imported := all[i].Imports[d]; imported != nil && !slices.Contains(all, imported) {
					all = append(all, imported)
				}
			}
		}
	}
	return all
}

func packages(root *load.Package) (files [][]*lang.File) {
	for _, pkg := range withImports(root) {
		files = append(files, pkg.Files)
	}
	return files
}

func inspect(ctx context.Context, sources Sources, index *check.Index) *Inspection {
	if len(sources.Paths) == 0 && len(sources.Trees) == 0 {
		return &Inspection{Err: errors.New("no model was given")}
	}
	revisable := sources.Cache != nil && sources.Cache.ReviseNumbers && index == nil && len(sources.Trees) == 0
	if revisable {
		if revised := sources.Cache.revise(ctx, sources); revised != nil {
			return revised
		}
	}
	loader := &load.Loader{Overlay: sources.Overlay, Allow: sources.Allow, Parse: sources.Cache.parser()}
	root, diags := loader.Load(sources.Paths, sources.Trees...)
	loaded := countRead(loader)
	options := check.Options{Set: sources.Set, Quiet: diags.HasErrors(), Index: index, Revisable: revisable}
	checked, more := check.Check(ctx, root, options)
	out := &Inspection{Diagnostics: append(diags, more...), Paths: loader.Touched, Sources: loader.Sources}
	out.Diagnostics.Sort()
	if index != nil {
		out.Packages = packages(root)
	}
	out.Err = firstError(ctx, out.Diagnostics, checked.Model, sources.Set)
	if out.Err != nil {
		return out
	}
	out.Model = &Model{Warnings: out.Diagnostics, checked: checked, root: root, cache: sources.Cache}
	if revisable {
		sources.Cache.keep(out.Model, sources.Set, loader, loaded)
	}
	return out
}

// firstError returns why a model cannot be used, or nil.
func firstError(ctx context.Context, diags lang.Diagnostics, m *model.Model, set []input.Override) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if diags.HasErrors() {
		return diags
	}
	for _, override := range set {
		if _, err := ir.Overridden(m.Inputs, override); err != nil {
			return explainGate(m, err)
		}
	}
	return nil
}

// explainGate says so if the name that an override could not find is a gate's.
func explainGate(m *model.Model, err error) error {
	unknown, ok := errors.AsType[*input.UnknownNameError](err)
	isThatGate := func(t *model.Target) bool { return t.Kind == ir.GateTarget && ir.Matches(unknown.Name, t.Name) }
	if !ok || !slices.ContainsFunc(m.Targets, isThatGate) {
		return err
	}
	unknown.Known = nil // it is not misspelt
	return fmt.Errorf("%w: it is a gate. Set one of its events, or put a house in it and set that", err)
}
