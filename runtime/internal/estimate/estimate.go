// Package estimate gives the probability of logic that is too large for a decision
// diagram, without bias and with an error that can be believed.
//
// # Likely roots
//
// A root that is likely is simulated directly: the share of random states in which it holds.
//
// # Rare roots
//
// For a rare one, package truncation gives its kept cut sets K and remainders D, such that
// the root f implies some set of K or D. With S the sum of a family's probabilities and
// N(x) the number of its sets that hold in a state x,
//
//	P(f) = S(K) · E[ f(x) / N_K(x) ]  +  S(D) · E[ f(x) · [N_K(x) = 0] / N_D(x) ]
//
// where each x is drawn by picking a set of the family by its probability, failing it, and
// drawing all other events as they are (R. M. Karp and M. Luby, "Monte-Carlo algorithms for
// the planar multiterminal network reliability problem", 1985). f is the whole logic, so
// success branches and the overlap of cut sets count in full. The second term is what
// truncation lost. A root that holds when nothing fails is found from its negation.
//
// # The error
//
// Every sample lies between 0 and a known weight, so no rare region can hide more than the
// samples allow. The error is Wilson's 99% limit: with V the variance of the estimate and w
// the largest weight of one sample, it solves e² = z²(V + w·e). With no hit at all that is
// z²w, and not 0.
//
// Work is counted and not timed, and each job has its own random stream, so the result
// depends neither on the machine's load nor on its cores.
package estimate

import (
	"context"
	"math"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// Case is one set of probabilities for the logic, such as those at one intensity.
type Case struct {
	// Chances is by variable, and Blocks holds the variables that are correlated.
	Chances []circuit.Chance
	Blocks  []simulate.Block
	// Screen is needed if some root reads other nodes.
	Screen Screen
}

// Term is a root, by its position, in one case, and what multiplies its probability.
type Term struct {
	Case, Root int
	Factor     float64
}

// Sum is terms whose total is wanted to a relative error.
type Sum struct {
	Terms     []Term
	Tolerance float64
	// Negligible is an absolute error that also suffices.
	Negligible float64
}

// allowed returns the error that is allowed for a total.
func (s Sum) allowed(total float64) float64 { return max(s.Tolerance*total, s.Negligible) }

// Value is an estimate and its absolute error.
type Value struct{ Estimate, Error float64 }

// Effort limits the work.
type Effort struct {
	// Scale multiplies every budget. At 1 the most that an estimate takes is some ten seconds.
	Scale float64
	// Memory, in bytes, is for cut sets.
	Memory int64
	// CutSets asks for those in a lone case even where direct simulation would do, as
	// importance needs. Sampled asks for ones deep enough for a [Surrogate].
	CutSets, Sampled bool
}

// confidence is the 99.5th percentile of Student's t with one degree of freedom fewer than
// there are buckets. It also serves where the variance is known better.
const confidence = 2.66

// Estimator estimates sums of terms over some cases.
type Estimator struct {
	*Logic
	effort Effort
	cases  []*caseState
	seed   uint64
	// machines holds each worker's memory between rounds.
	machines []*worker
	spent    float64
}

// caseState is all that is known of one case.
type caseState struct {
	Case
	direct *directSamples
	// rare holds the strata of the roots that are sampled from their cut sets.
	rare map[int]*rareRoot
}

// New returns an estimator, which has drawn a first few states of each case.
func New(logic *Logic, cases []Case, effort Effort, seed uint64) *Estimator {
	e := &Estimator{Logic: logic, effort: effort, seed: seed}
	pilot := map[sampler]int{}
	for i, c := range cases {
		state := &caseState{Case: c, direct: e.newDirect(i, c)}
		e.cases = append(e.cases, state)
		pilot[state.direct] = pilotBatches
	}
	_ = e.draw(context.Background(), pilot) // only a context can stop it
	return e
}

// Refine works until each sum is within its tolerance or the budget is spent. If the
// context ends first, it returns that error and the values so far still hold.
func (e *Estimator) Refine(ctx context.Context, sums []Sum) error {
	if err := e.findRareRoots(ctx, sums); err != nil {
		return err
	}
	return e.Sample(ctx, sums)
}

// Value returns the total of some terms.
func (e *Estimator) Value(terms []Term) Value {
	total, parts := e.contributions(terms)
	return valueOf(max(total, 0), parts)
}

func valueOf(total float64, parts []contribution) Value {
	value := Value{total, errorOf(parts)}
	for _, part := range parts {
		value.Error += part.undecided
	}
	return value
}

// contribution is what one sampler adds to the doubt about a sum.
type contribution struct {
	sampler sampler
	// variance and weight are those of one sample: its variance, and the most it can be.
	variance, weight float64
	// undecided is the most of the sum that comes from states which a screen could not decide.
	undecided float64
}

func (e *Estimator) contributions(terms []Term) (total float64, parts []contribution) {
	var directCases []int
	direct, rare := map[int][]Term{}, map[*rareRoot]float64{}
	var rareRoots []*rareRoot
	for _, term := range terms {
		if e.Inverted[term.Root] {
			total += term.Factor
			term.Factor = -term.Factor
		}
		root := e.cases[term.Case].rare[term.Root]
		switch {
		case term.Factor == 0:
		case e.isPlain(term.Root):
			total += term.Factor * e.plainChance(term.Root, e.cases[term.Case].Chances)
		case root != nil && !root.abandoned():
			if _, listed := rare[root]; !listed {
				rareRoots = append(rareRoots, root)
			}
			rare[root] += term.Factor
		default:
			if direct[term.Case] == nil {
				directCases = append(directCases, term.Case)
			}
			direct[term.Case] = append(direct[term.Case], term)
		}
	}
	for _, c := range directCases {
		mean, part := e.cases[c].direct.of(direct[c])
		total, parts = total+mean, append(parts, part)
	}
	for _, root := range rareRoots {
		for _, s := range root.strata {
			mean, part := s.of(rare[root])
			total, parts = total+mean, append(parts, part)
		}
	}
	return total, parts
}

func errorOf(parts []contribution) float64 {
	variance, weight := 0.0, 0.0
	for _, part := range parts {
		n := part.sampler.progress().samples()
		variance, weight = variance+part.variance/n, max(weight, part.weight/n)
	}
	return wilson(variance, weight)
}

// wilson returns the 99% limit of an estimate, from its variance and the most that one
// sample adds to it.
func wilson(variance, weight float64) float64 {
	half := confidence * confidence * weight / 2
	return half + math.Hypot(half, confidence*math.Sqrt(variance))
}
