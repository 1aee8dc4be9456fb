package rewriting

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/estimate"
	"github.com/psa-lang/psac/runtime/internal/random"
	"github.com/psa-lang/psac/runtime/internal/simulate"
)

// Screen is the judges of some roots, under one set of numbers. It implements [estimate.Screen].
type Screen struct {
	// Judges is by root, and Chances by variable.
	Judges  []*Judge
	Chances []circuit.Chance
	// Value gives each of the [Slots].
	Value func(ir.Slot) float64
}

// About the nanoseconds for a state, for a signal in a batch, and for a unit of other work.
const stateCost, signalCost, workCost = 200, 8, 4

var hearings = sync.Pool{New: func() any { return new(hearing) }}

// Keep leaves, of some states, those in which a root's term holds.
func (s *Screen) Keep(root int, batch estimate.Batch, states *simulate.Row) estimate.Screened {
	h, _ := hearings.Get().(*hearing)
	defer hearings.Put(h)
	judge := s.Judges[root]
	h.batch, h.result = batch, estimate.Screened{}
	h.opener = opener{modules: judge.logic.Modules, chances: s.Chances, events: h.events}
	h.fate.Rules, h.fate.value, h.fate.gain = judge.rules, s.Value, h.gained
	h.marks.work = 0
	var kept simulate.Row
	for i := range judge.cases {
		h.hear(&judge.cases[i], states, &kept)
	}
	*states = kept
	h.result.Cost += workCost * float64(h.work+h.marks.work)
	return h.result
}

// hearing is the memory in which one goroutine decides states.
type hearing struct {
	opener
	marks  marks
	lister lister
	fate   fate

	batch  estimate.Batch
	result estimate.Screened
	// raised lists, by lane, the signals of the case at hand that hold.
	raised [simulate.Lanes][]signal

	// Of the state at hand: the members that hold, their names, those that a set can do without, and the names of
	// the entries that match.
	current       *judgedCase
	lane          int
	held, spared  []int32
	names, listed []int
}

// hear adds to those kept the states in which one case holds.
func (h *hearing) hear(c *judgedCase, states, kept *simulate.Row) {
	h.current = c
	open := *h.batch.Read(c.given)
	for word := range open {
		open[word] &= states[word]
		plainly := open[word] & h.batch.Read(c.unlisted)[word]
		kept[word], open[word] = kept[word]|plainly, open[word]&^plainly
	}
	if !open.Any() {
		return
	}
	for _, s := range c.signals {
		for word, lanes := range h.batch.Read(s.read) {
			for lanes &= open[word]; lanes != 0; lanes &= lanes - 1 {
				lane := 64*word + bits.TrailingZeros64(lanes)
				h.raised[lane] = append(h.raised[lane], s)
			}
		}
	}
	h.result.Cost += signalCost*float64(len(c.signals)) + stateCost*float64(open.Count())
	for word, lanes := range open {
		for ; lanes != 0; lanes &= lanes - 1 {
			h.lane = 64*word + bits.TrailingZeros64(lanes)
			h.readState()
			if h.decide() {
				kept[word] |= lanes & -lanes
			}
		}
	}
}

func (h *hearing) reads(position int) bool {
	return h.batch.Read(position)[h.lane/64]>>(h.lane%64)&1 == 1
}

// readState lists the members that are at hand.
func (h *hearing) readState() {
	t := h.current.tree
	h.events, h.held, h.spared, h.names = h.events[:0], h.held[:0], h.spared[:0], h.names[:0]
	for _, s := range h.raised[h.lane] {
		switch s.kind {
		case failedVariable:
			// Each has its own numbers, so that what it holds does not depend on what else has failed.
			h.seed, h.drawn = random.Derive(random.Derive(h.batch.Seed, h.lane), int(s.of)), 0
			h.open(int(s.of))
		case heldMember:
			h.held = append(h.held, t.local[s.of])
		case sparedName:
			h.spared = append(h.spared, t.named[int(s.of)]...)
		}
	}
	h.raised[h.lane] = h.raised[h.lane][:0]
	for _, event := range h.events {
		if !h.fate.IsMember(int(event)) {
			continue
		}
		if member, ok := t.local[h.fate.nodeOf[event]]; ok {
			h.held = append(h.held, member)
		}
	}
	if h.current.Initiator >= 0 {
		h.names = append(h.names, h.current.Initiator)
	}
	for _, member := range h.held {
		h.names = append(h.names, t.member[member].Names...)
	}
	slices.Sort(h.names)
	h.names = slices.Compact(h.names)
}

