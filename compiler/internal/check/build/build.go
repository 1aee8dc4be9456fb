// Package build holds the model under construction, and the rules that every subject must keep when it adds to it:
// the type and the dimension of a value, the range of a number, and how a value depends on chance.
//
// It knows values and no syntax. A method that fails has reported why, unless it was given a nil value.
package build

import (
	"context"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/check/report"
	"github.com/psa-lang/psac/compiler/internal/check/value"
	"github.com/psa-lang/psac/compiler/internal/grow"
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

// Builder adds to one model.
type Builder struct {
	*report.Reporter
	Model  *model.Model
	Values *model.Values // the model's arithmetic
	Logic  *logic.Graph  // and its logic

	Draws      *Draws
	Initiators *Initiators

	overrides   []input.Override
	truths      *model.Truths
	comparisons map[ir.Slot]logic.Ref // the nameless house that follows each computed truth
	checked     map[checkKey]bool
	textNumbers map[string]int

	revisable map[*lang.Decl][]Revisable // nil unless revisions are wanted
	rehearsal *rehearsal                 // during a revision
}

// New returns the builder of an empty model. The overrides replace declared values.
func New(ctx context.Context, overrides []input.Override) *Builder {
	m := model.New()
	b := &Builder{
		Reporter: report.New(ctx), Model: m, Values: m.Values, Logic: m.Logic,
		overrides: overrides,
		truths: m.NewTruths(func(leaf int) ir.Slot {
			if !m.Events[leaf].House {
				return ir.None
			}
			return m.Events[leaf].P
		}),
		comparisons: map[ir.Slot]logic.Ref{},
		checked:     map[checkKey]bool{},
		textNumbers: map[string]int{},
	}
	b.Draws = &Draws{b: b, made: map[string]int{}, uses: map[writtenDraw]drawUse{}}
	b.Initiators = &Initiators{b: b, needed: map[logic.Ref][]int{}}
	return b
}

// Input makes the value of an entity overridable, and applies the overrides given now.
func (b *Builder) Input(e *value.Entity, kind ir.InputKind, n value.Number, states ...ir.State) ir.Input {
	v := b.Values
	in := ir.Input{Name: e.Name, Kind: kind, Complement: ir.None, Dimension: n.Dim, Unit: n.Display(), States: states}
	n.Slot, in.Built = b.overridden(in, n.Slot)
	roots := b.own(e, kind, b.initial(kind, n.Slot))
	in.Slot = v.Input(roots[0])
	if len(roots) > 1 {
		in.Complement = v.Input(roots[1])
	} else if kind == ir.EventInput || kind == ir.HouseInput {
		in.Complement = v.Sub(v.Const(1), in.Slot)
	}
	if !e.Scope.Trial {
		b.Model.Inputs = grow.Append(b.Model.Inputs, in)
	}
	return in
}

// IsSet reports whether an override gives an entity a value.
func (b *Builder) IsSet(e *value.Entity) bool {
	return slices.ContainsFunc(b.overrides, func(o input.Override) bool {
		return !o.Value.Scales && ir.Matches(o.Name, e.Name)
	})
}

// Leaf returns the number of the leaf that an event, a house or an initiator is.
func (b *Builder) Leaf(cond value.Condition) int { return b.Logic.Nodes[cond.Ref.Index()].K }

// BasicEvent returns the event that a value names, or nil.
func (b *Builder) BasicEvent(v value.Value) *model.Event {
	if cond, ok := v.(value.Condition); ok && cond.Names(lang.EventDecl) {
		return b.Model.Events[b.Leaf(cond)]
	}
	return nil
}

// Term returns the term of a target that is the probability of a formula.
func (b *Builder) Term(when logic.Ref) model.Term {
	return model.Term{Frequency: ir.None, Weight: b.Values.Const(1), When: when}
}

// TextNumber returns the position of a text in the model's list.
func (b *Builder) TextNumber(text string) int {
	number, known := b.textNumbers[text]
	if !known {
		number = len(b.Model.Texts)
		b.textNumbers[text] = number
		b.Model.Texts = append(b.Model.Texts, text)
	}
	return number
}

// TextSlot returns that position as a constant.
func (b *Builder) TextSlot(text string) ir.Slot { return b.Values.Const(float64(b.TextNumber(text))) }
