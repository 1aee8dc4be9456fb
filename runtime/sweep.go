package runtime

import (
	"cmp"
	"fmt"
	"math"

	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/program"
)

// values returns the points of the sweep, in SI units.
func (q *SweepQuery) values() []float64 {
	from, to := q.From.Value, q.To.Value
	if q.From.Boolean || q.To.Boolean {
		return []float64{from, to}
	}
	values := make([]float64, q.Steps)
	for i := range values {
		share := float64(i) / float64(q.Steps-1)
		if values[i] = from + (to-from)*share; q.Log {
			values[i] = from * math.Pow(to/from, share)
		}
	}
	values[q.Steps-1] = to
	return values
}

func (s *session) sweep(results []Result) error {
	q := s.query.Sweep
	inputs, err := program.Override{Name: q.Name, Value: q.From}.Inputs(s.Inputs)
	if err == nil {
		_, err = program.Override{Name: q.Name, Value: q.To}.Inputs(s.Inputs)
	}
	if err != nil {
		return err
	}
	values, unit := q.values(), cmp.Or(q.To.Unit, q.From.Unit, inputs[0].Unit)
	for i := range results {
		results[i].Sweep = &Sweep{Name: q.Name, Unit: unit.Name, Points: make([]SweepPoint, len(values))}
		for step, value := range values {
			results[i].Sweep.Points[step].At = unit.In(value)
		}
	}
	var sources []program.Slot
	for _, input := range inputs {
		if sources = append(sources, input.Slot); input.Complement != program.None {
			sources = append(sources, input.Complement)
		}
	}
	plan := s.newLanePlan(sources)
	return eachOnWorker(s.ctx, (len(values)+kernel.Lanes-1)/kernel.Lanes, func() func(int) error {
		m := plan.newMachine()
		return func(job int) error {
			first := job * kernel.Lanes
			batch := values[first:min(first+kernel.Lanes, len(values))]
			m.load(inputs, batch)
			m.run()
			for lane, value := range batch {
				for _, check := range m.checks {
					if x := m.numbers.Row(check.Slot)[lane]; !check.Allows(x) {
						return fmt.Errorf("at %s = %s, %s", q.Name, unit.Format(value), check.Explain(x))
					}
				}
				for i, target := range s.targets {
					results[i].Sweep.Points[first+lane].Estimate = m.tally(target, lane).estimate(measuresOf(target))
				}
			}
			return nil
		}
	})
}

func (m *laneMachine) load(inputs []program.Input, values []float64) {
	for _, input := range inputs {
		for lane, value := range values {
			if m.numbers.Row(input.Slot)[lane] = value; input.Complement != program.None {
				m.numbers.Row(input.Complement)[lane] = 1 - value
			}
		}
	}
}
