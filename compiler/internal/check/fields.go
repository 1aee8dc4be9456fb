package check

import (
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/spelling"
	"github.com/psa-lang/psac/lang"
)

// fields evaluates the entries of a block, which must be among the known ones.
func (c *checker) fields(at env, d *lang.Decl, required []string, optional ...string) (map[string]located, bool) {
	found, ok := map[string]located{}, true
	known := append(optional, required...)
	for _, field := range d.Fields {
		name := field.Name.Text
		if _, repeated := found[name]; repeated {
			c.errorf(at, field.Name.Span, "%s is given twice", name)
			ok = false
		} else if !slices.Contains(known, name) {
			c.errorf(at, field.Name.Span, "%s has no entry %q", article(string(d.Kind)), name).Hint = suggestOrList(name, known)
			ok = false
		}
		found[name] = c.locate(at, field.Value)
		ok = ok && found[name].value != nil
	}
	for _, name := range required {
		if _, given := found[name]; !given && ok {
			c.errorf(at, d.Name.Span, "%s %s lacks %q", d.Kind, d.Name.Text, name)
			ok = false
		}
	}
	return found, ok
}

func suggestOrList(name string, known []string) string {
	if hint := spelling.Suggest(name, known); hint != "" || len(known) == 0 || len(known) > 12 {
		return hint
	}
	return "it has " + strings.Join(known, ", ")
}
