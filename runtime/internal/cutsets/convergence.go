package cutsets

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// Where events depend on a hazard, the gates give cut sets only by a search, which cannot tell when it has found the
// last. An exact diagram knows them all, so a result that has few is truncated there, once for each decade.

const (
	// fewSets is the most that are truncated in this way.
	fewSets = 1000
	// countingMemory is the bytes for finding out whether they are few.
	countingMemory = 16 << 20
)

// suitsDiagrams leaves out correlation, under which each truncation would be an integral over the common factors.
func suitsDiagrams(t *evaluate.Target, query Query) bool {
	dependent := slices.ContainsFunc(t.Terms, func(term *evaluate.Term) bool { return term.Group.Plan != nil })
	return dependent && !t.Estimated && !t.Bounded && !t.IsCorrelated() && query.Form == report.Minimal
}

func areFew(ctx context.Context, solution *evaluate.Solution, t *evaluate.Target, query Query) (bool, error) {
	count := new(big.Int)
	for _, c := range causesOf(solution.Model, t.Terms) {
		f, err := c.derive(ctx, query, countingMemory)
		if err != nil {
			return false, err
		}
		count.Add(count, f.all.Count())
	}
	return count.Cmp(big.NewInt(fewSets)) <= 0, nil
}

// convergeOnDiagrams returns nil if the sets are not few.
func convergeOnDiagrams(
	ctx context.Context, solution *evaluate.Solution, t *evaluate.Target, query Query,
) (*report.CutSets, []string, error) {
	if few, err := areFew(ctx, solution, t, query); !few {
		return nil, nil, err
	}
	every := query
	every.Top = fewSets
	out, notes, err := fromDiagrams(ctx, solution, t, every)
	if err != nil {
		return nil, nil, err
	}
	total := out.RareEvent
	if out.Truncated != nil {
		total += out.Truncated.Sum
	}
	var sizes []float64
	for i, set := range out.Top {
		if size := set.Share * total; size > 0 {
			sizes = append(sizes, size)
			out.Top[i].Share = size / max(out.RareEvent, t.Value()) // as for any sets that state a cut-off
		}
	}
	for _, cutoff := range decadesOver(sizes, query.Cutoff) {
		kept, _, err := fromDiagrams(ctx, solution, t, Query{Form: query.Form, Cutoff: cutoff, MaxOrder: query.MaxOrder})
		if err != nil {
			return nil, nil, err
		}
		out.Convergence = appendRow(out.Convergence, report.Convergence{
			Cutoff: cutoff, Count: kept.Count.Int64(), RareEvent: kept.RareEvent, MCUB: kept.MCUB,
		})
	}
	out.Top, out.Cutoff, out.Truncated = out.Top[:min(query.Top, len(out.Top))], new(query.Cutoff), nil
	return out, notes, nil
}

// decadesOver returns the powers of ten from that of the largest size down to the cut-off or, with none, to the least.
func decadesOver(sizes []float64, cutoff float64) (cutoffs []float64) {
	if len(sizes) == 0 {
		return nil
	}
	exponentOf := func(x float64) int { return int(math.Floor(math.Log10(x) + cutoffRounding)) }
	least := slices.Min(sizes)
	if cutoff > 0 {
		least = cutoff
	}
	for exponent := exponentOf(slices.Max(sizes)); exponent >= exponentOf(least); exponent-- {
		cutoffs = append(cutoffs, max(math.Pow10(exponent), cutoff))
	}
	return cutoffs
}

// appendRow gives a row its change from the one before.
func appendRow(rows []report.Convergence, row report.Convergence) []report.Convergence {
	if len(rows) > 0 && rows[len(rows)-1].MCUB > 0 {
		row.Change = new(row.MCUB/rows[len(rows)-1].MCUB - 1)
	}
	return append(rows, row)
}
