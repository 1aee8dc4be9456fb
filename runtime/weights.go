package runtime

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// weights is how much each sample counts, or nil if all count alike. Evidence updates
// the uncertain inputs by Bayes' rule: a sample counts by how probable it makes the evidence.
type weights []float64

// newWeights takes the logarithm of each sample's likelihood, and scales them to a mean of 1.
func newWeights(logs []float64) (weights, error) {
	if logs == nil {
		return nil, nil
	}
	most := floats.Max(logs)
	if math.IsInf(most, -1) {
		return nil, errors.New("the evidence is impossible in every sample; ask for more samples")
	}
	if floats.Min(logs) > most-1e-12 {
		return nil, nil
	}
	w := make(weights, len(logs))
	for i, x := range logs {
		w[i] = math.Exp(x - most)
	}
	floats.Scale(float64(len(w))/floats.Sum(w), w)
	return w, nil
}

// effective returns the number of equal samples that would be as precise.
func (w weights) effective() float64 { return math.Pow(floats.Sum(w), 2) / floats.Dot(w, w) }

func (w weights) note() string {
	const trustworthy = 100
	note := fmt.Sprintf("The evidence updates the uncertain inputs: each sample counts by how probable it makes the evidence, so %d samples are worth %.0f.", len(w), w.effective())
	if w.effective() < trustworthy {
		note += " That is too few to trust the statistics or their standard errors. Ask for more samples."
	}
	return note
}

// fillImpossible gives the samples that the evidence rules out, which have no value
// of their own and no weight, that of the likeliest.
func (w weights) fillImpossible(samples []float64) {
	if w == nil {
		return
	}
	likeliest := samples[floats.MaxIdx(w)]
	for i, weight := range w {
		if weight == 0 {
			samples[i] = likeliest
		}
	}
}

// moments returns the mean, the standard deviation, and the mean's standard error.
func (w weights) moments(samples []float64) (mean, sd, standardError float64) {
	n := float64(len(samples))
	mean = floats.Dot(w, samples) / n
	for i, x := range samples {
		square := (x - mean) * (x - mean)
		sd, standardError = sd+w[i]*square, standardError+w[i]*w[i]*square
	}
	return mean, math.Sqrt(sd / (n - 1)), math.Sqrt(standardError / (n * (n - 1)))
}

// evenly returns as many rising samples of equal weight as there are in an order,
// with the same distribution.
func evenly[T float32 | float64](samples []T, order []int32, w weights) []T {
	out := make([]T, len(order))
	if w == nil {
		for i, at := range order {
			out[i] = samples[at]
		}
		return out
	}
	share, below := floats.Sum(w[:len(out)])/float64(len(out)), 0.0
	for i := range out {
		for len(order) > 1 && below+w[order[0]] < (float64(i)+0.5)*share {
			below, order = below+w[order[0]], order[1:]
		}
		out[i] = samples[order[0]]
	}
	return out
}
