package truncation

import (
	"github.com/psa-lang/psac/internal/hugepage"
	"github.com/psa-lang/psac/internal/unwind"
)

// workspace is where one gate is solved. It reads the store's nodes, and numbers its own
// after them.
type workspace struct {
	*Store
	first Family // the number of its first node
	own   []node
	index index
	memos []memo
	left  int // memos until the table grows
	// remainders says whether to record what is left out.
	remainders bool

	steps int64
	poll  func(steps int64) error
}

// part is the sets within a limit, and what covers those beyond it: a remainder, if those
// are recorded, and the sum of its probabilities.
type part struct {
	kept, rest Family
	lost       float32
}

// memo is a recent result. The limit tells the operations apart too.
type memo struct {
	f, g  Family
	limit size
	part
}

// The limits under which the operations that take none are remembered.
var (
	unionKey   = size{-1, 0}
	withoutKey = size{-1, 1}
	selectKey  = size{-1, 2}
	splitKey   = size{-1, 3}
)

const (
	smallTable   = 1 << 8
	largestMemos = 1 << 22
	pollInterval = 1 << 12
	// Nearly every result that is recalled is a recent one. So a table of cachedMemos, which
	// the processor's cache can hold, grows only once it has been filled slowGrowth times.
	cachedMemos, slowGrowth = 1 << 16, 64
)

// reset empties the workspace, but keeps its memory.
func (w *workspace) reset() {
	w.first, w.own, w.steps = Family(len(w.nodes)), w.own[:0], 0
	w.index = newIndex(smallTable)
	w.resizeMemos(smallTable)
}

func (w *workspace) resizeMemos(count int) {
	w.left = count
	if count >= cachedMemos {
		w.left *= slowGrowth
	}
	if count > cap(w.memos) {
		w.memos = hugepage.Make[memo](count, count)
		return
	}
	w.memos = w.memos[:count]
	clear(w.memos)
}

func (w *workspace) at(f Family) *node {
	if f < w.first {
		return &w.nodes[f]
	}
	return &w.own[f-w.first]
}

func (w *workspace) memoFor(f, g Family, limit size) *memo {
	key := int32(limit.cost)<<16 | int32(limit.order)
	return &w.memos[hash(key, f, g)>>32&uint64(len(w.memos)-1)]
}

func (w *workspace) recall(f, g Family, limit size) (part, bool) {
	m := w.memoFor(f, g, limit)
	return m.part, m.f == f && m.g == g && m.limit == limit
}

// remember also counts a step, and stops the work if it is over its budget.
func (w *workspace) remember(f, g Family, limit size, result part) part {
	w.steps++
	if w.steps%pollInterval == 0 {
		if err := w.poll(w.steps); err != nil {
			unwind.Stop(err)
		}
	}
	w.left--
	if w.left < 0 && len(w.memos) < largestMemos {
		w.resizeMemos(4 * len(w.memos))
	}
	*w.memoFor(f, g, limit) = memo{f, g, limit, result}
	return result
}

func (w *workspace) make(n node) Family {
	if len(w.own) == cap(w.own) {
		w.own = grown(w.own)
	}
	w.own = append(w.own, n)
	return w.first + Family(len(w.own)-1)
}

// family returns the sets of lo, and those of hi with the variable at a level added.
func (w *workspace) family(at int32, lo, hi Family) Family {
	if hi == NoSets {
		return lo
	}
	slot := w.index.find(w.own, w.first, at, lo, hi)
	if *slot != NoSets {
		return *slot
	}
	if max(lo, hi) < w.first {
		if shared := *w.unique.find(w.nodes, 0, at, lo, hi); shared != NoSets {
			return shared
		}
	}
	l, low, high := &w.levels[at], w.at(lo), w.at(hi)
	made := w.make(node{
		level: at, lo: lo, hi: hi, sum: l.weigh(low.sum, high.sum),
		best: low.best.least(high.best.plus(l.size)), worst: low.worst.most(high.worst.plus(l.size)),
	})
	*slot = made
	w.index.added(w.own, w.first)
	return made
}

// beyond returns a part with no kept sets, of which a family is the cover.
func (w *workspace) beyond(f Family) part {
	if w.remainders {
		return part{rest: f, lost: w.at(f).sum}
	}
	return part{lost: w.at(f).sum}
}

// joined returns some kept sets with the remainder of lo, and that of hi with the
// variable at a level added. A remainder is neither ordered nor unique.
func (w *workspace) joined(kept Family, at int32, lo, hi part) part {
	whole := part{kept: kept, rest: lo.rest, lost: w.levels[at].weigh(lo.lost, hi.lost)}
	switch {
	case hi.rest == NoSets:
	case at == alwaysLevel && lo.rest == NoSets:
		whole.rest = hi.rest
	default:
		whole.rest = w.make(node{level: at, lo: lo.rest, hi: hi.rest, best: size{cost: -1}})
	}
	return whole
}

func (n *node) isRemainder() bool { return n.best.cost < 0 }

// parcel is a gate's result, with the nodes that it needs and the store lacks.
type parcel struct {
	part
	first Family
	nodes []node
}

// pack copies a result out of the workspace.
func (w *workspace) pack(result part) parcel {
	moved := make([]Family, len(w.own))
	need := func(f Family) {
		if f >= w.first {
			moved[f-w.first] = 1
		}
	}
	need(result.kept)
	need(result.rest)
	count := 0
	for i := len(w.own) - 1; i >= 0; i-- {
		if moved[i] != 0 {
			count++
			need(w.own[i].lo)
			need(w.own[i].hi)
		}
	}
	p := parcel{first: w.first, nodes: make([]node, 0, count)}
	for i, n := range w.own {
		if moved[i] != 0 {
			n.lo, n.hi = renumber(n.lo, w.first, moved), renumber(n.hi, w.first, moved)
			moved[i] = w.first + Family(len(p.nodes))
			p.nodes = append(p.nodes, n)
		}
	}
	p.part = part{renumber(result.kept, w.first, moved), renumber(result.rest, w.first, moved), result.lost}
	return p
}

func renumber(f, first Family, moved []Family) Family {
	if f < first {
		return f
	}
	return moved[f-first]
}

// unpack adds a parcel to the store.
func (s *Store) unpack(p parcel) part {
	moved := make([]Family, len(p.nodes))
	for i, n := range p.nodes {
		n.lo, n.hi = renumber(n.lo, p.first, moved), renumber(n.hi, p.first, moved)
		if n.isRemainder() {
			moved[i] = s.add(n)
		} else {
			moved[i] = s.share(n)
		}
	}
	return part{renumber(p.kept, p.first, moved), renumber(p.rest, p.first, moved), p.lost}
}
