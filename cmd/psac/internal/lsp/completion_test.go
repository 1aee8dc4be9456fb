package lsp

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/vocabulary"
	"github.com/psa-lang/psac/lang"
)

func TestCompletion(t *testing.T) {
	e := newEditor(t, modernEditor, map[string]string{
		"b.psa": trainFile + "part duty[2] = Train(1 / h)\nevent `AFW-A` = 0.1\n",
	})
	const tagged = `event A = 0.1 with { system = "AFW", room = "R1" }
component T { event B = 0.1 with { system = "CCW", kind = "test" } }
`
	// The labels that must be offered and, after a bar, those that must not; * is all others.
	for text, want := range map[string]string{
		"‸":                                                "gate event import | duty phase and",
		"event A = 0.1\nga‸":                               "gate | event",
		"gate G = duty[0].fails\n  ‸":                      "or gate | duty",
		"gate ‸":                                           "| *",
		"gate G = ‸":                                       "duty AFW-A atleast not | run gate unknown",
		"gate G = A or\n  du‸":                             "duty | Train",
		"event E = un‸":                                    "unknown",
		"gate G = any(duty.‸":                              "rate power run fails | *",
		"gate G = duty[1].f‸ or":                           "fails | *",
		"gate G = duty[0].fails ‸":                         "and or | duty for",
		"gate G = Missing.‸":                               "| *",
		"gate G = any(p.‸ for p in duty)":                  "run fails | duty",
		"gate G = any(‸ for p in duty)":                    "p duty",
		"part p = Train(‸":                                 "rate: power: duty",
		"part p = Train(rate: f(1, 2),\n  ‸\n)":            "power: | rate:",
		"part p = Train(rate: ‸":                           "duty | power:",
		"param q ~ lognormal(‸":                            "mean: error_factor:",
		"param t = 24 ‸":                                   "h day MPa | duty",
		"param t = 3e-5m‸":                                 "min | h",
		"param t = 3e-5 / ‸":                               "h duty",
		"param t = x / ‸":                                  "duty | h",
		"param t = 2‸":                                     "| *",
		"function f(a, b = 2) = ‸":                         "a b",
		"function f(a, ‸":                                  "| *",
		"gate G = A // or ‸":                               "| *",
		"gate G \"du‸":                                     "| *",
		"import \"‸":                                       "std/reliability | duty",
		"ccf C {\n  members = duty.run\n  ‸\n}":            "model | members duty",
		"sequence S {\n  if A { ‸":                         "end goto | initiator",
		"sequence S {\n  if A { end ‸":                     "duty | goto",
		"rules R {\n  ‸":                                   "delete replace add floor | duty gate",
		"rules R {\n  add ‸":                               "duty | delete",
		"flags F {\n  ‸":                                   "set | duty",
		"loop L { ‸":                                       "through | duty",
		"event E = 0.1 ‸":                                  "with",
		"part p = Train(1 / h) with { ‸":                   "| *",
		"alignment A {\n  ‸":                               "phase | gate",
		"component C(x) {\n  event y = (\n  gate z = ‸\n}": "x y z duty | run",
		"component C(x) {\n  event y = x\n}\ngate G = ‸":   "C | y",
		"component C() {\n  part t = Train(1 / h)\n  gate z = t.‸\n}":                          "run fails | duty",
		"component C(t) {\n  gate z = t.‸\n}\npart c = C(duty[0])":                             "run fails | duty",
		"import \"std/reliability\" as r\npart t = r.‸":                                        "Pump Valve | duty",
		"import \"std/reliability\" as r\npart t = r.Pump(‸":                                   "on_demand:",
		"import \"std/reliability\" as r\npart t = r.Trains(2, 1)\ngate G = t.train[0].pump.‸": "start run | valve",
		tagged + "gate G = any(select(‸":                                                       "room: system: kind: | *",
		tagged + "gate G = any(select(room: \"R1\", ‸":                                         "system: kind: | *",
		tagged + "scenario S { set select(system: \"‸":                                         "AFW CCW | *",
		tagged + "gate G = any(select(system: [\"AFW\", \"C‸":                                  "CCW | *",
		tagged + "event C = 0.1 with { room = \"R1\", ‸":                                       "system kind | *",
		tagged + "event C = 0.1 with { system = \"‸":                                           "AFW CCW | *",
		"metric M = frequency(duty, ‸":                                                         "under:",
		"scenario Out { set `AFW-A` = true }\nmetric M = frequency(duty, under: ‸":             "Out",
		"scenario S { set `AFW-A` = sc‸":                                                       "scaled",
		"requirement R = ‸":                                                                    "sampled_mean percentile hclpf",
	} {
		var got []string
		for _, item := range ask[completionList](e, "textDocument/completion", e.typeIn("a.psa", text)).Items {
			got = append(got, item.Label)
		}
		present, absent, _ := strings.Cut(want, "|")
		missing := slices.ContainsFunc(strings.Fields(present), func(label string) bool {
			return !slices.Contains(got, label)
		})
		extra := slices.ContainsFunc(strings.Fields(absent), func(label string) bool {
			return slices.Contains(got, label) || label == "*" && len(got) > len(strings.Fields(present))
		})
		if missing || extra {
			t.Errorf("%q: got %q, want %s", text, got, want)
		}
	}
}

func TestCompletionWritesTheName(t *testing.T) {
	e := newEditor(t, modernEditor, nil)
	const declared = "event `AFW-펌프` = 0.1\r\n"
	for _, typed := range []string{"AFW‸", "`AFW-펌‸", "`AFW-‸`"} {
		items := ask[completionList](e, "textDocument/completion", e.typeIn("a.psa", declared+`gate G "🔥" = `+typed)).Items
		if len(items) == 0 {
			t.Fatalf("nothing is offered after %s", typed)
		}
		e.same([]string{e.edited("a.psa", []textEdit{items[0].TextEdit})}, declared+"gate G \"🔥\" = `AFW-펌프`")
	}
}

func TestCompletionInALargeModel(t *testing.T) {
	var model strings.Builder
	for i := range 2 * maxCompletions {
		fmt.Fprintf(&model, "event E%d = 0.1\n", i)
	}
	e := newEditor(t, modernEditor, nil)
	list := ask[completionList](e, "textDocument/completion", e.typeIn("a.psa", model.String()+"gate G = E‸"))
	if !list.IsIncomplete || len(list.Items) != maxCompletions {
		t.Errorf("got %d items, incomplete: %v", len(list.Items), list.IsIncomplete)
	}
	list = ask[completionList](e, "textDocument/completion", e.typeIn("a.psa", model.String()+"gate G = E1999‸"))
	if list.IsIncomplete || len(list.Items) != 1 {
		t.Errorf("got %+v", list)
	}
}

func TestTheCheckerKnowsEveryEntryOffered(t *testing.T) {
	for _, kind := range lang.DeclKinds() {
		for _, field := range vocabulary.BlockOf(kind).Entries() {
			text, path := fmt.Sprintf("%s X { %s = 1 }", kind, field), pathOf("untitled:")
			switch kind {
			case lang.PhaseDecl:
				text = "alignment A { " + text + " }"
			case lang.SequenceDecl:
				text = strings.Replace(text, "}", ", end as Y }", 1)
			}
			_, err := compiler.Load(t.Context(), compiler.Sources{
				Paths: []string{path}, Overlay: map[string][]byte{path: []byte(text)},
			})
			if err != nil && strings.Contains(err.Error(), "has no entry") {
				t.Error(err)
			}
		}
	}
}
