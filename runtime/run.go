package runtime

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	goruntime "runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/program"
)

// session is one query on one program.
type session struct {
	*program.Program
	ctx     context.Context
	query   Query
	targets []*program.Target

	pinned  map[program.Slot]float64
	values  []float64
	chances []exact.Chance
	forward *exact.Forward
}

// Run answers a query. The program must come from the compiler or from
// [program.Decode].
func Run(ctx context.Context, p *program.Program, query Query) (*Report, error) {
	if err := query.Validate(); err != nil {
		return nil, err
	}
	selected, err := program.SelectTargets(p.Targets, query.Targets, query.All)
	if err != nil {
		return nil, err
	}
	s := &session{Program: p, ctx: ctx, query: query}
	for _, i := range selected {
		s.targets = append(s.targets, &p.Targets[i])
	}
	if err := s.evaluateInputs(); err != nil {
		return nil, err
	}
	s.forward = exact.NewForward(p.Modules, exact.Needed(p.Modules, rootsOf(s.targets...)...), s.chances)

	report := &Report{Schema: Schema, Notes: slices.Clone(p.Notes), Results: make([]Result, len(s.targets))}
	err = parallel(ctx, len(s.targets), func(i int) (err error) {
		if report.Results[i], err = s.result(s.targets[i]); err != nil {
			return fmt.Errorf("%s: %w", s.targets[i].Name, err)
		}
		return nil
	})
	if err == nil && query.Sweep != nil {
		err = s.sweep(report.Results)
	}
	if err != nil {
		return nil, err
	}
	return report, nil
}

// parallel runs numbered jobs on every core. Of several errors it returns the first
// in order, so that the outcome does not depend on timing.
func parallel(ctx context.Context, jobs int, run func(job int) error) error {
	return eachOnWorker(ctx, jobs, func() func(int) error { return run })
}

// eachOnWorker is parallel for jobs that need memory of their own on each core.
func eachOnWorker(ctx context.Context, jobs int, newWorker func() func(job int) error) error {
	errs := make([]error, jobs)
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	work := func() {
		run := newWorker()
		for !failed.Load() && ctx.Err() == nil {
			job := int(next.Add(1)) - 1
			if job >= jobs {
				return
			}
			if errs[job] = run(job); errs[job] != nil {
				failed.Store(true)
			}
		}
	}
	for range min(jobs, goruntime.GOMAXPROCS(0)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}

func rootsOf(targets ...*program.Target) []program.Root {
	var roots []program.Root
	for _, target := range targets {
		for _, term := range target.Terms {
			if roots = append(roots, term.Root); term.Upper != nil {
				roots = append(roots, *term.Upper)
			}
		}
	}
	return roots
}

func (s *session) result(t *program.Target) (Result, error) {
	r := s.summarise(t)
	var err error
	if s.query.CutSets != nil && t.Kind != program.EventTarget {
		err = s.addCutSets(&r, t)
	}
	if s.query.Importance && t.Kind != program.EventTarget && err == nil {
		s.addImportance(&r, t)
	}
	return r, err
}

// evaluateInputs runs the program's arithmetic under the query's overrides.
func (s *session) evaluateInputs() error {
	s.pinned = map[program.Slot]float64{}
	for _, override := range s.query.Set {
		inputs, err := override.Inputs(s.Inputs)
		if err != nil {
			return err
		}
		for _, input := range inputs {
			if s.pinned[input.Slot] = override.Value.Value; input.Complement != program.None {
				s.pinned[input.Complement] = 1 - override.Value.Value
			}
		}
	}
	s.values = make([]float64, len(s.Code))
	for i, in := range s.Code {
		var pinned bool
		if s.values[i], pinned = s.pinned[program.Slot(i)]; !pinned {
			s.values[i] = in.Point(s.values)
		}
	}
	for _, check := range s.Checks {
		if value := s.values[check.Slot]; !check.Allows(value) {
			return errors.New(check.Explain(value))
		}
	}
	s.chances = make([]exact.Chance, len(s.Events))
	for i, event := range s.Events {
		s.chances[i] = exact.Chance{P: s.values[event.P], Q: s.values[event.Q]}
	}
	return nil
}
