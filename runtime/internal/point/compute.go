package point

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/batch"
	"github.com/psa-lang/psac/runtime/internal/rewriting"
)

// compute fills the values. Of the sums and integrals it runs those that the engines, or some other slots, need.
func (m *Model) compute(ctx context.Context, also []ir.Slot) error {
	code := m.Program.Code
	m.Values = make([]float64, len(code))
	late := make([]bool, len(code)) // known only in a loop, or once an engine runs
	loops, inexact := false, false
	for i, in := range code {
		if value, pinned := m.Pinned[ir.Slot(i)]; pinned {
			m.Values[i] = value
			continue
		}
		m.Values[i] = in.Point(m.Values)
		late[i] = in.Op >= ir.Intensity
		for _, arg := range in.Args {
			late[i] = late[i] || late[arg]
		}
		loops = loops || in.Op > ir.Counter
		inexact = inexact || in.Op == ir.Integral || in.Op == ir.Crossing || in.Op == ir.Approximate
	}
	for _, check := range m.Program.Checks {
		if value := m.Values[check.Slot]; !late[check.Slot] && !check.Allows(value) {
			return errors.New(check.Explain(value))
		}
	}
	if !loops {
		return nil
	}
	return m.computeLoops(ctx, append(m.engineSlots(), also...), inexact)
}

// computeLoops runs a batch of one lane or, to see how far the errors of integrals carry, of two.
func (m *Model) computeLoops(ctx context.Context, wanted []ir.Slot, inexact bool) error {
	checks := m.Program.Checks
	plan := batch.NewPlan(batch.Spec{
		Code: m.Program.Code, Checks: checks, Points: m.Values, Pinned: m.Pinned, Wanted: wanted, Fresh: true,
	})
	var failure error
	machine := plan.NewMachine(ctx, func(check, lane int, value float64) {
		if failure == nil && lane == 0 {
			failure = errors.New(checks[check].Explain(value))
		}
	})
	lanes := 1
	if inexact {
		lanes = 2
		machine.Bias[1] = 1
		m.Shifted = slices.Clone(m.Values)
	}
	if err := machine.Run(batch.PerSample, lanes); err != nil || failure != nil {
		return cmp.Or(err, failure) // a run that stops leaves NaNs, which fail checks
	}
	machine.Each(func(slot ir.Slot, row *batch.Row) {
		m.Values[slot] = row[0]
		if inexact {
			m.Shifted[slot] = row[1]
		}
	})
	m.Arrays = machine.Arrays()
	return nil
}

// engineSlots returns the values that the diagrams and the network may read.
func (m *Model) engineSlots() []ir.Slot {
	p := m.Program
	var slots []ir.Slot
	for _, event := range p.Events {
		if event.Name != "" || !event.House {
			slots = append(slots, event.P, event.Q)
		}
	}
	for _, module := range p.Modules {
		for _, v := range module.Vars {
			if v.Sub == nil {
				slots = append(slots, p.Events[v.Event].P, p.Events[v.Event].Q)
			}
		}
	}
	if p.Rules != nil && p.Rules.Book != nil {
		slots = append(slots, rewriting.Slots(p)...)
	}
	for _, t := range m.targets {
		for _, term := range t.Terms {
			slots = append(slots, term.Weight, max(term.Frequency, 0))
		}
	}
	for i := range p.Hazards {
		slots = append(slots, CurveSlots(&p.Hazards[i])...)
	}
	return append(slots, TableSlots(p.Network)...)
}

// TableSlots returns the entries of a network's tables. The network may be nil.
func TableSlots(network *ir.Network) []ir.Slot {
	if network == nil {
		return nil
	}
	var slots []ir.Slot
	for _, node := range network.Nodes {
		slots = append(slots, node.Table...)
	}
	return slots
}
