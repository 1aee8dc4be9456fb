package openpsa

import (
	"cmp"
	"strings"

	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/internal/build"
)

func (r *reader) onlyFormula(holder *element, s site) lang.Expr {
	if children, ok := r.children(holder, 1, 1); ok {
		return r.formula(children[0], s)
	}
	return at(holder).Bool(false)
}

func (r *reader) onlyConstant(holder *element) lang.Expr {
	children, ok := r.children(holder, 1, 1)
	if ok && children[0].Tag != "constant" && children[0].Tag != "bool" {
		r.refuse(children[0], "as the value of a house event")
	} else if ok {
		return r.boolean(children[0])
	}
	return at(holder).Bool(false)
}

func (r *reader) boolean(e *element) lang.Expr {
	value := strings.ToLower(e.Attr("value"))
	truth := value == "true" || value == "1"
	if !truth && value != "false" && value != "0" {
		r.diags.Errorf(e.AttrSpan("value"), "expected true or false, not %q", value)
	}
	return at(e).Bool(truth)
}

func (r *reader) formula(e *element, s site) lang.Expr {
	least, most := 1, -1
	switch e.Tag {
	case "gate", "basic-event", "house-event":
		return r.eventReference(e, e.Tag, s)
	case "event":
		return r.eventReference(e, e.Attr("type"), s)
	case "constant":
		return r.boolean(e)
	case "not":
		most = 1
	case "imply":
		least, most = 2, 2
	case "and", "or", "xor", "nand", "nor", "iff", "atleast", "cardinality":
	default:
		r.refuse(e, "in a formula")
		return at(e).Bool(false)
	}
	children, ok := r.children(e, least, most)
	if !ok {
		return at(e).Bool(false)
	}
	args := make([]lang.Expr, len(children))
	for i, child := range children {
		args[i] = r.formula(child, s)
	}
	return r.connective(e, args)
}

func (r *reader) connective(e *element, args []lang.Expr) lang.Expr {
	here := at(e)
	atLeast := func(k int) lang.Expr {
		if k == 0 {
			return here.Bool(true)
		}
		return here.Call("atleast", append([]lang.Expr{here.Number(float64(k))}, args...)...)
	}
	switch e.Tag {
	case "nand", "nor":
		return here.Op(lang.Not, here.Op(lang.Operator(e.Tag[1:]), args...))
	case "iff":
		return here.Fold(lang.Equal, args...)
	case "imply":
		return here.Op(lang.Or, here.Op(lang.Not, args[0]), args[1])
	case "atleast":
		return atLeast(r.integer(e, "min"))
	case "cardinality":
		least, most := r.integer(e, "min"), r.integer(e, "max")
		if least > most {
			r.diags.Errorf(e.Span, "<cardinality> has a min above its max")
		}
		if most >= len(args) {
			return atLeast(least)
		}
		return here.Op(lang.And, atLeast(least), here.Op(lang.Not, atLeast(most+1)))
	}
	return here.Op(lang.Operator(e.Tag), args...)
}

// eventReference leaves a name it cannot find to the checker: another file of the
// model may declare it.
func (r *reader) eventReference(e *element, kind string, s site) lang.Expr {
	name, span := r.nameOf(e), e.AttrSpan("name")
	d := r.lookUp(events, e, s.in)
	if d == nil {
		return build.At(span).Name(name)
	}
	if actual := strings.TrimPrefix(d.Tag, "define-"); cmp.Or(kind, actual) != actual {
		report := r.diags.Errorf(span, "%s is used as a %s, but it is a %s", name, kind, actual)
		report.Notes = []lang.Note{{Span: d.Span, Message: "it is defined here"}}
	}
	return r.refer(d, span, s.part)
}
