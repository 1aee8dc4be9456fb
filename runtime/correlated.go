package runtime

import (
	"cmp"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/factors"
	"github.com/psa-lang/psac/runtime/internal/kernel"
	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/floats"
)

// correlation is the events of a plan whose capacities are correlated.
type correlation struct {
	members []member
	blocks  [][2]factors.Split // of randomness, and of uncertainty
}

type member struct {
	*ir.Fragility
	input      int // among the plan's events
	block, row int
}

func (p *cellPlan) findCorrelated() {
	if p.diagrams == nil {
		return
	}
	for _, block := range ir.Blocks(p.Correlations, p.value) {
		var rows []int // those of the block that take part
		var members []member
		for input, id := range p.diagrams.Events {
			event := p.Events[id]
			if !p.hasFragility(id) {
				continue
			}
			row, found := slices.BinarySearch(block.Members, event.Fragility.Capacity)
			if margin := event.Fragility.Margin; found && (p.arithmetic.Varies(margin) || !math.IsInf(p.values[margin], 0)) {
				if !slices.Contains(rows, row) {
					rows = append(rows, row)
				}
				members = append(members, member{event.Fragility, input, len(p.blocks), slices.Index(rows, row)})
			}
		}
		if len(rows) < 2 {
			continue
		}
		splits := [2]factors.Split{factors.Decompose(submatrix(block.R, rows)), factors.Decompose(submatrix(block.U, rows))}
		// A sample fixes the uncertain part of each capacity, correlation and all.
		if len(splits[0].Loadings[0]) > 0 || len(splits[1].Loadings[0]) > 0 && !p.sampled {
			p.members, p.blocks = append(p.members, members...), append(p.blocks, splits)
		}
	}
}

func (p *cellPlan) membersByEvent() map[int]int {
	members := map[int]int{}
	for i, m := range p.members {
		members[p.diagrams.Events[m.input]] = i
	}
	return members
}

func submatrix(matrix [][]float64, rows []int) [][]float64 {
	out := make([][]float64, len(rows))
	for i, row := range rows {
		for _, column := range rows {
			out[i] = append(out[i], matrix[row][column])
		}
	}
	return out
}

// fieldCache keeps a field for as long as the betas stay the same.
type fieldCache struct {
	field          *factors.Field
	betas, margins []float64
}

// enter prepares the field and the margins of the cell in a lane.
func (e *evaluator) enter(lane int) {
	betas := make([]float64, 0, 2*len(e.members))
	e.margins = e.margins[:0]
	for _, m := range e.members {
		margin, betaU := e.numbers.row(m.Margin)[lane], e.numbers.row(m.BetaU)[lane]
		if e.sampled {
			margin, betaU = margin-betaU*e.numbers.row(e.Capacities[m.Capacity].Deviate)[lane], 0
		}
		betas, e.margins = append(betas, e.numbers.row(m.BetaR)[lane], betaU), append(e.margins, margin)
	}
	if slices.Equal(betas, e.betas) {
		return
	}
	members := make([]factors.Member, len(e.members))
	for i, m := range e.members {
		private := 0.0
		for part, split := range e.blocks[m.block] {
			beta := betas[2*i+part]
			private += beta * beta * split.Private[m.row]
			for _, loading := range split.Loadings[m.row] {
				members[i].Loadings = append(members[i].Loadings, beta*loading)
			}
		}
		members[i].Block, members[i].Private = m.block, math.Sqrt(private)
	}
	e.field, e.betas = factors.NewField(members), betas
}

// broadcast gives every lane of the diagrams the chances of one cell.
func (e *evaluator) broadcast(lane int) {
	for _, i := range e.moving {
		p, q := e.logic.Input(i)
		p.Fill(min(max(e.inputs[i][0][lane], 0), 1))
		q.Fill(min(max(e.inputs[i][1][lane], 0), 1))
	}
}

// overFactors calls visit for each row of a rule's points, once the diagrams have
// been run on them. The evaluator must have entered and broadcast a cell.
func (e *evaluator) overFactors(rule factors.Rule, visit func(weights []float64, points [][]float64)) {
	weights, points := make([]float64, 0, kernel.Lanes), make([][]float64, kernel.Lanes)
	flush := func() {
		e.logic.Run()
		visit(weights, points)
		weights = weights[:0]
	}
	e.field.Each(rule, e.margins, func(weight float64, z []float64) {
		lane := len(weights)
		for i, m := range e.members {
			p, q := e.logic.Input(m.input)
			chance := e.field.Chance(i, e.margins[i], z)
			p[lane], q[lane] = chance.P, chance.Q
		}
		if weights, points[lane] = append(weights, weight), append(points[lane][:0], z...); len(weights) == kernel.Lanes {
			flush()
		}
	})
	if len(weights) > 0 {
		flush()
	}
}

// average adds one estimate of a lane's outputs, over the common factors, to sums.
func (e *evaluator) average(lane int, rule factors.Rule, sums []float64) {
	own, total := make([]float64, len(sums)), 0.0
	e.overFactors(rule, func(weights []float64, _ [][]float64) {
		total += floats.Sum(weights)
		for o := range own {
			own[o] += floats.Dot(weights, e.logic.Output(o)[:len(weights)])
		}
	})
	if rule.Pull != nil {
		total = 1
	}
	for o, sum := range own {
		sums[o] += e.contextWeight(lane) * e.weights[o][lane] * sum / total
	}
}

// learn finds where the outputs come from, each counting in inverse to a first estimate.
func (e *evaluator) learn(lane int, seed uint64, estimates []float64) *factors.Pull {
	focus := make([]float64, len(estimates))
	for _, w := range e.watches {
		for _, term := range w.terms {
			if sum := w.sum(estimates); sum < 0.1*term.rate {
				focus[term.output] = term.rate / cmp.Or(max(sum, 1e-100*math.Ceil(sum)), 1e-12)
			}
		}
	}
	return e.field.Learn(seed, e.margins, e.findWays(lane, random.Mix(seed), focus), func(rule factors.Rule, seen func(float64, []float64)) {
		e.overFactors(rule, func(weights []float64, points [][]float64) {
			for lane, weight := range weights {
				mass := 0.0
				for o, share := range focus {
					mass += share * e.logic.Output(o)[lane]
				}
				seen(weight*mass, points[lane])
			}
		})
	})
}

// pointCost estimates the nanoseconds that one point of a rule takes.
func (e *evaluator) pointCost() float64 {
	return float64(e.field.Cost()) * (20*float64(len(e.members)) + 0.6*float64(e.diagrams.Steps()) + 10*float64(e.field.Factors()) + float64(len(e.outputs)) + 30)
}
