package runtime

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	goruntime "runtime"

	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/zbdd"
	"github.com/psa-lang/psac/runtime/program"
)

// group is terms whose cut sets are taken together: they have one initiator, phase
// and weight, so a set that several share is listed once.
type group struct {
	program.Term
	roots []program.Root
}

func groupsOf(t *program.Target) []*group {
	var groups []*group
	index := map[program.Term]*group{}
	for _, term := range t.Terms {
		key := program.Term{Initiator: term.Initiator, Phase: term.Phase, Frequency: term.Frequency, Weight: term.Weight}
		if index[key] == nil {
			index[key] = &group{Term: key}
			groups = append(groups, index[key])
		}
		index[key].roots = append(index[key].roots, term.Root)
	}
	return groups
}

// cutter gathers the cut sets of one result.
type cutter struct {
	*session
	CutSetQuery
	measures
	out   *CutSets
	total float64 // the sum over all sets, before truncation
}

func (s *session) addCutSets(r *Result, t *program.Target) error {
	c := &cutter{session: s, CutSetQuery: *s.query.CutSets, measures: measuresOf(t)}
	c.Form = cmp.Or(c.Form, Minimal)
	c.out = &CutSets{Form: c.Form, Basis: c.basis(), Count: new(big.Int), Top: []CutSet{}}
	if c.Form != Minimal {
		c.out.Minimal = &Approximations{Count: new(big.Int)}
	}
	if c.Cutoff > 0 || c.MaxOrder > 0 {
		c.out.Truncated = &Truncation{Count: new(big.Int)}
	}
	for _, g := range groupsOf(t) {
		if err := c.addGroup(g); err != nil {
			return err
		}
	}
	c.finish()
	r.CutSets, r.Notes = c.out, append(r.Notes, c.notes(r, t)...)
	return nil
}

func (s *session) memory() int64 {
	return cmp.Or(s.query.Memory, 4<<30) / int64(min(len(s.targets), goruntime.GOMAXPROCS(0)))
}

// constant treats houses, and events that are certain or impossible, as switches.
func (s *session) constant(event int) (value, ok bool) {
	chance := s.chances[event]
	return chance.Q == 0, chance.P == 0 || chance.Q == 0
}

func (s *session) weigh(l zbdd.Literal) float64 {
	if l.Negated {
		return s.chances[l.Event].Q
	}
	return s.chances[l.Event].P
}

func (c *cutter) addGroup(g *group) error {
	scale := c.scale(g.Term, c.measures)
	if c.values[g.Weight] == 0 {
		return nil
	}
	source := zbdd.Source{Modules: c.Modules, Roots: g.roots, Constant: c.constant}
	function, err := zbdd.Compose(c.ctx, source, source.Events(), c.memory())
	if err != nil {
		return err
	}
	minimal, err := function.Minimal()
	if err != nil {
		return err
	}
	all, err := c.inForm(source, function, minimal)
	if err != nil {
		return err
	}
	kept, err := c.truncate(all, scale)
	if err != nil {
		return err
	}
	sum, keptSum, keptCount := scale*all.Sum(c.weigh), scale*kept.Sum(c.weigh), kept.Count()
	c.total, c.out.RareEvent, c.out.MCUB = c.total+sum, c.out.RareEvent+keptSum, c.out.MCUB+scale*kept.UpperBound(c.weigh)
	c.out.Count.Add(c.out.Count, keptCount)
	if m := c.out.Minimal; m != nil {
		m.RareEvent, m.MCUB = m.RareEvent+scale*minimal.Sum(c.weigh), m.MCUB+scale*minimal.UpperBound(c.weigh)
		m.Count.Add(m.Count, minimal.Count())
	}
	if t := c.out.Truncated; t != nil {
		t.Sum += max(0, sum-keptSum)
		t.Count.Add(t.Count, all.Count()).Sub(t.Count, keptCount)
	}
	c.list(g, kept, scale)
	return nil
}

