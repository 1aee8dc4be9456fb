package truncation

import "slices"

// Weighing is the weights of a table's lists when a few of its changing variables have other probabilities. The zero
// value is ready, and keeps its memory from one use to the next.
type Weighing struct {
	table   *Table
	chances []float64 // by level
	changed []bool    // by level
	lists   []weighedList
	// dirty has a bit for each list that may weigh otherwise than in the table.
	dirty []uint64
	// touched is, by list, the weight of the sets that hold a changed variable.
	touched []float64
	// Visited counts the entries that draws have passed.
	Visited int

	points Points
	hold   func(variable, from, to int)
}

// Weigh takes each variable's probability, and those that differ from the table's base.
func (w *Weighing) Weigh(t *Table, chances []float64, changed []int) {
	if w.table != t {
		w.table, w.lists, w.dirty = t, onHugePages(t.lists), make([]uint64, (len(t.lists)+63)/64)
	}
	w.chances = t.byLevel(chances, w.chances)
	lists, levels := w.lists, w.chances
	eachBit(w.dirty, func(list int) { lists[list].sum = t.lists[list].sum })
	clear(w.dirty)
	for _, variable := range changed {
		class, changes := t.classOf(variable)
		for i := 0; changes && i < len(w.dirty); i++ {
			w.dirty[i] |= t.holding[class][i]
		}
	}
	eachBit(w.dirty, func(list int) {
		sum := 0.0
		for _, e := range t.entries[lists[list].from:lists[list].to] {
			sum += levels[e.level] * lists[e.rest].sum
		}
		lists[list].sum = sum
	})
}

func (w *Weighing) entriesOf(list List) []entry {
	return w.table.entries[w.lists[list].from:w.lists[list].to]
}

// WeighTouched follows [Weighing.Weigh], and weighs apart the sets that hold a changed variable.
func (w *Weighing) WeighTouched(changed []int) {
	t := w.table
	w.changed = w.changed[:0]
	for _, variable := range t.variables {
		w.changed = append(w.changed, slices.Contains(changed, variable))
	}
	w.touched = append(w.touched[:0], make([]float64, len(t.lists))...)
	eachBit(w.dirty, func(list int) {
		for _, e := range w.entriesOf(List(list)) {
			w.touched[list] += w.chances[e.level] * w.Total(e.rest, !w.changed[e.level])
		}
	})
}

// Total returns the weight of a list, or of only those of its sets that hold a changed variable.
func (w *Weighing) Total(list List, onlyTouched bool) float64 {
	if onlyTouched {
		return w.touched[list]
	}
	return w.lists[list].sum
}

// Points is positions in rising order. They need not be listed, since a heavy set takes a whole range of them at once.
type Points interface {
	At(i int) float64
	// Before returns how many lie below a position.
	Before(position float64) int
}

// Draw is as [Measure.Draw], on the sets that [Weighing.Total] counts and on so many points.
func (w *Weighing) Draw(list List, onlyTouched bool, points Points, count int, hold func(variable, from, to int)) {
	w.points, w.hold = points, hold
	w.descend(span{list: list, onlyTouched: onlyTouched, to: count, first: points.At(0), probability: 1})
}

// span is a range of the points, and the position of the first. They fall among the sets of a list, which begin at
// start, and which extend a part of a set that has some probability.
type span struct {
	list                      List
	onlyTouched               bool
	from, to                  int
	first, start, probability float64
}

func (w *Weighing) descend(s span) {
	var last entry // that has any weight
	for _, e := range w.entriesOf(s.list) {
		w.Visited++
		weight := s.probability * w.chances[e.level] * w.Total(e.rest, s.onlyTouched && !w.changed[e.level])
		if weight == 0 {
			continue
		}
		own := s
		last, s.start = e, s.start+weight
		if s.start <= s.first {
			continue
		}
		if own.to-own.from > 1 {
			own.to = min(max(w.points.Before(s.start), own.from+1), own.to)
		}
		w.enter(e, own)
		if own.to == s.to {
			return
		}
		s.from, s.first = own.to, w.points.At(own.to)
	}
	if last.rest != List(NoSets) { // rounding has left some
		w.enter(last, s)
	}
}

func (w *Weighing) enter(e entry, s span) {
	if variable := w.table.variables[e.level]; variable >= 0 {
		w.hold(variable, s.from, s.to)
	}
	if e.rest != List(EmptySet) {
		s.list, s.probability = e.rest, s.probability*w.chances[e.level]
		s.onlyTouched = s.onlyTouched && !w.changed[e.level]
		w.descend(s)
	}
}
