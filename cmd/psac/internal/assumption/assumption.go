// Package assumption finds what a model and its libraries mark as assumed.
//
// The mark is the word "assumed", "assume", "assumes" or "assumption" in a comment. It covers the lines
// that follow, up to the next blank line or comment; or, at the end of a line, that line.
package assumption

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/stdlib"
)

// Assumption is one paragraph of comment, and the source that it is about.
type Assumption struct {
	At     lang.Position
	Remark string
	// Covers is empty for a remark on a whole file.
	Covers    string
	InLibrary bool
}

const libraryPrefix = "std/"

// IsLibrary reports whether a file, as positions name it, is of the standard library.
func IsLibrary(file string) bool { return strings.HasPrefix(file, libraryPrefix) }

func isMarked(text string) bool {
	text = strings.ToLower(text)
	return strings.Contains(text, "assume") || strings.Contains(text, "assumption")
}

// Find lists the assumptions of some sources, and then those of each standard library that they import.
func Find(sources []*lang.Source) (found []Assumption) {
	var libraries []string
	queue, own := slices.Clone(sources), len(sources)
	for i := 0; i < len(queue); i++ {
		source := queue[i]
		worthReading := isMarked(source.Text) || strings.Contains(source.Text, libraryPrefix)
		if !worthReading || !strings.EqualFold(filepath.Ext(source.Name), ".psa") {
			continue
		}
		file, _ := lang.Parse(source) // the model has been checked
		found = append(found, inFile(file, i >= own)...)
		for _, name := range imports(file) {
			if slices.Contains(libraries, name) {
				continue
			}
			libraries = append(libraries, name)
			for _, f := range stdlib.Files(name) {
				queue = append(queue, &lang.Source{Name: f.Name, Text: f.Text})
			}
		}
	}
	return found
}

func imports(file *lang.File) (libraries []string) {
	for _, d := range file.Decls {
		path, ok := d.Value.(*lang.String)
		if ok && d.Kind == lang.ImportDecl && strings.HasPrefix(path.Value, libraryPrefix) {
			libraries = append(libraries, strings.TrimPrefix(path.Value, libraryPrefix))
		}
	}
	return libraries
}

func isComment(line string) bool { return strings.HasPrefix(line, "//") }

func inFile(file *lang.File, inLibrary bool) (found []Assumption) {
	lines := strings.Split(file.Source.Text, "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	next := 0 // the first line that no paragraph has taken
	for _, comment := range file.Comments {
		a := Assumption{At: comment.Position(), InLibrary: inLibrary}
		first := a.At.Line - 1
		switch {
		case first < next || lines[first] == "//":
			continue
		case isComment(lines[first]):
			a.Remark, next = paragraph(lines, first)
			a.Covers = covered(lines[next:])
		default:
			a.Remark = strings.TrimSpace(strings.TrimPrefix(comment.Text(), "//"))
			a.Covers = strings.TrimSpace(strings.TrimSuffix(lines[first], strings.TrimSpace(comment.Text())))
		}
		if isMarked(a.Remark) {
			found = append(found, a)
		}
	}
	return found
}

// paragraph joins the lines of a comment up to an empty one, and returns the line after it.
func paragraph(lines []string, first int) (text string, next int) {
	var words []string
	for next = first; next < len(lines) && isComment(lines[next]) && lines[next] != "//"; next++ {
		words = append(words, strings.Fields(lines[next][len("//"):])...)
	}
	return strings.Join(words, " "), next
}

// covered returns the source that follows a comment, shortened.
func covered(lines []string) string {
	const mostLines = 6
	for len(lines) > 0 && isComment(lines[0]) {
		lines = lines[1:]
	}
	if end := slices.IndexFunc(lines, func(line string) bool { return line == "" || isComment(line) }); end >= 0 {
		lines = lines[:end]
	}
	if len(lines) > mostLines {
		lines = append(slices.Clone(lines[:mostLines]), "…")
	}
	return strings.Join(lines, "\n")
}
