package emit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/solve"
	"golang.org/x/sync/errgroup"
)

// The share of the time limit by which each stage gives way to the next.
const (
	keepUntil   = 0.25
	sharedUntil = 0.35
	exactUntil  = 0.5
	boundsUntil = 0.85
)

// smallModule is a size that is solved exactly whatever the limits.
const smallModule = 40

// unit is roots that share their diagrams.
type unit struct {
	roots    []*root
	optional bool

	folded   []int // leaves replaced by constants
	spared   bool  // some constants were kept free
	plan           // with the model's own leaves
	diagrams []*solve.Diagram
	uppers   []*solve.Diagram // beside the diagrams that are only lower bounds
}

func (e *emitter) until(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	return context.WithDeadline(ctx, e.start.Add(time.Duration(share*float64(e.TimeLimit))))
}

// solveAll returns the units solved, which may be split from those given.
func (e *emitter) solveAll(ctx context.Context, units []*unit) ([]*unit, error) {
	defer e.Diagrams.age(ctx)
	solved, failed, err := e.solveEach(ctx, units, e.solveShared)
	if err != nil {
		return nil, err
	}
	var singles, hard []*unit
	for _, u := range failed {
		switch {
		case u.optional:
		case len(u.roots) == 1:
			hard = append(hard, u)
		default:
			for _, r := range u.roots {
				singles = append(singles, &unit{roots: []*root{r}})
			}
		}
	}
	apart, failed, err := e.solveEach(ctx, singles, func(ctx context.Context, u *unit) error {
		e.prepare(u, false, math.MaxInt)
		return e.solveExactly(ctx, u, exactUntil, 0)
	})
	hard = append(hard, failed...)
	for i := 0; i < len(hard) && err == nil; i++ {
		err = e.bound(ctx, hard[i], len(hard)-i)
	}
	return slices.Concat(solved, apart, hard), err
}

func (e *emitter) solveEach(ctx context.Context, units []*unit, attempt func(context.Context, *unit) error) (solved, failed []*unit, err error) {
	errs := make([]error, len(units))
	var group errgroup.Group
	group.SetLimit(cap(e.cores))
	for i, u := range units {
		job := func() error {
			if errs[i] = ctx.Err(); errs[i] != nil {
				return errs[i]
			}
			if errs[i] = attempt(ctx, u); solve.Exhausted(errs[i]) {
				return ctx.Err()
			}
			return errs[i]
		}
		if i < len(units)-1 {
			group.Go(job)
		} else {
			err = job() // waking another thread costs more than most units do
		}
	}
	err = cmp.Or(group.Wait(), err)
	for i, u := range units {
		if errs[i] == nil {
			solved = append(solved, u)
		} else {
			failed = append(failed, u)
		}
	}
	return solved, failed, err
}

func (e *emitter) solveShared(ctx context.Context, u *unit) error {
	if e.prepare(u, true, math.MaxInt); u.spared {
		if err := e.solveExactly(ctx, u, keepUntil, e.KeepSteps); !solve.Exhausted(err) {
			return err
		}
		e.prepare(u, false, math.MaxInt)
	}
	switch {
	case u.optional:
		return e.solveExactly(ctx, u, exactUntil, e.KeepSteps)
	case len(u.roots) > 1:
		return e.solveExactly(ctx, u, sharedUntil, 0)
	}
	return e.solveExactly(ctx, u, exactUntil, 0)
}

// prepare folds, optimises and splits a unit. With spare it keeps free the
// constants that the options ask for.
func (e *emitter) prepare(u *unit, spare bool, maxModule int) {
	f := logic.Formulas{Graph: logic.NewGraph()}
	u.folded, u.spared = nil, false
	var leaves []int // numbered afresh, so that the unit looks the same whatever else is declared
	rewriter := logic.NewRewriter(e.Logic, f.Graph, func(id int) logic.Ref {
		event := e.Events[id]
		constant, ok := e.constant(event)
		if ok && spare && (event.House && e.KeepHouses || !event.House && e.KeepEvents) {
			u.spared = true
		} else if ok {
			u.folded = append(u.folded, id)
			return constant
		}
		leaves = append(leaves, id)
		return f.Leaf(len(leaves) - 1)
	})
	for _, r := range u.roots {
		f.Roots = append(f.Roots, rewriter.Rewrite(r.when))
	}
	if e.NoOptimise {
		maxModule = 0
	}
	u.plan = e.Diagrams.plan(f, maxModule, func() ([]*logic.Module, []logic.Port) {
		if e.NoOptimise {
			return logic.Split(f, maxModule)
		}
		return logic.Split(logic.Optimise(f), maxModule)
	})
	u.modules = renumbered(u.modules, leaves)
	u.diagrams, u.uppers = make([]*solve.Diagram, len(u.modules)), make([]*solve.Diagram, len(u.modules))
}

