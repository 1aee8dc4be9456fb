package conditional

import (
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/exact"
	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/integral"
	"github.com/psa-lang/psac/runtime/internal/kernel"
)

// Case is one intensity and one context, on which every lane of the diagrams then works. It is an [integral.Cell],
// and lasts until its evaluator enters another.
type Case struct {
	evaluator *Evaluator
	lane      int // of the arithmetic
	// field is kept from case to case for as long as the betas stay the same.
	field          *factors.Field
	betas, margins []float64
	byEvent        []exact.Chance // what Chances returns
	// filled says that byEvent is this case's, but for the members.
	filled bool
	needed map[ir.Root][]int // the modules under each root that has been traced
}

// Enter returns the case whose arithmetic has been computed in a lane.
func (e *Evaluator) Enter(lane int) *Case {
	c := &e.entered
	c.lane, c.filled = lane, false
	members := e.plan.correlation.members
	if members == nil {
		return c
	}
	for _, i := range e.moving {
		p, q := e.logic.Input(i)
		chance := c.inputChance(i)
		p.Fill(chance.P)
		q.Fill(chance.Q)
	}
	betas := make([]float64, 0, 2*len(members))
	c.margins = c.margins[:0]
	for _, m := range members {
		margin, betaU := c.Value(m.fragility.Margin), c.Value(m.fragility.BetaU)
		if e.plan.spec.Samples > 0 {
			margin -= betaU * c.Value(e.plan.spec.Model.Program.Capacities[m.fragility.Capacity].Deviate)
			betaU = 0
		}
		betas = append(betas, c.Value(m.fragility.BetaR), betaU)
		c.margins = append(c.margins, margin)
	}
	if !slices.Equal(betas, c.betas) {
		c.field = e.plan.correlation.newField(betas)
		c.betas = betas
	}
	return c
}

// Value returns a slot's value in the case.
func (c *Case) Value(slot ir.Slot) float64 { return c.evaluator.Numbers.AnyRow(slot)[c.lane] }

// Weight returns the probability of the case's context.
func (c *Case) Weight() float64 { return c.evaluator.contextWeight(c.lane) }

// OutputWeight returns what multiplies an output's probability in the case.
func (c *Case) OutputWeight(output int) float64 {
	return c.Weight() * c.evaluator.weights[output][c.lane]
}

// Capacities returns the correlated members, and their margins.
func (c *Case) Capacities() (*factors.Field, []float64) { return c.field, c.margins }

// Diagrams returns the machine that holds the chances of the plan's events.
func (c *Case) Diagrams() *kernel.Machine { return c.evaluator.logic }

// Load gives the correlated members their chances at a point in each lane.
func (c *Case) Load(points *integral.Points) {
	for i, m := range c.evaluator.plan.correlation.members {
		p, q := c.evaluator.logic.Input(m.input)
		*p, *q = points.P[i], points.Q[i]
	}
}

// LoadIndependent gives the members, in the first lane, the chances that they have on their own.
func (c *Case) LoadIndependent() {
	for _, m := range c.evaluator.plan.correlation.members {
		p, q := c.evaluator.logic.Input(m.input)
		chance := c.inputChance(m.input)
		p[0], q[0] = chance.P, chance.Q
	}
}

// Evaluate runs the diagrams with a point in each lane.
func (c *Case) Evaluate(points *integral.Points, values []kernel.Row) {
	c.Load(points)
	logic := c.evaluator.logic
	logic.Run()
	var weight kernel.Row
	for o := range values {
		weight.Fill(c.OutputWeight(o))
		kernel.Mul.Apply(&values[o], &weight, logic.Output(o))
	}
}

// Chances returns every event's chance in the case, given the members', or with nil each one's own. The next call
// overwrites the list.
func (c *Case) Chances(members []exact.Chance) []exact.Chance {
	plan := c.evaluator.plan
	if c.byEvent == nil {
		c.byEvent = slices.Clone(plan.spec.Model.Chances)
	}
	if !c.filled {
		for i, event := range plan.Diagrams.Events {
			c.byEvent[event] = c.inputChance(i)
		}
		c.filled = true
	}
	for i, m := range plan.correlation.members {
		if members == nil {
			c.byEvent[m.event] = c.inputChance(m.input)
		} else {
			c.byEvent[m.event] = members[i]
		}
	}
	return c.byEvent
}

// LoadedChances is [Case.Chances] with the members' that are loaded in a lane.
func (c *Case) LoadedChances(lane int) []exact.Chance {
	chances := c.Chances(nil)
	for _, m := range c.evaluator.plan.correlation.members {
		p, q := c.evaluator.logic.Input(m.input)
		chances[m.event] = exact.Chance{P: p[lane], Q: q[lane]}
	}
	return chances
}

// inputChance returns the chance that the arithmetic gives one of the diagrams' events.
func (c *Case) inputChance(i int) exact.Chance {
	rows := c.evaluator.inputs[i]
	return exact.Chance{P: min(max(rows[0][c.lane], 0), 1), Q: min(max(rows[1][c.lane], 0), 1)}
}

// Trace draws a path through an output's diagram, and visits the members on it.
func (c *Case) Trace(output int, members []exact.Chance, uniform func() float64, visit func(int, bool)) {
	c.TraceRoot(c.evaluator.plan.spec.Outputs[output].Root, c.Chances(members), uniform, visit)
}

// TraceRoot is [Case.Trace] for any root, and the chances of all events.
func (c *Case) TraceRoot(root ir.Root, chances []exact.Chance, uniform func() float64, visit func(int, bool)) {
	plan := c.evaluator.plan
	modules := plan.spec.Model.Program.Modules
	if c.needed == nil {
		c.needed = map[ir.Root][]int{}
	}
	if c.needed[root] == nil {
		c.needed[root] = exact.Needed(modules, root)
	}
	forward := exact.NewForward(modules, c.needed[root], chances)
	if !(forward.Chance(root).P > 0) {
		return
	}
	forward.Draw(root, uniform, func(event int, occurs bool) {
		if i, ok := plan.Member(event); ok {
			visit(i, occurs)
		}
	})
}
