package diff

import (
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/delta"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
)

// inDoubt reports whether a figure is approximate, and gives no sign of having moved.
func inDoubt(r delta.Change) bool {
	if r.Status == delta.Unknown && r.Before.Value == nil && r.After.Value == nil {
		return delta.Same(*r.Before.Lower, *r.After.Lower) && delta.Same(*r.Before.Upper, *r.After.Upper)
	}
	return r.Status != delta.Unchanged && r.WithinError()
}

// settle marks as unchanged the figures in doubt that no edit can reach. Evidence can
// carry an edit to any result.
func (c *comparison) settle() {
	if !slices.ContainsFunc(c.Results, inDoubt) {
		return
	}
	reached, users := map[string]bool{}, c.after.users()
	var everything, sequences bool
	var reach func(d *decl)
	reach = func(d *decl) {
		if d == nil {
			return
		}
		sequences = sequences || d.Kind == lang.SequenceDecl || d.Kind == lang.OutcomeDecl
		everything = everything || c.Query.Given != nil || c.Query.Scenarios != nil || d.acts() && d.Kind != lang.SequenceDecl
		if reached[d.name] {
			return
		}
		reached[d.name] = true
		for _, user := range users[d.name] {
			reach(user)
		}
	}
	for _, edit := range c.Edits {
		for i := 0; edit.matters() && i < len(edit.Names); i++ {
			reach(c.before.byName[edit.Names[i]])
			reach(c.after.byName[edit.Names[i]])
		}
	}
	for i, r := range c.Results {
		if inDoubt(r) && !everything && !reached[r.Name] && (!sequences || c.after.found[r.Name].Kind == runtime.GateKind) {
			c.Results[i].Status = delta.Unchanged
		}
	}
}
