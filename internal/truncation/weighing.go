package truncation

import "slices"

// Weighing is the weights of a table's lists when a few of its changing variables have other probabilities. The zero
// value is ready, and keeps its memory from one use to the next.
type Weighing struct {
	table   *Table
	chances []float64 // by level
	changed []bool    // by level
	sums    []float64
	// touched is, by list, the weight of the sets that hold a changed variable.
	touched []float64
	// Visited counts the entries that draws have passed.
	Visited int

	points Points
	hold   func(variable, from, to int)
}

// Weigh takes each variable's probability, and those that differ from the table's base.
func (w *Weighing) Weigh(t *Table, chances []float64, changed []int) {
	w.table, w.chances, w.sums = t, t.byLevel(chances, w.chances), append(w.sums[:0], t.sums...)
	mask, entries, levels, sums := t.maskOfAll(changed), t.entries, w.chances, w.sums
	for list, under := range t.under {
		if under[0]&mask[0]|under[1]&mask[1] == 0 {
			continue
		}
		sum := 0.0
		for _, e := range entries[t.starts[list]:t.starts[list+1]] {
			sum += levels[e.level] * sums[e.rest]
		}
		sums[list] = sum
	}
}

func (t *Table) maskOfAll(variables []int) (mask variableMask) {
	for _, variable := range variables {
		mask.add(t.maskOf(variable))
	}
	return mask
}

// WeighTouched follows [Weighing.Weigh], and weighs apart the sets that hold a changed variable.
func (w *Weighing) WeighTouched(changed []int) {
	t := w.table
	w.changed = w.changed[:0]
	for _, variable := range t.variables {
		w.changed = append(w.changed, slices.Contains(changed, variable))
	}
	w.touched = append(w.touched[:0], make([]float64, len(t.sums))...)
	mask := t.maskOfAll(changed)
	for list, under := range t.under {
		if under[0]&mask[0]|under[1]&mask[1] == 0 {
			continue
		}
		for _, e := range t.entries[t.starts[list]:t.starts[list+1]] {
			w.touched[list] += w.chances[e.level] * w.Total(e.rest, !w.changed[e.level])
		}
	}
}

// Total returns the weight of a list, or of only those of its sets that hold a changed variable.
func (w *Weighing) Total(list List, onlyTouched bool) float64 {
	if onlyTouched {
		return w.touched[list]
	}
	return w.sums[list]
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
	w.descend(list, onlyTouched, span{to: count, first: points.At(0), probability: 1})
}

// span is a range of the points, and the position of the first. They fall among sets that begin at start, and that
// share a part with some probability.
type span struct {
	from, to                  int
	first, start, probability float64
}

func (w *Weighing) descend(list List, onlyTouched bool, s span) {
	t := w.table
	var last entry // that has any weight
	for _, e := range t.entries[t.starts[list]:t.starts[list+1]] {
		w.Visited++
		weight := s.probability * w.chances[e.level] * w.Total(e.rest, onlyTouched && !w.changed[e.level])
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
		w.enter(e, onlyTouched, own)
		if own.to == s.to {
			return
		}
		s.from, s.first = own.to, w.points.At(own.to)
	}
	if last.rest != List(NoSets) { // rounding has left some
		w.enter(last, onlyTouched, s)
	}
}

func (w *Weighing) enter(e entry, onlyTouched bool, s span) {
	if variable := w.table.variables[e.level]; variable >= 0 {
		w.hold(variable, s.from, s.to)
	}
	s.probability *= w.chances[e.level]
	w.descend(e.rest, onlyTouched && !w.changed[e.level], s)
}
