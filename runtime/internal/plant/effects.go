package plant

import (
	"context"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/estimate"
)

// Effects is what forcing each event does to a sum, on its basis.
type Effects struct {
	estimate.Effects
	// Fixed marks the events that were left at 0 or 1, and have no measures.
	Fixed map[int]bool
}

const (
	// mostCertain is the most events of probability 1 that are given measures. They make
	// cut sets many, and each adds a run of the gates for every batch.
	mostCertain = 40
	// roughTolerance is close enough to steer the samples for importance.
	roughTolerance = 0.1
	// briefEffort is the share of the effort for importance when the user names a tolerance of 1%.
	briefEffort = 0.3
)

// findEffects estimates on logic of its own, in which events at 0 and 1 are free, and in
// which the paths of a group are one root where they exclude each other.
func (s *Study) findEffects(ctx context.Context) error {
	var formulas []ir.Edge
	var wanted []int
	for i, sum := range s.request.Sums {
		if !sum.Importance {
			continue
		}
		wanted = append(wanted, i)
		for _, number := range s.bySum[i] {
			formulas = append(formulas, s.boundedParts(s.groups[number])...)
		}
	}
	if wanted == nil {
		return nil
	}
	roles, fixed := s.importanceRoles()
	l := s.request.Cache.logic(layout{gates: s.logic.gates, estimated: formulas, roles: roles})
	effort := s.effort()
	effort.CutSets, effort.Sampled = true, false
	if s.request.Brief {
		const usual = 0.01
		effort.Scale *= min(1, briefEffort*max(1, usual/s.request.Sums[wanted[0]].Tolerance))
	}
	var sums []estimate.Sum
	for _, i := range wanted {
		sums = append(sums, s.importanceSum(l, i))
	}
	estimator := estimate.New(l.Logic, l.casesOf(s.cases), effort, seed)
	if err := estimator.Refine(ctx, sums); err != nil {
		return err
	}
	effects, err := estimator.Importance(ctx, sums, func(number, event int) (float64, bool) {
		raised, ok := s.cases[number].raised[event]
		return raised, ok
	})
	for j := range effects {
		s.Sums[wanted[j]].Effects = &Effects{effects[j], fixed}
	}
	return err
}

func (s *Study) importanceRoles() (roles []role, fixed map[int]bool) {
	events := s.model.Program.Events
	measured := func(id int) bool {
		e := &events[id]
		return !e.House && !e.Folded && (e.Role == "" || e.Role == ir.CaseRole)
	}
	folded := s.roles(func(int) bool { return false })
	certain := slices.DeleteFunc(
		slices.Clone(s.numbers.Events),
		func(id int) bool { return !measured(id) || folded[id] != alwaysTrue },
	)
	fixed = map[int]bool{}
	for i := 0; len(certain) > mostCertain && i < len(certain); i++ {
		fixed[certain[i]] = true
	}
	return s.roles(func(id int) bool { return measured(id) && !fixed[id] }), fixed
}

func (s *Study) importanceSum(l *logic, i int) estimate.Sum {
	sum := estimate.Sum{Tolerance: roughTolerance}
	for number, c := range s.cases {
		for j, group := range s.bySum[i] {
			factor := s.request.Sums[i].Basis[j] * c.Frequency * c.Weights[s.groups[group].terms[0]]
			for _, formula := range s.boundedParts(s.groups[group]) {
				if factor != 0 {
					sum.Terms = append(sum.Terms, estimate.Term{Case: number, Root: l.rootOf[formula], Factor: factor})
				}
			}
		}
	}
	return sum
}

// Events returns the events in the terms' formulas.
func (s *Study) Events() []int { return s.numbers.Events }

// MeanChance returns an event's chance, summed over the cases by their weight, and that weight.
func (s *Study) MeanChance(event int) (sum, weight float64) {
	for _, c := range s.cases {
		sum, weight = sum+c.Frequency*c.Context*c.Chances[event].P, weight+c.Frequency*c.Context
	}
	return sum, weight
}
