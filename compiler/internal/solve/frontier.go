package solve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
)

// A diagram is wide at a level where many gates are open: some of the variables under them
// lie above the level, and some below. A gate that only shared arguments have opened adds less,
// since it is in the same state as others. Counting open gates takes a few operations on bits,
// so thousands of orders can be judged in the time that one diagram takes.
const (
	// ownWeight is what a gate adds to its count of 1 once an argument of its own has opened it.
	ownWeight = 2
	// widthGrowth is the factor by which each count is taken to widen a diagram. Anything
	// from 1.02 to 1.06 does about as well on the public trees.
	widthGrowth = 1.027
	// mostWidth keeps sums of widths finite.
	mostWidth = 1e250
)

// gateSet is 64 gates: those that some variables are under, and those that they are under
// through an argument that no other gate has.
type gateSet struct{ under, own uint64 }

func (s gateSet) with(other gateSet) gateSet {
	return gateSet{s.under | other.under, s.own | other.own}
}

// open counts the gates of the set that also have a variable to come.
func (s gateSet) open(toCome uint64) int {
	return bits.OnesCount64(s.under&toCome) + ownWeight*bits.OnesCount64(s.own&toCome)
}

// ancestry holds the gates above each variable of a circuit.
type ancestry struct {
	words  int
	gates  []gateSet // so many words for each variable
	widths []float64 // by count
}

func gateWords(c *logic.Circuit) int { return (len(c.Nodes) - c.Vars + 63) / 64 }

func newAncestry(c *logic.Circuit) *ancestry {
	words := gateWords(c)
	uses := make([]int32, len(c.Nodes))
	for _, n := range c.Nodes {
		for _, arg := range n.Args {
			uses[arg.Index()]++
		}
	}
	above := make([]gateSet, words*len(c.Nodes))
	for i := len(c.Nodes) - 1; i > c.Vars; i-- {
		word, bit := (i-c.Vars)/64, uint64(1)<<((i-c.Vars)%64)
		for _, arg := range c.Nodes[i].Args {
			into := above[words*arg.Index():]
			for w, set := range above[words*i:][:words] {
				into[w] = into[w].with(set)
			}
			into[word].under |= bit
			if uses[arg.Index()] == 1 {
				into[word].own |= bit
			}
		}
	}
	a := &ancestry{words: words, gates: above[words:][:words*c.Vars], widths: make([]float64, (1+ownWeight)*64*words+1)}
	growth, width := min(widthGrowth, math.Pow(mostWidth, 1/float64(len(a.widths)))), 1.0
	for count := range a.widths {
		a.widths[count], width = width, width*growth
	}
	return a
}

func (a *ancestry) of(variable int) []gateSet { return a.gates[variable*a.words:][:a.words] }

// arrangement is an order, and the width that is expected at each of its cuts. Cut k has k
// variables before it.
type arrangement struct {
	*ancestry
	order []int
	// For each cut, so many words: the gates over the variables before it, and over those after it.
	before []gateSet
	after  []uint64
	width  []float64

	// A block's gates, and those on the side of a cut that it has left.
	block, passed []gateSet
	counted       int // cuts, in the last move
}

func (a *ancestry) arrange(order []int) *arrangement {
	cuts := len(order) + 1
	r := &arrangement{
		ancestry: a, order: order, before: make([]gateSet, cuts*a.words), after: make([]uint64, cuts*a.words),
		width: make([]float64, cuts), block: make([]gateSet, a.words), passed: make([]gateSet, a.words),
	}
	r.width[len(order)] = a.widths[0]
	r.update(0, len(order))
	return r
}

// size is the sum of the widths.
func (r *arrangement) size() (sum float64) {
	for _, width := range r.width {
		sum += width
	}
	return sum
}

// update follows a change to a range of the order, and returns the change in size.
func (r *arrangement) update(from, to int) (change float64) {
	words := r.words
	r.counted += 2 * (to - from)
	for k := from; k < to; k++ {
		before, next := r.before[k*words:][:words], r.before[(k+1)*words:][:words]
		for w, set := range r.of(r.order[k]) {
			next[w] = before[w].with(set)
		}
	}
	for k := to - 1; k >= from; k-- {
		before, after, next := r.before[k*words:][:words], r.after[k*words:][:words], r.after[(k+1)*words:][:words]
		count := 0
		for w, set := range r.of(r.order[k]) {
			after[w] = next[w] | set.under
			count += before[w].open(after[w])
		}
		change += r.widths[count] - r.width[k]
		r.width[k] = r.widths[count]
	}
	return change
}

