package truncation

import (
	"cmp"
	"slices"
)

// Table is some families laid out to be weighed and drawn from many times, under probabilities that differ in a few
// variables. Each family is one list of entries, the heaviest first, and nothing else of the store is kept.
type Table struct {
	// Lists holds the list of each group of families.
	Lists []List

	variables []int // by level
	changing  []int // variables, in rising order
	entries   []entry
	// starts has the first entry of each list, and then the end. A list follows those that it refers to.
	starts []int32
	// under says, by list, which variables it may hold, and sums what it weighs under the base probabilities.
	under []variableMask
	sums  []float64
}

// List is a sum of families in a [Table]. The first two are those with no variable.
type List int32

// entry is the sets of a list, each with the variable at a level added.
type entry struct {
	level int32
	rest  List
}

// variableMask has a bit for each variable that may change. Several share one if they are many.
type variableMask [2]uint64

func (t *Table) maskOf(variable int) (mask variableMask) {
	if position, found := slices.BinarySearch(t.changing, variable); found {
		mask[position/64%len(mask)] = 1 << (position % 64)
	}
	return mask
}

func (m *variableMask) add(other variableMask) { m[0], m[1] = m[0]|other[0], m[1]|other[1] }

// tabulator makes a table.
type tabulator struct {
	*Table
	store   *Store
	chances []float64      // by level
	masks   []variableMask // by level
	// uses counts, up to 2, how often a node is referred to, and lists holds those that have one.
	uses  []uint8
	lists []List
	stack []entry
}

// Table lays out some groups of families, for base probabilities of which only some variables, given in
// rising order, will change.
func (s *Store) Table(groups [][]Family, base []float64, changing []int) *Table {
	t := &tabulator{
		Table: &Table{changing: changing, starts: []int32{0, 0, 0}, under: make([]variableMask, 2), sums: []float64{0, 1}},
		store: s, uses: make([]uint8, len(s.nodes)), lists: make([]List, len(s.nodes)),
	}
	for _, l := range s.levels {
		t.variables = append(t.variables, l.variable)
	}
	t.chances, t.masks = t.byLevel(base, nil), t.masksByLevel()
	t.countUses(slices.Concat(groups...))
	for _, group := range groups {
		start := len(t.stack)
		for _, f := range group {
			t.push(f)
		}
		t.Lists = append(t.Lists, t.close(start))
	}
	return t.Table
}

func (t *Table) byLevel(chances, room []float64) []float64 {
	room = room[:0]
	for _, variable := range t.variables {
		if variable < 0 {
			room = append(room, 1)
		} else {
			room = append(room, chances[variable])
		}
	}
	return room
}

func (t *tabulator) masksByLevel() []variableMask {
	masks := make([]variableMask, len(t.variables))
	for level, variable := range t.variables {
		masks[level] = t.maskOf(variable)
	}
	return masks
}

func (t *tabulator) countUses(roots []Family) {
	use := func(f Family) { t.uses[f] = min(t.uses[f]+1, 2) }
	for _, f := range roots {
		use(f)
	}
	for f := len(t.uses) - 1; f > int(EmptySet); f-- {
		if t.uses[f] > 0 {
			use(t.store.nodes[f].lo)
			use(t.store.nodes[f].hi)
		}
	}
}

// push adds a family to the list being made: as its entries or, if it has other uses, as a reference.
func (t *tabulator) push(f Family) {
	switch {
	case f == NoSets:
	case f == EmptySet || t.uses[f] > 1:
		rest := t.listOf(f)
		t.stack = append(t.stack, entry{alwaysLevel, rest})
	default:
		t.pushNode(f)
	}
}

func (t *tabulator) pushNode(f Family) {
	n := t.store.nodes[f]
	if t.variables[n.level] < 0 {
		t.push(n.hi)
	} else {
		rest := t.listOf(n.hi)
		t.stack = append(t.stack, entry{n.level, rest})
	}
	t.push(n.lo)
}

func (t *tabulator) listOf(f Family) List {
	if f <= EmptySet {
		return List(f)
	}
	if t.lists[f] == 0 {
		start := len(t.stack)
		t.pushNode(f)
		t.lists[f] = t.close(start)
	}
	return t.lists[f]
}

// longestList keeps both a change and a draw from having to pass many entries that they do not concern.
const longestList = 16

// close makes a list of the entries from a position on the stack. Many entries become a tree of lists.
func (t *tabulator) close(start int) List {
	own := t.stack[start:]
	t.stack = t.stack[:start]
	for len(own) > longestList {
		parts := own[:0] // each part is read before its place is written
		for part := range slices.Chunk(own, longestList) {
			parts = append(parts, entry{alwaysLevel, t.add(part)})
		}
		own = parts
	}
	return t.add(own)
}

func (t *tabulator) add(own []entry) List {
	weight := func(e entry) float64 { return t.chances[e.level] * t.sums[e.rest] }
	slices.SortStableFunc(own, func(a, b entry) int { return cmp.Compare(weight(b), weight(a)) })
	var under variableMask
	sum := 0.0
	for _, e := range own {
		under.add(t.under[e.rest])
		under.add(t.masks[e.level])
		sum += weight(e)
	}
	t.entries = append(t.entries, own...)
	t.starts = append(t.starts, int32(len(t.entries)))
	t.under, t.sums = append(t.under, under), append(t.sums, sum)
	return List(len(t.sums) - 1)
}
