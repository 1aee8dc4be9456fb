package conditional

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/batch"
	"github.com/psa-lang/psac/runtime/internal/integral"
	"github.com/psa-lang/psac/runtime/internal/junction"
	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// faintEvidence is the probability of evidence below which its products could underflow.
const faintEvidence = 1e-250

// Evaluator is the memory in which one goroutine runs a plan. It is an [integral.Integrand].
type Evaluator struct {
	// Numbers holds the arithmetic, in which the caller fills the slots that vary.
	Numbers *batch.Machine
	// Out is each output in each lane, times its weight and the context's.
	Out []batch.Row
	// LogScale is the logarithm of what each lane of Out was divided by, if its evidence was too faint.
	LogScale batch.Row
	// Scaled says that this has happened.
	Scaled bool

	ctx     context.Context
	plan    *Plan
	logic   *kernel.Machine
	network junction.Propagator
	inputs  [][2]*batch.Row // each event's chances, as the arithmetic has them
	weights []*batch.Row    // of each output
	moving  []int           // the inputs whose chances vary
	failure error
	entered Case
}

// NewEvaluator takes what to do about a value that fails one of the program's checks; nil makes that an error.
func (p *Plan) NewEvaluator(ctx context.Context, failed func(check, lane int, value float64)) *Evaluator {
	e := &Evaluator{ctx: ctx, plan: p, Out: make([]batch.Row, len(p.spec.Outputs))}
	e.entered.evaluator = e
	if failed == nil {
		failed = e.fail
	}
	e.Numbers = p.Arithmetic.NewMachine(ctx, failed)
	for _, output := range p.spec.Outputs {
		e.weights = append(e.weights, e.Numbers.AnyRow(output.Weight))
	}
	if p.spec.Network != nil {
		e.network = p.spec.Network.Solver.NewPropagator()
	}
	if p.Diagrams == nil {
		return e
	}
	e.logic = p.Diagrams.NewMachine()
	for i, id := range p.Diagrams.Events {
		event := &p.spec.Model.Program.Events[id]
		e.inputs = append(e.inputs, [2]*batch.Row{e.Numbers.AnyRow(event.P), e.Numbers.AnyRow(event.Q)})
		e.loadInput(i)
		if p.Arithmetic.Varies(event.P) {
			e.moving = append(e.moving, i)
		}
	}
	return e
}

func (e *Evaluator) fail(check, lane int, value float64) {
	if e.failure != nil {
		return
	}
	e.failure = errors.New(e.plan.spec.Model.Program.Checks[check].Explain(value))
	if h := e.plan.spec.Hazard; h != nil {
		intensity := h.Unit.Format(e.Numbers.AnyRow(h.Intensity)[lane])
		e.failure = fmt.Errorf("at %s = %s, %w", h.Name, intensity, e.failure)
	}
}

// loadInput clamps, because a draw can fall outside 0 to 1. The checks count those.
func (e *Evaluator) loadInput(i int) {
	p, q := e.logic.Input(i)
	kernel.Clamp(p, q, e.inputs[i][0], e.inputs[i][1])
}

// Place puts a lane at a position, which is the logarithm of an intensity, and in a joint state of the context.
func (e *Evaluator) Place(lane int, position float64, state int) {
	if h := e.plan.spec.Hazard; h != nil {
		e.Numbers.AnyRow(h.Intensity)[lane] = math.Exp(position)
	}
	if e.plan.Context == nil {
		return
	}
	for _, v := range e.plan.Context.Variables {
		e.Numbers.AnyRow(v.Slot)[lane] = float64(state % v.States)
		state /= v.States
	}
}

func (e *Evaluator) contextWeight(lane int) float64 {
	if e.plan.Context == nil {
		return 1
	}
	return e.Numbers.AnyRow(e.plan.Context.Weight)[lane]
}

// Compute runs the arithmetic of the cases placed in the first lanes.
func (e *Evaluator) Compute(lanes int) error {
	err := e.Numbers.Run(batch.PerCell, lanes)
	return cmp.Or(e.failure, err)
}

// RunLogic fills Out from the arithmetic, as if no capacities were correlated.
func (e *Evaluator) RunLogic(lanes int) {
	if e.network != nil {
		for lane := range lanes {
			e.propagate(lane)
		}
		return
	}
	for _, i := range e.moving {
		e.loadInput(i)
	}
	e.logic.Run()
	var ofContext batch.Row
	for lane := range lanes {
		ofContext[lane] = e.contextWeight(lane)
	}
	for o := range e.Out {
		chances := e.logic.Output(o)
		for lane := range lanes {
			e.Out[o][lane] = ofContext[lane] * e.weights[o][lane] * min(1, chances[lane])
		}
	}
}

// propagate gives one lane each output's probability together with the evidence.
func (e *Evaluator) propagate(lane int) {
	spec := &e.plan.spec
	logLikelihood := e.network.Propagate(func(slot ir.Slot) float64 {
		if e.plan.Arithmetic.Varies(slot) {
			return min(max(e.Numbers.Row(slot)[lane], 0), 1)
		}
		return spec.Model.Values[slot]
	}, spec.Network.Findings)
	likelihood := math.Exp(logLikelihood)
	e.LogScale[lane] = 0
	switch {
	case spec.Network.MayScale && likelihood < faintEvidence && e.network.Possible():
		likelihood = 1
		e.LogScale[lane] = logLikelihood
		e.Scaled = true
	case spec.Network.Findings == nil:
		likelihood = 1
	}
	for o, output := range spec.Outputs {
		e.Out[o][lane] = likelihood
		if output.Marginal != nil && likelihood > 0 {
			e.Out[o][lane] *= e.weights[o][lane] * e.network.Marginal(*output.Marginal)
		}
	}
}

// Independent adds to values[i] the outputs at positions[i], with a case in each lane.
func (e *Evaluator) Independent(positions []float64, values [][]float64) error {
	contexts := e.plan.Contexts
	cases := len(positions) * contexts
	for first := 0; first < cases; first += kernel.Lanes {
		lanes := min(kernel.Lanes, cases-first)
		for lane := range lanes {
			e.Place(lane, positions[(first+lane)/contexts], (first+lane)%contexts)
		}
		if err := e.Compute(lanes); err != nil {
			return err
		}
		e.RunLogic(lanes)
		for o := range e.Out {
			for lane := range lanes {
				values[(first+lane)/contexts][o] += e.Out[o][lane]
			}
		}
	}
	return nil
}

// EachCase enters each case that can occur at a position.
func (e *Evaluator) EachCase(position float64, visit func(state int, c *Case)) error {
	for first := 0; first < e.plan.Contexts; first += kernel.Lanes {
		lanes := min(kernel.Lanes, e.plan.Contexts-first)
		for lane := range lanes {
			e.Place(lane, position, first+lane)
		}
		if err := cmp.Or(e.Compute(lanes), e.ctx.Err()); err != nil {
			return err
		}
		for lane := range lanes {
			if e.contextWeight(lane) != 0 {
				visit(first+lane, e.Enter(lane))
			}
		}
	}
	return nil
}

// EachCell is [Evaluator.EachCase] as an integrand has it.
func (e *Evaluator) EachCell(position float64, visit func(state int, cell integral.Cell)) error {
	return e.EachCase(position, func(state int, c *Case) { visit(state, c) })
}
