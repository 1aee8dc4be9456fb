package check

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// maxCorrelated limits a group, whose matrix is factorised on every run.
const maxCorrelated = 1000

func (c *checker) defineCorrelation(e *entity) value {
	at := e.env()
	fields, ok := c.fields(at, e.decl, []string{"members"}, "rho", "rho_r", "rho_u")
	if !ok {
		return nil
	}
	group := ir.Correlation{Name: e.name}
	for _, v := range c.spread(at, []located{fields["members"]}) {
		switch event := c.basicEvent(v.value); {
		case event == nil:
			c.mismatch(at, v.expr, v.value, "an event that has a fragility")
		case event.Capacity < 0:
			c.errorf(at, v.expr.Extent(), "%s has no fragility to correlate", event.Name).Hint = "random failures with a common cause go in a ccf"
		case slices.Contains(group.Members, event.Capacity):
			c.errorf(at, v.expr.Extent(), "%s is listed twice", event.Name)
		default:
			group.Members = append(group.Members, event.Capacity)
			continue
		}
		return nil
	}
	_, both := fields["rho"]
	switch size := len(group.Members); {
	case size < 2 || size > maxCorrelated:
		c.errorf(at, fields["members"].expr.Extent(), "a correlation has 2 to %d members, not %d", maxCorrelated, size)
		return nil
	case both && len(fields) > 2:
		c.errorf(at, fields["rho"].expr.Extent(), "rho sets both rho_r and rho_u, so neither can be given beside it")
		return nil
	}
	for i, part := range []*[]ir.Slot{&group.R, &group.U} {
		given := fields[[]string{"rho_r", "rho_u"}[i]]
		if both {
			given = fields["rho"]
		}
		if given.value != nil {
			*part = c.coefficients(e, given, len(group.Members))
			ok = ok && *part != nil
		}
	}
	if !ok {
		return nil
	}
	if group.R == nil && group.U != nil && slices.ContainsFunc(group.Members, func(m int) bool { return c.Capacities[m].Composite }) {
		c.warnf(at, fields["rho_u"].expr.Extent(), "rho_u does not affect a member whose beta is composite").Hint = "use rho"
	}
	if c.keepFields(e, fields); !e.scope.dry {
		c.Correlations, c.correlated = append(c.Correlations, group), append(c.correlated, e.ident.Span)
	}
	return declared{e}
}

// coefficients reads a number or a square matrix. It returns nil after an error.
func (c *checker) coefficients(e *entity, v located, size int) []ir.Slot {
	at := e.env()
	if rows, isMatrix := v.value.(list); isMatrix {
		if len(rows.items) != size || slices.ContainsFunc(rows.items, func(r value) bool { l, _ := r.(list); return len(l.items) != size }) {
			c.errorf(at, v.expr.Extent(), "expected %d rows of %d coefficients, in the order of the members", size, size)
			return nil
		}
	}
	entries := c.spread(at, []located{v})
	slots := make([]ir.Slot, len(entries))
	for i, entry := range entries {
		n, ok := c.asQuantity(at, entry, plain, "a coefficient")
		if ok && c.Values.Has(n.slot, model.Random|model.RunsLater) {
			c.errorf(at, entry.expr.Extent(), "a correlation coefficient cannot be uncertain").Hint = "sweep it instead"
			return nil
		}
		if slots[i] = n.slot; !ok || !c.require(at, entry.expr, n, "a coefficient of "+e.name, bounds{-1, 1, "it must lie between -1 and 1"}) {
			return nil
		}
		row, column := i/size, i%size
		if len(entries) > 1 && row == column {
			ok = c.require(at, entry.expr, n, "a diagonal entry of "+e.name, bounds{1, 1, "it must be 1"})
		} else if column < row {
			gap := number{slot: c.Values.Sub(n.slot, slots[column*size+row])}
			ok = c.require(at, entry.expr, gap, "the gap between an entry of "+e.name+" and its mirror image", bounds{-1e-12, 1e-12, "the matrix must be symmetric"})
		}
		if !ok {
			return nil
		}
	}
	return slots
}

func (c *checker) checkCorrelations() {
	for _, block := range ir.Blocks(c.Correlations, c.Values.Point) {
		if err := block.Validate(c.Capacities); err != nil {
			d := c.errorf(env{}, c.correlated[block.Groups[0]], "%v", err)
			for _, g := range block.Groups[1:min(len(block.Groups), 9)] {
				d.Notes = append(d.Notes, lang.Note{Span: c.correlated[g], Message: c.Correlations[g].Name + " shares members with it"})
			}
		}
	}
}
