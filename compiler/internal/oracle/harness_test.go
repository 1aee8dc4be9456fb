package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// forSeeds runs a property once for each seed, and stops at the first that fails.
func forSeeds(t *testing.T, seeds int, property func(t *testing.T, rng *rand.Rand)) {
	t.Helper()
	if testing.Short() {
		seeds = (seeds + 9) / 10
	}
	for seed := range seeds {
		if !t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(1, uint64(seed)))) }) {
			return
		}
	}
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// inMemory returns a model's text as sources, and prints it if the test fails.
func inMemory(t *testing.T, text string, set ...input.Override) compiler.Sources {
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("model, with overrides %v:\n%s", set, text)
		}
	})
	path := must(filepath.Abs("model.psa"))(t)
	return compiler.Sources{Paths: []string{path}, Overlay: map[string][]byte{path: []byte(text)}, Set: set}
}

func loadText(t *testing.T, text string, set ...input.Override) *compiler.Model {
	t.Helper()
	return must(compiler.Load(t.Context(), inMemory(t, text, set...)))(t)
}

func compile(t *testing.T, text string, options compiler.Options, set ...input.Override) *program.Program {
	t.Helper()
	return must(loadText(t, text, set...).Compile(t.Context(), options))(t)
}

// results is a report by name.
type results map[string]runtime.Result

func byName(report *runtime.Report) results {
	named := results{}
	for _, r := range report.Results {
		named[r.Name] = r
	}
	return named
}

func run(t *testing.T, p *program.Program, query runtime.Query) results {
	t.Helper()
	return byName(must(runtime.Run(t.Context(), p, query))(t))
}

// solve gives every result of a model.
func solve(t *testing.T, text string, set ...input.Override) results {
	t.Helper()
	return run(t, compile(t, text, compiler.Options{All: true}, set...), runtime.Query{All: true})
}

func override(t *testing.T, name, value string) input.Override {
	t.Helper()
	return input.Override{Name: name, Value: must(compiler.ParseValue(value))(t)}
}

// expect requires twelve digits, however small the number is.
func expect(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	expectWithin(t, what, got, want, 1e-12*math.Abs(want))
}

func expectWithin(t *testing.T, what string, got *float64, want, margin float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is missing, want %v", what, want)
	} else if *got != want && (math.IsInf(want, 0) || !(math.Abs(*got-want) <= margin)) {
		t.Errorf("%s = %v, want %v", what, *got, want)
	}
}
