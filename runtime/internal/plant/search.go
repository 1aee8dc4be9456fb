package plant

import (
	"context"
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/truncation"
)

// In a great earthquake nearly everything fails, so no product of probabilities can truncate
// the sets of many fragilities. They are then searched for from the top down. A set grows by
// one of the events of which some must fail, for as long as its joint frequency reaches the
// cut-off. That frequency only falls as a set grows, so every set above the cut-off is found.

const (
	// manyVarying is the number of events that vary from which a search is likely to do better
	// than sets from the gates up, which then get only briefShare of their budget.
	manyVarying, briefShare = 40, 0.03
	// searchNodes is the most gates that the search of one group may evaluate at one cut-off,
	// at an effort of 1. That takes a few seconds.
	searchNodes = 4e8
	// enoughListed is how many times the sets asked for end a search that was given no cut-off.
	enoughListed = 3
)

// searchFurther lowers the cut-off of each sum that fell short, by half a decade at a time.
func (j *joint) searchFurther(ctx context.Context) error {
	query := j.request.CutSets
	j.measure = j.listBySearch
	for sum := range j.Sums {
		found, least := j.Sums[sum].CutSets, j.leastCutoff(sum)
		// Half a decade takes ten times the work or more, so the last attempt is seldom wasted.
		for j.searchedShare = 0; found != nil && found.Cutoff > least && j.searchedShare < 0.1; {
			if query.Cutoff == 0 && query.MaxOrder == 0 && found.Count >= int64(enoughListed*max(query.Top, 10)) {
				break
			}
			found = j.list(ctx, sum, max(least, halfDecadeBelow(found.Cutoff)))
			if found != nil {
				j.Sums[sum].CutSets = found
			}
		}
	}
	return ctx.Err()
}

// halfDecadeBelow returns the next of …, 1e-7, 3e-8, 1e-8, … and at last 0.
func halfDecadeBelow(cutoff float64) float64 {
	const least = 1e-40
	decade := decadeOf(cutoff)
	switch {
	case cutoff < least:
		return 0
	case cutoff > 3.5*decade:
		return thrice(decade)
	case cutoff > 1.5*decade:
		return decade
	}
	return thrice(decade / 10)
}

// thrice returns three times a power of ten, as it would be written.
func thrice(decade float64) float64 { return 3 / math.Pow10(-int(math.Round(math.Log10(decade)))) }

// search finds the sets of one group.
type search struct {
	*joint
	ctx     context.Context
	weigher *weigher
	wanting *circuit.Wanting
	limit   truncation.Limit

	status  []circuit.Status // by variable
	chosen  []int
	found   []searched
	visited float64
}

// searched is a set of variables that makes the root hold, and the probability of those that vary.
type searched struct {
	variables []int
	joint     float64
}

func (j *joint) listBySearch(ctx context.Context, group int, limit truncation.Limit, into *tally) bool {
	into.weight = j.weights[group]
	limit.Cutoff /= into.weight
	s := &search{
		joint:   j,
		ctx:     ctx,
		weigher: j.newWeigher(group),
		limit:   limit,
		status:  make([]circuit.Status, j.logic.Modules.Count()),
	}
	s.wanting = j.logic.Circuit.NewWanting(j.logic.refs[j.groups[group].Any])
	if !s.grow(1, 1) {
		return false
	}
	j.searchedShare = max(j.searchedShare, s.visited/(j.request.Effort*searchNodes))
	for _, set := range minimalAmong(s.found) {
		events := slices.DeleteFunc(slices.Clone(set.variables), func(v int) bool { return !j.varies[v] })
		others := slices.DeleteFunc(slices.Clone(set.variables), func(v int) bool { return j.varies[v] })
		within := j.lister.Expand(events, others, set.joint, limit, func(events []int, probability float64) bool {
			into.add(events, nil, into.weight*probability)
			return into.count <= mostSets
		})
		if !within {
			return false
		}
	}
	return true
}

// grow takes the probability of the chosen variables that vary, and the best of the others.
// It returns false if there is too much to do.
func (s *search) grow(joint, fixed float64) bool {
	s.visited += float64(s.wanting.Size())
	if s.visited > s.request.Effort*searchNodes || s.ctx.Err() != nil {
		return false
	}
	least := s.limit.Cutoff * (1 - 1e-12) / fixed
	holds, next := s.wanting.Next(func(variable int) circuit.Status {
		full := s.limit.Order > 0 && len(s.chosen) == s.limit.Order
		if s.status[variable] == circuit.Open && (full || !s.varies[variable] && joint*s.lister.Best[variable] < least) {
			return circuit.Barred
		}
		return s.status[variable]
	})
	if holds {
		s.found = append(s.found, searched{slices.Sorted(slices.Values(s.chosen)), joint})
	}
	more := true
	for i := 0; more && i < len(next); i++ {
		variable := next[i]
		s.status[variable], s.chosen = circuit.Failed, append(s.chosen, variable)
		if !s.varies[variable] {
			more = s.grow(joint, fixed*s.lister.Best[variable])
		} else {
			together := s.weigher.push(literal{event: variable})
			more = together < least || together == 0 || s.grow(together, fixed)
			s.weigher.Leave()
		}
		// The sets that hold it have all been found.
		s.status[variable], s.chosen = circuit.Barred, s.chosen[:len(s.chosen)-1]
	}
	for _, variable := range next {
		s.status[variable] = circuit.Open
	}
	return more
}

// minimalAmong returns the sets that hold no other.
func minimalAmong(sets []searched) []searched {
	slices.SortStableFunc(sets, func(a, b searched) int { return len(a.variables) - len(b.variables) })
	var minimal []searched
	byFirst := map[int][][]int{}
	for _, set := range sets {
		if len(set.variables) == 0 {
			return sets[:1]
		}
		inside := func(other []int) bool {
			return !slices.ContainsFunc(other, func(v int) bool { return !slices.Contains(set.variables, v) })
		}
		if !slices.ContainsFunc(set.variables, func(v int) bool { return slices.ContainsFunc(byFirst[v], inside) }) {
			minimal = append(minimal, set)
			byFirst[set.variables[0]] = append(byFirst[set.variables[0]], set.variables)
		}
	}
	return minimal
}
