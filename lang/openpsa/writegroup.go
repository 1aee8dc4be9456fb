package openpsa

import (
	"slices"
	"strconv"
	"strings"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/internal/xmltree"
)

func (w *writer) ccfGroup(d *lang.Decl) *element {
	names, members := w.namesIn(field(d, "members")), xmltree.New("members")
	model, ok := field(d, "model").(*lang.Call)
	if !ok || len(names) < 2 {
		w.refuse("it needs a model and two events")
		return nil
	}
	first := w.decls[names[0]].Value
	var extras []*element // the schema allows a member no label or attributes of its own
	for _, name := range names {
		id, member := w.ids[name], w.decls[name]
		members.Add(reference("basic-event", id))
		extras = append(extras, w.attributesOf(member, heldAttribute(id, ""))...)
		extras = append(extras, extra(labelAttribute+"-"+id, member.Label))
		if id != name {
			extras = append(extras, extra(nameAttribute+"-"+id, name))
		}
		if (w.isRandom(first) || w.isRandom(member.Value)) && !sameDraws(first, member.Value) {
			w.refuse("its members are drawn apart, and a group has one distribution; give them all one param")
		}
	}
	tag, factors := w.ccfFactors(d, model)
	e := w.define("define-CCF-group", d, extras...)
	e.Set("model", tag)
	list := xmltree.New("factors")
	for i, factor := range factors {
		list.Add(xmltree.New("factor", "level", strconv.Itoa(len(names)-len(factors)+i+1)).Add(factor))
	}
	return e.Add(members, apply("distribution", w.probability(first)), list)
}

// sameDraws reports whether two expressions are equal in every sample.
func sameDraws(a, b lang.Expr) bool {
	draws := func(e lang.Expr) (calls []*lang.Call) {
		lang.Inspect(e, func(e lang.Expr) bool {
			if call, ok := e.(*lang.Call); ok && isDistribution(call) {
				calls = append(calls, call)
			}
			return true
		})
		return calls
	}
	return lang.ExprString(a) == lang.ExprString(b) && slices.Equal(draws(a), draws(b))
}

// ccfFactors writes staggered alpha factors, which the format lacks, as the multiple
// Greek letters that give the same events.
func (w *writer) ccfFactors(d *lang.Decl, model *lang.Call) (tag string, factors []*element) {
	factors = w.numbers(w.factorsOf(model))
	for tag, name := range ccfModels {
		if name == callee(model) && !w.staggered(d) {
			return tag, factors
		}
	}
	// A staggered factor is the share of a member's probability at its level.
	shares := make([]float64, len(factors)+1) // at each level and above
	for i, factor := range slices.Backward(w.factorsOf(model)) {
		share, fixed := w.constant(factor)
		shares[i] = shares[i+1] + share
		if !fixed {
			w.refuse("staggered alpha factors must be fixed numbers")
		}
	}
	if total := shares[0]; total < 1-1e-9 || total > 1+1e-9 {
		w.refuse("staggered alpha factors must sum to exactly 1")
	}
	factors = nil
	for i := 1; i < len(shares)-1; i++ {
		factors = append(factors, float(shares[i]/max(shares[i-1], 1e-300)))
	}
	return "MGL", factors
}

func (w *writer) staggered(d *lang.Decl) bool {
	flag := field(d, "staggered")
	return flag != nil && w.fixedTruth(flag, "staggered")
}

func (w *writer) fixedTruth(e lang.Expr, what string) bool {
	truth, known := decide(e)
	if !known {
		w.refuse(what + " must be plainly true or false, not " + brief(e))
	}
	return truth
}

// constraint writes each clause as a substitution: its hypothesis implies its target.
func (w *writer) constraint(d *lang.Decl, e lang.Expr) {
	clause := []lang.Expr{e}
	if op, ok := e.(*lang.Operation); ok && op.Op == lang.And {
		for _, operand := range op.Operands {
			w.constraint(d, operand)
		}
		return
	} else if ok && op.Op == lang.Or {
		clause = op.Operands
	}
	var conditions []*element
	target := truthElement(false)
	for _, f := range w.formulas(clause) {
		if f.Tag == "basic-event" && target.Tag == "constant" {
			target = f
		} else {
			conditions = append(conditions, negate(f))
		}
	}
	hypothesis := connect("and", conditions...)
	simple := hypothesis.Tag == "basic-event" || slices.Contains([]string{"and", "or", "atleast"}, hypothesis.Tag) &&
		!slices.ContainsFunc(hypothesis.Children, func(e *element) bool { return e.Tag != "basic-event" })
	if !simple {
		w.refuse(`a substitution says only "not H" or "not H or E", where H is one and, or or atleast of events`)
	}
	definition := w.define("define-substitution", d)
	if e != d.Value {
		definition = reference("define-substitution", w.names.Fresh(d.Name.Text))
	}
	w.root.Add(definition.Add(apply("hypothesis", hypothesis), apply("target", target)))
}

func (w *writer) alignment(d *lang.Decl) *element {
	e, names := w.define("define-alignment", d), newNames()
	for _, phase := range d.Body {
		fraction, fixed := w.constant(field(phase, "fraction"))
		if !fixed || fraction <= 0 {
			w.refuse("the fraction of " + phase.Name.Text + " must be a fixed number above 0")
		}
		definition := named("define-phase", names.Fresh(phase.Name.Text), phase.Name.Text, phase.Label,
			w.attributesOf(phase, "")...)
		definition.Set("time-fraction", float(fraction).Attr("value"))
		e.Add(definition.Add(w.settings(phase.Route.Sets)...))
	}
	return e
}

func (w *writer) settings(sets []*lang.Setting) (out []*element) {
	for _, s := range sets {
		if !w.canSet(s) {
			continue
		}
		house := w.formula(s.Target)
		if house.Tag != "house-event" {
			w.refuse("it sets " + brief(s.Target) + ", whose own value is not plainly true or false")
		}
		out = append(out, reference("set-house-event",
			house.Attr("name")).Add(truthElement(w.fixedTruth(s.Value, "the value set"))))
	}
	return out
}

// outcome declares an outcome among the model's attributes.
func (w *writer) outcome(d *lang.Decl) {
	id := w.ids[d.Name.Text]
	var members []string
	for _, name := range w.namesIn(d.Value) {
		members = append(members, w.ids[name])
	}
	w.extras = append(w.extras, extra(outcomeAttribute+"-"+id, d.Name.Text), extra(labelAttribute+"-"+id, d.Label),
		extra(membersAttribute+"-"+id, strings.Join(members, " ")))
	if d.Value == nil && field(d, goodEntry) != nil { // a sum is good if its members are
		w.extras = append(w.extras, extra(goodAttribute+"-"+id, "true"))
	}
	w.extras = append(w.extras, w.attributesOf(d, heldAttribute(id, ""))...)
}
