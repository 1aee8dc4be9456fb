// Package emit turns a checked model into a program.
//
// Targets that belong together form a unit: the paths of one sequence, or a gate
// and the gates under it. Each unit's logic is folded, optimised, cut into modules
// and solved apart from the others, so that one's variable order cannot spoil
// another's. A unit that does not fit gives up what it can, in this order: keeping
// constants free, sharing one diagram among its roots, and last of all its diagram.
// The program then carries the gates themselves, from which the runtime estimates.
package emit

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/solve"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jointree"
)

// Options says what a program is for.
type Options struct {
	Targets []int // positions in the model's
	Named   bool  // the user asked for them by name
	// Extras are targets to include if that costs little.
	Extras []int
	// Keep lists inputs that must stay free to change.
	Keep []ir.Slot
	// KeepEvents and KeepHouses ask that constants stay free, if that takes no more
	// than KeepSteps in any module.
	KeepEvents, KeepHouses bool
	KeepSteps              uint64
	// NeedDiagrams and NeedNetwork name an engine that the queries cannot do without.
	// Observed says that they have evidence.
	NeedDiagrams, NeedNetwork, Observed bool
	// Evidence is those of Targets that queries will observe.
	Evidence []int
	// LastResort takes a network in parts, however long that may take, once the diagrams have failed.
	LastResort bool
	// Reported is how many of Targets were asked for. The rest serve those.
	Reported int
	Explain  *Explanation
	// NoOptimise lets tests hold one path to another.
	NoOptimise bool
	// CutSets says that queries will ask for those.
	CutSets bool
	// Cutoff and ValuesOnly are as in the compiler's options.
	Cutoff     float64
	ValuesOnly bool

	// Quick settles for estimates where a diagram would take more than a moment.
	Quick  bool
	Memory int64
	// TimeLimit, unless 0, sets the effort, and is a backstop.
	TimeLimit time.Duration
	Work      *atomic.Uint64
	Diagrams  *Cache // may be nil
}

type emitter struct {
	*model.Model
	Options
	program *ir.Program
	memory  *solve.Memory
	start   time.Time
	free    []bool // slots that depend on a kept input
	// estimated says that some root that is wanted has no exact diagram.
	estimated bool
	noBounds  bool
	unforced  map[*model.Variable]bool
	graph     *factorGraph  // once it has been built
	pending   *pendingRules // nil if rules have finished with every term
}

func newEmitter(m *model.Model, options Options) *emitter {
	p := &ir.Program{
		Inputs: m.Inputs, Checks: slices.Clone(m.Checks), Hazards: m.Hazards, Capacities: m.Capacities,
		Correlations: m.Correlations, Scenarios: m.Scenarios, Texts: m.Texts,
	}
	return &emitter{
		Model: m, Options: options, program: p, memory: solve.NewMemory(options.Memory), start: time.Now(),
		free: m.Values.Dependents(options.Keep), unforced: map[*model.Variable]bool{},
	}
}

// Emit returns the program for some targets of a model.
func Emit(ctx context.Context, m *model.Model, options Options) (*ir.Program, error) {
	e := newEmitter(m, options)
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
	extras, _, _ := e.lower(options.Extras) // none is a path or an outcome, so none can fail it
	targets, extras, err = e.applyRules(ctx, targets, extras)
	if err != nil {
		return nil, err
	}
	if err := e.chooseEngines(ctx, targets, extras); err != nil {
		return nil, err
	}
	e.listEvents()
	e.listTargets(targets, extras)
	e.program.Code = m.Values.Code
	return e.program, nil
}

// chooseEngines emits a junction tree where things depend on each other and it
// fits, and diagrams where it does not or a query needs them.
func (e *emitter) chooseEngines(ctx context.Context, targets, extras []*target) error {
	all := slices.Concat(targets, extras)
	d := e.dependenciesOf(all)
	const manyPosteriors = 8
	gates := len(slices.DeleteFunc(slices.Clone(targets), func(t *target) bool { return t.Kind == ir.EventTarget }))
	var tooWide error
	switch {
	case d.correlated && e.NeedNetwork:
		return errors.New("the most probable explanation is not supported with correlated fragilities")
	case e.LastResort:
		return e.tryNetworkInParts(ctx, all, jointree.MaxWork)
	case e.NeedNetwork:
		err := e.tryNetwork(ctx, all, preferredNetwork)
		if err != nil {
			err = e.tryNetworkInParts(ctx, all, jointree.MaxWork)
		}
		if err != nil && e.tryNetwork(ctx, all, e.Memory) != nil {
			return err
		}
	case d.correlated:
	case d.conditional:
		tooWide = e.tryNetwork(ctx, all, preferredNetwork)
	case e.Observed && gates > manyPosteriors:
		_ = e.tryNetwork(ctx, all, preferredNetwork) // diagrams can do it too, one gate at a time
	}
	if e.program.Network != nil && !e.NeedDiagrams && !e.KeepHouses {
		return nil
	}
	if tooWide != nil && !e.NeedDiagrams {
		if !e.isMostlyLogic(d) && e.tryNetworkInParts(ctx, all, preferredWork) == nil {
			return nil
		}
		// Diagrams suit wide logic over few variables, and nothing else that is wide.
		tooWide = e.tryNetwork(ctx, all, e.Memory)
		if tooWide == nil {
			return nil
		}
	}
	if e.program.Network != nil && !e.NeedDiagrams {
		targets, extras = nil, slices.DeleteFunc(all, func(t *target) bool { return !t.Default })
	}
	return e.emitDiagrams(ctx, targets, extras, d, tooWide)
}

func (e *emitter) emitDiagrams(ctx context.Context, targets, extras []*target, d dependencies, tooWide error) error {
	if d.conditional {
		rewriter := e.newIndependence(d.ancestors).rewriter
		for _, t := range slices.Concat(targets, extras) {
			for _, term := range t.terms {
				term.When = rewriter.Rewrite(term.When)
			}
		}
		for i := 0; e.pending != nil && i < len(e.pending.formulas); i++ {
			e.pending.formulas[i] = rewriter.Rewrite(e.pending.formulas[i])
		}
		e.free = e.Values.Dependents(e.Keep)
	}
	tossed := slices.ContainsFunc(e.Events, func(event *model.Event) bool { return event.Role == ir.ChoiceRole })
	// Only exact diagrams are of use for the states of variables that no network can hold.
	mustFit := tooWide != nil && tossed
	if mustFit {
		const trialTime = 20 * time.Second
		e.Quick, e.noBounds = false, true
		if !e.NeedDiagrams {
			e.TimeLimit = min(cmp.Or(e.TimeLimit, trialTime), trialTime)
		}
	}
	wanted := e.group(targets, false)
	markPaths(wanted, targets)
	units, err := e.solveAll(ctx, append(wanted, e.group(extras, true)...))
	if err != nil {
		return err
	}
	e.listEvents()
	for _, u := range units {
		e.link(u)
	}
	for _, u := range wanted {
		e.estimated = e.estimated || slices.ContainsFunc(u.roots, (*root).inexact)
	}
	if mustFit && e.estimated {
		return tooWide
	}
	if e.Explain != nil {
		e.explain(units)
	}
	return nil
}

func (e *emitter) listEvents() {
	for _, event := range e.Events[len(e.program.Events):] {
		e.program.Events = append(e.program.Events, event.Event)
	}
}
