package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/psa-lang/psac/cmd/psac/internal/tidy"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/display"
	"github.com/psa-lang/psac/lang"
	"github.com/spf13/cobra"
)

// splitAbove is the number of lines past which a folder gets a file for each tree.
const splitAbove = 500

// unusedFile holds what no result depends on. It is in a subfolder, so that it is not read with the rest.
var unusedFile = filepath.Join("unused", "unused.psa")

// psaSection is the text of one tree, or of one file that was .psa already.
type psaSection struct{ name, text string }

// withData returns the model as .psa, and then any data files that must go with it.
func (c *conversion) withData(cmd *cobra.Command, read *compiler.Inspection, path string) ([]convertedFile, error) {
	if c.output == "" {
		return formatted(c.psaFiles(cmd, read.Model.Files(), path))
	}
	files, copies, err := moveData(read.Model.Files(), read.Paths, filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	for _, file := range copies {
		say(cmd, "note: the model's data is copied to "+display.Printable(file.path))
	}
	return formatted(append(c.psaFiles(cmd, files, path), copies...))
}

// psaFiles returns the model as one file at a path or, in a folder, as several.
func (c *conversion) psaFiles(cmd *cobra.Command, files []*lang.File, path string) []convertedFile {
	if c.tidy {
		return c.tidyFiles(cmd, files, path)
	}
	var whole []string
	for _, file := range files {
		if file.Foreign {
			whole = append(whole, lang.Print(file.Decls))
		} else { // its own text keeps every comment
			whole = append(whole, strings.TrimRight(file.Source.Text, "\n")+"\n")
		}
	}
	single := []convertedFile{{path: path, text: strings.Join(whole, "\n")}}
	if !c.toFolder || strings.Count(single[0].text, "\n") <= splitAbove {
		return single
	}
	if !slices.ContainsFunc(files, isPSA) {
		if slices.ContainsFunc(files, isSAPHIRE) {
			return c.tidyFiles(cmd, files, path)
		}
		say(cmd, "note: --tidy would give a file for each system, a table of events, and the identifiers in labels\n")
	}
	var sections []psaSection
	for _, file := range files {
		if file.Foreign { // the .psa files beside it rely on its names
			sections = append(sections, byTree(file)...)
		} else {
			sections = append(sections, psaSection{modelName(file.Source.Name), file.Source.Text})
		}
	}
	return c.inFolder(sections, path)
}

func isPSA(file *lang.File) bool { return !file.Foreign }

// isSAPHIRE reports whether a file is in a format that is tidied unasked. The others keep their names, on which
// scripts rely.
func isSAPHIRE(file *lang.File) bool { return file.Format == "SAPHIRE" }

// checkTidy refuses --tidy where it would do nothing.
func (c *conversion) checkTidy(files []*lang.File) error {
	switch {
	case !c.tidy:
		return nil
	case !c.toFolder || c.to != toPSA:
		return usagef("--tidy writes a folder of .psa files; name one with -o FOLDER/")
	case slices.ContainsFunc(files, isPSA):
		return usagef("--tidy may change names, so it takes only a model that is wholly in other formats")
	}
	return nil
}

// tidyFiles returns a model that is wholly in other formats as one that a person would keep.
func (c *conversion) tidyFiles(cmd *cobra.Command, files []*lang.File, path string) []convertedFile {
	var decls []*lang.Decl
	for _, file := range files {
		decls = append(decls, file.Decls...)
	}
	folder := tidy.Model(decls)
	var sections []psaSection
	for _, file := range folder.Files {
		sections = append(sections, psaSection{file.Name, lang.Print(file.Decls)})
	}
	out := c.inFolder(sections, path)
	if folder.Table != "" {
		out = append(out, convertedFile{path: filepath.Join(c.output, tidy.TableFile), text: folder.Table, isData: true})
	}
	if folder.Unused != nil {
		unused := convertedFile{path: filepath.Join(c.output, unusedFile), text: lang.Print(folder.Unused)}
		const note = "note: %s holds the %d declarations that no result depends on\n"
		say(cmd, fmt.Sprintf(note, unused.path, len(folder.Unused)))
		out = append(out, unused)
	}
	return out
}

// inFolder gives each section a file. A single one takes the model's own path.
func (c *conversion) inFolder(sections []psaSection, path string) []convertedFile {
	if len(sections) == 1 {
		return []convertedFile{{path: path, text: sections[0].text}}
	}
	out, taken := make([]convertedFile, len(sections)), map[string]bool{}
	for i, section := range sections {
		name := freshFileName(section.name, taken) + ".psa"
		out[i] = convertedFile{path: filepath.Join(c.output, name), text: section.text}
	}
	return out
}

func formatted(files []convertedFile) ([]convertedFile, error) {
	for i, file := range files {
		if file.isData {
			continue
		}
		text, err := lang.Format(cmp.Or(file.path, "converted.psa"), []byte(file.text))
		if err != nil {
			return nil, unreadable(err)
		}
		files[i].text = string(text)
	}
	return files, nil
}

func byTree(file *lang.File) []psaSection {
	var names []string
	decls := map[string][]*lang.Decl{}
	for _, d := range file.Decls {
		name := cmp.Or(d.Section, tidy.DataFile)
		if decls[name] == nil {
			names = append(names, name)
		}
		decls[name] = append(decls[name], d)
	}
	sections := make([]psaSection, len(names))
	for i, name := range names {
		sections[i] = psaSection{name, lang.Print(decls[name])}
	}
	return sections
}

// freshFileName returns a name that is safe, and differs from the others, on every system.
func freshFileName(name string, taken map[string]bool) string {
	const maxLetters = 60
	letters := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, name))
	base := string(letters[:min(len(letters), maxLetters)])
	// Windows keeps these for devices, whatever the extension.
	reserved := []string{"", "aux", "con", "nul", "prn", "com", "lpt"}
	if slices.Contains(reserved, strings.TrimRight(strings.ToLower(base), "0123456789")) {
		base += "_"
	}
	name = base
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	taken[strings.ToLower(name)] = true
	return name
}
