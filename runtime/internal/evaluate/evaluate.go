// Package evaluate gives each target its value, with an error and with bounds.
//
// A target is a sum of terms, one for each initiator, path and phase that brings it about:
//
//	value = Σ rate · weight · P(logic and evidence) / P(evidence)
//
// The rate is the initiator's frequency, or 1. A term over a hazard has no rate, and is the integral of the rest over
// the hazard's curve. The sum assumes that the paths of an event tree exclude each other (NUREG/CR-2300, "PRA
// Procedures Guide", 1983, chapter 6).
//
// Terms are sorted into hazard groups, which share their quadrature points. Each group is evaluated in one of three
// ways:
//
//   - if all events are independent, by one pass over the decision diagrams, which is exact;
//   - under a hazard, a context, correlation or a network, by integrating what package conditional gives;
//   - if there is no exact diagram, by package plant's estimate from the gates.
//
// A [Solution] is only read from then on, by any number of analyses at once.
package evaluate

import (
	"context"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/bounds"
	"github.com/psa-lang/psac/runtime/internal/evidence"
	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/plant"
	"github.com/psa-lang/psac/runtime/internal/point"
)

const (
	// DefaultTolerance is the relative error that an estimate aims for when none is given.
	DefaultTolerance = 0.01
	// RoundingMargin is a relative margin on bounds, for the rounding in their sums.
	RoundingMargin = 1e-12
	// leastLikelihood is the probability of evidence below which what it divides has lost digits.
	leastLikelihood = 1e-280
)

// Problem is what to evaluate.
type Problem struct {
	Joint evidence.Joint
	// Reported is how many of the targets, from the first, are reported.
	Reported int
	Engine   Engine
	Options  Options
}

// Options says how hard to work, and what else will be asked.
type Options struct {
	// Tolerance is the relative error that the user asked for, or 0.
	Tolerance float64
	Limits    plant.Limits
	// Gain is the logarithm of the factor by which a retrofit raises a capacity.
	Gain float64
	// An estimate from the gates finds these in the same work as its values. CutSets may be nil.
	CutSets             *plant.CutSetQuery
	Importance, Sampled bool
}

// Solution is a problem with every term's value.
type Solution struct {
	Problem Problem
	// Model is the problem's.
	Model *point.Model
	// Targets starts with those that are Reported.
	Targets, Reported []*Target
	// Groups starts with the base group, which holds the evidence and the terms that have no hazard.
	Groups []*HazardGroup
	// Evidence is nil if there is none.
	Evidence *Evidence
}

// Evidence is the probability of what was observed or, if that depends on a hazard, its frequency.
type Evidence struct {
	Term *Term
	Sum  *Sum
	// Scaled says that it is too small to hold, so that only ratios to the term's value mean anything.
	Scaled bool
}

