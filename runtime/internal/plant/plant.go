// Package plant answers questions about logic that is too large for a decision diagram,
// as that of a whole plant is.
//
// It lays out the cases in which the logic must be solved: one for each intensity of a
// hazard and each state of the variables that numbers depend on. Then four things go on at
// once, each in a package of its own:
//
//   - estimate gives each sum of terms with its error;
//   - truncation and listing give the minimal cut sets above a cut-off;
//   - bounds gives proven limits, from the gates and from those cut sets;
//   - estimate, on logic in which no event is folded, gives importance.
package plant

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/batch"
	"github.com/psa-lang/psac/runtime/internal/bounds"
	"github.com/psa-lang/psac/runtime/internal/estimate"
	"golang.org/x/sync/errgroup"
)

// Model is a program and its numbers in one run.
type Model struct {
	Program *ir.Program
	// Arithmetic holds the program's code, and its values in the point run.
	Arithmetic batch.Spec
	// Fragile says whether an event's chance still comes from its capacity.
	Fragile func(event int) bool
	// Gain is the logarithm of the factor by which a retrofit raises a capacity.
	Gain float64
}

// Term is a formula's probability times a weight. Over a hazard that is a frequency.
type Term struct {
	Formula ir.Edge
	Weight  ir.Slot
	// Rate multiplies it in a sum.
	Rate float64
	// Pending is set if rules have rewritten only the likely cut sets in its formula.
	Pending *ir.Pending
}

// Sum is terms whose total is a result.
type Sum struct {
	// Groups holds its terms by position. Those of one group have one weight and one rate,
	// and their cut sets are taken together.
	Groups [][]int
	// Basis is, for each group, what multiplies its cut sets' probabilities and its effects.
	Basis     []float64
	Tolerance float64
	// CutSets and Importance ask for those.
	CutSets, Importance bool
	// LeastCutoff is one below which its formulas do not have the right cut sets.
	LeastCutoff float64
}

// Request says what to compute.
type Request struct {
	Terms []Term
	Sums  []Sum
	// Hazard is nil if there is none to integrate over.
	Hazard  *Hazard
	CutSets CutSetQuery
	// Sampled says that a [Sampler] will be wanted.
	Sampled bool
	// CutSetsOnly leaves out estimates and bounds.
	CutSetsOnly bool
	Limits

	// screens holds the formulas that only cover their terms.
	screens map[ir.Edge]*ir.Pending
	// unestimated and unbounded leave out one of the two.
	unestimated, unbounded bool
}

// Limits says how hard to work.
type Limits struct {
	// Effort multiplies every budget.
	Effort float64
	// Brief says that the user has named a tolerance, and wants little work beyond it.
	Brief  bool
	Memory int64
	// Deadline, unless zero, is when to stop and give what there is.
	Deadline time.Time
	// Cache may be nil.
	Cache *Cache
}

// Study is a solved request.
type Study struct {
	// Values holds each term's estimate, and Bounds its proven limits.
	Values []float64
	Bounds []bounds.Interval
	Sums   []SumResult
	// Quadrature is nil without a hazard.
	*Quadrature
	// CutShort says that the deadline ended some of the work.
	CutShort bool

	model     Model
	request   Request
	numbers   *Numbers
	cases     []Case
	groups    []group
	ofGroups  []bounds.Interval
	bySum     [][]int // each sum's groups, by position
	logic     *logic
	varying   []int // the events that are in no module
	estimator *estimate.Estimator
	repeated  bool // its logic was in the cache, with cut sets
	// detailed is the study that importance and samples come from, if that is another.
	detailed *Study
}

// SumResult is what is known of a sum.
type SumResult struct {
	estimate.Value
	Bounds  bounds.Interval
	CutSets *CutSets
	Effects *Effects
	// Exposure is set over a hazard.
	Exposure *Exposure
}

// Solve answers a request.
func Solve(ctx context.Context, model Model, request Request) (*Study, error) {
	if request.hasPending() {
		return solvePending(ctx, model, request)
	}
	return solve(ctx, model, request)
}

func solve(ctx context.Context, model Model, request Request) (*Study, error) {
	s := &Study{model: model, request: request, Sums: make([]SumResult, len(request.Sums))}
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	limited, cancel := ctx, func() {}
	if !request.Deadline.IsZero() {
		limited, cancel = context.WithDeadline(ctx, request.Deadline)
	}
	defer cancel()
	var work errgroup.Group
	start := func(part func(context.Context) error) {
		work.Go(func() error {
			if err := part(limited); !errors.Is(err, context.DeadlineExceeded) {
				return err
			}
			return nil
		})
	}
	start(s.findCutSetsAndBounds)
	if !request.CutSetsOnly && !request.unestimated {
		start(s.estimate)
	}
	if !request.CutSetsOnly {
		start(s.findEffects)
	}
	if err := cmp.Or(work.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	if !request.CutSetsOnly && !request.unbounded {
		s.boundTerms(limited)
	}
	s.CutShort = limited.Err() != nil
	return s, nil
}

// seed starts every random stream. It is fixed, so that a model gives one answer.
const seed = 1

func (s *Study) effort() estimate.Effort {
	const users = 3 // of memory at once
	return estimate.Effort{Scale: s.request.Effort, Memory: s.request.Memory / users, Sampled: s.request.Sampled}
}

func (s *Study) estimate(ctx context.Context) error {
	s.estimator = estimate.New(s.logic.Logic, s.logic.casesOf(s.cases), s.effort(), seed)
	err := s.estimator.Refine(ctx, s.estimatedSums())
	const rounds = 2 // the first may move a capacity to other nodes
	for round := 0; round < rounds && s.request.Hazard != nil && err == nil; round++ {
		err = s.estimator.Refine(ctx, s.capacitySums())
	}
	for t := range s.request.Terms {
		s.Values = append(s.Values, s.estimator.Value(s.weighed([]int{t}, func(int) float64 { return 1 })).Estimate)
	}
	for i, sum := range s.request.Sums {
		s.Sums[i].Value = s.Value(sum.terms())
		if s.request.Hazard != nil {
			s.Sums[i].Exposure = s.exposure(sum)
		}
	}
	return err
}

// estimatedSums returns the request's sums as an estimator takes them.
func (s *Study) estimatedSums() []estimate.Sum {
	sums := make([]estimate.Sum, len(s.request.Sums))
	for i, sum := range s.request.Sums {
		sums[i] = estimate.Sum{Terms: s.weighed(sum.terms(), s.rate), Tolerance: sum.Tolerance}
	}
	return sums
}

// Value returns the sum of some terms, each times its rate.
func (s *Study) Value(terms []int) estimate.Value {
	value := s.estimator.Value(s.weighed(terms, s.rate))
	if s.request.Hazard != nil {
		value.Error += quadratureError * value.Estimate
	}
	return value
}

func (s *Study) rate(term int) float64 { return s.request.Terms[term].Rate }

func (sum Sum) terms() []int {
	var terms []int
	for _, own := range sum.Groups {
		terms = append(terms, own...)
	}
	return terms
}

// weighed returns some terms in every case, each times a factor.
func (s *Study) weighed(terms []int, factor func(term int) float64) []estimate.Term {
	var weighed []estimate.Term
	for number, c := range s.cases {
		for _, t := range terms {
			if f := factor(t) * c.Frequency * c.Weights[t]; f != 0 {
				weighed = append(weighed, estimate.Term{Case: number, Root: s.logic.rootOf[s.request.Terms[t].Formula], Factor: f})
			}
		}
	}
	return weighed
}
