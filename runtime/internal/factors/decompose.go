// Package factors integrates over correlated lognormal capacities.
//
// Each log-capacity is written as common standard normal factors plus a private
// part. Given the factors, failures are independent and a decision diagram is
// exact, so only the factors are integrated over: one or two by a shifted grid,
// whose error falls exponentially, and more by scrambled Sobol' points. Both are
// randomised, so repeats measure their error. A capacity with no private part makes
// the integrand a step; a line through the factors is then cut at every step and
// each stretch weighted exactly. For rare results the points are drawn towards
// where the result comes from.
package factors

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const negligible = 1e-10

// eigen returns a symmetric matrix's eigenvalues, rising, and its eigenvectors as columns.
func eigen(n int, entry func(i, j int) float64) ([]float64, *mat.Dense) {
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			symmetric.SetSym(i, j, entry(i, j))
		}
	}
	var solver mat.EigenSym
	var vectors mat.Dense
	if !solver.Factorize(symmetric, true) { // only for entries that are not numbers
		return slices.Repeat([]float64{math.NaN()}, n), mat.NewDense(n, n, nil)
	}
	solver.VectorsTo(&vectors)
	return solver.Values(nil), &vectors
}

// Split is a correlation matrix as loadings on common factors, and private variances.
type Split struct {
	Loadings [][]float64
	Private  []float64
}

// Decompose leaves each member as much private variance as it can. For one
// coefficient, or nested groups, that is all but its largest correlation.
func Decompose(correlation [][]float64) Split {
	n := len(correlation)
	s := Split{make([][]float64, n), make([]float64, n)}
	common := func(i, j int) float64 {
		if i == j {
			return 1 - s.Private[i]
		}
		return correlation[i][j]
	}
	for i, row := range correlation {
		s.Private[i] = 1
		for j, rho := range row {
			if j != i {
				s.Private[i] = min(s.Private[i], 1-math.Abs(rho))
			}
		}
	}
	values, vectors := eigen(n, common)
	if values[0] < -negligible {
		clear(s.Private)
		values, vectors = eigen(n, common)
		least := max(0, values[0])
		for i := range values {
			values[i], s.Private[i] = values[i]-least, least
		}
	}
	for k, value := range slices.Backward(values) {
		for i := 0; value > negligible && i < n; i++ {
			s.Loadings[i] = append(s.Loadings[i], vectors.At(i, k)*math.Sqrt(value))
		}
	}
	return s
}

// Root returns the symmetric square root of a correlation matrix. It turns
// independent normal numbers into correlated ones, whatever their order.
func Root(correlation [][]float64) [][]float64 {
	n := len(correlation)
	values, vectors := eigen(n, func(i, j int) float64 { return correlation[i][j] })
	root := make([][]float64, n)
	for i := range root {
		root[i] = make([]float64, n)
		for j := range root[i] {
			for k, value := range values {
				if value > negligible {
					root[i][j] += vectors.At(i, k) * math.Sqrt(value) * vectors.At(j, k)
				}
			}
		}
	}
	return root
}
