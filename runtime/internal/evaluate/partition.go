package evaluate

import (
	"context"
	"fmt"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/conditional"
	"github.com/psa-lang/psac/runtime/internal/evidence"
	"github.com/psa-lang/psac/runtime/internal/junction"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/internal/point"
)

// A result that depends on no correlated capacities, or on up to fewCapacities of one block, is integrated over those
// alone, and takes on no noise from the rest of the model. The other results share their points, since the paths of
// an event tree mostly need the same.
const fewCapacities = 8

// groupKey tells hazard groups apart. The zero value is the base group's.
type groupKey struct {
	hazard    string
	estimated bool
	// capacities names those that are correlated, if there are any.
	capacities string
}

// formGroups puts each sum, and the evidence, in a group.
func (s *Solution) formGroups() {
	condition, engine := s.Problem.Joint.Condition, s.Problem.Engine
	base := s.newGroup(nil, false)
	if condition != nil {
		base = s.newGroup(condition.Hazard, engine.EvidenceForm() == evidence.InGates)
	}
	s.Groups = []*HazardGroup{base}
	groups := map[groupKey]*HazardGroup{{}: base}
	blocks := ir.Blocks(s.Model.Program.Correlations, s.Model.Value)
	for _, t := range s.Targets {
		for _, sum := range t.sums {
			key := s.keyOf(sum, blocks)
			if groups[key] == nil {
				g := s.newGroup(point.FindHazard(s.Model.Program, key.hazard), key.estimated)
				g.GivesFrequencies = g.Hazard != nil
				groups[key] = g
				s.Groups = append(s.Groups, g)
			}
			groups[key].add(sum)
		}
	}
	if condition != nil {
		term := &Term{Term: condition.Term}
		s.Evidence = &Evidence{Term: term, Sum: &Sum{Terms: []*Term{term}}}
		base.add(s.Evidence.Sum)
	}
}

// prepareNetwork gives each group the trees for its terms, where the network does the work.
func (s *Solution) prepareNetwork(ctx context.Context) error {
	tree := s.Problem.Engine.Tree
	if tree == nil {
		return nil
	}
	var findings []junction.Finding
	if condition := s.Problem.Joint.Condition; condition != nil {
		findings = condition.Findings
	}
	mayScale := len(s.Groups) == 1 && s.Groups[0].Hazard == nil
	for _, g := range s.Groups {
		query := junction.Query{Findings: findings}
		for _, output := range g.spec.Outputs {
			if output.Marginal != nil {
				query.Wanted = append(query.Wanted, output.Marginal.Node)
			}
		}
		solver, err := tree.For(ctx, s.Model.Program.Code, query)
		if err != nil {
			return err
		}
		g.spec.Network = &conditional.Network{Solver: solver, Findings: findings, MayScale: mayScale}
	}
	return nil
}

func (s *Solution) newGroup(over *ir.Hazard, estimated bool) *HazardGroup {
	return &HazardGroup{
		Hazard: over, Estimated: estimated,
		spec: conditional.Spec{Model: s.Model, Hazard: over}, tolerance: s.Problem.Options.Tolerance,
	}
}

func (s *Solution) keyOf(sum *Sum, blocks []ir.Block) groupKey {
	key := groupKey{hazard: sum.Terms[0].Hazard}
	switch {
	case key.hazard == "" && s.Problem.Joint.Condition != nil:
		// A probability given evidence is a ratio, whose two sides do best on the same points.
	case sum.Target.Estimated:
		key.estimated = true
	case s.Model.Program.Correlations != nil && s.Problem.Engine.Tree == nil:
		key.capacities = nameCorrelated(capacitiesUnder(s.Model, sum.Terms), blocks)
	}
	return key
}

func capacitiesUnder(model *point.Model, terms []*Term) map[int]bool {
	roots := Roots(terms)
	for _, term := range terms {
		if term.Upper != nil {
			roots = append(roots, *term.Upper)
		}
	}
	used := map[int]bool{}
	for _, id := range kernel.NewPlan(model.Program.Modules, roots).Events {
		if model.HasFragility(id) {
			used[model.Program.Events[id].Fragility.Capacity] = true
		}
	}
	return used
}

// nameCorrelated names the capacities in use that are correlated with each other, and is empty if none are.
func nameCorrelated(used map[int]bool, blocks []ir.Block) string {
	var capacities []int
	blocksUsed := 0
	for _, block := range blocks {
		before := len(capacities)
		for row, capacity := range block.Members {
			if used[capacity] && isCorrelated(block, row, used) {
				capacities = append(capacities, capacity)
			}
		}
		if len(capacities) > before {
			blocksUsed++
		}
	}
	switch {
	case blocksUsed == 0:
		return ""
	case blocksUsed > 1 || len(capacities) > fewCapacities:
		return "many"
	}
	return fmt.Sprint(capacities)
}

// isCorrelated reports whether a row of a block is correlated with some other capacity in use.
func isCorrelated(block ir.Block, row int, used map[int]bool) bool {
	for other, capacity := range block.Members {
		if other != row && used[capacity] && (block.R[row][other] != 0 || block.U[row][other] != 0) {
			return true
		}
	}
	return false
}
