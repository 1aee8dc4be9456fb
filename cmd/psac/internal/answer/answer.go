// Package answer takes a model to its report, with no more work than the query calls for.
//
// With a tolerance the model is compiled quickly, which leaves hard results to be estimated,
// and is compiled in full only if one of them is then not close enough. Without one it is
// compiled in full. Work that takes long gets a first pass beside it, for point values
// alone. That is what a person sees meanwhile, and what is left if the time limit comes first.
package answer

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/introspect"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/program"
)

// Answer is a report, and the program that gave it.
type Answer struct {
	Program *program.Program
	Report  *runtime.Report

	firstPass bool
}

// Request is a query on a model or, if that is nil, on a compiled program.
type Request struct {
	Model   *compiler.Model
	Program *program.Program
	Options compiler.Options
	Query   runtime.Query

	// Stage, if set, is told of each stage of the work, perhaps from another goroutine.
	Stage func(name string)
	// Early, if set, receives the answers that come before the last.
	Early func(Answer)
	// Patience is how long the work may take before a first pass is made for Early.
	Patience time.Duration
	// EstimatesOnly spares Early the first pass of a model that is exact.
	EstimatesOnly bool
	// FirstPassCache serves the first pass as the query's own cache does the rest.
	FirstPassCache *runtime.Cache
	// Partial accepts a first pass as the answer if the time limit allows no more.
	Partial bool
}

// search is a request under way.
type search struct {
	Request
	compiled atomic.Pointer[program.Program] // the latest
	early    chan Answer
}

type outcome struct {
	Answer
	err error
}

// Get returns the answer. To keep to a time limit, take the context and the query's deadline from [Within].
func (r Request) Get(ctx context.Context) (Answer, error) {
	const senders = 2 // the first pass, and the quick compilation
	s := &search{Request: r, early: make(chan Answer, senders)}
	s.compiled.Store(r.Program)
	if r.Early == nil && r.Query.Deadline.IsZero() {
		return s.solve(ctx)
	}
	work, cancel := context.WithCancel(ctx)
	defer cancel()
	final := make(chan outcome, 1)
	delay, wanted := s.firstPassDelay()
	go func() {
		if wanted && delay <= 0 { // it is over sooner with the cores to itself
			s.firstPass(work)
		}
		a, err := s.solve(work)
		final <- outcome{a, err}
	}()
	if wanted && delay > 0 {
		defer time.AfterFunc(delay, func() { s.firstPass(work) }).Stop()
	}
	return s.await(ctx, final)
}

// await passes on the early answers, and returns the last.
func (s *search) await(ctx context.Context, final <-chan outcome) (Answer, error) {
	var best Answer
	for {
		select {
		case a := <-s.early:
			best = s.take(best, a)
		case last := <-final:
			if last.err != nil && ranOut(ctx) {
				return s.settleFor(ctx, best)
			}
			return last.Answer, last.err
		case <-ctx.Done():
			if ranOut(ctx) { // the limit holds however long the work takes to notice it
				return s.settleFor(ctx, best)
			}
			<-final
			return Answer{}, ctx.Err()
		}
	}
}

// take returns the better of two early answers, and shows the new one if that is it.
func (s *search) take(best, next Answer) Answer {
	if best.Report != nil && next.firstPass {
		return best
	}
	if s.Early != nil && (!s.EstimatesOnly || IsEstimated(next.Report)) {
		s.Early(next)
	}
	return next
}

// solve does the work that the query calls for.
func (s *search) solve(ctx context.Context) (Answer, error) {
	if s.Model == nil {
		return s.run(ctx, s.Program)
	}
	quick := s.Query.Tolerance > 0
	compiled, err := s.compile(ctx, quick)
	if err != nil {
		return Answer{}, err
	}
	a, err := s.run(ctx, compiled)
	switch {
	case !quick || ctx.Err() != nil || introspect.BoundedTargets(compiled) == nil:
		return a, err
	case err == nil && (shortfall(a.Report, s.Query) <= 1 || s.isLate()):
		return a, nil
	case err == nil:
		s.early <- a
	}
	return s.refine(ctx, compiled, outcome{a, err})
}

// refine compiles in full, after a quick compilation gave too little or an error.
func (s *search) refine(ctx context.Context, quick *program.Program, first outcome) (Answer, error) {
	full, err := s.compile(ctx, false)
	if err != nil {
		return Answer{}, err
	}
	if introspect.Coverage(full) == introspect.Coverage(quick) { // the same estimates would be made again
		return first.Answer, first.err
	}
	a, err := s.run(ctx, full)
	if err == nil && first.err == nil && shortfall(first.Report, s.Query) < shortfall(a.Report, s.Query) {
		return first.Answer, nil
	}
	return a, err
}

func (s *search) compile(ctx context.Context, quick bool) (*program.Program, error) {
	s.enter("building diagrams")
	options := s.Options
	options.Quick = quick
	options.ValuesOnly = s.Query.CutSets == nil && !s.Query.Importance && s.Query.Sampling == nil
	if s.Query.CutSets != nil {
		options.Cutoff = s.Query.CutSets.Cutoff
	}
	compiled, err := s.Model.Compile(ctx, options)
	if err == nil {
		s.compiled.Store(compiled)
	}
	return compiled, err
}

func (s *search) run(ctx context.Context, compiled *program.Program) (Answer, error) {
	s.enter("evaluating")
	report, err := runtime.Run(ctx, compiled, s.Query)
	if err != nil {
		return Answer{}, err
	}
	return Answer{Program: compiled, Report: report}, nil
}

func (s *search) enter(stage string) {
	if s.Stage != nil {
		s.Stage(stage)
	}
}
