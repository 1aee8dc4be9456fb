// Package compiler turns models into programs for the runtime.
//
// [Load] reads and checks a model, and reports every problem in it.
// [Model.Compile] does all the structural work: it optimises the logic and builds
// decision diagrams. What remains for each new set of numbers is one pass over arrays.
package compiler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/psa-lang/psac/compiler/internal/emit"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jointree"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// The limits that apply when [Options] gives none.
const (
	DefaultMemory    = ir.DefaultMemory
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
	// CutSets and MPE say that those will be asked for.
	CutSets, MPE bool
	// Cutoff is that of the cut sets, and ValuesOnly says that no query will ask for cut sets, importance or samples.
	// They matter only to a whole plant with rules, and say how many of its cut sets to rewrite.
	Cutoff     float64
	ValuesOnly bool
	// Given and Scenarios are the evidence that queries will bring.
	Given     []input.Observation
	Scenarios []string
	// Reusable also keeps houses free and includes every gate, where that costs little.
	Reusable bool

	// Quick settles for estimates where a diagram would take more than a moment.
	Quick bool
	// Memory, in bytes, bounds the diagrams. TimeLimit sets the work that they may take,
	// which is counted and not timed, and is also a backstop on the clock. Without one the
	// work is that of [DefaultTimeLimit], with no backstop. A target that does not fit gets
	// an estimate and proven bounds in place of an exact value.
	Memory    int64
	TimeLimit time.Duration
	// Work, if set, counts steps as they are done.
	Work *atomic.Uint64
	// Explain, if set, is filled with what the optimiser did.
	Explain *Explanation
}

// Explanation counts the logic before and after optimising.
type Explanation struct {
	Events, Gates, Arguments           int
	Folded                             int
	OptimisedGates, OptimisedArguments int
	Modules, WidestModule              int
}

// Compile returns a program for the model. Unless the clock stops it, the same
// model and options give the same program.
func (m *Model) Compile(ctx context.Context, options Options) (*program.Program, error) {
	if p := m.revision.reusedProgram(m, options); p != nil && ctx.Err() == nil {
		return ir.Seal[program.Program](p), nil
	}
	if err := m.checkSupported(options); err != nil {
		return nil, err
	}
	settings, err := m.emitOptions(options)
	if err != nil {
		return nil, err
	}
	p, values, err := m.emit(ctx, settings)
	_, tooWide := errors.AsType[*jointree.TooWideError](err)
	if tooWide && !settings.NeedDiagrams && !settings.NeedNetwork {
		settings.LastResort = true
		p, values, err = m.emit(ctx, settings)
	}
	if err != nil {
		return nil, err
	}
	m.revision.keepProgram(p, values, options)
	return ir.Seal[program.Program](p), nil
}

// emit leaves the model as it is. It returns the arithmetic that it has added to.
func (m *Model) emit(ctx context.Context, settings emit.Options) (*ir.Program, *model.Values, error) {
	grown := m.checked.Copy()
	if m.revision != nil {
		grown.Values.Watch()
	}
	p, err := emit.Emit(ctx, grown, settings)
	return p, grown.Values, err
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
		Memory: cmp.Or(options.Memory, DefaultMemory), TimeLimit: options.TimeLimit,
		Quick: options.Quick, CutSets: options.CutSets, Cutoff: options.Cutoff,
		ValuesOnly: options.ValuesOnly && !options.CutSets && !options.Importance && !options.Reusable,
		Work:       cmp.Or(options.Work, new(atomic.Uint64)),
	}
	if options.Importance {
		settings.KeepSteps = importanceSteps
	}
	headers := make([]ir.Target, len(m.checked.Targets))
	for i, target := range m.checked.Targets {
		headers[i] = target.Header()
	}
	var err error
	settings.Targets, err = ir.SelectTargets(headers, options.Targets, options.All)
	if err != nil {
		return settings, err
	}
	settings.Reported, settings.Explain = len(settings.Targets), (*emit.Explanation)(options.Explain)
	settings.NeedDiagrams, settings.NeedNetwork = options.Importance || options.CutSets, options.MPE
	given, keep, err := m.evidence(m.withImplied(headers, settings.Targets, options))
	given, witnesses := m.withoutInitiators(given)
	if err == nil {
		settings.Targets, err = m.withSupport(headers, settings.Targets, given, options)
	}
	if err != nil {
		return settings, err
	}
	settings.Targets = including(settings.Targets, witnesses)
	settings.Evidence, _ = ir.Support(headers, nil, given) // it has just passed, with more targets
	settings.Observed = !options.Reusable && slices.ContainsFunc(given, func(o input.Observation) bool {
		return !slices.ContainsFunc(m.checked.Hazards, func(h ir.Hazard) bool { return h.Name == o.Name })
	})
	if options.Reusable && len(options.Targets) == 0 && !options.All {
		taken := slices.Sorted(slices.Values(settings.Targets))
		for i, header := range headers {
			_, found := slices.BinarySearch(taken, i)
			if !found && header.Metric == nil && header.Kind != ir.OutcomeTarget {
				settings.Extras = append(settings.Extras, i)
			}
		}
	}
	for _, pattern := range keep {
		inputs, err := ir.FindInputs(m.checked.Inputs, pattern)
		if err != nil {
			return settings, err
		}
		for _, input := range inputs {
			settings.Keep = append(settings.Keep, input.Slot)
			if input.OutOfService != nil {
				settings.Keep = append(settings.Keep, *input.OutOfService)
			}
		}
	}
	return settings, nil
}

