package plant

import (
	"context"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/runtime/internal/estimate"
	"github.com/psa-lang/psac/runtime/internal/random"
)

// Survey sums up the configurations that lie near a base, as those of a schedule of outages do.
type Survey struct {
	*Configurations
	base      Configuration
	tolerance float64

	count int
	// By variable: its chance in the base case, the sum of its rises from that, and whether it ever differs.
	chances  []circuit.Chance
	rises    []float64
	changing []bool
	factors  []float64 // by part, summed
}

// NewSurvey takes the base, and the tolerance of the others.
func (c *Configurations) NewSurvey(base Configuration, tolerance float64) *Survey {
	own, _ := c.read(base)
	s := &Survey{Configurations: c, base: base, tolerance: tolerance, chances: c.logic.Modules.Chances(own.Chances)}
	s.rises, s.changing = make([]float64, len(s.chances)), make([]bool, len(s.chances))
	s.factors = make([]float64, len(c.parts))
	return s
}

// Add counts a configuration.
func (s *Survey) Add(configuration Configuration) {
	own, factors := s.read(configuration)
	s.count++
	for variable, chance := range s.logic.Modules.Chances(own.Chances) {
		s.rises[variable] += max(chance.P-s.chances[variable].P, 0)
		s.changing[variable] = s.changing[variable] || chance != s.chances[variable]
	}
	for i, factor := range factors {
		s.factors[i] += factor
	}
}

// Baseline is a base configuration with its estimate, from which the others of a survey are estimated by what they add.
type Baseline struct {
	Base estimate.Value

	configurations *Configurations
	logic          *logic
	factors        []float64 // by part
	shared         *estimate.Baseline
}

// Baseline estimates the base. It folds only what is certain or impossible in every configuration.
func (s *Survey) Baseline(ctx context.Context) (*Baseline, error) {
	near := estimate.Neighbourhood{Mean: circuit.Probabilities(s.chances)}
	fixed := slices.Clone(s.chances)
	for variable, changing := range s.changing {
		if changing {
			near.Changing = append(near.Changing, variable)
			near.Mean[variable] += s.rises[variable] / float64(s.count)
			fixed[variable] = circuit.Chance{P: 0.5, Q: 0.5}
		}
	}
	b := &Baseline{configurations: s.Configurations, logic: s.logic.folded(fixed)}
	mean := make([]float64, len(s.factors))
	for i, factor := range s.factors {
		mean[i] = factor / float64(s.count)
	}
	near.Sum = s.sumOn(b.logic, mean, Configuration{Tolerance: s.tolerance})

	own, factors := s.read(s.base)
	sum := s.sumOn(b.logic, factors, s.base)
	shared, err := estimate.NewBaseline(ctx, b.logic.Logic, b.logic.caseOf(own), sum, near, s.study.effort(), seed)
	if err != nil {
		return nil, err
	}
	b.shared, b.factors, b.Base = shared, factors, shared.Value(sum.Terms)
	return b, nil
}

// Shift returns the sum under a configuration of the survey, and its whole rise from the base. It reports false if the
// configuration is better estimated by itself. It is safe for concurrent use.
func (b *Baseline) Shift(configuration Configuration) (estimate.Shifted, bool) {
	c := b.configurations
	own, factors := c.read(configuration)
	sum := c.sumOn(b.logic, factors, configuration)
	shifted, ok := b.shared.Shift(b.logic.caseOf(own), sum, random.Derive(seed, configuration.Stream))
	rise := &shifted.Shift
	// Other frequencies and weights add a multiple of what the base case has.
	for _, sign := range []float64{1, -1} {
		extra := make([]float64, len(factors))
		for i, factor := range factors {
			extra[i] = max(sign*(factor-b.factors[i]), 0)
		}
		part := b.shared.Value(c.sumOn(b.logic, extra, configuration).Terms)
		rise.Estimate, rise.Error = rise.Estimate+sign*part.Estimate, rise.Error+part.Error
	}
	return shifted, ok
}
