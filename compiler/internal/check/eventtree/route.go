package eventtree

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/check/build"
	"github.com/psa-lang/psac/compiler/internal/check/expand"
	"github.com/psa-lang/psac/compiler/internal/check/setting"
	"github.com/psa-lang/psac/compiler/internal/check/value"
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// chanceTolerance lets the chances of a fork be rounded to six digits.
const chanceTolerance = 1e-6

// route is a checked [lang.Route]. It has branches, a link, or an end.
type route struct {
	sets     []setting.Setting
	fork     *lang.Fork
	branches []branch
	link     *sequence
	end      *lang.End
	outcome  *outcome
	name     string // of the end or the link
	ordinal  int    // of an end with no name
	// writtenOut is the links that a flattened tree recalls here.
	writtenOut []writtenLink
}

// writtenLink is a [lang.Link], with the settings of its route that come before it.
type writtenLink struct {
	lang.Link
	sets []setting.Setting
}

type branch struct {
	written value.Condition // true for an else
	when    logic.Ref
	chance  value.Number
	route   *route
	// conditions are the failures and successes that when is the conjunction of.
	conditions []model.Condition
}

// routeReader checks the routes of one sequence.
type routeReader struct {
	x        *expand.Evaluator
	b        *build.Builder
	settings *setting.Settings
	at       value.Env
	ends     int // so far
}

// route returns nil after an error.
func (r *routeReader) route(written lang.Route) *route {
	sets, okSets := r.settings.OnPath(r.x, r.at, written.Sets)
	out := &route{sets: sets}
	for _, link := range written.Links {
		before, _ := r.settings.OnPath(r.x, r.at, written.Sets[:link.Sets]) // any error is in okSets too
		out.writtenOut = append(out.writtenOut, writtenLink{link, before})
	}
	ok := true
	switch next := written.Next.(type) {
	case *lang.End:
		r.ends++
		out.end, out.name, out.ordinal = next, next.Name.Text, r.ends
		if next.Outcome != nil {
			out.outcome, ok = named[*outcome](r, next.Outcome, "an outcome")
		}
	case *lang.Goto:
		out.name = next.Name.Text
		out.link, ok = named[*sequence](r, next.Sequence, "a sequence")
		if ok {
			out.link.linked = true
		}
	case *lang.Fork:
		out.fork = next
		out.branches = r.branches(next)
		ok = out.branches != nil
	}
	if !ok || !okSets {
		return nil
	}
	return out
}

// named evaluates the name of an outcome or a sequence.
func named[T *outcome | *sequence](r *routeReader, e lang.Expr, want string) (T, bool) {
	v := r.x.Eval(r.at, e)
	found, ok := v.Value.(T)
	if !ok {
		r.b.Mismatch(r.at, v, want)
	}
	return found, ok
}

// branches returns nil after an error.
func (r *routeReader) branches(fork *lang.Fork) []branch {
	b := r.b
	var branches []branch
	var conditions []logic.Ref
	var chances []ir.Slot
	var passed []model.Condition // that no earlier branch was taken
	ok := true
	for _, written := range fork.Branches {
		out, okBranch := r.branch(written)
		isElse := written.When == nil && written.Chance == nil
		own := out.conditions
		if fork.Ordered || isElse {
			out.conditions = slices.Concat(passed, own)
			out.when = b.Logic.And(b.Logic.Or(conditions...).Not(), out.when)
		}
		if written.When != nil {
			conditions = append(conditions, out.written.Ref)
			passed = append(passed, opposite(out.written.Ref, own))
		}
		if written.Chance != nil {
			chances = append(chances, out.chance.Slot)
		}
		out.route = r.route(written.Route)
		ok = ok && okBranch && out.route != nil
		if isElse && chances != nil && ok {
			out.chance.Slot, ok = r.remainder(written, conditions, chances)
		}
		branches = append(branches, out)
	}
	if !ok {
		return nil
	}
	if conditions == nil && len(chances) > 1 {
		requireSum(b, r.at, fork, chances, build.Between(0, 1+chanceTolerance, "it must not exceed 1"))
	}
	return branches
}

// branch evaluates a branch's condition and its chance.
func (r *routeReader) branch(written *lang.Branch) (branch, bool) {
	b := r.b
	out := branch{written: value.Condition{Ref: logic.True}, chance: value.Number{Slot: b.Values.Const(1)}}
	okWhen, okChance := true, true
	if written.When != nil {
		var test value.Located
		test, out.conditions = r.conditions(written.When)
		out.written, okWhen = b.AsCondition(r.at, test)
	}
	out.when = out.written.Ref
	if written.Chance != nil {
		out.chance, okChance = b.AsQuantity(r.at, r.x.Eval(r.at, written.Chance), value.Plain, "a probability")
		okChance = okChance &&
			b.Settled(r.at, written.Chance, out.chance.Slot, model.OnResult, "a chance") &&
			b.Require(r.at, written.Chance, out.chance, "a chance in "+r.at.Owner.Name, build.Probability)
	}
	return out, okWhen && okChance
}

// remainder returns the chance of the else of a fork of chances.
func (r *routeReader) remainder(last *lang.Branch, conditions []logic.Ref, chances []ir.Slot) (ir.Slot, bool) {
	if conditions != nil {
		d := r.b.Errorf(r.at, last.Span, `"else" is unclear after both conditions and chances`)
		d.Hint = "nest one fork inside the other"
		return ir.None, false
	}
	v := r.b.Values
	return v.Apply(ir.Max, v.Const(0), v.Complement(v.Add(chances...))), true
}

func requireSum(b *build.Builder, at value.Env, fork *lang.Fork, chances []ir.Slot, allowed build.Range) bool {
	first := &lang.Paren{Span: fork.Branches[0].Span}
	return b.RequirePlain(at, first, b.Values.Add(chances...), "the sum of a fork's chances in "+at.Owner.Name, allowed)
}