// Solve evaluates a problem. Its error is [evidence.ErrImpossible] if the evidence has probability 0.
func Solve(ctx context.Context, problem Problem) (*Solution, error) {
	s := &Solution{Problem: problem, Model: problem.Joint.Model, Targets: newTargets(problem)}
	s.Reported = s.Targets[:problem.Reported]
	if err := s.checkListable(); err != nil {
		return nil, err
	}
	s.formGroups()
	if err := s.prepareNetwork(ctx); err != nil {
		return nil, err
	}
	for _, g := range s.Groups {
		if err := s.evaluate(ctx, g); err != nil {
			return nil, err
		}
	}
	if err := s.divideByEvidence(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Solution) evaluate(ctx context.Context, g *HazardGroup) error {
	switch {
	case g.Terms == nil:
		return nil
	case g.Estimated:
		return s.estimate(ctx, g)
	}
	return g.evaluate(ctx, s.Likelihood(), s.Evidence)
}

// Likelihood returns what every joint value is divided by.
func (s *Solution) Likelihood() float64 {
	if s.Evidence == nil {
		return 1
	}
	return s.Evidence.Term.Value
}

// evidenceError returns the relative error of the likelihood.
func (s *Solution) evidenceError() float64 {
	if s.Evidence == nil {
		return 0
	}
	return s.Evidence.Sum.Error / s.Likelihood()
}

// divideByEvidence makes the terms' values conditional, and adds up each target's error and bounds.
func (s *Solution) divideByEvidence() error {
	switch likelihood := s.Likelihood(); {
	case likelihood == 0:
		return evidence.ErrImpossible
	case likelihood < leastLikelihood:
		return evidence.ErrFaint
	}
	divisor := bounds.Interval{Lower: 1, Upper: 1}
	if s.Evidence != nil && s.Groups[0].Estimated {
		divisor = s.Evidence.Sum.Bounds
	}
	for _, g := range s.Groups {
		for _, sum := range g.Sums {
			if sum.Target != nil {
				s.addToTarget(g, sum, divisor)
			}
		}
	}
	return nil
}

func (s *Solution) addToTarget(g *HazardGroup, sum *Sum, divisor bounds.Interval) {
	t, likelihood := sum.Target, s.Likelihood()
	t.Integrated = t.Integrated || g.Hazard != nil || g.IsCorrelated() || g.Estimated
	t.Error += sum.Error / likelihood
	t.Bounds.Add(sum.Bounds.Over(divisor), 1)
	for _, term := range sum.Terms {
		term.Value /= likelihood
		term.Bounds = term.Bounds.Over(divisor)
		t.Error += s.evidenceError() * term.Rate * term.Value
	}
}

// ErrorOf returns the error of the sum of some of a bounded target's terms.
func (s *Solution) ErrorOf(terms []*Term) float64 {
	total := 0.0
	for _, g := range s.Groups {
		var outputs []int
		for _, term := range terms {
			if term.Group != g {
				continue
			}
			outputs = append(outputs, term.Output)
			if g.Study == nil {
				total += term.Rate * (term.Bounds.Upper - term.Bounds.Lower) / 2
			}
			total += s.evidenceError() * term.Rate * term.Value
		}
		if g.Study != nil && outputs != nil {
			total += g.Study.Value(outputs).Error / s.Likelihood()
		}
	}
	return total
}

// OverOneHazard returns a target's sum and its group, if it is integrated over exactly one hazard, and else nil.
func (s *Solution) OverOneHazard(t *Target) (*HazardGroup, *Sum) {
	if t.HasOnlyBounds() || t.States != nil {
		return nil, nil
	}
	var found *Sum
	for _, sum := range t.sums {
		if sum.Terms[0].Group.Hazard == nil {
			continue
		}
		if found != nil {
			return nil, nil
		}
		found = sum
	}
	if found == nil {
		return nil, nil
	}
	return found.Terms[0].Group, found
}

// CutShort reports whether the deadline ended some estimate early.
func (s *Solution) CutShort() bool {
	return slices.ContainsFunc(s.Groups, func(g *HazardGroup) bool { return g.Study != nil && g.Study.CutShort })
}

// EventsUnder returns the events in a target's diagrams or, if it is estimated, in its gates.
func (s *Solution) EventsUnder(t *Target) []int {
	if !t.Estimated {
		return exact.Events(s.Model.Program.Modules, Roots(t.Terms)...)
	}
	var formulas []ir.Edge
	for _, term := range t.Terms {
		formulas = append(formulas, *term.Formula)
	}
	return ir.EventsUnder(s.Model.Program.Logic, formulas...)
}

// EventsOf returns the events in a target's logic and in the evidence's, even those that turn out not to matter.
func (s *Solution) EventsOf(t *Target) []int {
	events := slices.Concat(t.Events, s.EventsUnder(t))
	for id := range s.Model.Program.Events {
		if t.Events == nil && s.Model.Program.Events[id].Folded {
			events = append(events, id)
		}
	}
	slices.Sort(events)
	return slices.Compact(events)
}
