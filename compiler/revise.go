package compiler

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/psa-lang/psac/compiler/internal/check"
	"github.com/psa-lang/psac/compiler/internal/edits"
	"github.com/psa-lang/psac/compiler/internal/load"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/tabular"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// baseline is the last model that was checked whole and had no error. A save that differs from it only in numbers is
// a revision of it.
type baseline struct {
	model   *Model
	reviser *check.Reviser
	set     []input.Override
	// files holds its trees, by name. sources is all that it read, of which the last were read by the check.
	files     map[string]*lang.File
	tables    map[*lang.Decl]*lang.File // the rows of each
	sources   []*lang.Source
	dataFiles int

	mutex    sync.Mutex
	compiled []*compiled // the latest last
}

// keptPrograms leaves room for a first pass, a quick compilation and a full one, so that none puts out another.
const keptPrograms = 3

// programFor returns the latest program that was compiled with some options, or nil.
func (b *baseline) programFor(options Options) *compiled {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for _, c := range b.compiled {
		if reflect.DeepEqual(c.options, options) {
			return c
		}
	}
	return nil
}

func (b *baseline) add(c *compiled) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.compiled = slices.DeleteFunc(b.compiled, func(old *compiled) bool {
		return reflect.DeepEqual(old.options, c.options)
	})
	if len(b.compiled) == keptPrograms {
		b.compiled = slices.Delete(b.compiled, 0, 1)
	}
	b.compiled = append(b.compiled, c)
}

// compiled is a program of the baseline or of a revision, with the arithmetic as the emitter left it.
type compiled struct {
	options Options
	program *ir.Program
	values  *model.Values
}

// revision says how a model differs from its baseline.
type revision struct {
	baseline *baseline
	edited   map[*lang.Source]*edits.File // by the baseline's source
}