// renumbered returns copies of modules with other numbers for their leaves.
func renumbered(modules []*logic.Module, leaves []int) []*logic.Module {
	out := make([]*logic.Module, len(modules))
	for i, m := range modules {
		out[i] = &logic.Module{Circuit: m.Circuit, Inputs: slices.Clone(m.Inputs)}
		for v, input := range m.Inputs {
			if input.Sub < 0 {
				out[i].Inputs[v].Leaf = leaves[input.Leaf]
			}
		}
	}
	return out
}

// constant returns the value of a leaf that is sure to be true or false.
func (e *emitter) constant(event *model.Event) (logic.Ref, bool) {
	switch {
	case int(event.P) < len(e.free) && e.free[event.P], e.Values.Has(event.P, model.Random|model.RunsLater):
	case e.Values.Point(event.P) == 0:
		return logic.False, true
	case e.Values.Point(event.Q) == 0:
		return logic.True, true
	}
	return logic.False, false
}

func (e *emitter) solveExactly(ctx context.Context, u *unit, share float64, steps uint64) error {
	limited, cancel := e.until(ctx, share)
	defer cancel()
	group, limited := errgroup.WithContext(limited)
	group.SetLimit(cap(e.cores))
	lastLarge := len(u.modules) - 1
	for lastLarge > 0 && len(u.modules[lastLarge].Nodes) <= smallModule {
		lastLarge--
	}
	var err error
	for i := 0; i < len(u.modules) && err == nil; i++ {
		circuit := &u.modules[i].Circuit
		job := func() (err error) {
			e.cores <- struct{}{}
			defer func() { <-e.cores }()
			u.diagrams[i], err = e.Diagrams.exact(limited, limitedKey{diagramKey{u.shapes[i], steps}, e.Memory}, func() (*solve.Diagram, error) {
				return solve.Exact(limited, circuit, solve.Limits{Memory: e.memory, Steps: steps, Work: e.Work})
			})
			return err
		}
		switch {
		case len(circuit.Nodes) <= smallModule:
			u.diagrams[i], err = e.solveSmall(ctx, u, i)
		case i < lastLarge:
			group.Go(job)
		default:
			err = job()
		}
	}
	return cmp.Or(group.Wait(), err, ctx.Err())
}

func (e *emitter) solveSmall(ctx context.Context, u *unit, module int) (*solve.Diagram, error) {
	const plenty = 256 << 20
	return e.Diagrams.exact(ctx, limitedKey{diagramKey{shape: u.shapes[module]}, plenty}, func() (*solve.Diagram, error) {
		return solve.Exact(ctx, &u.modules[module].Circuit, solve.Limits{Memory: solve.NewMemory(plenty), Work: e.Work})
	})
}

// bound solves a unit from below and above, in its share of the time left.
func (e *emitter) bound(ctx context.Context, u *unit, unitsLeft int) error {
	spent := float64(time.Since(e.start)) / float64(e.TimeLimit)
	limited, cancel := e.until(ctx, spent+(boundsUntil-spent)/float64(unitsLeft))
	defer cancel()
	e.prepare(u, false, smallModule)
	isInner := make([]bool, len(u.modules))
	for _, m := range u.modules {
		for _, input := range m.Inputs {
			if input.Sub >= 0 {
				isInner[input.Sub] = true
			}
		}
	}
	results := make([]float64, len(u.modules))
	for i, m := range u.modules {
		chances := make([]float64, m.Vars)
		for v, input := range m.Inputs {
			if input.Sub >= 0 {
				chances[v] = results[input.Sub]
			} else {
				chances[v] = e.typicalChance(e.Events[input.Leaf])
			}
		}
		if !isInner[i] {
			key := boundsKey{shape: u.shapes[i], memory: e.Memory, timeLimit: e.TimeLimit}
			u.diagrams[i], u.uppers[i] = e.Diagrams.bounded(ctx, key, chances, func() (lower, upper *solve.Diagram) {
				return solve.Bounds(limited, &m.Circuit, chances, solve.Limits{Memory: e.memory, Work: e.Work})
			})
			continue
		}
		var err error
		if u.diagrams[i], err = e.solveSmall(ctx, u, i); err != nil {
			return err
		}
		results[i] = u.diagrams[i].Chance(0, chances)
	}
	return ctx.Err()
}

// typicalChance guides bounds, which hold whatever it returns.
func (e *emitter) typicalChance(event *model.Event) float64 {
	if e.Values.Has(event.P, model.RunsLater) {
		return 0.1
	}
	return e.Values.Point(event.P)
}