// decide reports whether a rewritten set holds.
func (h *hearing) decide() bool {
	matchesAll := h.findListed()
	fails := h.reads(h.current.fails)
	if len(h.listed) == 0 && !matchesAll && (fails || len(h.spared) == 0) {
		return fails
	}
	t := h.current.tree
	h.marks.use(t)
	isListed := func(name int) bool { return slices.Contains(h.listed, name) }
	for _, member := range h.held {
		if !slices.ContainsFunc(t.member[member].Names, isListed) {
			h.marks.fail(member)
		}
	}
	if !matchesAll && h.marks.holds(t.failures) {
		return true
	}
	for _, members := range [][]int32{h.held, h.spared} {
		for _, member := range members {
			h.marks.fail(member)
		}
	}
	return h.marks.holds(t.failures) && h.someSetHolds()
}

// findListed lists the events of the entries that match what has failed. It reports whether one lists the initiator
// alone, and so matches every set.
func (h *hearing) findListed() (matchesAll bool) {
	h.listed = h.listed[:0]
	h.fate.index.Each(h.names, func(entry int) {
		own := 0
		for _, name := range h.names {
			if name != h.current.Initiator && h.fate.index.Lists(entry, name) {
				h.listed = append(h.listed, name)
				own++
			}
		}
		matchesAll = matchesAll || own == 0
	})
	return matchesAll
}

// someSetHolds passes minimal cut sets through the entries. If they are too many it takes one to hold.
//
// It starts with those whose named part is least. Deletions and additions only take away, so a set with more named
// events can do better only if some entry exchanges events for one that has failed.
func (h *hearing) someSetHolds() bool {
	t := h.current.tree
	if len(h.spared) == 0 || !h.marks.holds(t.barred) {
		h.lister.reset(&h.marks, true)
		least := h.lister.family(t.failures)
		if !h.lister.tooMany && slices.ContainsFunc(least, h.survives) {
			return true
		}
		if !h.lister.tooMany && !h.mayGain() {
			return false
		}
	}
	h.lister.reset(&h.marks, false)
	sets, barred := h.lister.family(t.failures), h.lister.family(t.barred)
	if h.lister.tooMany {
		h.result.Undecided++
		return true
	}
	return slices.ContainsFunc(sets, func(s set) bool { return !h.lister.holdsOneOf(&s, barred) && h.survives(s) })
}

// mayGain reports whether a set of the members just listed might hold when a smaller one does not.
func (h *hearing) mayGain() bool {
	var all set
	for bit := range h.lister.order {
		all[bit/64] |= 1 << (bit % 64)
	}
	h.name(&all)
	return h.fate.mayGain()
}

func (h *hearing) survives(s set) bool {
	h.name(&s)
	return h.fate.holds()
}

// name gives the fate the named members of a set.
func (h *hearing) name(s *set) {
	const fateWork = 25
	h.marks.work += fateWork
	f := &h.fate
	f.members = f.members[:0]
	if h.current.Initiator >= 0 {
		f.members = append(f.members, member{h.current.Initiator, true, ir.None})
	}
	h.lister.each(s, func(node int32) {
		own := h.current.tree.member[node]
		for _, name := range own.Names {
			f.members = append(f.members, member{name, slices.Contains(h.held, node), own.Chance})
		}
	})
}

// gained returns what a set gains under a name, in the state at hand.
func (h *hearing) gained(name int) member {
	setting := h.current.Setting
	position, ok := h.fate.gained[setting][name]
	if !ok {
		return member{name: name, chance: ir.None}
	}
	return member{name, h.reads(h.current.firstGained + position), h.fate.Settings[setting].Gained[position].Chance}
}
