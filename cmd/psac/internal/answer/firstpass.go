package answer

import (
	"cmp"
	"context"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/introspect"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/program"
)

// A first pass aims for this relative error, with the work that this time limit would allow.
const (
	firstTolerance = 0.03
	firstEffort    = 15 * time.Second
)

// firstPassDelay returns when to start a first pass, if one is wanted at all.
func (s *search) firstPassDelay() (delay time.Duration, wanted bool) {
	if !s.needsFallback() {
		return s.Patience, s.Early != nil
	}
	delay = max(time.Until(s.Query.Deadline)*3/4, time.Millisecond)
	if s.Early != nil {
		delay = min(delay, s.Patience)
	}
	return delay, true
}

func (s *search) needsFallback() bool { return s.Partial && !s.Query.Deadline.IsZero() }

// firstPass offers rough point values. It leaves any error for the main work to report.
func (s *search) firstPass(ctx context.Context) {
	compiled := s.compiled.Load()
	if s.Early == nil && s.stopsByItself(compiled) {
		return
	}
	if compiled == nil {
		options := s.Options
		options.Quick, options.ValuesOnly, options.Work = true, true, nil
		options.Importance, options.CutSets, options.MPE = false, false, false
		var err error
		compiled, err = s.Model.Compile(ctx, options)
		if err != nil {
			return
		}
	}
	if s.EstimatesOnly && !s.needsFallback() && introspect.BoundedTargets(compiled) == nil {
		return
	}
	if report, err := runtime.Run(ctx, compiled, s.firstQuery()); err == nil {
		s.early <- Answer{Program: compiled, Report: report, firstPass: true}
	}
}

// stopsByItself reports whether the main work is estimates alone, which keep to the deadline.
// A first pass would only take the cores from them.
func (s *search) stopsByItself(compiled *program.Program) bool {
	return leftOut(s.Query) == nil && (compiled == nil || introspect.BoundedTargets(compiled) != nil)
}

func (s *search) firstQuery() runtime.Query {
	q := s.Query
	q.CutSets, q.Sweep, q.Sampling = nil, nil, nil
	q.Schedule, q.AreaEvents, q.Share = nil, nil, nil
	q.Importance, q.MPE = false, false
	q.Tolerance = max(q.Tolerance, firstTolerance)
	q.TimeLimit = min(cmp.Or(q.TimeLimit, compiler.DefaultTimeLimit), firstEffort)
	q.Cache = s.FirstPassCache
	if !q.Deadline.IsZero() {
		q.Deadline = q.Deadline.Add(grace / 3)
	}
	return q
}

// leftOut names what a query asks for and a first pass lacks.
func leftOut(q runtime.Query) (names []string) {
	for _, part := range []struct {
		name  string
		asked bool
	}{
		{"cut sets", q.CutSets != nil}, {"importance", q.Importance}, {"the sweep", q.Sweep != nil},
		{"the samples", q.Sampling != nil}, {"the most probable explanation", q.MPE},
		{"the schedule", q.Schedule != nil}, {"the area events", q.AreaEvents != nil},
	} {
		if part.asked {
			names = append(names, part.name)
		}
	}
	return names
}
