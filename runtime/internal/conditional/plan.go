// Package conditional evaluates logic conditional on what its events have in common.
//
// Events may depend on each other through a hazard's intensity a, the joint state c of a few variables (the context),
// and the common normal factors z of correlated capacities. Given all three they are independent, so one pass over
// a decision diagram is exact:
//
//	output(a, z) = Σ_c P(c | a) · weight(a, c) · P(root | a, c, z)
//
// A [Case] is one intensity and one context. Within it, a correlated component with margin m = ln(a / median) fails
// with probability Φ((m − l·z) / s), where l is its loadings on the factors and s its private spread (Kennedy and
// Ravindra, "Seismic fragilities for nuclear power plant risk studies", 1984).
//
// A [Plan] is made once and shared. Each goroutine runs it in an [Evaluator] of its own, with a case, a sample or a
// point z in each lane. Summing over a and z is left to the caller. Where the program holds a network for all the
// outputs, a junction tree takes the place of the diagrams and the context.
package conditional

import (
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/batch"
	"github.com/psa-lang/psac/runtime/internal/junction"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/internal/point"
)

// StepCost is about the nanoseconds that the kernel takes for one step in one lane, as measured with AVX2.
const StepCost = 0.6

// Output is one number to give: a probability times a weight.
type Output struct {
	Root     ir.Root
	Marginal *ir.Marginal
	Weight   ir.Slot
	// Frequency, unless it is ir.None, is computed too, for the caller to read.
	Frequency ir.Slot
}

// Network is a junction tree and the evidence in it.
type Network struct {
	Solver   junction.Solver
	Findings []junction.Finding
	// MayScale says that only the ratios of outputs matter, so evidence too faint for a float can be scaled.
	MayScale bool
}

// Spec says what to evaluate.
type Spec struct {
	Model   *point.Model
	Outputs []Output
	Hazard  *ir.Hazard // nil if no intensity varies
	// Network, if set, does the work of the diagrams.
	Network *Network
	// GateSlots, if set, says that the caller evaluates the logic itself, and needs only these values.
	GateSlots []ir.Slot
	// Varying lists the slots that the caller fills in each lane. Samples is 0 unless those are draws.
	Varying []ir.Slot
	Samples int
}

// Plan is the instructions for a [Spec].
type Plan struct {
	Arithmetic *batch.Plan
	Diagrams   *kernel.Plan // nil when the network or the caller does their work
	// Contexts is the number of joint states of the variables in Context, which may be nil.
	Context  *ir.Context
	Contexts int

	spec        Spec
	correlation correlation
}

// NewPlan returns the plan for a spec.
func NewPlan(spec Spec) *Plan {
	p := &Plan{spec: spec, Contexts: 1}
	code := spec.Model.Program
	numbers := spec.Model.BatchSpec(spec.Varying, spec.Samples)
	if h := spec.Hazard; h != nil {
		numbers.Sources[h.Intensity] = batch.PerCell
		numbers.Wanted = append(point.CurveSlots(h), h.Draw)
	}
	switch {
	case spec.Network != nil:
		numbers.Wanted = append(numbers.Wanted, point.TableSlots(code.Network)...)
	case spec.GateSlots != nil:
		numbers.Wanted = append(numbers.Wanted, spec.GateSlots...)
	default:
		p.Diagrams = kernel.NewPlan(code.Modules, Roots(spec.Outputs))
		numbers.Wanted = append(numbers.Wanted, eventSlots(code, p.Diagrams.Events)...)
	}
	if spec.Network == nil && code.Context != nil {
		p.Context = code.Context
		numbers.Wanted = append(numbers.Wanted, p.Context.Weight)
		for _, v := range p.Context.Variables {
			numbers.Sources[v.Slot] = batch.PerCell
			p.Contexts *= v.States
		}
	}
	for _, output := range spec.Outputs {
		numbers.Wanted = append(numbers.Wanted, output.Weight, max(output.Frequency, 0))
	}
	p.Arithmetic = batch.NewPlan(numbers)
	if p.Diagrams != nil {
		p.correlation = findCorrelation(p)
	}
	return p
}

// Roots returns the root of each output.
func Roots(outputs []Output) []ir.Root {
	roots := make([]ir.Root, len(outputs))
	for i, output := range outputs {
		roots[i] = output.Root
	}
	return roots
}

func eventSlots(p *ir.Program, events []int) []ir.Slot {
	var slots []ir.Slot
	for _, id := range events {
		event := &p.Events[id]
		slots = append(slots, event.P, event.Q)
		if f := event.Fragility; f != nil {
			slots = append(slots, f.Margin, f.BetaR, f.BetaU, p.Capacities[f.Capacity].Deviate)
		}
	}
	return slots
}

// Members returns the number of events whose capacities are correlated.
func (p *Plan) Members() int { return len(p.correlation.members) }

// Member returns an event's place among those that are correlated, if it is one.
func (p *Plan) Member(event int) (member int, ok bool) {
	member, ok = p.correlation.memberOf[event]
	return member, ok
}

// Varies reports whether an event's chance differs between cases, or between points of the common factors.
func (p *Plan) Varies(event int) bool {
	_, correlated := p.Member(event)
	return correlated || p.Arithmetic.Varies(p.spec.Model.Program.Events[event].P)
}
