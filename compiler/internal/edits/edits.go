// Package edits tells whether a save changed nothing but the digits of numbers in the values of params, events and
// initiators. It compares texts, and parses only those numbers. Of a table it compares the rows.
package edits

import (
	"regexp"
	"sort"
	"strings"
	"sync"

	"github.com/psa-lang/psac/lang"
)

// maxNumbers is the most edited numbers worth following. With more, a fresh check is about as quick.
const maxNumbers = 1000

// File is the difference between a parsed file and a later text of it.
type File struct {
	Source       *lang.Source // the later text
	Declarations []Declaration
	shifts       []shift
}

// Declaration is one that holds edited numbers.
type Declaration struct {
	Decl *lang.Decl
	// Numbers holds what stands in place of each, with the span of the old.
	Numbers map[*lang.Number]*lang.Number
}

// shift is where some edited digits end, in the old text and in the new.
type shift struct{ old, new int32 }

// Find compares a file with a later text. It reports false if anything else has changed.
func Find(old *lang.File, src *lang.Source) (*File, bool) {
	f := &File{Source: src}
	before, after := old.Source.Text, src.Text
	for at := (shift{}); len(f.shifts) <= maxNumbers; at = f.shifts[len(f.shifts)-1] {
		same := int32(commonPrefix(before[at.old:], after[at.new:]))
		differs := at.old + same
		if int(differs) == len(before) && int(at.new+same) == len(after) {
			return f, true
		}
		d, n := numberAt(old.Decls, differs)
		if n == nil || n.Start < at.old || !f.add(d, n, n.Start-at.old+at.new) {
			return nil, false
		}
	}
	return nil, false
}

// add reads the number that stands at a place in the new text, in place of an old one.
func (f *File) add(d *lang.Decl, old *lang.Number, start int32) bool {
	oldDigits, digits := digitsAt(old.Source.Text, old.Start), digitsAt(f.Source.Text, start)
	end := shift{old.Start + int32(len(oldDigits)), start + int32(len(digits))}
	if digits == oldDigits || mayHoldDecimalComma(old.Source.Text, old.Start, end.old) {
		return false
	}
	parsed, diags := lang.ParseExpr(&lang.Source{Text: digits})
	n, ok := parsed.(*lang.Number)
	if !ok || len(diags) > 0 {
		return false
	}
	if len(f.Declarations) == 0 || f.Declarations[len(f.Declarations)-1].Decl != d {
		f.Declarations = append(f.Declarations, Declaration{d, map[*lang.Number]*lang.Number{}})
	}
	f.Declarations[len(f.Declarations)-1].Numbers[old] = &lang.Number{Span: old.Span, Value: n.Value, Unit: old.Unit}
	f.shifts = append(f.shifts, end)
	return true
}

// Move returns the place in the later text of a span of the old one.
func (f *File) Move(span lang.Span) lang.Span {
	moved := func(offset int32) int32 {
		i := sort.Search(len(f.shifts), func(i int) bool { return f.shifts[i].old > offset })
		if i == 0 {
			return offset
		}
		return offset + f.shifts[i-1].new - f.shifts[i-1].old
	}
	return lang.Span{Source: f.Source, Start: moved(span.Start), End: moved(span.End)}
}

func commonPrefix(a, b string) int {
	const block = 256 // whole strings compare far more quickly than bytes do
	n, length := 0, min(len(a), len(b))
	for n+block <= length && a[n:n+block] == b[n:n+block] {
		n += block
	}
	for n < length && a[n] == b[n] {
		n++
	}
	return n
}

// numberAt returns the number that touches an offset, and the declaration whose value holds it. It leaves out indices,
// which choose what a value depends on.
func numberAt(decls []*lang.Decl, offset int32) (*lang.Decl, *lang.Number) {
	i := sort.Search(len(decls), func(i int) bool { return decls[i].Start > offset })
	if i == 0 {
		return nil, nil
	}
	d := decls[i-1]
	if d.Kind != lang.ParamDecl && d.Kind != lang.EventDecl && d.Kind != lang.InitiatorDecl {
		return numberAt(d.Body, offset)
	}
	var found *lang.Number
	lang.Inspect(d.Value, func(e lang.Expr) bool {
		if n, ok := e.(*lang.Number); ok && n.Start <= offset && offset <= n.End {
			found = n
		}
		_, isIndex := e.(*lang.Index)
		return !isIndex
	})
	return d, found
}

var digitsPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[0-9]*\.?[0-9]*([eE][-+−–]?[0-9]+)?`)
})

// digitsAt returns a number without its unit.
func digitsAt(text string, start int32) string { return digitsPattern().FindString(text[start:]) }

// mayHoldDecimalComma reports whether a comma joins some digits to others. The parser may then warn of it, or stop.
func mayHoldDecimalComma(text string, start, end int32) bool {
	after, hasComma := strings.CutPrefix(text[end:], ",")
	return strings.HasSuffix(text[:start], ",") || hasComma && digitsAt(after, 0) != ""
}
