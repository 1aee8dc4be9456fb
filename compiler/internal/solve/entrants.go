package solve

import "github.com/psa-lang/psac/compiler/internal/logic"

// entrant is a way to order the variables: by a rule, or by a search.
type entrant struct {
	order  ordering
	search *search
	from   uint64 // the earliest time at which it enters
	// wait, if set, gives a time that grows with what its order costs.
	wait  func(*logic.Circuit) uint64
	sifts bool
}

// quickSearch is the time by which the first searches have had their chance.
const quickSearch = 1 << 17

var entrants = []entrant{
	{order: smallestFirst},
	{search: &search{bothWays: []ordering{clustered}}, from: 1},
	{search: &search{forwards: []ordering{smallestFirst, largestFirst}}, from: 1},
	{order: deepestFirst, from: 1},
	{order: mostInfluential, from: 1, wait: influenceWait},
	{order: clustered, from: 1, wait: clusterWait},
	{order: asWritten, from: 1 << 20},
	{order: clusteredReversed, from: 1 << 16, wait: clusterWait},
	{search: &search{bothWays: []ordering{deepestFirst, mostInfluential, asWritten}}, from: 1 << 17},
	{search: &search{shuffled: 16}, from: 1 << 19},
	{search: &search{shuffled: 64}, from: 1 << 24},
	{order: clustered, from: 1 << 22, sifts: true},
	{order: smallestFirst, from: 1 << 22, sifts: true},
}

// These orders wait for about half of the time that it takes to work them out.
func influenceWait(c *logic.Circuit) uint64 {
	return uint64(min(c.Vars*len(c.Nodes), influenceEffort)) / 6
}
func clusterWait(c *logic.Circuit) uint64 { return 16 * uint64(len(c.Nodes)) }

// entry returns the time at which an entrant joins the race for a circuit.
func (e entrant) entry(c *logic.Circuit) uint64 {
	switch {
	case e.search != nil:
		return max(e.from, e.search.worthAfter(c))
	case e.wait == nil:
		return e.from
	case search{shuffled: 2}.worthAfter(c) < quickSearch/4: // a search nearly always beats a rule
		return max(e.from, e.wait(c), quickSearch)
	}
	return max(e.from, e.wait(c))
}

// arrange gives a builder the entrant's order. Call it under [unwind.Try].
func (e entrant) arrange(b *builder) {
	if e.search != nil {
		b.order = e.search.order(b.circuit, b.Spend)
	} else {
		b.order = e.order(b.circuit)
	}
	if e.sifts {
		b.siftAt = 1 << 12
	}
}
