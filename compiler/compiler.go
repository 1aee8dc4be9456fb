// Package compiler turns models into programs for the runtime.
//
// [Load] reads and checks a model, and reports every problem in it.
// [Model.Compile] does all the structural work: it optimises the logic and builds
// decision diagrams. What remains for each new set of numbers is one pass over arrays.
package compiler

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"github.com/psa-lang/psac/compiler/internal/emit"
	"github.com/psa-lang/psac/runtime/program"
)

// The limits that apply when [Options] gives none.
const (
	DefaultMemory    = 4 << 30
	DefaultTimeLimit = time.Minute
)

// Options says what a program will be asked, so that it holds no more than it must.
// The zero value gives the default targets, with houses and events at probability
// 0 or 1 folded into the logic.
type Options struct {
	// Targets and All choose the results, as in the runtime's query.
	Targets []string
	All     bool
	// Keep names params, houses and events that queries will change.
	Keep []string
	// Importance keeps events at probability 0 or 1 free, unless that is too costly.
	Importance bool
	// Reusable also keeps houses free and includes every gate, where that costs little.
	Reusable bool

	// Memory, in bytes, and TimeLimit bound the diagrams. A target that does not fit
	// gets proven bounds in place of an exact value.
	Memory    int64
	TimeLimit time.Duration
	// Work, if set, counts steps as they are done.
	Work *atomic.Uint64
}

// Compile returns a program for the model. Unless a limit is reached, the same
// model and options give the same program.
func (m *Model) Compile(ctx context.Context, options Options) (*program.Program, error) {
	settings, err := m.emitOptions(options)
	if err != nil {
		return nil, err
	}
	return emit.Emit(ctx, m.checked.Copy(), settings)
}

func (m *Model) emitOptions(options Options) (emit.Options, error) {
	const (
		reusableSteps   = 4 << 20
		importanceSteps = 100 << 20
	)
	settings := emit.Options{
		Diagrams:   m.cache.diagrams(),
		Named:      len(options.Targets) > 0,
		KeepEvents: options.Importance || options.Reusable, KeepHouses: options.Reusable, KeepSteps: reusableSteps,
		Memory: cmp.Or(options.Memory, DefaultMemory), TimeLimit: cmp.Or(options.TimeLimit, DefaultTimeLimit),
		Work: cmp.Or(options.Work, new(atomic.Uint64)),
	}
	if options.Importance {
		settings.KeepSteps = importanceSteps
	}
	headers := make([]program.Target, len(m.checked.Targets))
	for i, target := range m.checked.Targets {
		headers[i] = target.Header()
	}
	var err error
	if settings.Targets, err = program.SelectTargets(headers, options.Targets, options.All); err != nil {
		return settings, err
	}
	if options.Reusable && len(options.Targets) == 0 && !options.All {
		for i, header := range headers {
			if !header.Default {
				settings.Extras = append(settings.Extras, i)
			}
		}
	}
	for _, pattern := range options.Keep {
		inputs, err := program.FindInputs(m.checked.Inputs, pattern)
		if err != nil {
			return settings, err
		}
		for _, input := range inputs {
			settings.Keep = append(settings.Keep, input.Slot)
		}
	}
	return settings, nil
}
