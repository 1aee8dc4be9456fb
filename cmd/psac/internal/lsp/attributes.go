package lsp

import (
	"maps"
	"slices"
	"strings"

	"github.com/psa-lang/psac/lang"
)

// attributes returns the name of each attribute in the model, with the texts that it is given.
func (a *analysis) attributes() map[string]map[string]bool {
	found := map[string]map[string]bool{}
	var collect func(decls []*lang.Decl)
	collect = func(decls []*lang.Decl) {
		for _, d := range decls {
			for _, field := range d.Attributes {
				if found[field.Name.Text] == nil {
					found[field.Name.Text] = map[string]bool{}
				}
				if text, ok := field.Value.(*lang.String); ok {
					found[field.Name.Text][text.Value] = true
				}
			}
			collect(d.Body)
		}
	}
	for _, files := range a.Packages {
		for _, file := range files {
			collect(file.Decls)
		}
	}
	return found
}

// isSelection reports whether a bracket opens a call of the built-in select.
func (c *completer) isSelection(b *bracket) bool {
	return b.text == "(" && slices.Equal(dottedPath(b.head), []string{"select"}) && c.scope.Find("select") == nil
}

// offerAttributes offers the names that a bracket does not hold yet, each with the sign that follows it.
func (c *completer) offerAttributes(inside *bracket, sign string) {
	for _, name := range slices.Sorted(maps.Keys(c.attributes())) {
		if !slices.Contains(inside.given, name) {
			c.offer(name+strings.TrimRight(sign, " ="), lang.QuoteName(name)+sign, fieldItem, "attribute")
		}
	}
}

// attributeBeingGiven returns the attribute whose value, or one of whose values, is at the cursor, or "".
func (c *completer) attributeBeingGiven() string {
	inside := c.innermost()
	if inside.text == "[" && len(c.brackets) > 1 {
		inside = &c.brackets[len(c.brackets)-2]
	}
	if len(inside.given) == 0 || !inside.holdsAttributes && !c.isSelection(inside) {
		return ""
	}
	return inside.given[len(inside.given)-1]
}

// offerAttributeValues completes a text that has been opened.
func (c *completer) offerAttributeValues(attribute string) {
	for _, text := range slices.Sorted(maps.Keys(c.attributes()[attribute])) {
		quoted := lang.ExprString(&lang.String{Value: text})
		c.offer(text, quoted[1:len(quoted)-1], fieldItem, attribute)
	}
}
