package lang

import "testing"

func TestAKeywordMayStartALineOfAComprehension(t *testing.T) {
	file, diags := Parse(&Source{Text: "gate G = any(\n  part for part in\n  phase where true,\n)\ngate for = G\n"})
	if diags != nil || len(file.Decls) != 2 {
		t.Errorf("%d declarations, and %v", len(file.Decls), diags)
	}
}
