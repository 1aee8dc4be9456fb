package diff

import (
	"errors"
	"maps"

	"github.com/psa-lang/psac/cmd/psac/internal/delta"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
)

// hybrids evaluates the old model with only some of the edits made.
type hybrids struct {
	*comparison
	changes []delta.Change // the figures to compute
	common  string         // what the versions share: a file of its own, and so parsed once
	build   func([]*Edit) (*compiler.Model, error)
	edited  []string // the names that the causes among the edits cover
}

// causes returns the edits that can change a result by themselves. A declaration
// that does nothing until it is used comes and goes with the edits that use it.
func (c *comparison) causes() (causes []*Edit) {
	for _, edit := range c.Edits {
		if edit.Action == Changed || edit.Action == Added && edit.to.acts() || edit.Action == Removed && edit.from.acts() {
			causes = append(causes, edit)
		}
	}
	return causes
}

func (c *comparison) newHybrids(changes []delta.Change) *hybrids {
	h := &hybrids{comparison: c, changes: changes}
	var shared []*decl
	for _, from := range c.before.decls {
		if to := c.after.byName[from.name]; to != nil && to.meaning == from.meaning {
			shared = append(shared, from)
		} else if to != nil || from.acts() {
			h.edited = append(h.edited, from.name)
		}
	}
	for _, to := range c.after.decls {
		if c.before.byName[to.name] == nil && to.acts() {
			h.edited = append(h.edited, to.name)
		}
	}
	h.common, h.build = printWithTables(shared), h.writtenOut
	return h
}

// rest returns the declarations beyond the common ones, with some edits made.
func (h *hybrids) rest(edits []*Edit) (decls []*decl) {
	made, included := map[string]bool{}, map[string]bool{}
	for _, edit := range edits {
		for _, name := range edit.Names {
			made[name] = true
		}
	}
	var include func(d *decl)
	include = func(d *decl) {
		if d == nil || included[d.name] {
			return
		}
		included[d.name], decls = true, append(decls, d)
		for _, name := range d.uses {
			if from, to := h.before.byName[name], h.after.byName[name]; from == nil {
				include(to)
			} else if to == nil {
				include(from)
			}
		}
	}
	for _, name := range h.edited {
		if made[name] {
			include(h.after.byName[name])
		} else {
			include(h.before.byName[name])
		}
	}
	return decls
}

func (h *hybrids) writtenOut(edits []*Edit) (*compiler.Model, error) {
	sources := inMemory(compiler.Sources{Set: h.after.Sources.Set, Cache: h.cache}, h.common, printWithTables(h.rest(edits)))
	maps.Copy(sources.Overlay, h.before.tables)
	maps.Copy(sources.Overlay, h.after.tables)
	return compiler.Load(h.ctx, sources)
}

// overridden makes edits to plain values in the old model's own sources, which serves
// a model that cannot be written out.
func (h *hybrids) overridden(edits []*Edit) (*compiler.Model, error) {
	sources := h.before.Sources
	sources.Set, sources.Cache = nil, h.cache
	for _, edit := range edits {
		if edit.Action != Changed || h.before.renames != nil {
			return nil, errors.New("more than values changed")
		}
		for _, name := range edit.Names {
			value, err := compiler.ParseValue(lang.ExprString(h.after.byName[name].Value))
			if err != nil {
				return nil, err
			}
			sources.Set = append(sources.Set, input.Override{Name: name, Value: value})
		}
	}
	sources.Set = append(sources.Set, h.before.Sources.Set...)
	return compiler.Load(h.ctx, sources)
}

// figures returns the value of each of the changes.
func (h *hybrids) figures(edits []*Edit) ([]float64, error) {
	model, err := h.build(edits)
	if err != nil {
		return nil, err
	}
	var targets []string
	for _, change := range h.changes {
		targets = append(targets, change.Name)
	}
	_, report, err := h.evaluate(model, targets, false)
	if err != nil {
		return nil, err
	}
	found := map[delta.Key]*float64{}
	for _, figure := range delta.CompareReports(new(runtime.Report), report) {
		found[figure.Key()] = figure.After.Value
	}
	values := make([]float64, len(h.changes))
	for i, change := range h.changes {
		if found[change.Key()] == nil {
			return nil, errors.New("no single value for " + change.Name)
		}
		values[i] = *found[change.Key()]
	}
	return values, nil
}
