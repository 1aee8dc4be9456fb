package estimate

import (
	"math"
	"math/bits"

	"github.com/psa-lang/psac/runtime/internal/simulate"
	"gonum.org/v1/gonum/stat"
)

const (
	// buckets is how many equal parts the states of a case are counted in. Roots share
	// their states, so the variance of a sum of them comes from the spread of these parts.
	buckets = 64
	// pilotBatches fills each bucket with one word. Batches are drawn in multiples of it.
	pilotBatches = buckets / simulate.Words
)

// directSamples is plain simulation of all the roots in one case.
type directSamples struct {
	tally
	plan   *simulate.Plan
	drawer *simulate.Drawer
	hits   [][buckets]int64 // by root
	// screens and undecided are by root too.
	screens   []*rootScreen
	undecided []int
}

func (e *Estimator) newDirect(number int, c Case) *directSamples {
	d := &directSamples{plan: e.whole, drawer: simulate.NewDrawer(e.whole, c.Chances, c.Blocks)}
	d.hits = make([][buckets]int64, len(e.Roots))
	d.screens, d.undecided = make([]*rootScreen, len(e.Roots)), make([]int, len(e.Roots))
	first := len(e.Roots)
	for root, reads := range e.reads {
		if reads != nil {
			d.screens[root] = &rootScreen{c.Screen, root, first}
		}
		first += len(reads)
	}
	d.tally = tally{seed: e.seedOf(number, -1), multiple: pilotBatches}
	return d
}

func (d *directSamples) run(w *worker, source *simulate.Source, batches int) func() {
	hits := make([][buckets]int32, len(d.hits))
	screened := make([]Screened, len(d.hits))
	w.Use(d.plan)
	for batch := range batches {
		d.drawer.Draw(&w.Machine, source, nil)
		w.Run()
		for root := range hits {
			own := hits[root][batch%pilotBatches*simulate.Words:]
			states := w.Root(root)
			if d.screens[root] != nil {
				states = new(*states)
				screened[root].add(d.screens[root].keep(w, source, states))
			}
			for i, word := range states {
				own[i] += int32(bits.OnesCount64(word))
			}
		}
	}
	return func() {
		for root := range hits {
			for i, count := range &hits[root] {
				d.hits[root][i] += int64(count)
			}
			d.undecided[root] += screened[root].Undecided
			d.add(0, screened[root].Cost)
		}
		d.add(batches, float64(batches)*batchCost(d.plan, d.drawer, len(hits)))
	}
}

// batchCost returns about the nanoseconds in which one batch is drawn, evaluated and counted.
func batchCost(plan *simulate.Plan, drawer *simulate.Drawer, roots int) float64 {
	const counting = 10 // for each root
	return plan.Cost() + drawer.Cost() + counting*float64(roots)
}

// of returns the mean of a sum of the case's terms, and the doubt about it.
func (d *directSamples) of(terms []Term) (float64, contribution) {
	perBucket := d.samples() / buckets
	means := make([]float64, buckets)
	part := contribution{sampler: d}
	for _, term := range terms {
		for i, count := range &d.hits[term.Root] {
			means[i] += term.Factor * float64(count) / perBucket
		}
		part.undecided += math.Abs(term.Factor) * float64(d.undecided[term.Root]) / d.samples()
		// Paths seldom hold together, and where roots do, the variance shows it.
		part.weight = max(part.weight, math.Abs(term.Factor))
	}
	mean, variance := stat.MeanVariance(means, nil)
	part.variance = variance * perBucket
	return mean, part
}

// SimulationCost returns about the nanoseconds that one batch of a case takes.
func (e *Estimator) SimulationCost(c int) float64 { return e.cases[c].direct.batchCost() }

// Batches returns how many batches of a case were simulated directly.
func (e *Estimator) Batches(c int) int { return e.cases[c].direct.batches }
