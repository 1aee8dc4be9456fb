package runtime

import (
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/hazard"
)

// target is a program's target with the terms that apply under the evidence.
type target struct {
	*ir.Target
	terms []*term
	measures
	integrated bool
	err        float64 // of the frequency if there is one
}

// term holds its value: its weight times its probability, or its frequency if it is
// integrated over a hazard.
type term struct {
	ir.Term
	lower, upper float64
	rate         float64 // of its initiator, per year, or 1
	output       int     // its place in its regime; the upper bound's follows
	fromBackward bool    // an event whose posterior comes from the evidence's influences
}

// regime is the terms that are integrated over one hazard, or over none.
type regime struct {
	*session
	hazard  *ir.Hazard
	terms   []*term
	outputs []output
	watches []*watch

	cells   *cellPlan // nil for a regime that one pass evaluates
	forward *exact.Forward
	curves  []hazard.Curve
	panels  []hazard.Panel
	edges   []float64      // of the bins
	beyond  []hazard.Panel // past the curve, for capacities
	nodes   map[float64]*node
	// idle holds evaluators between uses.
	idle sync.Pool
}

// output is one number that an engine gives.
type output struct {
	root     ir.Root
	marginal *ir.Marginal
	weight   ir.Slot
}

// watch is terms whose sum must be accurate.
type watch struct {
	target *target // nil for the evidence
	terms  []*term
	err    float64
	// capacities holds where the sum's fragility curve reaches 1% and 50%.
	capacities [2]capacity
}

func (w *watch) sum(outputs []float64) (sum float64) {
	for _, term := range w.terms {
		sum += term.rate * outputs[term.output]
	}
	return sum
}

func (r *regime) add(t *target, terms []*term) {
	for _, term := range terms {
		if term.output, term.rate = len(r.outputs), 1; term.Frequency != ir.None {
			term.rate = r.values[term.Frequency] * units.Year
		}
		r.terms, r.outputs = append(r.terms, term), append(r.outputs, output{term.Root, term.Marginal, term.Weight})
		if term.Upper != nil {
			r.outputs = append(r.outputs, output{*term.Upper, nil, term.Weight})
		}
	}
	r.watches = append(r.watches, &watch{target: t, terms: terms})
}

func (s *session) regimeOf(term *term) *regime {
	for _, r := range s.regimes[1:] {
		if r.hazard.Name == term.Hazard {
			return r
		}
	}
	if term.Hazard == "" {
		return s.regimes[0]
	}
	s.regimes = append(s.regimes, &regime{session: s, hazard: s.hazard(term.Hazard)})
	return s.regimes[len(s.regimes)-1]
}

func (s *session) evaluateRegimes() error {
	s.regimes = []*regime{{session: s, hazard: s.evidence.ambient}}
	for _, t := range s.targets {
		t.measures = s.measuresOf(t)
		// A variable's states are each a result; any other target's terms are one.
		rest := slices.Clone(t.terms)
		for len(rest) > 0 {
			first := rest[0]
			alike := func(term *term) bool { return term.Hazard == first.Hazard && term.State == first.State }
			s.regimeOf(first).add(t, slices.DeleteFunc(slices.Clone(rest), func(term *term) bool { return !alike(term) }))
			rest = slices.DeleteFunc(rest, alike)
		}
	}
	if s.evidence.term != nil {
		s.regimes[0].add(nil, []*term{s.evidence.term})
	}
	for _, r := range s.regimes {
		if err := r.evaluate(); err != nil {
			return err
		}
	}
	return s.divideByEvidence()
}

func (r *regime) roots() []ir.Root {
	roots := make([]ir.Root, len(r.outputs))
	for i, o := range r.outputs {
		roots[i] = o.root
	}
	return roots
}

func (r *regime) evaluate() error {
	if r.outputs == nil {
		return nil
	}
	totals := make([]float64, len(r.outputs))
	if r.tree != nil || r.Context != nil || r.hazard != nil || r.Correlations != nil {
		r.cells = r.newCellPlan(nil, 0)
	}
	if r.cells != nil && (r.tree != nil || r.Context != nil || r.hazard != nil || r.cells.members != nil) {
		var err error
		if totals, err = r.integrate(); err != nil {
			return err
		}
	} else {
		r.cells, r.forward = nil, exact.NewForward(r.Modules, exact.Needed(r.Modules, r.roots()...), r.chances)
		for i, o := range r.outputs {
			totals[i] = r.values[o.weight] * r.forward.Chance(o.root).P
		}
		r.posteriorsOfEvents(totals)
	}
	for _, term := range r.terms {
		if term.lower, term.upper = totals[term.output], totals[term.output]; term.Upper != nil {
			term.upper = totals[term.output+1]
		}
	}
	return nil
}

// posteriorsOfEvents gets every event's chance together with the evidence in one pass.
func (r *regime) posteriorsOfEvents(totals []float64) {
	if !slices.ContainsFunc(r.terms, func(t *term) bool { return t.fromBackward }) {
		return
	}
	total, found := influences(r.forward, []exact.Seed{{Root: r.evidence.term.Root, Weight: 1}})
	for _, term := range r.terms {
		if !term.fromBackward {
		} else if in, ok := found[r.Modules[term.Root.Module].Vars[0].Event]; ok {
			totals[term.output] *= in.With
		} else {
			totals[term.output] *= total
		}
	}
}

// likelihood returns what every joint value is divided by.
func (s *session) likelihood() float64 {
	if s.evidence.term == nil {
		return 1
	}
	return s.evidence.term.lower
}

func (s *session) divideByEvidence() error {
	likelihood, doubt := s.likelihood(), 0.0
	if likelihood == 0 {
		return errImpossible
	} else if likelihood < 1e-280 { // what it divides has lost digits
		return errFaint
	}
	if base := s.regimes[0]; s.evidence.term != nil {
		doubt = base.watches[len(base.watches)-1].err / likelihood
	}
	for _, r := range s.regimes {
		for _, w := range r.watches {
			if w.target == nil {
				continue
			}
			w.target.integrated = w.target.integrated || r.hazard != nil || r.cells != nil && r.cells.members != nil
			w.target.err += w.err / likelihood
			for _, term := range w.terms {
				term.lower, term.upper = term.lower/likelihood, term.upper/likelihood
				w.target.err += doubt * term.rate * term.lower
			}
		}
	}
	return nil
}
