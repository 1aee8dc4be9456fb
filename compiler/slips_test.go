package compiler_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

// slip changes a word or two of a model, as a hurried edit would.
func slip(rng *rand.Rand, words []string) string {
	extremes := []string{"0", "1", "-1", "1e300", "1e-300", "true", "[]", "unknown", "not", `"text"`, ""}
	edited := append([]string{}, words...)
	for range 1 + rng.IntN(2) {
		replacement := words[rng.IntN(len(words))]
		if rng.IntN(2) == 0 {
			replacement = extremes[rng.IntN(len(extremes))]
		}
		edited[rng.IntN(len(edited))] = replacement
	}
	return strings.Join(edited, " ")
}

// Whatever the slip, there is a diagnostic that has a place, or a sane result.
func TestSlipsOfThePen(t *testing.T) {
	word := regexp.MustCompile(`"[^"\n]*"|[0-9][0-9.]*(e-?[0-9]+)?|\w+|[=!<>]=|\S|\n`)
	comment := regexp.MustCompile(`//.*`)
	rng, path, solved := rand.New(rand.NewPCG(7, 0)), filepath.Join(t.TempDir(), "model.psa"), 0
	for _, example := range []string{"cooling", "transient", "plant_sasq"} {
		var words []string
		files, _ := filepath.Glob(filepath.Join("../examples", example, "*.psa"))
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			words = append(words, word.FindAllString(comment.ReplaceAllString(string(text), ""), -1)...)
		}
		for range 400 {
			text := slip(rng, words)
			if expectSaneOrRefused(t, compiler.Sources{Paths: []string{path}, Overlay: map[string][]byte{path: []byte(text)}}) {
				solved++
			}
			if t.Failed() {
				t.Fatalf("in\n%s", text)
			}
		}
	}
	if solved == 0 {
		t.Error("every slip was refused, so no result was looked at")
	}
}

func expectSaneOrRefused(t *testing.T, sources compiler.Sources) (solved bool) {
	defer func() {
		if r := recover(); r != nil {
			t.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	found := compiler.Inspect(t.Context(), sources)
	for _, d := range found.Diagnostics {
		if !strings.HasPrefix(d.String(), sources.Paths[0]+":") {
			t.Errorf("a diagnostic has no place: %v", d)
		}
	}
	if found.Model == nil {
		return false
	}
	p, err := found.Model.Compile(t.Context(), compiler.Options{})
	if err != nil {
		return false
	}
	report, err := runtime.Run(t.Context(), p, runtime.Query{})
	if err != nil {
		t.Errorf("the model compiles, but does not run: %v", err)
		return false
	}
	for _, r := range report.Results {
		if p := r.Probability; p != nil && !(*p >= 0 && *p <= 1+1e-12) || r.Frequency != nil && !(*r.Frequency >= 0) {
			t.Errorf("%s has an impossible value", r.Name)
		}
	}
	return true
}
