package diff

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/revision"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/lang"
)

// Version is one state of a model. With no paths it is an empty model.
type Version struct {
	Name    string
	Sources compiler.Sources

	revision *revision.Revision // where its files come from, if not from the disk
	alone    []string           // the paths to read if Sources.Paths are a model in neither version
}

// Absent is the path that git passes, on every system, for a file that one version lacks.
const Absent = "/dev/null"

// InPlace returns the model that a file belongs to, with the content of another file
// in its place. That is its folder or, if that is no model, the file alone.
func InPlace(content, file string, sources compiler.Sources) (Version, error) {
	data, err := os.ReadFile(content)
	if err != nil && content != Absent {
		return Version{}, err
	}
	full, err := filepath.Abs(file)
	sources.Paths, sources.Overlay = []string{filepath.Dir(file)}, map[string][]byte{full: data}
	v := Version{Name: content, Sources: sources, alone: []string{file}}
	extension := strings.ToLower(filepath.Ext(file))
	switch {
	case extension == ".csv", extension == ".xlsx", extension == ".xlsm":
		v.alone = nil
	case extension != ".psa" && len(data) == 0:
		v.Sources.Paths, v.alone = nil, nil
	case extension != ".psa":
		v.Sources.Paths, v.alone = v.alone, nil
	}
	return v, err
}

func (v Version) load(ctx context.Context) (*compiler.Inspection, error) {
	sources := v.Sources
	if sources.Paths == nil {
		sources = fromFlat(nil)
	}
	read := compiler.Read(ctx, sources)
	for v.revision != nil {
		if more, err := v.revision.Fetch(read.Paths); err != nil {
			return nil, err
		} else if !more {
			break
		}
		read = compiler.Read(ctx, sources)
	}
	return read, read.Err
}

// imaginary returns a path for a file of an overlay, which is never opened.
func imaginary(name string) string {
	path, _ := filepath.Abs(filepath.Join(os.TempDir(), name))
	return path
}

// shown writes the paths in a text as the user knows them.
func (v Version) shown(text string) string {
	if v.revision == nil {
		return text
	}
	return v.revision.Shown(text)
}

// sideError says which version could not be read or solved.
type sideError struct {
	text  string
	cause error
}

func (e *sideError) Error() string { return e.text }
func (e *sideError) Unwrap() error { return e.cause }

func (v Version) explain(err error) error {
	diags, ok := errors.AsType[lang.Diagnostics](err)
	if !ok {
		return &sideError{v.Name + ": " + v.shown(err.Error()), err}
	}
	relabel := func(at lang.Span) {
		if at.Source != nil {
			at.Source.Name = v.shown(at.Source.Name)
		}
	}
	for _, d := range diags {
		d.Message = v.shown(d.Message)
		relabel(d.Span)
		for _, note := range d.Notes {
			relabel(note.Span)
		}
	}
	if v.Sources.Overlay != nil { // both versions go by one file name
		diags.Errorf(lang.Span{}, "these errors are in the version from %s", v.Name)
	}
	return diags
}
