package evaluate

import (
	"cmp"
	"context"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/bounds"
	"github.com/psa-lang/psac/runtime/internal/conditional"
	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/integral"
	"github.com/psa-lang/psac/runtime/internal/plant"
	"github.com/psa-lang/psac/runtime/internal/point"
)

// evidenceShare is the part of the tolerance that goes to the divisor of a probability given evidence.
const evidenceShare = 0.3

func plantModel(model *point.Model, gain float64) plant.Model {
	return plant.Model{
		Program: model.Program, Arithmetic: model.BatchSpec(nil, 0), Fragile: model.HasFragility, Gain: gain,
	}
}

// plantRequest asks for some terms of a group, with no sum yet.
func (s *Solution) plantRequest(g *HazardGroup, terms []*Term) plant.Request {
	request := plant.Request{Terms: plantTerms(terms), Limits: s.Problem.Options.Limits}
	if g.Hazard != nil {
		request.Hazard = &plant.Hazard{Hazard: g.Hazard, Curves: g.Curves, Breakpoints: g.Breakpoints.Positions}
	}
	return request
}

func plantTerms(terms []*Term) []plant.Term {
	out := make([]plant.Term, len(terms))
	for i, term := range terms {
		out[i] = plant.Term{Formula: *term.Formula, Weight: term.Weight, Rate: term.Rate, Pending: term.Pending}
	}
	return out
}

// plantSum describes a sum, given the position of each of its terms in a request.
func plantSum(sum *Sum, position func(*Term) int) plant.Sum {
	var measures Measures
	if sum.Target != nil {
		measures = sum.Target.Measures
	}
	var out plant.Sum
	for _, terms := range ByCause(sum.Terms) {
		var positions []int
		for _, term := range terms {
			positions = append(positions, position(term))
		}
		out.Groups = append(out.Groups, positions)
		out.Basis = append(out.Basis, measures.Scale(terms[0]))
	}
	return out
}

func (s *Solution) toleranceFor(sum *Sum) float64 {
	tolerance := cmp.Or(s.Problem.Options.Tolerance, DefaultTolerance)
	switch {
	case sum.Target == nil:
		return evidenceShare * tolerance
	case s.Evidence != nil:
		return (1 - evidenceShare) * tolerance
	}
	return tolerance
}

// estimate gives a group's terms their values from their gates, and finds their cut sets and importance too.
func (s *Solution) estimate(ctx context.Context, g *HazardGroup) error {
	options := s.Problem.Options
	model := plantModel(s.Model, options.Gain)
	g.spec.GateSlots = plant.NewNumbers(model, plantTerms(g.Terms)).Slots
	g.Plan = conditional.NewPlan(g.spec)
	if err := g.prepareHazard(); err != nil {
		return err
	}
	request := s.plantRequest(g, g.Terms)
	request.Sampled = options.Sampled
	if g.GivesFrequencies {
		request.Hazard.FragilityDivisor = s.Likelihood()
	}
	// Under evidence a cut-off applies to a ratio, so cut sets wait until its divisor is known.
	withCutSets := options.CutSets != nil && s.Evidence == nil
	if withCutSets {
		request.CutSets = *options.CutSets
	}
	for _, sum := range g.Sums {
		analysed := sum.Target != nil && sum.Target.IsAnalysed()
		own := plantSum(sum, func(term *Term) int { return term.Output })
		own.Tolerance = s.toleranceFor(sum)
		own.CutSets, own.LeastCutoff = withCutSets && analysed, s.leastCutoff(sum)
		own.Importance = options.Importance && (analysed || sum.Target == nil)
		request.Sums = append(request.Sums, own)
	}
	study, err := plant.Solve(ctx, model, request)
	if err != nil {
		return err
	}
	g.Study = study
	s.recordEstimates(g)
	return nil
}

