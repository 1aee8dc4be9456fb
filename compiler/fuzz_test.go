package compiler_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/program"
)

// FuzzModel takes a text through every stage. Any stage may refuse it, but what the
// compiler writes must load, and what the runtime reports must be possible.
func FuzzModel(f *testing.F) {
	for _, pattern := range []string{"../examples/*/*.psa", "../runtime/program/testdata/*.psa"} {
		paths, _ := filepath.Glob(pattern) // the patterns are well formed
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(text)
		}
	}
	f.Add([]byte("variable V = equally(1, 1e308 * 10)"))
	path := filepath.Join(f.TempDir(), "model", "model.psa")
	f.Fuzz(func(t *testing.T, text []byte) { tryModel(t, path, text) })
}

func tryModel(t *testing.T, path string, text []byte) {
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	model, err := compiler.Load(ctx, compiler.Sources{Paths: []string{path}, Overlay: map[string][]byte{path: text}})
	if err != nil {
		return
	}
	p, err := model.Compile(ctx, compiler.Options{Memory: 64 << 20, Reusable: len(text)%2 == 0})
	if err != nil {
		return
	}
	data, err := p.Encode()
	if err == nil {
		p, err = program.Decode(data)
	}
	if err != nil {
		t.Fatalf("the compiled program cannot be stored: %v", err)
	}
	for _, query := range []runtime.Query{
		{All: true},
		{Importance: true, CutSets: &runtime.CutSetQuery{Top: 2}, Memory: 64 << 20},
		{Sampling: &runtime.Sampling{Samples: 2}},
	} {
		report, err := runtime.Run(ctx, p, query)
		if err != nil {
			continue
		}
		for _, r := range report.Results {
			if p := r.Probability; p != nil && !(*p >= 0 && *p <= 1+1e-6) || r.Frequency != nil && !(*r.Frequency >= 0) {
				t.Errorf("%s has an impossible value", r.Name)
			}
		}
	}
}
