package lang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/width"
)

// Severity says whether a diagnostic stops a model from running.
type Severity uint8

// The severities.
const (
	Error Severity = iota
	Warning
)

func (s Severity) String() string {
	if s == Warning {
		return "warning"
	}
	return "error"
}

// Diagnostic is one problem in a model, with its place.
type Diagnostic struct {
	Severity Severity
	Span     Span
	Message  string
	Hint     string // what to do about it; shown beside the caret
	Notes    []Note
}

// Note points at another place that explains a diagnostic.
type Note struct {
	Span    Span
	Message string
}

// Diagnostics is a list of problems. It is an error when it holds one.
type Diagnostics []*Diagnostic

// Errorf adds an error and returns it, for the caller to add a hint or notes.
func (ds *Diagnostics) Errorf(at Span, format string, args ...any) *Diagnostic {
	d := &Diagnostic{Span: at, Message: fmt.Sprintf(format, args...)}
	*ds = append(*ds, d)
	return d
}

// Warnf adds a warning and returns it.
func (ds *Diagnostics) Warnf(at Span, format string, args ...any) *Diagnostic {
	d := ds.Errorf(at, format, args...)
	d.Severity = Warning
	return d
}

// HasErrors reports whether anything in the list is worse than a warning.
func (ds Diagnostics) HasErrors() bool {
	return slices.ContainsFunc(ds, func(d *Diagnostic) bool { return d.Severity == Error })
}

// Sort orders the list by file and place.
func (ds Diagnostics) Sort() {
	file := func(d *Diagnostic) string {
		if d.Span.Source == nil {
			return ""
		}
		return d.Span.Source.Name
	}
	slices.SortStableFunc(ds, func(a, b *Diagnostic) int {
		return cmp.Or(cmp.Compare(file(a), file(b)), cmp.Compare(a.Span.Start, b.Span.Start))
	})
}

func (ds Diagnostics) Error() string {
	lines := make([]string, len(ds))
	for i, d := range ds {
		lines[i] = d.String()
	}
	return strings.Join(lines, "\n")
}

// String renders the diagnostic with its source line and a caret.
func (d *Diagnostic) String() string {
	var b strings.Builder
	writeHeading(&b, d.Span, d.Severity.String(), d.Message)
	if d.Span.Source != nil {
		writeExcerpt(&b, d.Span, d.Hint)
	} else if d.Hint != "" {
		b.WriteString("; " + Printable(d.Hint))
	}
	for _, note := range d.Notes {
		b.WriteByte('\n')
		writeHeading(&b, note.Span, "note", note.Message)
	}
	return b.String()
}

func writeHeading(b *strings.Builder, at Span, kind, message string) {
	if at.Source != nil {
		b.WriteString(Printable(at.Position().String()) + ": ")
	}
	b.WriteString(kind + ": " + Printable(message))
}

func writeExcerpt(b *strings.Builder, at Span, hint string) {
	const reach = 100 // bytes shown each side: exported XML can be one long line
	number, start, end := at.Source.line(int(at.Start))
	from, to := int(at.Start), min(int(at.End), end, int(at.Start)+reach)
	clip := func(from, to int) string { return Printable(strings.ToValidUTF8(at.Source.Text[from:to], "")) }
	before, marked, after := clip(max(start, from-reach), from), clip(from, to), clip(to, min(end, to+reach))
	if from-reach > start {
		before = "…" + before
	}
	if to+reach < end {
		after += "…"
	}
	gutter := fmt.Sprintf("%5d", number)
	fmt.Fprintf(b, "\n%s | %s%s%s\n%s | %s%s", gutter, before, marked, after, strings.Repeat(" ", len(gutter)),
		strings.Repeat(" ", Width(before)), strings.Repeat("^", max(1, Width(marked))))
	if hint != "" {
		b.WriteString(" " + Printable(hint))
	}
}

// Printable makes a user's text safe for one line of a terminal: white space
// becomes a space, and control and direction characters become U+FFFD.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return utf8.RuneError
		}
		return r
	}, text)
}

// Width returns the number of terminal columns that text takes.
func Width(text string) int {
	columns := 0
	for _, r := range text {
		if r < utf8.RuneSelf {
			columns++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns += 2
		} else if !unicode.Is(unicode.Mn, r) {
			columns++
		}
	}
	return columns
}

// Suggest returns a hint naming the known word nearest to a mistyped one, or ""
// when none is near.
func Suggest(word string, known []string) string {
	length := utf8.RuneCountInString(word)
	best, least := "", max(1, (length+1)/3)+1
	lower := strings.ToLower(word)
	for _, candidate := range known {
		if gap := utf8.RuneCountInString(candidate) - length; gap > least || -gap > least || candidate == word {
			continue
		}
		distance := levenshtein.ComputeDistance(lower, strings.ToLower(candidate))
		if distance == 2 && sameLetters(word, candidate) {
			distance = 1 // two letters swapped
		}
		if distance < length && (distance < least || distance == least && candidate < best) {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("did you mean %q?", best)
}

func sameLetters(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
}
