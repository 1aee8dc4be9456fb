package study

import (
	"context"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/internal/estimate"
	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/plant"
	"github.com/psa-lang/psac/runtime/internal/report"
	"github.com/psa-lang/psac/runtime/internal/shard"
)

// Subject is the result to study, which has a frequency, and the means to evaluate it.
type Subject struct {
	Program *ir.Program
	Name    string
	// Bounded says that it has no exact diagram, and Tolerance is the relative error wanted of an estimate.
	Bounded   bool
	Tolerance float64
	// Pose and Solve take the result, as the first target, through a run's stages under more overrides.
	Pose  func(context.Context, *ir.Program, []input.Override) (evaluate.Problem, error)
	Solve func(context.Context, *ir.Program, []input.Override) (*evaluate.Solution, error)
	// Ledger may be nil.
	Ledger *shard.Ledger
}

// solver gives configurations their values.
type solver struct {
	Subject
	byTree map[string]*prepared
	// constraints is the program with nothing else left to evaluate, or nil if it has none.
	constraints *ir.Program
	// baseline is set if the configurations of a whole plant are estimated from one with no overrides.
	baseline *plant.Baseline
}

// prepared is the program for one tree, or for all. Its plant is nil if each configuration takes a run.
type prepared struct {
	program *ir.Program
	plant   *evaluate.Configurations
}

func newSolver(subject Subject) *solver {
	s := &solver{Subject: subject, byTree: map[string]*prepared{}}
	// A study says nothing of the result without rules, which would double its work.
	s.Program = new(*s.Program)
	s.Program.Targets = slices.DeleteFunc(slices.Clone(s.Program.Targets), func(t ir.Target) bool {
		return t.Hidden && t.Name == ir.WithoutRules(s.Name)
	})
	if slices.ContainsFunc(s.Program.Targets, func(t ir.Target) bool { return t.Constraint }) {
		s.constraints = narrowed(s.Program, func(ir.Term) bool { return false })
	}
	return s
}

// prepare must be called for each tree before any configuration is solved.
func (s *solver) prepare(ctx context.Context, tree string) error {
	if s.byTree[tree] != nil {
		return nil
	}
	own := &prepared{program: s.Program}
	if tree != "" {
		own.program = narrowed(s.Program, func(term ir.Term) bool { return term.Initiator == tree })
	}
	problem, err := s.Pose(ctx, own.program, nil)
	if err != nil {
		return err
	}
	s.byTree[tree] = own
	own.plant, err = evaluate.NewConfigurations(problem)
	return err
}

// narrowed returns a program with only some initiators, each once a year. A frequency in it is thus the probability
// given the initiator.
func narrowed(p *ir.Program, keeps func(ir.Term) bool) *ir.Program {
	own := *p
	yearly := ir.Slot(len(p.Code))
	own.Code = append(slices.Clip(p.Code), ir.Instr{Op: ir.Const, Value: 1.0 / units.Year})
	own.Targets = slices.Clone(p.Targets)
	for i, t := range p.Targets {
		if t.Constraint || !slices.ContainsFunc(t.Terms, hasFrequency) {
			continue
		}
		own.Targets[i].Terms = nil
		for _, term := range t.Terms {
			if keeps(term) && term.Frequency != ir.None {
				term.Frequency = yearly
				own.Targets[i].Terms = append(own.Targets[i].Terms, term)
			}
		}
	}
	return &own
}

func hasFrequency(term ir.Term) bool {
	return term.Initiator != "" && (term.Frequency != ir.None || term.Hazard != "")
}

// sharesLogic reports whether a configuration can be estimated on the logic that was prepared. A factor is written
// into a copy of the program, whose slots are not those that the plant was prepared with.
func (s *solver) sharesLogic(c *configuration) bool {
	scales := func(override input.Override) bool { return override.Value.Scales }
	return s.byTree[c.tree].plant != nil && !slices.ContainsFunc(c.set, scales)
}

// numbersOf returns those of a configuration that shares the logic.
func (s *solver) numbersOf(ctx context.Context, c *configuration) (plant.Configuration, error) {
	own := s.byTree[c.tree]
	problem, err := s.Pose(ctx, own.program, c.set)
	if err != nil {
		return plant.Configuration{}, err
	}
	numbers := own.plant.Of(problem.Joint.Model)
	numbers.Tolerance, numbers.Negligible, numbers.Stream = c.tolerance, c.negligible, c.number
	return numbers, nil
}

// solve gives a configuration its value and, if there is a baseline, its rise from that.
func (s *solver) solve(ctx context.Context, c *configuration) error {
	if s.constraints != nil && s.sharesLogic(c) { // one that cannot hold would make the result 0
		if _, err := s.Solve(ctx, s.constraints, c.set); err != nil {
			return err
		}
	}
	if s.baseline != nil && c.set == nil {
		c.value = figureOf(s.baseline.Base)
		return nil
	}
	shifted, err := s.estimate(ctx, c)
	if err == nil && s.baseline != nil && !shifted {
		c.rise = plus(c.value, -1, figureOf(s.baseline.Base))
	}
	return err
}

// estimate reports whether it found the configuration's rise too.
func (s *solver) estimate(ctx context.Context, c *configuration) (shifted bool, err error) {
	own := s.byTree[c.tree]
	if !s.sharesLogic(c) {
		solution, err := s.Solve(ctx, own.program, c.set)
		if err == nil {
			t := solution.Reported[0]
			c.value = report.Figure{Value: t.Total().Frequency, Error: t.Error}
		}
		return false, err
	}
	numbers, err := s.numbersOf(ctx, c)
	if err != nil {
		return false, err
	}
	if s.baseline != nil {
		if found, ok := s.baseline.Shift(numbers); ok {
			c.value, c.rise, c.ownError = figureOf(found.Total), figureOf(found.Shift), found.OwnError
			return true, nil
		}
	}
	value, err := own.plant.Prepared().Estimate(ctx, numbers)
	c.value = figureOf(value)
	return false, err
}

func figureOf(value estimate.Value) report.Figure {
	return report.Figure{Value: value.Estimate, Error: value.Error}
}
