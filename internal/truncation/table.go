package truncation

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/psa-lang/psac/internal/hugepage"
)

// Table is some families laid out to be weighed and drawn from many times, under probabilities that differ in a few
// variables. Each family is one list of entries, the heaviest first, and nothing else of the store is kept.
type Table struct {
	// Lists holds the list of each group of families.
	Lists []List

	variables []int // by level
	changing  []int // variables, in rising order
	entries   []entry
	// lists has their weights under the base probabilities. A list follows those that it refers to.
	lists []weighedList
	// holding has, for each class of changing variables, a bit for each list that may hold one.
	holding [classes][]uint64
}

// weighedList is a list's weight, and its range of entries.
type weighedList struct {
	sum      float64
	from, to int32
}

// List is a sum of families in a [Table]. The first two are those with no variable.
type List int32

// entry is the sets of a list, each with the variable at a level added.
type entry struct {
	level int32
	rest  List
}

// classes is how many changing variables are told apart. More than that share.
const classes = 128

// classSet has a bit for each class.
type classSet [classes / 64]uint64

func (s *classSet) add(other classSet) { s[0], s[1] = s[0]|other[0], s[1]|other[1] }

// classOf reports whether a variable is one that changes.
func (t *Table) classOf(variable int) (class int, ok bool) {
	position, found := slices.BinarySearch(t.changing, variable)
	return position % classes, found
}

// tabulator makes a table.
type tabulator struct {
	*Table
	store   *Store
	chances []float64 // by level
	// own has the class of each level, and under those in each list.
	own, under []classSet
	// uses counts, up to 2, how often a node is referred to, and listed gives the list of each that has one.
	uses   []uint8
	listed []List
	stack  []entry
}

// Table lays out some groups of families, for base probabilities of which only some variables, given in
// rising order, will change.
func (s *Store) Table(groups [][]Family, base []float64, changing []int) *Table {
	t := &tabulator{
		Table: &Table{changing: changing, lists: []weighedList{NoSets: {}, EmptySet: {sum: 1}}},
		store: s, uses: make([]uint8, len(s.nodes)), listed: make([]List, len(s.nodes)),
		under: make([]classSet, 2),
	}
	for _, l := range s.levels {
		t.variables = append(t.variables, l.variable)
	}
	t.chances, t.own = t.byLevel(base, nil), t.classesByLevel()
	t.countUses(slices.Concat(groups...))
	for _, group := range groups {
		start := len(t.stack)
		for _, f := range group {
			t.push(f)
		}
		t.Lists = append(t.Lists, t.close(start))
	}
	t.entries, t.lists = onHugePages(t.entries), onHugePages(t.lists)
	t.findHolding()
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

func onHugePages[T any](table []T) []T { return append(hugepage.Make[T](0, len(table)), table...) }

func (t *tabulator) classesByLevel() []classSet {
	sets := make([]classSet, len(t.variables))
	for level, variable := range t.variables {
		if class, ok := t.classOf(variable); ok {
			sets[level][class/64] = 1 << (class % 64)
		}
	}
	return sets
}

func (t *tabulator) findHolding() {
	for class := range min(len(t.changing), classes) {
		t.holding[class] = make([]uint64, (len(t.lists)+63)/64)
	}
	for list, under := range t.under {
		eachBit(under[:], func(class int) { t.holding[class][list/64] |= 1 << (list % 64) })
	}
}

func eachBit(words []uint64, visit func(position int)) {
	for i, word := range words {
		for ; word != 0; word &= word - 1 {
			visit(64*i + bits.TrailingZeros64(word))
		}
	}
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
	if t.listed[f] == 0 {
		start := len(t.stack)
		t.pushNode(f)
		t.listed[f] = t.close(start)
	}
	return t.listed[f]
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
	weight := func(e entry) float64 { return t.chances[e.level] * t.lists[e.rest].sum }
	slices.SortStableFunc(own, func(a, b entry) int { return cmp.Compare(weight(b), weight(a)) })
	var under classSet
	sum := 0.0
	for _, e := range own {
		under.add(t.under[e.rest])
		under.add(t.own[e.level])
		sum += weight(e)
	}
	t.lists = append(t.lists, weighedList{sum, int32(len(t.entries)), int32(len(t.entries) + len(own))})
	t.entries, t.under = append(t.entries, own...), append(t.under, under)
	return List(len(t.lists) - 1)
}
