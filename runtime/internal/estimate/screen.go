package estimate

import "github.com/psa-lang/psac/runtime/internal/simulate"

// Screen decides what no gates can say. A screened root only covers the function that is wanted, so its cut sets and
// remainders do too, and a state counts if the root holds and the screen keeps it.
type Screen interface {
	// Keep leaves, of some states in which a root holds, those in which its function does.
	Keep(root int, batch Batch, states *simulate.Row) Screened
}

// Batch is the states that a screen is asked about.
type Batch struct {
	// Seed is that of any random numbers which the screen needs.
	Seed uint64

	machine *simulate.Machine
	first   int
}

// Read returns the row of a node that the screen reads, by its position among those of the root.
func (b Batch) Read(position int) *simulate.Row { return b.machine.Root(b.first + position) }

// Screened is what it took to screen a batch.
type Screened struct {
	// Undecided counts the states that were kept because they were too hard to decide. All that they add to an estimate
	// is added to its error too.
	Undecided int
	// Cost is in nanoseconds, about.
	Cost float64
}

func (s *Screened) add(other Screened) {
	s.Undecided += other.Undecided
	s.Cost += other.Cost
}

// rootScreen is the screen of one root, and where the rows that it reads start among the roots of a plan.
type rootScreen struct {
	Screen
	root, first int
}

// ownReads is where they start in the plan of one root.
const ownReads = 2

// screenOf returns that of a root in its own plan, or nil if it has none.
func (l *Logic) screenOf(root int, c Case) *rootScreen {
	if !l.isScreened(root) {
		return nil
	}
	return &rootScreen{c.Screen, root, ownReads}
}

func (l *Logic) isScreened(root int) bool { return l.reads[root] != nil }

func (s *rootScreen) keep(w *worker, source *simulate.Source, states *simulate.Row) Screened {
	if s == nil {
		return Screened{}
	}
	return s.keepSeeded(w, source.Uint64(), states)
}

func (s *rootScreen) keepSeeded(w *worker, seed uint64, states *simulate.Row) Screened {
	if s == nil || !states.Any() {
		return Screened{}
	}
	return s.Keep(s.root, Batch{seed, &w.Machine, s.first}, states)
}
