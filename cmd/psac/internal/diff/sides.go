package diff

import "github.com/psa-lang/psac/compiler"

// Sides is the two models that were compared, for drawing them.
type Sides struct {
	Old, New *compiler.Model
	// Renames gives the new name of each declaration that has one.
	Renames map[string]string
}

// Sides returns the two models, if the options asked to keep them.
func (d *Diff) Sides() Sides { return d.sides }
