package cutsets

import (
	"context"
	"math/big"
	"slices"

	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/plant"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// Cut sets from the gates up serve every target that is estimated, one whose exact diagram gives too many, and a
// study of convergence.

// part is the cut sets of a target's terms in one hazard group.
type part struct {
	sets   *plant.CutSets
	causes [][]*evaluate.Term
}

func fromGates(
	ctx context.Context, solution *evaluate.Solution, t *evaluate.Target, query Query,
) (*report.CutSets, []string, error) {
	request := query.ForGates(solution.Likelihood())
	parts, err := findParts(ctx, solution, t, request)
	if err != nil {
		return nil, nil, err
	}
	var notes []string
	if query.Form == report.Prime {
		query.Form = report.Minimal
		notes = []string{"Prime implicants need an exact diagram of modest size, so these are the minimal cut sets."}
	}
	out := sumParts(parts, query, solution.Likelihood())
	if query.Form != report.Minimal {
		minimal := &report.Approximations{Count: out.Count, RareEvent: out.RareEvent, MCUB: out.MCUB}
		request.Cutoff = highestCutoff(parts)
		request.Likely = func(event int) bool {
			return query.Form == report.Disjoint || isLikely(solution.Model, event, query.Rare)
		}
		parts, err = findParts(ctx, solution, t, request)
		if err != nil {
			return nil, nil, err
		}
		out = sumParts(parts, query, solution.Likelihood())
		out.Minimal = minimal
	}
	best := newRanking(solution, t)
	for _, p := range parts {
		for _, set := range p.sets.Top {
			best.add(p.causes[set.Group][0], set.Events, set.Negated, set.Probability)
		}
	}
	truth := 0.0
	for _, term := range t.Terms {
		truth += t.Measures.Scale(term) * term.Value
	}
	out.Basis = t.Measures.Basis()
	out.Top = best.top(query.Top, max(out.RareEvent, truth))
	return out, slices.Concat(notes, cutoffNotes(out, query), gateNotes(solution, t, out, truth)), nil
}

// findParts returns a target's cut sets in each group. It takes those that were found with its estimate, if they serve.
func findParts(
	ctx context.Context, solution *evaluate.Solution, t *evaluate.Target, request plant.CutSetQuery,
) ([]part, error) {
	var parts []part
	for _, g := range solution.Groups {
		for i, sum := range g.Sums {
			if sum.Target != t {
				continue
			}
			own := part{causes: evaluate.ByCause(sum.Terms)}
			if g.Study != nil && request.Likely == nil {
				own.sets = g.Study.Sums[i].CutSets
			}
			if own.sets == nil {
				sets, err := solution.CutSetsFromGates(ctx, sum, request)
				if err != nil {
					return nil, err
				}
				own.sets = sets
			}
			parts = append(parts, own)
		}
	}
	return parts, nil
}

func highestCutoff(parts []part) (cutoff float64) {
	for _, p := range parts {
		cutoff = max(cutoff, p.sets.Cutoff)
	}
	return cutoff
}

// sumParts adds up the counts and sums of a target's parts, given the probability of the evidence.
func sumParts(parts []part, query Query, likelihood float64) *report.CutSets {
	out := &report.CutSets{Form: query.Form, Count: new(big.Int), Cutoff: new(query.Cutoff)}
	if used := highestCutoff(parts); used != query.Cutoff*likelihood {
		*out.Cutoff = used / likelihood
	}
	for _, p := range parts {
		out.Count.Add(out.Count, big.NewInt(p.sets.Count))
		out.RareEvent += p.sets.RareEvent / likelihood
		out.MCUB += p.sets.MCUB / likelihood
	}
	if query.Convergence {
		out.Convergence = convergenceOf(parts, likelihood)
	}
	return out
}

// convergenceOf gives a row for each cut-off that any part has.
func convergenceOf(parts []part, likelihood float64) []report.Convergence {
	var cutoffs []float64
	for _, p := range parts {
		for _, decade := range p.sets.Decades {
			cutoffs = append(cutoffs, max(decade.Cutoff, highestCutoff(parts)))
		}
	}
	slices.Sort(cutoffs)
	var rows []report.Convergence
	for _, cutoff := range slices.Backward(slices.Compact(cutoffs)) {
		row := report.Convergence{Cutoff: cutoff / likelihood}
		for _, p := range parts {
			totals := totalsAt(p.sets.Decades, cutoff)
			row.Count += totals.Count
			row.RareEvent += totals.RareEvent / likelihood
			row.MCUB += totals.MCUB / likelihood
		}
		rows = appendRow(rows, row)
	}
	return rows
}

// totalsAt returns those of the last decade that is not below a cut-off.
func totalsAt(decades []plant.Decade, cutoff float64) (totals plant.Totals) {
	for _, decade := range decades {
		if decade.Cutoff < cutoff {
			break
		}
		totals = decade.Totals
	}
	return totals
}