func (c *cutter) truncate(family *zbdd.Family, scale float64) (_ *zbdd.Family, err error) {
	if c.MaxOrder > 0 {
		family, err = family.UpToOrder(c.MaxOrder)
	}
	if c.Cutoff > 0 && err == nil {
		family, err = family.AtLeast(c.weigh, c.Cutoff/scale)
	}
	return family, err
}

func (c *cutter) list(g *group, family *zbdd.Family, scale float64) {
	listed := 0
	for set := range family.Ranked(c.weigh) {
		if listed++; listed > c.Top || c.ctx.Err() != nil {
			break
		}
		var value tally
		value.add(termValue{weight: c.values[g.Weight], rate: c.rate(g.Term), lower: set.Probability})
		out := CutSet{
			Events: []string{}, Negated: []string{}, Share: scale * set.Probability, Phase: g.Phase,
			Estimate: value.estimate(measures{probability: true, frequency: c.frequency}),
		}
		if !c.probability {
			out.Initiator = g.Initiator
		}
		for _, l := range set.Literals {
			if l.Negated {
				out.Negated = append(out.Negated, c.Events[l.Event].Name)
			} else {
				out.Events = append(out.Events, c.Events[l.Event].Name)
			}
		}
		slices.Sort(out.Events)
		slices.Sort(out.Negated)
		c.out.Top = append(c.out.Top, out)
	}
}

// finish ranks the sets of all groups, and turns their sizes into shares.
func (c *cutter) finish() {
	top := c.out.Top
	for i := range top {
		if top[i].Share > 0 {
			top[i].Share /= c.total
		}
	}
	rounded := func(x float64) uint64 { return (math.Float64bits(x) + 1<<11) >> 12 } // equal products, in any order
	slices.SortStableFunc(top, func(a, b CutSet) int {
		return cmp.Or(cmp.Compare(rounded(b.Share), rounded(a.Share)), len(a.Events)-len(b.Events),
			slices.Compare(a.Events, b.Events), slices.Compare(a.Negated, b.Negated))
	})
	c.out.Top = top[:min(len(top), c.Top)]
	if t := c.out.Truncated; t != nil && t.Sum > 0 {
		t.Share = t.Sum / c.total
	}
}

func (c *cutter) notes(r *Result, t *program.Target) []string {
	if c.bounded {
		return []string{"The cut sets are those of the lower bound. Each does cause the result, but less likely ones are missing, and a set may not be minimal."}
	}
	var notes, switches []string
	for _, id := range c.eventsOf(t, exact.Events(c.Modules, rootsOf(t)...)) {
		if _, fixed := c.constant(id); fixed && !c.Events[id].House {
			switches = append(switches, c.Events[id].Name)
		}
	}
	if switches != nil {
		notes = append(notes, fmt.Sprintf("Like houses, events at probability 0 or 1 appear in no cut set: %s.", someOf(switches)))
	}
	truth := cmp.Or(r.Probability, r.Frequency)
	const far = 1.1
	if c.Form == Disjoint && math.Abs(c.total-*truth) > 1e-6**truth {
		notes = append(notes, "Some of its paths overlap. The result sums the paths, while the disjoint terms sum to their union.")
	} else if c.Form == SASQ && c.total > far**truth {
		notes = append(notes, "The SASQ sum is "+overstatement(c.total, *truth)+": lower --rare, so that more events are made disjoint.")
	}
	rareEvent, mcub := c.total, c.out.MCUB
	if c.out.Minimal != nil {
		rareEvent, mcub = c.out.Minimal.RareEvent, c.out.Minimal.MCUB
	}
	if rareEvent > far**truth {
		note := "The rare-event sum of the minimal cut sets is " + overstatement(rareEvent, *truth)
		if mcub > far**truth {
			note += ", and their min-cut upper bound " + overstatement(mcub, *truth)
		}
		notes = append(notes, note+".")
	}
	return notes
}

func overstatement(approximation, truth float64) string {
	if approximation < 2*truth {
		return fmt.Sprintf("%.0f%% above the true value", 100*(approximation/truth-1))
	}
	return fmt.Sprintf("%.3g times the true value", approximation/truth)
}
