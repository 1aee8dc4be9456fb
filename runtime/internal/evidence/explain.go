package evidence

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/junction"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// Explain returns the most probable state of everything at once, by max-product propagation. It takes the network's
// tree if that has been made, or nil.
func Explain(ctx context.Context, joint Joint, tree *junction.Tree) (*report.Explanation, error) {
	model, p := joint.Model, joint.Model.Program
	outside := func(t ir.Target) bool { return len(t.Terms) > 0 && t.Terms[0].Marginal == nil }
	switch {
	case p.Network == nil || slices.ContainsFunc(joint.Targets, outside):
		return nil, errors.New(
			"the program holds no network, which the most probable explanation needs; run the sources")
	case slices.ContainsFunc(p.Hazards, func(h ir.Hazard) bool { return !model.IsPinned(h.Intensity) }):
		return nil, errors.New("the most probable explanation is not supported over a hazard curve; " +
			"give its intensity, or give it levels")
	}
	findings, err := joint.findings()
	if err != nil {
		return nil, err
	}
	if tree == nil {
		tree = junction.NewTree(p.Network)
	}
	solver, err := tree.For(ctx, p.Code, junction.Query{Findings: findings, Whole: true})
	if err != nil {
		return nil, err
	}
	propagation := solver.NewPropagator()
	logEvidence := propagation.Propagate(model.Value, findings)
	states, logJoint := propagation.Explain(model.Value, findings)
	out := &report.Explanation{Probability: math.Exp(logJoint - logEvidence)}
	for i := range p.Targets {
		out.States = append(out.States, assignments(&p.Targets[i], states)...)
	}
	out.States = slices.Compact(out.States)
	return out, nil
}

// findings always include that the constraints hold.
func (j *Joint) findings() ([]junction.Finding, error) {
	if j.Condition != nil {
		return j.Condition.Findings, nil
	}
	constraints, err := constraintsHold(j.Targets)
	return findingsOf(constraints), err
}

// assignments returns a target's state, given that of each node of the network.
func assignments(t *ir.Target, states []int) []report.Assignment {
	if t.Hidden || t.Kind == ir.SequenceTarget || t.Kind == ir.OutcomeTarget {
		return nil
	}
	terms := t.Terms
	if len(terms) > 0 && terms[0].Phase != "" {
		terms = oneTermPerState(t)
	}
	var out []report.Assignment
	for _, term := range terms {
		if term.Marginal == nil {
			continue
		}
		holds := states[term.Marginal.Node] == term.Marginal.State
		switch {
		case t.States == nil && len(terms) == 1:
			out = append(out, report.Assignment{Name: t.Name, State: strconv.FormatBool(holds)})
		case t.States != nil && holds:
			out = append(out, report.Assignment{Name: t.Name, State: t.States[term.State].Name})
		}
	}
	return out
}
