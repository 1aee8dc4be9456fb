package answer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
)

func load(t *testing.T, text string) *compiler.Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.psa")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	model, err := compiler.Load(t.Context(), compiler.Sources{Paths: []string{path}})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// knot is a gate whose diagram takes more than a quick compilation allows, and little more.
func knot() string {
	const events = 54
	var terms []string
	for i := range 2 * events {
		terms = append(terms, fmt.Sprintf("e[%d] and e[%d] and e[%d]", i%events, (i*i+7)%(events-1), (i*i*i+11*i)%(events-3)))
	}
	return fmt.Sprintf("event e[%d] = 0.2\ngate Knot = any(%s)\n", events, strings.Join(terms, ", "))
}

func TestAToleranceDecidesHowFarToGo(t *testing.T) {
	model := load(t, knot())
	get := func(tolerance float64) (result runtime.Result, early int) {
		query := runtime.Query{Tolerance: tolerance, TimeLimit: time.Second}
		a, err := Request{Model: model, Query: query, Early: func(Answer) { early++ }, Patience: time.Hour}.Get(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return a.Report.Results[0], early
	}
	rough, early := get(0.05)
	if rough.Method != runtime.Bounded || early != 0 {
		t.Fatalf("a loose tolerance gave %s, after %d early answers", rough.Method, early)
	}
	fine, early := get(1e-7)
	if fine.Method != runtime.Exact || early != 1 {
		t.Fatalf("a tolerance beyond sampling gave %s, after %d early answers", fine.Method, early)
	}
	if math.Abs(*rough.Estimated-*fine.Probability) > *rough.Error {
		t.Errorf("%v ± %v is not %v", *rough.Estimated, *rough.Error, *fine.Probability)
	}
}

func TestAnUndecidedRequirementNeedsTheDiagram(t *testing.T) {
	query := runtime.Query{Tolerance: 0.05}
	a, err := Request{Model: load(t, knot()), Query: query}.Get(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	claim := fmt.Sprintf("requirement R = probability(Knot) < %v", *a.Report.Results[0].Estimated)
	a, err = Request{Model: load(t, knot()+claim), Query: query}.Get(t.Context())
	if err != nil || IsEstimated(a.Report) {
		t.Errorf("got %+v, %v", a.Report, err)
	}
}

// The clock is stood in for: the limit comes as soon as the first pass is over.
func TestTheTimeLimitLeavesTheFirstPass(t *testing.T) {
	model := load(t, "event e[2] ~ uniform(0.05, 0.15)\ngate Top = any(e)")
	for _, partial := range []bool{true, false} {
		ctx, cancel := context.WithCancelCause(t.Context())
		query := runtime.Query{Sampling: &runtime.Sampling{Samples: 100}, Deadline: time.Now().Add(time.Hour)}
		a, err := Request{
			Model: model, Query: query, Partial: partial,
			Stage: func(string) { <-ctx.Done() },
			Early: func(Answer) { cancel(&TimeLimitError{time.Hour}) },
		}.Get(ctx)
		cancel(nil)
		if _, late := errors.AsType[*TimeLimitError](err); late == partial {
			t.Fatalf("with Partial %v, the error is %v", partial, err)
		}
		if !partial {
			continue
		}
		says := strings.Contains(strings.Join(a.Report.Notes, " "), "leaves out: the samples")
		if !says || math.Abs(*a.Report.Results[0].Probability-0.19) > 1e-12 {
			t.Errorf("got %+v", a.Report)
		}
	}
}
