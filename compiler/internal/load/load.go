// Package load finds, reads and parses the files of a model and of its imports.
package load

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/stdlib"
)

const (
	maxImportDepth = 100
	maxPathLength  = 4096
)

// Package is the files that share one namespace.
type Package struct {
	Files    []*lang.File
	Imports  map[*lang.Decl]*Package // an import that failed is absent
	Standard bool
	Loader   *Loader
	Tables   []Table
	// Incomplete says that a table could not be read, so that a name which seems unknown may be one of its rows.
	Incomplete bool
}

// Loader reads one model. Its zero value reads from disk.
type Loader struct {
	// Overlay holds, by absolute path, text that stands in for a file's own.
	Overlay map[string][]byte
	// Allow lists folders that the model may read besides its own.
	Allow []string
	// Parse, if set, stands in for lang.Parse.
	Parse func(*lang.Source) (*lang.File, lang.Diagnostics)
	// Rows, if set, stands in for the reading of a table. It returns nil for one that it cannot read.
	Rows func(table *lang.Decl) *lang.File

	// Touched lists every path that was read or tried, for a watcher to follow.
	Touched []string
	// Sources lists the files that were read, but for the standard library's.
	Sources []*lang.Source

	diags    lang.Diagnostics
	homes    []home
	packages map[string]*Package
	loading  []string
}

// Load reads the model at some paths: files, or folders of them. Some trees may join it.
func (l *Loader) Load(paths []string, trees ...*lang.File) (*Package, lang.Diagnostics) {
	l.packages = map[string]*Package{}
	var files []string
	listed := map[string]bool{}
	for _, path := range paths {
		found, err := l.list(path)
		if err != nil {
			l.diags.Errorf(lang.Span{}, "%v", err)
			continue
		}
		l.homes = append(l.homes, findHome(filepath.Dir(found[0])))
		l.loading = append(l.loading, realPath(path))
		for _, file := range found {
			if real := realPath(file); !listed[real] {
				listed[real], files = true, append(files, file)
			}
		}
	}
	var sources []*lang.Source
	for _, file := range files {
		// The user named this file, or only the folder that holds a link to it.
		if src, err := l.read(file, slices.Contains(paths, file) && !isCommittedLink(file)); err != nil {
			l.diags.Errorf(lang.Span{}, "%v", err)
		} else {
			sources = append(sources, src)
		}
	}
	return l.newPackage(append(l.parse(sources), trees...), false), l.diags
}

// list returns a file itself, or the model files in a folder.
func (l *Loader) list(path string) ([]string, error) {
	l.Touched = append(l.Touched, path)
	if _, ok := l.overlaid(path); ok {
		return []string{path}, nil
	}
	if info, err := os.Stat(path); err != nil {
		return nil, readError(path, err)
	} else if !info.IsDir() {
		return []string{path}, nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, readError(path, err)
	}
	var names []string
	for _, entry := range entries {
		// Editors keep locks and backups under names that start with a dot.
		if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") && formatOf(entry.Name()) != nil {
			names = append(names, entry.Name())
		}
	}
	for unsaved := range l.Overlay {
		if dir := filepath.Dir(unsaved); IsNative(unsaved) && (dir == absolute(path) || dir == realPath(path)) {
			names = append(names, filepath.Base(unsaved))
		}
	}
	// Beside .psa files, any others are what they were converted from or to.
	if slices.ContainsFunc(names, IsNative) {
		names = slices.DeleteFunc(names, func(name string) bool { return !IsNative(name) })
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s: this folder holds no .psa file", path)
	}
	slices.Sort(names)
	names = slices.Compact(names)
	for i, name := range names {
		names[i] = filepath.Join(path, name)
	}
	return names, nil
}

func readError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

func (l *Loader) newPackage(files []*lang.File, standard bool) *Package {
	pkg := &Package{Files: files, Imports: map[*lang.Decl]*Package{}, Standard: standard, Loader: l}
	for _, file := range pkg.Files {
		for _, d := range file.Decls {
			if path, ok := d.Value.(*lang.String); ok && d.Kind == lang.ImportDecl {
				if imported := l.importPackage(path); imported != nil {
					pkg.Imports[d] = imported
				}
			}
		}
	}
	l.readTables(pkg)
	return pkg
}

func (l *Loader) importPackage(path *lang.String) *Package {
	name, standard := strings.CutPrefix(path.Value, "std/")
	key := path.Value
	if !standard {
		var err error
		name, err = relativeTo(path.Source, path.Value)
		if err != nil {
			l.diags.Errorf(path.Span, "%v", err)
			return nil
		}
		for _, extension := range []string{".psa", ".PSA"} {
			if full := onDisk(name + extension); formatOf(name) == nil && !exists(name) && exists(full) {
				name = full
			}
		}
		key = realPath(name)
	}
	if i := slices.Index(l.loading, key); i >= 0 {
		var loop []string
		for _, step := range append(l.loading[i:], key) {
			loop = append(loop, filepath.Base(step))
		}
		l.diags.Errorf(path.Span, "imports go round in a circle: %s", strings.Join(loop, " -> "))
		return nil
	}
	if pkg, ok := l.packages[key]; ok {
		return pkg
	}
	if len(l.loading) > maxImportDepth {
		l.diags.Errorf(path.Span, "imports are nested more than %d deep", maxImportDepth)
		return nil
	}
	sources, err := l.importedSources(name, standard)
	if err != nil {
		d := l.diags.Errorf(path.Span, "%v", err)
		if standard {
			d.Hint = "the standard library has std/" + strings.Join(stdlib.Names(), ", std/")
		}
		return nil
	}
	l.loading = append(l.loading, key)
	l.packages[key] = l.newPackage(l.parse(sources), standard)
	l.loading = l.loading[:len(l.loading)-1]
	return l.packages[key]
}

func (l *Loader) importedSources(name string, standard bool) ([]*lang.Source, error) {
	var sources []*lang.Source
	if standard {
		for _, file := range stdlib.Files(name) {
			sources = append(sources, &lang.Source{Name: file.Name, Text: file.Text})
		}
		if sources == nil {
			return nil, fmt.Errorf("there is no library std/%s", name)
		}
		return sources, nil
	}
	if err := l.permit(name, true); err != nil {
		return nil, err
	}
	files, err := l.list(name)
	for i := 0; err == nil && i < len(files); i++ {
		var src *lang.Source
		src, err = l.read(files[i], false)
		sources = append(sources, src)
	}
	return sources, err
}

// relativeTo resolves a path that a source names. Either slash separates folders,
// so that a model written on Windows reads the same everywhere.
func relativeTo(from *lang.Source, path string) (string, error) {
	slashed := strings.ReplaceAll(path, `\`, "/")
	// Windows connects to a share as soon as it is asked whether the path exists.
	if strings.HasPrefix(slashed, "//") || strings.HasPrefix(slashed, "/??/") {
		return "", fmt.Errorf("%s is a network path, which a model cannot read", path)
	}
	if len(path) > maxPathLength {
		return "", fmt.Errorf("this path is longer than %d bytes", maxPathLength)
	}
	path = filepath.FromSlash(slashed)
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(from.Name), path)
	}
	return onDisk(filepath.Clean(path)), nil
}
