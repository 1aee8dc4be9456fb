package stdlib_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

// folder is a model: file names and their texts.
type folder map[string]string

func (f folder) try(t *testing.T, query runtime.Query) (map[string]runtime.Result, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range f {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	model, err := compiler.Load(t.Context(), compiler.Sources{Paths: []string{dir}})
	if err != nil {
		return nil, err
	}
	p, err := model.Compile(t.Context(), compiler.Options{Targets: query.Targets})
	if err != nil {
		return nil, err
	}
	report, err := runtime.Run(t.Context(), p, query)
	if err != nil {
		return nil, err
	}
	results := map[string]runtime.Result{}
	for _, r := range report.Results {
		results[r.Name] = r
	}
	return results, nil
}

func (f folder) run(t *testing.T, query runtime.Query) map[string]runtime.Result {
	t.Helper()
	results, err := f.try(t, query)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func (f folder) refused(t *testing.T, words string) {
	t.Helper()
	if _, err := f.try(t, runtime.Query{}); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

func model(lines ...string) folder { return folder{"model.psa": strings.Join(lines, "\n")} }

func sampled(samples int) runtime.Query {
	return runtime.Query{Sampling: &runtime.Sampling{Samples: samples, Seed: 1}}
}

// expect requires a number within a share of what is wanted.
func expect(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %.9g, want %.9g", what, got, want)
	}
}