// keep makes a model the baseline. loaded is how many paths and sources had been read before its check.
func (c *Cache) keep(m *Model, set []input.Override, loader *load.Loader, loaded readCount) {
	data := countRead(loader).since(loaded)
	b := &baseline{
		model: m, reviser: m.checked.Reviser, set: slices.Clone(set),
		files: map[string]*lang.File{}, tables: map[*lang.Decl]*lang.File{},
		sources: loader.Sources, dataFiles: data.sources,
	}
	usable := data.paths == data.sources // each data file can be compared as text
	for _, pkg := range withImports(m.root) {
		for _, table := range pkg.Tables {
			b.tables[table.Decl] = table.Rows
		}
		for _, file := range pkg.Written() {
			if file.Foreign || b.files[file.Source.Name] != nil {
				usable = false
				break
			}
			b.files[file.Source.Name] = file
		}
	}
	if usable {
		m.revision = &revision{baseline: b}
	} else {
		b = nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.baseline == nil || !c.baseline.isCutShort(loader.Sources) {
		c.baseline = b
	}
}

// isCutShort reports whether some sources are the baseline's own, but for the end of one or more. An editor that
// saves in place leaves them so for a moment, and the baseline must outlast that.
func (b *baseline) isCutShort(sources []*lang.Source) bool {
	shorter := false
	for _, src := range sources {
		i := slices.IndexFunc(b.sources, func(old *lang.Source) bool { return old.Name == src.Name })
		if i < 0 || !strings.HasPrefix(b.sources[i].Text, src.Text) {
			return false
		}
		shorter = shorter || len(src.Text) < len(b.sources[i].Text)
	}
	return shorter
}

type readCount struct{ paths, sources int }

func countRead(l *load.Loader) readCount { return readCount{len(l.Touched), len(l.Sources)} }

func (n readCount) since(before readCount) readCount {
	return readCount{n.paths - before.paths, n.sources - before.sources}
}

// revise returns the model as a revision of the baseline, or nil if it is none.
func (c *Cache) revise(ctx context.Context, sources Sources) *Inspection {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	b := c.baseline
	if b == nil || !slices.Equal(b.set, sources.Set) {
		return nil
	}
	loader := &load.Loader{Overlay: sources.Overlay, Allow: sources.Allow}
	edited, ok := b.findEdits(loader, sources.Paths)
	if !ok {
		return nil
	}
	var decls []edits.Declaration
	for _, file := range edited {
		decls = append(decls, file.Declarations...)
	}
	checked, ok := b.reviser.Revise(ctx, decls)
	if !ok || ctx.Err() != nil {
		return nil
	}
	r := &revision{b, edited}
	m := &Model{Warnings: r.move(b.model.Warnings), checked: checked, root: b.model.root, cache: c, revision: r}
	return &Inspection{Model: m, Diagnostics: m.Warnings, Paths: loader.Touched, Sources: loader.Sources}
}

// findEdits reads the model's files again. It reports false unless they are the baseline's, but for numbers.
func (b *baseline) findEdits(loader *load.Loader, paths []string) (map[*lang.Source]*edits.File, bool) {
	edited := map[*lang.Source]*edits.File{}
	same := true
	loader.Parse = func(src *lang.Source) (*lang.File, lang.Diagnostics) {
		if old := b.files[src.Name]; old != nil {
			if file, ok := edits.Find(old, src); ok {
				edited[old.Source] = file
				return old, nil
			}
		}
		same = false
		return &lang.File{Source: src}, nil
	}
	loader.Rows = func(table *lang.Decl) *lang.File {
		file, ok := b.findEditsOfRows(loader, table)
		if !ok {
			same = false
			return nil
		}
		edited[b.tables[table].Source] = file
		return b.tables[table]
	}
	root, diags := loader.Load(paths)
	complete := len(edited) == len(b.files)+len(b.tables)
	if !same || !complete || len(diags) > 0 || !slices.Equal(root.Files, b.model.root.Files) {
		return nil, false
	}
	for _, old := range b.sources[len(b.sources)-b.dataFiles:] {
		if _, err := loader.Reopen(old); err != nil {
			return nil, false
		}
	}
	return edited, slices.EqualFunc(b.sources, loader.Sources, func(old, src *lang.Source) bool {
		return old.Name == src.Name && (edited[old] != nil || old.Text == src.Text)
	})
}

// findEditsOfRows reads a table's file again. It reports false unless the rows are the baseline's, but for numbers.
func (b *baseline) findEditsOfRows(loader *load.Loader, table *lang.Decl) (*edits.File, bool) {
	old := b.tables[table]
	if old == nil {
		return nil, false
	}
	src, err := loader.Reopen(old.Source)
	if err != nil {
		return nil, false
	}
	if src.Text == old.Source.Text {
		return &edits.File{Source: src}, true
	}
	var diags lang.Diagnostics
	rows := tabular.Read(table, func(*lang.Source, string) (*lang.Source, error) { return src, nil }, &diags)
	if rows == nil || len(diags) > 0 || pointsInto(b.model.Warnings, old.Source) {
		return nil, false
	}
	return edits.FindInRows(old, rows)
}

func pointsInto(diags lang.Diagnostics, src *lang.Source) bool {
	inSource := func(note lang.Note) bool { return note.Span.Source == src }
	return slices.ContainsFunc(diags, func(d *lang.Diagnostic) bool {
		return d.Span.Source == src || slices.ContainsFunc(d.Notes, inSource)
	})
}

// move returns the baseline's warnings at their places in the edited files.
func (r *revision) move(warnings lang.Diagnostics) lang.Diagnostics {
	moved := func(span lang.Span) lang.Span {
		if file := r.edited[span.Source]; file != nil {
			return file.Move(span)
		}
		return span
	}
	var out lang.Diagnostics
	for _, warning := range warnings {
		d := *warning
		d.Span = moved(d.Span)
		d.Notes = slices.Clone(d.Notes)
		for i, note := range d.Notes {
			d.Notes[i].Span = moved(note.Span)
		}
		out = append(out, &d)
	}
	return out
}

// files returns some of the baseline's trees, with those that were edited parsed afresh.
func (r *revision) files(old []*lang.File) []*lang.File {
	files := slices.Clone(old)
	for i, file := range files {
		if edit := r.edited[file.Source]; edit != nil && edit.Declarations != nil {
			files[i], _ = lang.Parse(edit.Source) // it has the warnings that the model already holds
		}
	}
	return files
}

// reusedProgram returns an earlier program of the same baseline with this revision's numbers, or nil.
func (r *revision) reusedProgram(m *Model, options Options) *ir.Program {
	if r == nil || options.Explain != nil {
		return nil
	}
	options.Work = nil
	earlier := r.baseline.programFor(options)
	if earlier == nil {
		return nil
	}
	values, ok := earlier.values.ReviseLike(m.checked.Values)
	if !ok || !values.Holds(earlier.program.Checks) {
		return nil
	}
	p := *earlier.program
	p.Code = values.Code
	return &p
}

// keepProgram offers a program to later revisions. They can use it unless they change a value that the
// emitter looked at, as it does to make bounds tight.
func (r *revision) keepProgram(p *ir.Program, values *model.Values, options Options) {
	if r == nil {
		return
	}
	options.Work, options.Explain = nil, nil
	options.Targets, options.Keep = slices.Clone(options.Targets), slices.Clone(options.Keep)
	options.Given, options.Scenarios = slices.Clone(options.Given), slices.Clone(options.Scenarios)
	r.baseline.add(&compiled{options, p, values})
}
