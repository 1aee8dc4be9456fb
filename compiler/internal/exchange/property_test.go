package exchange_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// sketch draws a model of random logic under a random event tree.
type sketch struct {
	*rapid.T
	ends int
}

func (s *sketch) pick(n int) int { return rapid.IntRange(0, n-1).Draw(s.T, "choice") }

func (s *sketch) formula(depth int) string {
	if depth == 0 {
		return []string{"a", "b", "c", "d", "h"}[s.pick(5)]
	}
	forms := []string{
		"%s", "(not %s)", "(%s and %s)", "any(%s, %s, %s)", "(%s xor %s xor %s)", "(%s == %s)", "(%s != %s)",
		"atleast(2, %s, %s, %s, %s)", "(if %s then %s else %s)",
	}
	form := forms[s.pick(len(forms))]
	for strings.Contains(form, "%s") {
		form = strings.Replace(form, "%s", s.formula(s.pick(depth)), 1)
	}
	return form
}

func (s *sketch) route(depth int) string {
	set := []string{"", "", "set h = true\n", "set h = false\n"}[s.pick(4)]
	if depth == 0 {
		s.ends++
		return set + fmt.Sprintf("end as %s", []string{"same", fmt.Sprint("e", s.ends)}[s.pick(2)])
	}
	forms := []string{
		"if ? { @ } else { @ }", "if ? { @ } else if ? { @ } else { @ }", "fork { when ? { @ } else { @ } }",
		"fork { chance 0.3 { @ } else { @ } }", "fork { chance p { @ } chance 0.5 { @ } else { @ } }",
		"fork { chance 0.25 { @ } chance 0.75 { @ } }", "fork { when ? chance p { @ } }",
	}
	var text strings.Builder
	for _, r := range forms[s.pick(len(forms))] {
		switch r {
		case '?':
			text.WriteString(s.formula(1))
		case '@':
			text.WriteString(s.route(s.pick(depth)))
		default:
			text.WriteRune(r)
		}
	}
	return set + text.String()
}

func randomModel(t *rapid.T) string {
	s := &sketch{T: t}
	return "event a = 0.1\nevent b = 0.25\nevent c = 0.4\nevent d = 0.7\nhouse h = false\nparam p = 0.2\n" +
		"gate top = " + s.formula(3) + "\nsequence S {\n" + s.route(3) + "\n}\n"
}

func TestRandomModelsSurviveXML(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := randomModel(t)
		model := load(t, "in.psa", text)
		again := load(t, "out.xml", toXML(t, model))
		solve(t, again).holds(t, solve(t, model), 1e-12, text)
		solve(t, load(t, "out.psa", toPSA(again))).holds(t, solve(t, model), 1e-12, text)
	})
}

func TestRandomModelsGiveTheSameInSCRAM(t *testing.T) {
	needSCRAM(t)
	folder := t.TempDir()
	generator := rapid.Custom(randomModel)
	for seed := range 40 { // fixed, so that a fault of SCRAM's cannot fail a later run
		text := generator.Example(seed)
		if _, tree, _ := strings.Cut(text, "sequence"); strings.Contains(tree, "set h") && strings.Contains(tree, "atleast") {
			continue // SCRAM 0.16.2 aborts on a vote that is collected after a house is set
		}
		model := load(t, "in.psa", text)
		solve(t, model).holds(t, scram(t, folder, toXML(t, model), nil), scramDigits, text)
	}
}
