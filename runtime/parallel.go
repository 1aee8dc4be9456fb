package runtime

import (
	"cmp"
	"context"
	goruntime "runtime"
	"sync"
	"sync/atomic"
)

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
