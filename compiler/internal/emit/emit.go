// Package emit turns a checked model into a program.
//
// Targets that belong together form a unit: the paths of one sequence, or a gate
// and the gates under it. Each unit's logic is folded, optimised, cut into modules
// and solved apart from the others, so that one's variable order cannot spoil
// another's. A unit that does not fit gives up what it can, in this order: keeping
// constants free, sharing one diagram among its roots, and last of all exactness.
package emit

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/solve"
	"github.com/psa-lang/psac/runtime/program"
)

// Options says what a program is for.
type Options struct {
	Targets []int // positions in the model's
	Named   bool  // the user asked for them by name
	// Extras are targets to include if that costs little.
	Extras []int
	// Keep lists inputs that must stay free to change.
	Keep []program.Slot
	// KeepEvents and KeepHouses ask that constants stay free, if that takes no more
	// than KeepSteps in any module.
	KeepEvents, KeepHouses bool
	KeepSteps              uint64
	NoOptimise             bool

	Memory    int64
	TimeLimit time.Duration
	Work      *atomic.Uint64
	Diagrams  *Cache // may be nil
}

type emitter struct {
	*model.Model
	Options
	program *program.Program
	memory  *solve.Memory
	start   time.Time
	free    []bool // slots that depend on a kept input
	cores   chan struct{}
}

// Emit returns the program for some targets of a model.
func Emit(ctx context.Context, m *model.Model, options Options) (*program.Program, error) {
	e := &emitter{
		Model: m, Options: options, program: &program.Program{Inputs: m.Inputs, Checks: slices.Clone(m.Checks)},
		memory: solve.NewMemory(options.Memory), start: time.Now(), free: m.Values.Dependents(options.Keep),
		cores: make(chan struct{}, runtime.GOMAXPROCS(0)),
	}
	targets, leftOut, err := e.lower(options.Targets)
	if len(targets) == 0 && err == nil {
		err = errors.Join(leftOut...)
	}
	if err != nil {
		return nil, err
	}
	for _, problem := range leftOut {
		e.program.Notes = append(e.program.Notes, problem.Error()+".")
	}
	extras, _, _ := e.lower(options.Extras) // they are only gates and events, which cannot fail it
	units := append(e.group(targets, false), e.group(extras, true)...)
	if units, err = e.solveAll(ctx, units); err != nil {
		return nil, err
	}
	for _, event := range m.Events {
		e.program.Events = append(e.program.Events, event.Event)
	}
	for _, u := range units {
		e.link(u)
	}
	e.listTargets(append(targets, extras...))
	e.program.Code = m.Values.Code
	return e.program, nil
}
