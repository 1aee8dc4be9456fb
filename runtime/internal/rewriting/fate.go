package rewriting

import (
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// member is an event of a cut set, under a name that entries can list.
type member struct {
	name   int
	holds  bool // in the state at hand
	chance ir.Slot
}

// fate follows the named members of one cut set through the entries.
type fate struct {
	*Rules
	value func(ir.Slot) float64
	// gain returns what a set gains under a name.
	gain    func(name int) member
	members []member
	names   []int
}

// holds reports whether the set that the members become holds.
func (f *fate) holds() bool {
	for entry := f.next(0); entry < len(f.Patterns); entry = f.next(entry + 1) {
		switch pattern := &f.Patterns[entry]; pattern.Action {
		case ir.DeleteRule:
			if !f.isSuspended(entry) {
				return false
			}
		case ir.AddRule:
			f.members = append(f.members, f.gain(pattern.Gains))
		case ir.ReplaceRule:
			f.replace(entry)
		case ir.FloorRule:
			if f.isBelowFloor(entry) {
				f.replace(entry)
			}
		}
	}
	return !slices.ContainsFunc(f.members, func(m member) bool { return !m.holds })
}

// mayGain reports whether an entry might exchange some of the members for an event that holds. A floor also favours a
// larger set if that has an event of probability 0.
func (f *fate) mayGain() bool {
	for entry := f.next(0); entry < len(f.Patterns); entry = f.next(entry + 1) {
		pattern := &f.Patterns[entry]
		if pattern.Action == ir.DeleteRule {
			continue
		}
		gained := f.gain(pattern.Gains)
		if pattern.Action != ir.AddRule && gained.holds {
			return true
		}
		f.members = append(f.members, gained)
	}
	return slices.ContainsFunc(f.members, func(m member) bool {
		return m.holds && m.chance != ir.None && f.value(m.chance) == 0
	})
}

func (f *fate) next(from int) int {
	f.names = f.names[:0]
	for _, m := range f.members {
		if !slices.Contains(f.names, m.name) {
			f.names = append(f.names, m.name)
		}
	}
	return f.index.Next(from, f.names)
}

func (f *fate) isSuspended(entry int) bool {
	if slot := f.entries[entry].Switch; slot != ir.None {
		return f.value(slot) == 1
	}
	return f.entries[entry].Suspended
}

func (f *fate) replace(entry int) {
	f.members = slices.DeleteFunc(f.members, func(m member) bool { return f.index.Removes(entry, m.name) })
	f.members = append(f.members, f.gain(f.Patterns[entry].Gains))
}

// isBelowFloor compares the product of the set's listed events with a floor. An event of probability 0 cannot occur,
// so its sets are not raised.
func (f *fate) isBelowFloor(entry int) bool {
	product := 1.0
	for _, name := range f.names {
		if !f.index.Lists(entry, name) {
			continue
		}
		chance := f.chanceOf(f.members[slices.IndexFunc(f.members, func(m member) bool { return m.name == name })])
		if chance == 0 {
			return false
		}
		product *= chance
	}
	return product < f.chanceOf(f.gain(f.Patterns[entry].Gains))*ir.FloorRounding
}

func (f *fate) chanceOf(m member) float64 {
	if m.chance == ir.None {
		return 0
	}
	return f.value(m.chance)
}