// CutSetsFromGates finds the cut sets of one sum whose terms have gates. Its groups are those of [ByCause].
func (s *Solution) CutSetsFromGates(ctx context.Context, sum *Sum, query plant.CutSetQuery) (*plant.CutSets, error) {
	request := s.plantRequest(sum.Terms[0].Group, sum.Terms)
	request.CutSets = query
	request.CutSetsOnly = true
	request.Sums = []plant.Sum{plantSum(sum, func(term *Term) int { return slices.Index(sum.Terms, term) })}
	request.Sums[0].CutSets, request.Sums[0].LeastCutoff = true, s.leastCutoff(sum)
	study, err := plant.Solve(ctx, plantModel(s.Model, s.Problem.Options.Gain), request)
	if err != nil {
		return nil, err
	}
	return study.Sums[0].CutSets, nil
}

func (s *Solution) recordEstimates(g *HazardGroup) {
	p := s.Model.Program
	onePass := g.Hazard == nil && p.Context == nil && p.Correlations == nil && s.Evidence == nil
	for i, term := range g.Terms {
		term.Value = g.Study.Values[i]
		term.Bounds = g.Study.Bounds[i]
		if term.Upper != nil && onePass {
			term.Bounds = term.Bounds.Meet(diagramBounds(s.Model, term))
		}
	}
	if g.Hazard != nil {
		g.Integral = &integral.Result{Edges: g.Study.Edges, Cuts: g.Study.Cuts}
	}
	for i, sum := range g.Sums {
		own := g.Study.Sums[i]
		sum.Error = own.Error
		sum.Bounds = own.Bounds.Meet(BoundsOf(sum.Terms))
		sum.keepWithinBounds(own.Estimate, s.toleranceFor(sum))
		if own.Exposure != nil {
			g.Integral.Bins = append(g.Integral.Bins, own.Exposure.Bins)
			g.Integral.Fragilities = append(g.Integral.Fragilities, own.Exposure.Fragility)
		}
	}
}

// diagramBounds evaluates the diagrams from below and above that the compiler built.
func diagramBounds(model *point.Model, term *Term) bounds.Interval {
	modules := model.Program.Modules
	forward := exact.NewForward(modules, exact.Needed(modules, term.Root, *term.Upper), model.Chances)
	weight := model.Values[term.Weight]
	span := bounds.Interval{Lower: weight * forward.Chance(term.Root).P, Upper: weight * forward.Chance(*term.Upper).P}
	return span.Widened(RoundingMargin)
}

// keepWithinBounds narrows a sum's estimate and error to what its bounds allow. Where they say more than the samples
// do, the estimate becomes the middle of what both allow.
func (s *Sum) keepWithinBounds(estimate, tolerance float64) {
	proven := s.Bounds
	both := proven.Meet(bounds.Interval{Lower: estimate - s.Error, Upper: estimate + s.Error})
	if both.Lower > both.Upper { // the one run in a hundred in which the error is too small
		both = bounds.Interval{Lower: max(proven.Lower, min(both.Upper, both.Lower-2*s.Error)), Upper: proven.Upper}
		both.Upper = min(both.Upper, both.Lower+2*s.Error)
	}
	middle := (both.Lower + both.Upper) / 2
	inside := estimate >= proven.Lower && estimate <= proven.Upper
	// An estimate near 0 with a wide error stays as it is: the middle would claim too much.
	if inside && (estimate == 0 || s.Error <= tolerance*estimate || proven.Upper-proven.Lower > 2*s.Error) {
		s.Error = max(estimate-both.Lower, both.Upper-estimate)
		return
	}
	s.Error = (both.Upper - both.Lower) / 2
	whole := BoundsOf(s.Terms)
	for _, term := range s.Terms {
		if estimate > 0 {
			term.Value *= middle / estimate
		} else if whole.Upper > 0 {
			term.Value = middle * term.Bounds.Upper / whole.Upper
		}
	}
}

// BoundsOfPart bounds the sum of some of a target's terms. All the paths of one initiator
// have closer bounds together than apart.
func (s *Solution) BoundsOfPart(t *Target, terms []*Term) bounds.Interval {
	apart, g := BoundsOf(terms), terms[0].Group
	outputs := make([]int, len(terms))
	for i, term := range terms {
		if term.Group != g {
			return apart
		}
		outputs[i] = term.Output
	}
	if g.Study == nil || s.Evidence != nil || t.States != nil {
		return apart
	}
	return apart.Meet(g.Study.BoundsOf(slices.IndexFunc(g.Sums, func(sum *Sum) bool { return sum.Target == t }), outputs))
}
