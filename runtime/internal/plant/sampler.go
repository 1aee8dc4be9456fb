package plant

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/estimate"
	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// In a sample of the uncertain inputs, a rare root comes from the sum of its kept cut sets,
// scaled to agree with its estimate in the point run. That is an approximation, so the first
// few samples are also estimated in full, to measure it. Any other root is simulated afresh
// in each sample, which has no bias but adds noise.

const (
	// samplingWork is the nanoseconds of one core for simulating in all samples, at an effort of 1.
	samplingWork = 20e9
	// checkedSamples is how many samples are estimated in full, and checkTolerance how closely.
	checkedSamples = 16
	checkTolerance = 0.02
)

// Sampler evaluates a study's terms in samples of the uncertain inputs.
type Sampler struct {
	// Batches is how many batches of states each sample simulates in each case, or 0 if
	// every root comes from its cut sets.
	Batches int

	// study is the one that samples come from, and full the one that they are checked against.
	study, full *Study
	surrogate   *estimate.Surrogate
	simulation  *estimate.Simulation
	mutex       sync.Mutex
	checked     map[int]checkedSample
}

// checkedSample is a sample's case, and the value that each term was given in it.
type checkedSample struct {
	Case
	values []float64
}

// NewSampler prepares so many samples, each of so many cases.
func (s *Study) NewSampler(samples, cases int) *Sampler {
	p := &Sampler{study: cmp.Or(s.detailed, s), full: s, checked: map[int]checkedSample{}}
	s = p.study
	if s.independent() {
		p.surrogate = s.estimator.Surrogate()
	}
	p.simulation = s.logic.Simulation(p.surrogate)
	if p.simulation == nil {
		return p
	}
	cost := 0.0
	for _, c := range s.cases {
		cost += p.simulation.Cost(s.logic.caseOf(c)) / float64(len(s.cases))
	}
	const enough = 512
	batches := min(s.request.Effort*samplingWork/float64(samples*cases)/cost, enough)
	if p.surrogate != nil {
		batches = min(batches, s.batchesNeeded())
	}
	p.Batches = int(max(batches, 1))
	return p
}

// batchesNeeded returns how many batches keep the noise in every sum within its tolerance.
// Beside a surrogate few will do, where the likely roots are a small part of each sum.
func (s *Study) batchesNeeded() float64 {
	needed := 0.0
	for _, sum := range s.estimatedSums() {
		needed = max(needed, s.estimator.BatchesFor(sum))
	}
	return math.Ceil(needed)
}

// Slots returns the values that the study's cases are made of.
func (s *Study) Slots() []ir.Slot { return s.numbers.Slots }

// SampleWorker is the memory in which one goroutine evaluates samples.
type SampleWorker struct {
	*Sampler
	machine       simulate.Machine
	shares, nodes []float64
}

// Evaluate sets each term's weighted probability in one case of a sample. The stream
// chooses the random numbers.
func (w *SampleWorker) Evaluate(sample int, stream uint64, value func(ir.Slot) float64, terms []float64) {
	s := w.study
	c := s.numbers.Case(value, true)
	clear(terms)
	if c.Context == 0 {
		return
	}
	own := s.logic.caseOf(c)
	w.shares = slices.Grow(w.shares[:0], len(s.logic.Roots))[:len(s.logic.Roots)]
	if w.Batches > 0 {
		w.simulation.Run(&w.machine, own, w.Batches, stream, w.shares)
	}
	if w.surrogate != nil {
		w.nodes = w.surrogate.Evaluate(own.Chances, w.nodes, w.shares)
	}
	for t, term := range s.request.Terms {
		terms[t] = c.Weights[t] * w.shares[s.logic.rootOf[term.Formula]]
	}
	if w.surrogate != nil && sample < checkedSamples {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		if _, done := w.checked[sample]; !done {
			w.checked[sample] = checkedSample{c, slices.Clone(terms)}
		}
	}
}

// Deviation is how far a sum's samples were from full estimates of them, as a share.
type Deviation struct {
	// Compared is the number of samples that could be estimated closely enough to tell.
	Compared       int
	Typical, Worst float64
}

// Check estimates the first samples in full. It returns nil if no root came from its cut sets.
func (p *Sampler) Check(ctx context.Context) ([]Deviation, error) {
	if p.surrogate == nil {
		return nil, nil
	}
	s := *p.full
	deviations := make([]Deviation, len(s.request.Sums))
	effort := s.effort()
	effort.Scale /= 2 * checkedSamples
	for sample := range len(p.checked) {
		own := p.checked[sample]
		s.cases = []Case{own.Case}
		estimator := estimate.New(s.logic.Logic, s.logic.casesOf(s.cases), effort, random.Derive(seed, sample))
		estimator.UseLastCovers()
		sums := s.estimatedSums()
		for i := range sums {
			sums[i].Tolerance = checkTolerance
		}
		if err := estimator.Sample(ctx, sums); err != nil {
			return nil, err
		}
		for i, sum := range s.request.Sums {
			given := 0.0
			for _, t := range sum.terms() {
				given += s.rate(t) * own.values[t]
			}
			deviations[i].add(given, estimator.Value(sums[i].Terms))
		}
	}
	return deviations, nil
}

func (d *Deviation) add(given float64, full estimate.Value) {
	const closeEnough = 0.1
	if full.Estimate == 0 || full.Error > closeEnough*full.Estimate {
		return
	}
	gap := math.Abs(given/full.Estimate - 1)
	squares := float64(d.Compared)*d.Typical*d.Typical + gap*gap
	d.Compared++
	d.Typical, d.Worst = math.Sqrt(squares/float64(d.Compared)), max(d.Worst, gap)
}
