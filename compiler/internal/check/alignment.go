package check

import (
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// alignment is the phases of a plant, kept as written for flattening.
type alignment struct {
	declared
	fractions []number
	sets      [][]setting
}

func (c *checker) defineAlignment(e *entity) value {
	at, a, ok := e.env(), &alignment{declared: declared{e}}, true
	var phases []model.Phase
	var fractions []ir.Slot
	named := map[string]bool{}
	for _, d := range e.decl.Body {
		if d.Broken {
			return nil
		}
		if d.Kind != lang.PhaseDecl || named[d.Name.Text] {
			c.errorf(at, d.Name.Span, "an alignment holds only phases, each with a name of its own")
			return nil
		}
		named[d.Name.Text] = true
		fields, okFields := c.fields(at, d, []string{"fraction"})
		sets, okSets := c.checkSettings(at, d.Route.Sets)
		fraction, okFraction := c.asQuantity(at, fields["fraction"], plain, "a share of the time")
		ok = okFields && okSets && okFraction && c.require(at, fields["fraction"].expr, fraction, "the fraction of "+d.Name.Text, probability) && ok
		phase := model.Phase{Name: d.Name.Text, Fraction: fraction.slot, Houses: map[int]logic.Ref{}}
		for _, s := range sets {
			phase.Houses[c.leafOf(s.house)] = s.to.ref
		}
		phases, fractions = append(phases, phase), append(fractions, fraction.slot)
		a.fractions, a.sets = append(a.fractions, fraction), append(a.sets, sets)
	}
	if !ok || !c.require(at, e.ident, number{slot: c.Values.Add(fractions...)}, "the sum of the fractions of "+e.name, bounds{1 - 1e-4, 1 + 1e-4, sumsToOne.rule}) {
		return nil
	}
	if e.scope.dry {
		return a
	}
	if c.alignment != nil {
		d := c.errorf(at, e.ident.Span, "a model has one alignment at most")
		d.Notes = append(d.Notes, lang.Note{Span: c.alignment.ident.Span, Message: "the other is here"})
	}
	c.alignment, c.Phases = e, phases
	return a
}
