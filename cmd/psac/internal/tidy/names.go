package tidy

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/psa-lang/psac/lang"
)

// formerName is the attribute that keeps the name which an event had.
const formerName = "former_name"

// serialName matches a name that a converter made up, such as BE3533.
var serialName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z]{1,4}\d+$`) })

// namespace is the names that are taken.
type namespace map[string]bool

func namespaceOf(decls []*lang.Decl) namespace {
	names := namespace{}
	for _, d := range decls {
		names[d.Name.Text] = d.Kind != lang.PartDecl
	}
	return names
}

// fresh takes the first of some names that is free, or else the last with a number.
func (n namespace) fresh(wishes ...string) string {
	i := slices.IndexFunc(wishes, func(wish string) bool { return !n[wish] })
	name := wishes[max(i, 0)]
	for suffix := 2; n[name]; suffix++ {
		name = wishes[len(wishes)-1] + "_" + strconv.Itoa(suffix)
	}
	n[name] = true
	return name
}

// isIdentifier reports whether a label is a code, such as AFW-MDP-FS-A, and not words. No built-in name is one.
func isIdentifier(label string) bool {
	isOdd := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) || r == '`' }
	return label != "" && !strings.ContainsFunc(label, isOdd) && label == strings.ToUpper(label)
}

// useIdentifiers names events by their labels, in a model where most have a serial number for a name and an identifier
// for a label.
func useIdentifiers(decls []*lang.Decl) []*lang.Decl {
	var events []*lang.Decl
	all, labelled := 0, map[string]int{}
	for _, d := range decls {
		if d.Kind != lang.EventDecl && d.Kind != lang.HouseDecl {
			continue
		}
		all++
		if serialName().MatchString(d.Name.Text) && isIdentifier(d.Label) {
			events = append(events, d)
			labelled[d.Label]++
		}
	}
	names, renamed := namespaceOf(decls), map[string]string{}
	for _, d := range events {
		if 2*len(events) > all && labelled[d.Label] == 1 && !names[d.Label] {
			renamed[d.Name.Text] = d.Label
		}
	}
	rename := renamer(func(part, name string) string {
		if part != "" {
			return ""
		}
		return renamed[name]
	})
	return mapped(decls, func(d *lang.Decl) *lang.Decl {
		d = rename.decl(d)
		if name := renamed[d.Name.Text]; name != "" {
			former := &lang.Field{Name: lang.Name{Text: formerName}, Value: &lang.String{Value: d.Name.Text}}
			d.Attributes = append(slices.DeleteFunc(slices.Clone(d.Attributes), isFormerName), former)
			d.Name.Text, d.Label = name, ""
		}
		return d
	})
}

func isFormerName(f *lang.Field) bool { return f.Name.Text == formerName }
