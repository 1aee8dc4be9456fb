package truncation

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/psa-lang/psac/internal/bitrow"
)

// randomStore has nodes in no order, as remainders are, and long chains of lo sides.
func randomStore(rng *rand.Rand, variables, nodes int) *Store {
	s := newStore()
	for v := range variables {
		s.levels = append(s.levels, level{variable: v})
	}
	for i := range nodes {
		lo := Family(i + 1)
		if rng.IntN(100) == 0 {
			lo = Family(rng.IntN(2))
		}
		s.add(node{level: rng.Int32N(int32(variables + 1)), lo: lo, hi: 1 + Family(rng.IntN(1+i/8))})
	}
	return s
}

func TestEveryVersionCountsTheSetsThatHold(t *testing.T) {
	const variables, nodes = 40, 600
	rng := rand.New(rand.NewPCG(1, 2))
	store := randomStore(rng, variables, nodes)
	rows := make([]bitrow.Row, 1+variables)
	var states bitrow.Row
	for word := range bitrow.Words {
		for i := range rows {
			rows[i][word] = rng.Uint64() & rng.Uint64() & rng.Uint64()
		}
		rows[0][word], states[word] = math.MaxUint64, rng.Uint64()
	}
	families := []Family{NoSets, EmptySet}
	for f := Family(7); f < nodes; f += 7 {
		families = append(families, f)
	}
	excluded := store.add(node{level: 1, lo: store.single(2), hi: store.single(3)})
	var wantCounts [bitrow.Lanes]float64
	var wantMissed bitrow.Row
	for lane := range bitrow.Lanes {
		if states[lane/64]>>(lane%64)&1 == 0 {
			continue
		}
		// With chances of 0 and 1, the sum of a family is the number of its sets that hold.
		chances := make([]float64, variables)
		for v := range chances {
			chances[v] = float64(rows[1+v][lane/64] >> (lane % 64) & 1)
		}
		measure := store.Measure(chances)
		wantCounts[lane] = measure.Total(families...)
		if measure.Total(excluded) == 0 {
			wantMissed.SetRange(lane, lane+1)
		}
	}
	if !wantMissed.Any() || wantMissed == states {
		t.Fatal("the excluded family must hold in some states only")
	}
	defer func(before searchVersion) { fastestSearch = before }(fastestSearch)
	visits := map[int]bool{}
	for _, version := range append(vectorSearches(), searchVersion{"portable", searchPortable}) {
		fastestSearch = version
		c := Counter{Limit: math.MaxInt}
		c.Use(store.Measure(make([]float64, variables)), rows, func(variable int) int32 { return int32(1 + variable) })
		missed := c.Missed(excluded, &states)
		var counts [bitrow.Lanes]float64
		c.Count(families, &states, &counts)
		if counts != wantCounts || missed != wantMissed {
			t.Errorf("%s counts wrongly", version.name)
		}
		visits[c.Visited] = true
	}
	if len(visits) != 1 {
		t.Errorf("the versions visit different numbers of nodes: %v", visits)
	}
}
