package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
	"golang.org/x/text/unicode/norm"
)

// dataMover copies the tables and curves that .psa files name, so that a model is whole in its new folder. A model may
// not read outside its own folder or repository, so a path back to the old place would not do.
type dataMover struct {
	folder string   // that the model goes to
	read   []string // the paths that loading it touched
	copies []convertedFile
}

// moveData returns the files with any paths changed that lead out of their folder, and the copies to write beside them.
func moveData(files []*lang.File, read []string, folder string) ([]*lang.File, []convertedFile, error) {
	m := &dataMover{folder: folder, read: read}
	moved := slices.Clone(files)
	for i, file := range files {
		if file.Foreign || isSameFile(filepath.Dir(file.Source.Name), folder) {
			continue
		}
		text, err := m.move(file)
		if err != nil {
			return nil, nil, err
		}
		moved[i] = &lang.File{Source: &lang.Source{Name: file.Source.Name, Text: text}}
	}
	return moved, m.copies, nil
}

// move copies what one file names, and returns its text.
func (m *dataMover) move(file *lang.File) (string, error) {
	text := file.Source.Text
	literals := textsIn(file.Decls)
	slices.SortFunc(literals, func(a, b *lang.String) int { return cmp.Compare(b.Start, a.Start) })
	for _, literal := range literals {
		name, sheet, from := m.fileNamed(file.Source, literal.Value)
		if from == "" {
			continue
		}
		if !filepath.IsLocal(name) {
			name = filepath.Base(name)
			text = text[:literal.Start] + lang.ExprString(&lang.String{Value: name + sheet}) + text[literal.End:]
		}
		if err := m.copy(from, filepath.Join(m.folder, name)); err != nil {
			return "", err
		}
	}
	return text, nil
}

// fileNamed returns the path that a text gives, any #sheet that follows it, and the file that was read for it. That is
// empty if the text names none.
func (m *dataMover) fileNamed(src *lang.Source, text string) (name, sheet, from string) {
	for end := len(text); end > 0; end = strings.LastIndexByte(text[:end], '#') {
		name = filepath.FromSlash(strings.ReplaceAll(text[:end], `\`, "/"))
		full := name
		if !filepath.IsAbs(name) {
			full = filepath.Join(filepath.Dir(src.Name), name)
		}
		for _, path := range m.read {
			if strings.EqualFold(norm.NFC.String(path), norm.NFC.String(full)) && isDataFile(path) {
				return name, text[end:], path
			}
		}
	}
	return "", "", ""
}

func isDataFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && !strings.EqualFold(filepath.Ext(path), ".psa")
}

// copy notes a file to write. It never replaces one that holds something else.
func (m *dataMover) copy(from, to string) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	there, err := os.ReadFile(to)
	taken := err == nil
	if i := slices.IndexFunc(m.copies, func(file convertedFile) bool { return file.path == to }); i >= 0 {
		there, taken = []byte(m.copies[i].text), true
	}
	if !taken {
		m.copies = append(m.copies, convertedFile{path: to, text: string(data), isData: true})
	} else if !bytes.Equal(there, data) {
		return fmt.Errorf("nothing was written: the model needs a copy of %s at %s, which is taken", from, to)
	}
	return nil
}

// textsIn returns the texts in the values, entries and defaults of some declarations, but for the paths of imports.
func textsIn(decls []*lang.Decl) (texts []*lang.String) {
	collect := func(e lang.Expr) bool {
		if text, ok := e.(*lang.String); ok {
			texts = append(texts, text)
		}
		return true
	}
	for _, d := range decls {
		if d.Kind == lang.ImportDecl {
			continue
		}
		lang.Inspect(d.Size, collect)
		lang.Inspect(d.Value, collect)
		for _, field := range slices.Concat(d.Params, d.Fields) {
			lang.Inspect(field.Value, collect)
		}
		texts = append(texts, textsIn(d.Body)...)
	}
	return texts
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
