package plant

import (
	"math"
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/rewriting"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// Case is the numbers at one intensity and in one state of the variables.
type Case struct {
	// Chances is by event, and Blocks holds those that are correlated.
	Chances []circuit.Chance
	Blocks  []simulate.Block
	// Weights holds each term's weight, times Context, which is the chance of that state.
	Weights []float64
	Context float64
	// Frequency is that which the intensity stands for, or 1 without a hazard.
	Frequency float64
	// raised holds the chance of each fragile event that is not correlated, after a retrofit.
	raised map[int]float64
	// ruleValue gives what decides floors and deletions, if some term's rules are pending.
	ruleValue func(ir.Slot) float64
}

// Numbers makes cases from the values of a program's arithmetic.
type Numbers struct {
	// Events lists those in the terms' formulas, and Slots the values that cases are made of.
	Events []int
	Slots  []ir.Slot

	model      Model
	terms      []Term
	fragile    []int
	ruleSlots  []ir.Slot // in rising order; nil unless some term's rules are pending
	blocks     []block
	correlated map[int]bool
	drawn      func() []bool // by slot: whether it depends on a distribution
}

// block is correlated capacities: their events, and the factors of their randomness and of
// their uncertainty.
type block struct {
	events, rows []int
	splits       [2]factors.Split
}

// NewNumbers prepares the cases of some terms.
func NewNumbers(model Model, terms []Term) *Numbers {
	p := model.Program
	n := &Numbers{model: model, terms: terms, correlated: map[int]bool{}}
	var formulas []ir.Edge
	var pending []*ir.Pending
	for _, term := range terms {
		formulas, n.Slots = append(formulas, term.Formula), append(n.Slots, term.Weight)
		if term.Pending != nil {
			formulas, pending = append(formulas, term.Pending.Cover), append(pending, term.Pending)
		}
	}
	if pending != nil {
		formulas, n.ruleSlots = append(formulas, rewriting.Formulas(p, pending)...), rewriting.Slots(p)
		n.Slots = append(n.Slots, n.ruleSlots...)
	}
	n.Events = ir.EventsUnder(p.Logic, formulas...)
	for _, id := range n.Events {
		event := &p.Events[id]
		n.Slots = append(n.Slots, event.P, event.Q)
		if f := event.Fragility; f != nil && model.Fragile(id) {
			n.fragile = append(n.fragile, id)
			n.Slots = append(n.Slots, f.Margin, f.BetaR, f.BetaU, p.Capacities[f.Capacity].Deviate)
		}
	}
	if p.Context != nil {
		n.Slots = append(n.Slots, p.Context.Weight)
	}
	for _, b := range ir.Blocks(p.Correlations, func(slot ir.Slot) float64 { return model.Arithmetic.Points[slot] }) {
		n.addBlock(b)
	}
	n.drawn = sync.OnceValue(n.findDrawn)
	return n
}

func (n *Numbers) addBlock(b ir.Block) {
	var own block
	var rows []int
	for _, id := range n.fragile {
		row, found := slices.BinarySearch(b.Members, n.model.Program.Events[id].Fragility.Capacity)
		if !found {
			continue
		}
		if !slices.Contains(rows, row) {
			rows = append(rows, row)
		}
		own.events, own.rows = append(own.events, id), append(own.rows, slices.Index(rows, row))
	}
	if len(rows) < 2 {
		return
	}
	own.splits = [2]factors.Split{
		factors.Decompose(factors.Submatrix(b.R, rows)),
		factors.Decompose(factors.Submatrix(b.U, rows)),
	}
	if len(own.splits[0].Loadings[0])+len(own.splits[1].Loadings[0]) == 0 {
		return
	}
	n.blocks = append(n.blocks, own)
	for _, id := range own.events {
		n.correlated[id] = true
	}
}

// Blocks returns the number of groups of correlated capacities.
func (n *Numbers) Blocks() int { return len(n.blocks) }

func (n *Numbers) findDrawn() []bool {
	drawn := make([]bool, len(n.model.Arithmetic.Code))
	for i, in := range n.model.Arithmetic.Code {
		if _, pinned := n.model.Arithmetic.Pinned[ir.Slot(i)]; !pinned {
			drawn[i] = in.Op == ir.Uncertain || slices.ContainsFunc(in.Args, func(arg ir.Slot) bool { return drawn[arg] })
		}
	}
	return drawn
}

// uncertain reports whether an event's chance differs from sample to sample.
func (n *Numbers) uncertain(event int) bool { return n.drawn()[n.model.Program.Events[event].P] }

// Case reads one case. In a sample, the uncertain part of each capacity has been drawn.
func (n *Numbers) Case(value func(ir.Slot) float64, sampled bool) Case {
	p := n.model.Program
	c := Case{Chances: make([]circuit.Chance, len(p.Events)), Context: 1, Frequency: 1}
	clamped := func(slot ir.Slot) float64 { return min(max(value(slot), 0), 1) }
	for _, id := range n.Events {
		c.Chances[id] = circuit.Chance{P: clamped(p.Events[id].P), Q: clamped(p.Events[id].Q)}
	}
	if p.Context != nil {
		c.Context = value(p.Context.Weight)
	}
	for _, term := range n.terms {
		c.Weights = append(c.Weights, c.Context*value(term.Weight))
	}
	if n.ruleSlots != nil {
		c.ruleValue = n.recorded(value)
	}
	for _, b := range n.blocks {
		if members := n.members(b, value, sampled); members != nil {
			c.Blocks = append(c.Blocks, members)
		}
	}
	if sampled {
		return c
	}
	c.raised = map[int]float64{}
	for _, id := range n.fragile {
		f := p.Events[id].Fragility
		c.raised[id] = factors.Normal(value(f.Margin)-n.model.Gain, math.Hypot(value(f.BetaR), value(f.BetaU))).P
	}
	return c
}

// recorded returns the values that rules read, as they are now.
func (n *Numbers) recorded(value func(ir.Slot) float64) func(ir.Slot) float64 {
	values := make([]float64, len(n.ruleSlots))
	for i, slot := range n.ruleSlots {
		values[i] = value(slot)
	}
	return func(slot ir.Slot) float64 {
		position, _ := slices.BinarySearch(n.ruleSlots, slot)
		return values[position]
	}
}

// members returns nil for a block whose hazard has not struck.
func (n *Numbers) members(b block, value func(ir.Slot) float64, sampled bool) simulate.Block {
	p := n.model.Program
	var members simulate.Block
	for i, id := range b.events {
		f := p.Events[id].Fragility
		m := simulate.Member{Variable: id, Margin: value(f.Margin), Gain: n.model.Gain}
		if math.IsInf(m.Margin, 0) {
			continue
		}
		betas := []float64{value(f.BetaR), value(f.BetaU)}
		if sampled {
			m.Margin -= betas[1] * value(p.Capacities[f.Capacity].Deviate)
			betas = betas[:1]
		}
		for part, beta := range betas {
			m.Private = math.Hypot(m.Private, beta*math.Sqrt(b.splits[part].Private[b.rows[i]]))
			for _, loading := range b.splits[part].Loadings[b.rows[i]] {
				m.Loadings = append(m.Loadings, beta*loading)
			}
		}
		members = append(members, m)
	}
	return members
}

// associated reports whether no two capacities are negatively correlated.
func (c *Case) associated() bool {
	for _, members := range c.Blocks {
		for i := range members {
			for j := range i {
				if members[i].Covariance(&members[j]) < -1e-12 {
					return false
				}
			}
		}
	}
	return true
}
