package lang

import (
	"slices"
	"strings"
)

// warnOfDecimalCommas points out [0,5, 0,25], which is four numbers to the grammar.
// A list that spaces none of its commas is left alone, unless it has a ",05",
// or is like sum(0,5), which no count of arguments would catch.
func (b *builder) warnOfDecimalCommas() {
	type list struct {
		tight  int // the first comma that touches a number on each side, or 0
		likely bool
	}
	var room [8]list
	open := room[:0]
	for i, t := range b.tokens {
		switch last := len(open) - 1; {
		case isOpener(t.text):
			open = append(open, list{})
		case last < 0:
		case isCloser(t.text):
			if l := open[last]; l.tight > 0 && l.likely {
				b.diags.Warnf(b.span(l.tight), "this comma separates two values").Hint = "the decimal mark is a point; between values, put a space after the comma"
			}
			open = open[:last]
		case t.text == "," && i+1 < len(b.tokens):
			l, before, after := &open[last], b.tokens[i-1], b.tokens[i+1]
			if t.end != after.start {
				l.likely = true
			} else if before.kind == numberToken && after.kind == numberToken && before.end == t.start && !strings.Contains(before.text+after.text, ".") {
				if l.tight == 0 {
					l.tight = i
				}
				l.likely = l.likely || len(after.text) > 1 && after.text[0] == '0' ||
					i >= 3 && i+2 < len(b.tokens) && b.tokens[i+2].text == ")" && slices.Contains(takeAnyNumber, b.tokens[i-3].text)
			}
		}
	}
}

var takeAnyNumber = []string{"sum", "min", "max", "mean", "product"}
