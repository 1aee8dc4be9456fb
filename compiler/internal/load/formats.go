package load

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/bif"
	"github.com/psa-lang/psac/lang/ftap"
	"github.com/psa-lang/psac/lang/openpsa"
	"github.com/psa-lang/psac/lang/saphire"
	"github.com/psa-lang/psac/lang/xdsl"
)

// format is a kind of model file. read takes all files of the kind in a package.
type format struct {
	name       string // as in [lang.File]
	extensions []string
	read       reader
}

type reader func(l *Loader, sources []*lang.Source) ([]*lang.File, lang.Diagnostics)

var formats = []format{
	{"", []string{".psa"}, func(l *Loader, sources []*lang.Source) ([]*lang.File, lang.Diagnostics) {
		if l.Parse != nil {
			return singly(l.Parse)(l, sources)
		}
		return singly(lang.Parse)(l, sources)
	}},
	{"Open-PSA", []string{".xml", ".opsa"}, func(l *Loader, sources []*lang.Source) ([]*lang.File, lang.Diagnostics) {
		file, diags := openpsa.Read(sources, l.Open)
		return []*lang.File{file}, diags
	}},
	{"SAPHIRE", []string{".jsinp"}, func(_ *Loader, sources []*lang.Source) ([]*lang.File, lang.Diagnostics) {
		file, diags := saphire.ReadJSInp(sources)
		return []*lang.File{file}, diags
	}},
	{"SAPHIRE", []string{".mard"}, func(l *Loader, sources []*lang.Source) ([]*lang.File, lang.Diagnostics) {
		read := func(list *lang.Source) (*lang.File, lang.Diagnostics) { return saphire.ReadMARD(list, l.Open) }
		return singly(read)(l, sources)
	}},
	{"FTAP", []string{".ftp", ".ftap"}, singly(ftap.Read)},
	{"BIF", []string{".bif"}, singly(bif.Read)},
	{"XDSL", []string{".xdsl"}, singly(xdsl.Read)},
}

func singly(read func(*lang.Source) (*lang.File, lang.Diagnostics)) reader {
	return func(_ *Loader, sources []*lang.Source) (files []*lang.File, diags lang.Diagnostics) {
		for _, src := range sources {
			file, problems := read(src)
			files, diags = append(files, file), append(diags, problems...)
		}
		return files, diags
	}
}

func formatOf(path string) *format {
	for i, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(filepath.Ext(path))) {
			return &formats[i]
		}
	}
	return nil
}

// IsNative reports whether a path names a .psa file.
func IsNative(path string) bool { return strings.EqualFold(filepath.Ext(path), ".psa") }

// sniff tells the format by the extension or, failing that, by how the text starts.
func sniff(src *lang.Source) *format {
	if f := formatOf(src.Name); f != nil {
		return f
	}
	start := strings.TrimSpace(src.Text[:min(len(src.Text), 4096)])
	switch isXML := strings.HasPrefix(start, "<"); {
	case isXML && strings.Contains(start, "<smile"):
		return formatOf(".xdsl")
	case isXML:
		return formatOf(".xml")
	case strings.HasPrefix(start, "network "):
		return formatOf(".bif")
	}
	return formatOf(".psa")
}

func (l *Loader) parse(sources []*lang.Source) []*lang.File {
	var files []*lang.File
	for i := range formats {
		isOther := func(src *lang.Source) bool { return sniff(src) != &formats[i] }
		mine := slices.DeleteFunc(slices.Clone(sources), isOther)
		if len(mine) > 0 {
			read, diags := formats[i].read(l, mine)
			for _, file := range read {
				if file.Foreign { // a .psa tree may be a cache's, which is shared
					file.Format = formats[i].name
				}
			}
			files, l.diags = append(files, read...), append(l.diags, diags...)
		}
	}
	return files
}
