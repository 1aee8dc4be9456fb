package runtime

import (
	"github.com/psa-lang/psac/runtime/internal/batch"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/program"
)

// lanePlan evaluates a session's targets for many values of some slots at once.
type lanePlan struct {
	*session
	arithmetic *batch.Plan
	diagrams   *kernel.Plan
	output     map[program.Root]int
	checks     []program.Check // those that can fail
}

func (s *session) newLanePlan(sources []program.Slot) *lanePlan {
	roots := rootsOf(s.targets...)
	p := &lanePlan{session: s, diagrams: kernel.NewPlan(s.Modules, roots), output: map[program.Root]int{}}
	for i, root := range roots {
		p.output[root] = i
	}
	var wanted []program.Slot
	for _, id := range p.diagrams.Events {
		wanted = append(wanted, s.Events[id].P, s.Events[id].Q)
	}
	for _, target := range s.targets {
		for _, term := range target.Terms {
			if wanted = append(wanted, term.Weight); term.Frequency != program.None {
				wanted = append(wanted, term.Frequency)
			}
		}
	}
	for _, check := range s.Checks {
		wanted = append(wanted, check.Slot)
	}
	p.arithmetic = batch.NewPlan(batch.Spec{Code: s.Code, Points: s.values, Sources: sources, Pinned: s.pinned, Wanted: wanted})
	for _, check := range s.Checks {
		if p.arithmetic.Varies(check.Slot) {
			p.checks = append(p.checks, check)
		}
	}
	return p
}

// laneMachine is the memory in which one goroutine runs a lane plan.
type laneMachine struct {
	*lanePlan
	numbers *batch.Machine
	logic   *kernel.Machine
}

func (p *lanePlan) newMachine() *laneMachine {
	return &laneMachine{p, p.arithmetic.NewMachine(), p.diagrams.NewMachine()}
}

// run evaluates the lanes, once the caller has filled the sources.
func (m *laneMachine) run() {
	m.numbers.Run()
	for i, id := range m.diagrams.Events {
		p, q := m.logic.Input(i)
		*p, *q = *m.numbers.Row(m.Events[id].P), *m.numbers.Row(m.Events[id].Q)
	}
	m.logic.Run()
}

func (m *laneMachine) tally(t *program.Target, lane int) tally {
	var total tally
	for _, term := range t.Terms {
		v := termValue{weight: m.numbers.Row(term.Weight)[lane], rate: 1, lower: min(1, m.logic.Output(m.output[term.Root])[lane])}
		if term.Frequency != program.None {
			v.rate = m.numbers.Row(term.Frequency)[lane] * program.Year
		}
		if v.upper = v.lower; term.Upper != nil {
			v.upper = m.logic.Output(m.output[*term.Upper])[lane]
		}
		total.add(v)
	}
	return total
}
