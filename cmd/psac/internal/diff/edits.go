package diff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
)

// Action says what an edit did.
type Action string

// The actions, in the order listed.
const (
	Changed Action = "changed"
	Added   Action = "added"
	Removed Action = "removed"
	// Equivalent is logic that was rewritten, and is proven to mean what it did.
	Equivalent Action = "equivalent"
	Renamed    Action = "renamed"
	Relabelled Action = "relabelled"
)

// Edit is one change in the source. It has several names where the declaration
// belongs to a component or an array, and each copy changed alike.
type Edit struct {
	Action Action        `json:"action"`
	Kind   lang.DeclKind `json:"kind"`
	Names  []string      `json:"names"`
	// Former holds the old name for each of Names, if they were renamed.
	Former []string `json:"former,omitempty"`
	Label  string   `json:"label,omitempty"`
	// Before and After are the definitions of the first name; or its labels.
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
	// At is where it is declared: in the new version, unless it was removed.
	At string `json:"at,omitempty"`

	from, to *decl
	row      *rowChange   // of a file that csv reads
	entry    *entryChange // of a block of rules
}

// matters reports whether the edit can change a result.
func (e *Edit) matters() bool { return e.Action == Changed || e.Action == Added || e.Action == Removed }

func (c *comparison) listEdits() {
	var changed []string
	untouched := make([]bool, len(c.after.decls))
	for i, to := range c.after.decls {
		from := c.before.find(to.name, i)
		untouched[i] = from != nil && identical(from.Decl, to.Decl) && c.before.former[to.name] == ""
		if from != nil && !untouched[i] && !from.means(to) {
			changed = append(changed, to.name)
		}
	}
	equivalent := c.proveEquivalent(changed)
	copies := map[copyKey]*Edit{}
	for i, to := range c.after.decls {
		if untouched[i] {
			continue
		}
		from := c.before.byName[to.name]
		switch {
		case from == nil:
			c.addEdit(copies, Added, nil, to)
			continue
		case equivalent[to.name]:
			c.addEdit(copies, Equivalent, from, to)
		case !from.means(to):
			c.addEdit(copies, Changed, from, to)
		}
		if c.before.former[to.name] != "" {
			c.addEdit(copies, Renamed, from, to)
		}
		if relabelled(from, to) {
			c.addEdit(copies, Relabelled, from, to)
		}
	}
	for i, from := range c.before.decls {
		if c.after.find(from.name, i) == nil {
			c.addEdit(copies, Removed, from, nil)
		}
	}
	order := []Action{Changed, Added, Removed, Equivalent, Renamed, Relabelled}
	slices.SortStableFunc(c.Edits, func(a, b *Edit) int {
		return slices.Index(order, a.Action) - slices.Index(order, b.Action)
	})
}

func relabelled(from, to *decl) bool {
	if identical(from.Decl, to.Decl) {
		return false
	}
	sameAttributes := slices.EqualFunc(from.Attributes, to.Attributes, identicalAttributes)
	return from.Label != to.Label || !sameAttributes || from.canonical().labels != to.canonical().labels && from.means(to)
}

// copyKey is equal for the copies of one declaration that changed alike.
type copyKey struct {
	action        Action
	span          lang.Span
	before, after string
}

func (c *comparison) addEdit(copies map[copyKey]*Edit, action Action, from, to *decl) {
	d, s := to, c.after
	if to == nil {
		d, s = from, c.before
	}
	edit := &Edit{Action: action, Kind: d.Kind, Label: d.Label, from: from, to: to}
	switch action {
	case Renamed:
	case Relabelled:
		edit.Before, edit.After = labelsApart(from, to), labelsApart(to, from)
	default:
		withKind := from != nil && to != nil && from.Kind != to.Kind
		edit.Before, edit.After = definition(from, withKind), definition(to, withKind)
	}
	part := d.name[:strings.LastIndexByte(d.name, '.')+1]
	key := copyKey{action, d.Span, strings.ReplaceAll(edit.Before, part, ""), strings.ReplaceAll(edit.After, part, "")}
	if first := copies[key]; first != nil && d.Source != nil {
		edit = first
	} else {
		copies[key] = edit
		c.Edits = append(c.Edits, edit)
		if d.Source != nil {
			edit.At = s.place(d.Span)
		}
	}
	edit.Names = append(edit.Names, d.name)
	if action == Renamed {
		edit.Former = append(edit.Former, c.before.former[d.name])
	}
}

// place returns a file and a line. Finding columns too would be quadratic in exported
// XML, which can be one long line.
func (s *side) place(at lang.Span) string {
	if s.lines[at.Source] == nil {
		ends := make([]int, 1, 2+strings.Count(at.Source.Text, "\n"))
		for line := range strings.Lines(at.Source.Text) {
			ends = append(ends, ends[len(ends)-1]+len(line))
		}
		s.lines[at.Source] = ends
	}
	line, _ := slices.BinarySearch(s.lines[at.Source], int(at.Start)+1)
	return fmt.Sprint(s.shown(at.Source.Name), ":", line)
}

// labelsApart returns the labels in one declaration that another lacks.
func labelsApart(d, other *decl) string {
	var texts []string
	lines := func(d *decl) []string { return strings.Split(d.canonical().labels, "\n") }
	for _, line := range without(lines(d), lines(other)) {
		if _, text, ok := strings.Cut(line, ":"); ok {
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, "; ")
}

// without returns a list less one match for each item of another.
func without[T comparable](list, other []T) (rest []T) {
	counts := map[T]int{}
	for _, item := range other {
		counts[item]++
	}
	for _, item := range list {
		counts[item]--
		if counts[item] < 0 {
			rest = append(rest, item)
		}
	}
	return rest
}

// definition writes a declaration, less its name and label, on one line.
func definition(d *decl, withKind bool) (text string) {
	switch {
	case d == nil:
		return ""
	case d.Value != nil:
		text = readable(d.Value)
	case d.Fields != nil && d.Route.Next == nil:
		var fields []string
		for _, field := range d.Fields {
			fields = append(fields, field.Name.Text+" = "+readable(field.Value))
		}
		text = strings.Join(fields, ", ")
	default:
		bare := *d.Decl
		bare.Doc, bare.Attributes = "", nil
		_, block, _ := strings.Cut(lang.Print([]*lang.Decl{&bare}), "\n")
		text = strings.TrimSuffix(strings.Join(strings.Fields(strings.ReplaceAll(block, "`", "")), " "), " }")
	}
	if withKind {
		return string(d.Kind) + " " + cmp.Or(text, d.name)
	}
	return text
}

// readable writes full names bare, as every other output does.
func readable(e lang.Expr) string { return strings.ReplaceAll(lang.ExprString(e), "`", "") }
