package graph

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

func load(t *testing.T, text string) (*compiler.Model, *Model) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.psa")
	model, err := compiler.Load(t.Context(), compiler.Sources{
		Paths: []string{path}, Overlay: map[string][]byte{path: []byte(text)},
	})
	if err != nil {
		t.Fatal(err)
	}
	decls, err := model.Flatten(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return model, New(decls)
}

// holds reads a tree as a person would, with e[i] true if bit i is set.
func holds(n *Node, state int) bool {
	count := 0
	for _, input := range n.Inputs {
		if holds(input, state) {
			count++
		}
	}
	switch n.Kind {
	case And:
		return count == len(n.Inputs)
	case Or, Same:
		return count > 0
	case Xor:
		return count%2 == 1
	case Not:
		return count == 0
	case Vote:
		k, _ := strconv.Atoi(n.Text)
		return count >= k
	case Basic:
		return state>>(n.Name[2]-'0')&1 == 1
	}
	return n.Text == "true"
}

func TestFaultTreesMeanWhatIsComputed(t *testing.T) {
	model, trees := load(t, `
event e[4] = 0.3
house On = true
component C(x, some) { gate out = x and not any(some) }
part c = C(e[0] or e[1], [e[2], e[3]])
gate Alias = c.out
gate Odd = e[0] xor e[1] xor e[2]
gate Two = atleast(2, e, Odd)
gate Choice = if e[0] then (e[1] and On) else if e[2] then false else e[3]
gate Each = all(not x for x in e) or all([e[0], e[1]], true)
`)
	p, err := model.Compile(t.Context(), compiler.Options{All: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, gate := range trees.Gates {
		report, err := runtime.Run(t.Context(), p, runtime.Query{Targets: []string{gate.Name}})
		if err != nil {
			t.Fatal(err)
		}
		drawn := 0.0
		for state := range 16 {
			if failed := float64(strings.Count(strconv.FormatInt(int64(state), 2), "1")); holds(gate, state) {
				drawn += math.Pow(0.3, failed) * math.Pow(0.7, 4-failed)
			}
		}
		if want := *report.Results[0].Probability; math.Abs(drawn-want) > 1e-12 {
			t.Errorf("%s is drawn with probability %g, and computed as %g", gate.Name, drawn, want)
		}
	}
	if len(trees.Gates) != 6 || len(trees.Tops) != 4 {
		t.Errorf("%d gates and %d tops", len(trees.Gates), len(trees.Tops))
	}
}

func TestEventTreesPutSuccessFirstAndKeepEachAnswer(t *testing.T) {
	_, trees := load(t, `
event A = 0.1
event B = 0.2
house H = false
gate G = B or H
sequence S {
  initiator = 1 / yr
  if not A { end as Calm } else if G { end as Both } else if not B "B works" { goto T } else { end as Rest }
}
sequence T {
  fork { chance 0.3 { set H = true
    fork { when G { end as X } when not G "Fine" { end as Y } } } else { end as Z } }
}`)
	var got []string
	var walk func(b *Branch, before string)
	walk = func(b *Branch, before string) {
		if b.End != nil {
			got = append(got, before+b.End.Path)
			return
		}
		for _, next := range b.Fork.Branches {
			walk(next, before+b.Fork.Subject+"? "+next.Answer+"; ")
		}
	}
	walk(trees.EventTrees[0].Root, "")
	if len(trees.Tops) != 1 {
		t.Error("a gate that only a branch negates is still a top")
	}
	const linked = "A? occurs; G? works; not B? true; "
	want := []string{
		"A? does not; S.Calm",
		linked + "? 0.3, set H = true; G? fails; S.X",
		linked + "? 0.3, set H = true; G? Fine (works); S.Y",
		linked + "? else; S.Z",
		"A? occurs; G? works; not B? false; S.Rest",
		"A? occurs; G? fails; S.Both",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAForkThatAsksSeveralThingsAsksThemInTurn(t *testing.T) {
	_, m := load(t, `event e[4] = 0.1
sequence S {
  initiator = 1 / yr
  fork {
    when e[0] and e[1] and e[2] { end as A }
    when not e[0] and e[3] { end as B }
    when e[0] and not e[1] and (e[2] and not e[3]) { end as C }
    when e[0] and e[1] and not e[2] { end as D }
  }
}`)
	var paths []string
	var walk func(b *Branch, before string)
	walk = func(b *Branch, before string) {
		if b.End != nil {
			paths = append(paths, before+b.End.Path)
			return
		}
		for _, next := range b.Fork.Branches {
			walk(next, fmt.Sprint(before, b.Fork.Subject, "=", holds(next.When, 0b1111), " "))
		}
	}
	walk(m.EventTrees[0].Root, "")
	want := []string{
		"e[0]=true e[1]=true e[2]=true S.A", "e[0]=true e[1]=true e[2]=false S.D",
		"e[0]=true e[1]=false e[2]=true e[3]=false S.C", "e[0]=false e[3]=true S.B",
	}
	if diff := cmp.Diff(want, paths); diff != "" {
		t.Error(diff)
	}
}

func TestABranchSaysFailsOnlyOfAFailure(t *testing.T) {
	for condition, want := range map[string]string{
		"A or B":          "A or B: works S.Else, fails S.Then",
		"not A and not B": "A or B: works S.Then, fails S.Else",
		"A and not B":     "A and not B: false S.Else, true S.Then",
		"Healthy":         "Healthy: false S.Else, true S.Then",
		"H":               "H: false S.Else, true S.Then",
	} {
		_, trees := load(t, "event A = 0.1\nevent B = 0.1\nhouse H = true\ngate Healthy = not A\n"+
			"sequence S { if "+condition+" { end as Then } else { end as Else } }")
		fork := trees.EventTrees[0].Root.Fork
		upper, lower := fork.Branches[0], fork.Branches[1]
		got := fmt.Sprintf("%s: %s %s, %s %s", fork.Subject, upper.Answer, upper.End.Path, lower.Answer, lower.End.Path)
		if got != want || upper.Failure || lower.Failure != (lower.Answer == "fails") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSharedArgumentsAreNotWrittenOut(t *testing.T) {
	text := "event A = 0.1\nevent B = 0.1\nfunction f0(x) = (x and B) or (x and A)\n"
	for i := range 4 {
		text += fmt.Sprintf("function f%d(x) = f%d(f%[2]d(x))\n", i+1, i)
	}
	_, trees := load(t, text+"gate G = f4(A)")
	if boxes := len(FaultTree(trees.Tops, 0).boxes); boxes > 100 {
		t.Errorf("%d boxes for 16 calls", boxes)
	}
}

func hostile() []string {
	return []string{
		`"]; x -> y [label="`, `\N \G \l end\`, `<b>&amp;&#65;</b>`, "`**a**` $$x$$ fa:fa-car",
		`%%{init}%% #35; |`, "냉각 펌프 정지",
	}
}

func TestLabelsStayTextInDOT(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	d := new(Drawing)
	for _, label := range append(hostile(), "a\x1b\x00\nb") {
		d.add(oval, label)
	}
	dot := exec.CommandContext(t.Context(), "dot", "-Tjson")
	dot.Stdin = strings.NewReader(d.DOT())
	out, err := dot.Output()
	var laidOut struct {
		Objects []struct {
			Drawn []struct{ Text string } `json:"_ldraw_"`
		}
	}
	if err != nil || json.Unmarshal(out, &laidOut) != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var got []string
	for _, object := range laidOut.Objects {
		got = append(got, object.Drawn[len(object.Drawn)-1].Text)
	}
	if want := append(hostile(), "a\uFFFD\uFFFD b"); !slices.Equal(got, want) {
		t.Errorf("Graphviz drew %q", got)
	}
}

func TestLabelsStayTextInMermaid(t *testing.T) {
	code, plain := regexp.MustCompile(`#\d+;`), regexp.MustCompile(`^[\pL\d ,.-]*$`)
	for _, label := range hostile() {
		escaped := escapeMermaid(label)
		decoded := code.ReplaceAllStringFunc(escaped, func(c string) string {
			r, _ := strconv.Atoi(strings.Trim(c, "#;"))
			return string(rune(r))
		})
		if strings.ReplaceAll(decoded, "\u2060", "") != label || strings.Contains(decoded, "$$") ||
			!plain.MatchString(code.ReplaceAllString(escaped, "")) {
			t.Errorf("%q became %q", label, escaped)
		}
	}
}