// improve moves blocks of variables, of each length in turn, to where they do best.
// It tells spend of the words of gates that it has counted.
func (r *arrangement) improve(lengths []int, spend func(words int)) {
	var firsts []int
	for _, length := range lengths {
		firsts = append(firsts[:0], r.order...)
		for i := 0; i < len(firsts); i += max(1, length/2) {
			if from := slices.Index(r.order, firsts[i]); from+length <= len(r.order) {
				r.counted = 0
				r.move(from, from+length)
				spend(r.counted * (r.words + 1))
			}
		}
	}
}

// move is a search for the place of the block between two cuts.
type move struct {
	from, to int
	// inner is the sum of the widths within the block over the sum of those at its ends. That
	// ratio is taken to be the same anywhere.
	inner, ends float64
	// hopeless is the growth, and reach the distance, at which the search gives up in one direction.
	hopeless float64
	reach    int

	best   int // the cut to move it to
	change float64
}

// A better place is seldom found past a growth of patience times the widths at a block's ends.
// One that is out of reach is found in several moves.
const (
	patience                     = 2
	leastReach, reachPerVariable = 16, 4
)

// consider takes a cut, the change in the widths passed on the way, and the widths at the block's ends.
func (m *move) consider(cut int, passed, ends float64) {
	if change := passed + m.inner*(ends-m.ends); change < m.change {
		m.best, m.change = cut, change
	}
}

func (r *arrangement) move(from, to int) {
	const rounding = 1e-9
	ends := r.width[from] + r.width[to]
	m := move{from: from, to: to, ends: ends, hopeless: patience * ends, best: from, change: -rounding * ends}
	m.reach = leastReach + reachPerVariable*(to-from)
	clear(r.block)
	for k := from; k < to; k++ {
		for w, set := range r.of(r.order[k]) {
			r.block[w] = r.block[w].with(set)
		}
		if k > from {
			m.inner += r.width[k] / ends
		}
	}
	r.tryEarlier(&m)
	r.tryLater(&m)
	if m.best == from {
		return
	}
	first, middle, last := from, to, m.best
	if m.best < from {
		first, middle, last = m.best, from, to
	}
	rotate(r.order[first:last], middle-first)
	if r.update(first, last) > 0 {
		rotate(r.order[first:last], last-middle)
		r.update(first, last)
	}
}

func (r *arrangement) tryEarlier(m *move) {
	words := r.words
	block, passed, change := r.block[:words], r.passed[:words], 0.0
	for w := range passed {
		passed[w].under = r.after[m.to*words+w]
	}
	for k := m.from - 1; k >= max(m.from-m.reach, 0) && change < m.hopeless; k-- {
		before, count := r.before[k*words:][:words], 0
		for w, set := range r.of(r.order[k]) {
			passed[w].under |= set.under
			count += before[w].with(block[w]).open(passed[w].under)
		}
		change += r.widths[count] - r.width[k+1]
		r.counted++
		m.consider(k, change, r.width[k]+r.widths[count])
	}
}

func (r *arrangement) tryLater(m *move) {
	words := r.words
	block, passed, change := r.block[:words], r.passed[:words], 0.0
	copy(passed, r.before[m.from*words:])
	for k := m.to; k < min(m.to+m.reach, len(r.order)) && change < m.hopeless; k++ {
		after, count := r.after[(k+1)*words:][:words], 0
		for w, set := range r.of(r.order[k]) {
			passed[w] = passed[w].with(set)
			count += passed[w].open(after[w] | block[w].under)
		}
		change += r.widths[count] - r.width[k]
		r.counted++
		m.consider(k+1, change, r.widths[count]+r.width[k+1])
	}
}

// rotate moves the first so many variables to the end.
func rotate(order []int, count int) {
	slices.Reverse(order[:count])
	slices.Reverse(order[count:])
	slices.Reverse(order)
}
