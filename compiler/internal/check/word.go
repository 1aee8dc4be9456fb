package check

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// word is a text that is chosen when the model runs. Its slot holds the text's
// position in the model's list.
type word struct {
	slot    ir.Slot
	options []string
	open    bool // it comes from data, where other texts could have stood
	flat    lang.Expr
}

func (word) describe() string { return "a text" }

func (c *checker) textNumber(t string) int {
	code, known := c.textCodes[t]
	if !known {
		code, c.textCodes[t] = len(c.Texts), len(c.Texts)
		c.Texts = append(c.Texts, t)
	}
	return code
}

func (c *checker) textCode(t string) ir.Slot { return c.Values.Const(float64(c.textNumber(t))) }

func (c *checker) asWord(at env, v located) (word, bool) {
	switch x := v.value.(type) {
	case word:
		return x, true
	case text:
		return word{slot: c.textCode(string(x)), options: []string{string(x)}, open: true, flat: flatOf(x)}, true
	}
	c.mismatch(at, v.expr, v.value, "a text")
	return word{slot: c.textCode("")}, false
}

// wordCases lists what a word can be, for a variable that houses or params decide.
func (c *checker) wordCases(w word, at lang.Span) cases {
	out := cases{flat: w.flat}
	for _, option := range w.options {
		is := c.switchOn(c.Values.Apply(ir.Equal, w.slot, c.textCode(option)), at)
		out.rows = append(out.rows, row{[]logic.Ref{is}, text(option)})
	}
	return out
}

// union returns the texts of both lists, each once.
func union(a, b []string) []string {
	seen := make(map[string]bool, len(a)+len(b))
	return slices.DeleteFunc(slices.Concat(a, b), func(t string) bool {
		repeat := seen[t]
		seen[t] = true
		return repeat
	})
}