// evidence returns all that queries may observe, and the names that they may set.
func (m *Model) evidence(options Options) (given []input.Observation, keep []string, err error) {
	given, keep = slices.Clone(options.Given), slices.Clone(options.Keep)
	var scenarios []ir.Scenario
	for _, name := range options.Scenarios {
		scenario, err := ir.FindScenario(m.checked.Scenarios, name)
		if err != nil {
			return nil, nil, err
		}
		scenarios = append(scenarios, scenario)
	}
	if options.Reusable {
		scenarios = m.checked.Scenarios
	}
	for _, scenario := range scenarios {
		given = append(given, scenario.Given...)
		for _, override := range scenario.Set {
			keep = append(keep, override.Name)
		}
	}
	return given, keep, nil
}

// checkObservable refuses evidence on what has no probability of its own.
func (m *Model) checkObservable(headers []ir.Target, given []input.Observation) error {
	initiators := m.checked.NewReach((*model.Event).IsInitiator)
	followsInitiator := func(term model.Term) bool { return initiators.From(term.When) }
	for _, o := range given {
		positions, err := ir.Observed(headers, o)
		if err != nil {
			return err
		}
		for _, position := range positions {
			if target := m.checked.Targets[position]; slices.ContainsFunc(target.Terms, followsInitiator) {
				return fmt.Errorf("evidence on %s is not supported, because it depends on an initiator", target.Name)
			}
		}
	}
	return nil
}

// withSupport adds the targets that the chosen ones, the evidence and the analyses need.
func (m *Model) withSupport(
	headers []ir.Target, chosen []int, given []input.Observation, options Options,
) ([]int, error) {
	needed, err := ir.Support(headers, chosen, given)
	if err == nil && !options.Reusable {
		err = m.checkObservable(headers, given)
	}
	if err != nil || !options.MPE && !options.Importance {
		return needed, err
	}
	conditional := map[string]bool{}
	initiators := m.checked.NewReach((*model.Event).IsInitiator)
	for _, event := range m.checked.Events {
		followsInitiator := slices.ContainsFunc(event.Tests(), initiators.From)
		if followsInitiator && options.MPE {
			return nil, fmt.Errorf("the most probable explanation is not supported, because %s depends on an initiator",
				cmp.Or(event.Of, event.Name))
		}
		if followsInitiator {
			conditional[ir.ByInitiator(event.Name)] = true
		} else if event.Cases != nil {
			conditional[event.Name] = true
		}
	}
	taken := slices.Sorted(slices.Values(needed))
	for i, header := range headers {
		// An explanation covers everything, and importance lists each event's probability.
		wanted := header.Kind == ir.EventTarget && (options.MPE || conditional[header.Name]) ||
			header.States != nil && options.MPE
		if _, found := slices.BinarySearch(taken, i); wanted && !found {
			needed = append(needed, i)
		}
	}
	return needed, nil
}
