package check

import (
	"strconv"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// Index lists a model's declarations and the uses of them.
type Index struct {
	Symbols    []Symbol
	References []Reference
	seen       map[Reference]bool
}

// Symbol is a declaration under its full name.
type Symbol struct {
	Name        string
	At          lang.Span
	Decl        *lang.Decl
	Type, Value string
	Members     []*lang.Name
}

// Reference is a use of a name, and the name in its declaration.
type Reference struct {
	At, To lang.Span
}

func (c *checker) refer(at lang.Span, to *lang.Name) {
	if c.Index == nil {
		return
	}
	if c.Index.seen == nil {
		c.Index.seen = map[Reference]bool{}
	}
	if reference := (Reference{at, to.Span}); !c.Index.seen[reference] {
		c.Index.seen[reference], c.Index.References = true, append(c.Index.References, reference)
	}
}

// referToParams records the names of a call's arguments as uses of the parameters.
func (c *checker) referToParams(call *lang.Call, callee *lang.Decl) {
	for _, arg := range call.Args {
		for _, param := range callee.Params {
			if key, ok := arg.Key.(*lang.Name); ok && key.Text == param.Name.Text {
				c.refer(key.Span, &param.Name)
			}
		}
	}
}

func (c *checker) index() {
	for _, s := range c.scopes {
		c.each(s, func(e *entity) {
			symbol := Symbol{Name: e.name, At: e.ident.Span, Decl: e.decl}
			if e.value != nil {
				symbol.Type, symbol.Value, symbol.Members = e.value.describe(), c.show(e.value), membersOf(e.value)
			}
			c.Index.Symbols = append(c.Index.Symbols, symbol)
		})
	}
	for _, target := range c.Targets {
		if target.Kind == ir.SequenceTarget {
			c.Index.Symbols = append(c.Index.Symbols, Symbol{Name: target.Name, At: target.Span, Type: "a path"})
		}
	}
}

// Signatures returns the parameters of each built-in function.
func Signatures() map[string][]string {
	signatures := map[string][]string{}
	for _, name := range BuiltinNames() {
		signatures[name] = strings.Fields(strings.ReplaceAll(lookupBuiltin(name).signature, "*", "…"))
	}
	return signatures
}

// show writes a value that is known without solving anything.
func (c *checker) show(v value) string {
	switch v := v.(type) {
	case number:
		if !c.Values.Has(v.slot, model.RunsLater) {
			return v.display().Format(c.Values.Point(v.slot))
		}
	case text:
		return lang.ExprString(flatOf(v))
	case condition:
		if event := c.basicEvent(v); event != nil && !event.Unknown {
			return c.show(number{slot: event.P})
		} else if truth := c.truths.Slot(v.ref); truth != ir.None && !c.Values.Has(truth, model.RunsLater) {
			return strconv.FormatBool(c.Values.Point(truth) != 0)
		}
	}
	return ""
}

func membersOf(v value) []*lang.Name {
	switch v := v.(type) {
	case *scope:
		members := make([]*lang.Name, len(v.order))
		for i, e := range v.order {
			members[i] = e.ident
		}
		return members
	case list:
		if len(v.items) > 0 {
			return membersOf(v.items[0])
		}
	}
	return nil
}
