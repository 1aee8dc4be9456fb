package exact

import (
	"math"
	"math/bits"

	"github.com/psa-lang/psac/internal/ir"
)

// Influence is how a weighted sum of roots depends on one event: the sum when the
// event is sure to occur, when it is sure not to, and their difference. Each is
// computed on its own, since any can be too small to recover from the others.
type Influence struct {
	With, Without, Difference float64
}

// Seed is a root and its weight in a sum.
type Seed struct {
	Root   ir.Root
	Weight float64
}

// Backward calls visit with the influence of each event under some roots, all of
// one module.
func (f *Forward) Backward(seeds []Seed, visit func(event int, influence Influence)) {
	type job struct {
		module int
		reach  []float64 // the weight on each edge
		slope  []float64 // the same, signed, for differences
	}
	newJob := func(m int) job {
		return job{m, make([]float64, len(f.edges[m])), make([]float64, len(f.edges[m]))}
	}
	first := newJob(seeds[0].Root.Module)
	for _, seed := range seeds {
		first.reach[seed.Root.Edge] += seed.Weight
		first.slope[seed.Root.Edge] += seed.Weight
	}
	for jobs := []job{first}; len(jobs) > 0; {
		j := jobs[len(jobs)-1]
		jobs = jobs[:len(jobs)-1]
		for level, influence := range f.influences(j.module, j.reach, j.slope) {
			v := f.modules[j.module].Vars[level]
			if v.Sub == nil {
				visit(v.Event, influence)
				continue
			}
			// The sum is With where the inner module holds and Without where it does not.
			inner := newJob(v.Sub.Module)
			inner.reach[v.Sub.Edge] = influence.With
			inner.reach[v.Sub.Edge^1] = influence.Without
			inner.slope[v.Sub.Edge] = influence.Difference
			jobs = append(jobs, inner)
		}
	}
}

// influences pushes weight down one module. With a variable fixed, the sum is what
// flows through its nodes, down the fixed side, plus what flows past its level.
func (f *Forward) influences(m int, reach, slope []float64) []Influence {
	nodes, edges, vars := f.modules[m].Nodes, f.edges[m], f.vars(m)
	out, passing := make([]Influence, len(vars)), newRangeSums(len(vars))
	for e, weight := range reach {
		if weight != 0 {
			passing.add(0, nodes[e>>1].Level, weight*edges[e])
		}
	}
	precise, gross := preciseChances(nodes, vars), make([]float64, len(vars))
	for e := ir.Edge(len(reach) - 1); e > ir.True; e-- {
		weight, signed := reach[e], slope[e]
		if weight == 0 && signed == 0 {
			continue
		}
		n := nodes[e>>1]
		v, hi, lo, sum := vars[n.Level], n.Hi^e&1, n.Lo^e&1, &out[n.Level]
		sum.With += weight * edges[hi]
		sum.Without += weight * edges[lo]
		step := precise[hi].minus(precise[lo])
		if edges[hi]+edges[lo] > 1 {
			step = precise[lo^1].minus(precise[hi^1])
		}
		sum.Difference += signed * step
		gross[n.Level] += math.Abs(signed * step)
		reach[hi], slope[hi] = reach[hi]+weight*v.P, slope[hi]+signed*v.P
		reach[lo], slope[lo] = reach[lo]+weight*v.Q, slope[lo]+signed*v.Q
		passing.add(n.Level+1, nodes[hi>>1].Level, weight*v.P*edges[hi])
		passing.add(n.Level+1, nodes[lo>>1].Level, weight*v.Q*edges[lo])
	}
	for level, flow := range passing.totals() {
		out[level].With += flow
		out[level].Without += flow
		out[level].Difference = beyondRounding(out[level].Difference, gross[level])
	}
	return out
}

// beyondRounding returns a sum, or 0 if its terms, whose sizes add up to gross, cancel but for their rounding. They do
// for an event that only moves risk from one path of an outcome to another.
func beyondRounding(sum, gross float64) float64 {
	const rounding = 1e-14
	if math.Abs(sum) <= rounding*gross {
		return 0
	}
	return sum
}

// wide is a number held to about 32 digits as the sum of two. The two branches of
// a minor event agree in more than the 16 that one would hold.
type wide struct{ head, tail float64 }

func (a wide) minus(b wide) float64 { return (a.head - b.head) + (a.tail - b.tail) }

func (a wide) times(b wide) wide {
	head := float64(a.head * b.head)
	return wide{head, math.FMA(a.head, b.head, -head) + a.head*b.tail + a.tail*b.head}
}

func (a wide) plus(b wide) wide {
	sum := a.head + b.head
	part := sum - a.head
	tail := (a.head - (sum - part)) + (b.head - part) + a.tail + b.tail
	head := sum + tail
	return wide{head, tail - (head - sum)}
}

func preciseChances(nodes []ir.Node, vars []Chance) []wide {
	ps, qs := make([]wide, len(vars)), make([]wide, len(vars))
	for i, v := range vars { // so that each pair sums to exactly 1
		if v.P <= v.Q {
			ps[i], qs[i] = wide{head: v.P}, wide{head: 1}.plus(wide{head: -v.P})
		} else {
			ps[i], qs[i] = wide{head: 1}.plus(wide{head: -v.Q}), wide{head: v.Q}
		}
	}
	edges := make([]wide, 2*len(nodes))
	edges[ir.True].head = 1
	for e := ir.Edge(2); int(e) < len(edges); e++ {
		n := nodes[e>>1]
		edges[e] = ps[n.Level].times(edges[n.Hi^e&1]).plus(qs[n.Level].times(edges[n.Lo^e&1]))
	}
	return edges
}

// rangeSums adds to ranges of positions in constant time, and without subtracting.
// A range is cut at its most aligned point, into the end of one block and the start
// of the next; tier t holds such pieces for blocks of 2^t positions.
type rangeSums struct {
	size  int
	tiers [][]float64
}

func newRangeSums(size int) *rangeSums {
	r := &rangeSums{size, make([][]float64, bits.Len(uint(size))+1)}
	for t := range r.tiers {
		r.tiers[t] = make([]float64, size)
	}
	return r
}

// add adds x to each position from first up to, but not including, end.
func (r *rangeSums) add(first, end uint32, x float64) {
	if first+1 == end {
		r.tiers[0][first] += x
	} else if first < end {
		tier := r.tiers[bits.Len32(first^(end-1))-1]
		tier[first] += x
		tier[end-1] += x
	}
}

func (r *rangeSums) totals() []float64 {
	totals := r.tiers[0]
	for t := 1; t < len(r.tiers); t++ {
		tier, block := r.tiers[t], 1<<t
		for start := 0; start < r.size; start += block {
			last, running := min(start+block, r.size)-1, 0.0
			for i := start; i <= last; i++ {
				at := i
				if start&block != 0 { // pieces here run from the block's start
					at = start + last - i
				}
				running += tier[at]
				totals[at] += running
			}
		}
	}
	return totals
}
