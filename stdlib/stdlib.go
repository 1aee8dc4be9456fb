// Package stdlib embeds the libraries that models import as "std/NAME". They are
// written in .psa, one folder each.
package stdlib

import (
	"embed"
	"io/fs"
)

//go:embed */*.psa
var files embed.FS

// File is one source of a library.
type File struct {
	Name, Text string
}

// Names returns the names of the libraries, without "std/".
func Names() []string {
	entries, _ := files.ReadDir(".") // the embedded root always exists
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}

// Files returns the sources of a library, or nil if there is no such library.
func Files(library string) []File {
	entries, _ := files.ReadDir(library)
	var out []File
	for _, entry := range entries {
		if text, err := fs.ReadFile(files, library+"/"+entry.Name()); err == nil {
			out = append(out, File{"std/" + library + "/" + entry.Name(), string(text)})
		}
	}
	return out
}
