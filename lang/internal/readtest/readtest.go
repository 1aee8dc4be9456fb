// Package readtest holds the checks that the tests of every foreign reader make.
package readtest

import (
	"strings"
	"testing"

	"github.com/psa-lang/psac/lang"
)

// Reader is the Read of a format.
type Reader func(*lang.Source) (*lang.File, lang.Diagnostics)

// Gives checks that a text reads without complaint as some .psa, white space aside.
func (read Reader) Gives(t *testing.T, text, want string) {
	t.Helper()
	file, diags := read(&lang.Source{Name: "in", Text: text})
	if len(diags) > 0 {
		t.Fatal(diags)
	}
	if got := lang.Print(file.Decls); squeeze(got) != squeeze(want) {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func squeeze(text string) string {
	return strings.NewReplacer(",)", ")", ",]", "]").Replace(strings.Join(strings.Fields(text), ""))
}

// Reports checks that a text gets a diagnostic that holds some words, at a place.
func (read Reader) Reports(t *testing.T, text, want string) {
	t.Helper()
	_, diags := read(&lang.Source{Name: "in", Text: text})
	for _, d := range diags {
		if d.Span.Source != nil && strings.Contains(d.String(), want) {
			return
		}
	}
	t.Errorf("reading %s\ngot: %v\nwant: %s", text, diags, want)
}

// Fuzz checks that any bytes get diagnostics with places, or a tree that survives
// being printed and parsed.
func (read Reader) Fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		src, err := lang.NewSource("in", data)
		if err != nil {
			return
		}
		file, diags := read(src)
		for _, d := range diags {
			if !strings.HasPrefix(d.String(), "in:") {
				t.Fatalf("no place in: %v", d)
			}
		}
		if diags.HasErrors() {
			return
		}
		for _, d := range file.Decls {
			if d.Broken {
				return // the checker reports it
			}
		}
		printed := lang.Print(file.Decls)
		again, diags := lang.Parse(&lang.Source{Name: "printed", Text: printed})
		if diags.HasErrors() {
			t.Fatalf("%v\nin:\n%s", diags, printed)
		}
		if len(again.Decls) != len(file.Decls) {
			t.Fatalf("%d declarations became %d in:\n%s", len(file.Decls), len(again.Decls), printed)
		}
		for i, d := range file.Decls {
			if again.Decls[i].Name.Text != d.Name.Text {
				t.Fatalf("%q became %q", d.Name.Text, again.Decls[i].Name.Text)
			}
		}
	})
}
