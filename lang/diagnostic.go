package lang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/display"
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
		b.WriteString("; " + display.Printable(d.Hint))
	}
	for _, note := range d.Notes {
		b.WriteByte('\n')
		writeHeading(&b, note.Span, "note", note.Message)
	}
	return b.String()
}

func writeHeading(b *strings.Builder, at Span, kind, message string) {
	if at.Source != nil {
		b.WriteString(display.Printable(at.Position().String()) + ": ")
	}
	b.WriteString(kind + ": " + display.Printable(message))
}

func writeExcerpt(b *strings.Builder, at Span, hint string) {
	const reach = 100 // bytes shown each side: exported XML can be one long line
	number, start, end := at.Source.line(int(at.Start))
	from, to := int(at.Start), min(int(at.End), end, int(at.Start)+reach)
	clip := func(from, to int) string { return display.Printable(strings.ToValidUTF8(at.Source.Text[from:to], "")) }
	before, marked, after := clip(max(start, from-reach), from), clip(from, to), clip(to, min(end, to+reach))
	if from-reach > start {
		before = "…" + before
	}
	if to+reach < end {
		after += "…"
	}
	gutter := fmt.Sprintf("%5d", number)
	fmt.Fprintf(b, "\n%s | %s%s%s\n%s | %s%s", gutter, before, marked, after, strings.Repeat(" ", len(gutter)),
		strings.Repeat(" ", display.Width(before)), strings.Repeat("^", max(1, display.Width(marked))))
	if hint != "" {
		b.WriteString(" " + display.Printable(hint))
	}
}
