package rewriting

import (
	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/runtime/internal/random"
)

// opener draws the events that have failed in a module, given that it has. Those in a module that has not failed are
// in no cut set that holds, so they are not drawn.
type opener struct {
	modules *circuit.Modules
	chances []circuit.Chance // by variable
	// seed is that of the variable being opened, and drawn counts the numbers taken from it.
	seed   uint64
	drawn  int
	events []int32
	work   int
}

func (o *opener) uniform() float64 {
	o.drawn++
	return random.Uniform(o.seed, o.drawn)
}

// open adds the failed events of a variable that has failed.
func (o *opener) open(variable int) {
	module := o.modules.Of(variable)
	if module == nil {
		o.events = append(o.events, int32(variable))
		return
	}
	o.work += len(module.Parts)
	parts, needed := module.Parts, module.Needed
	for ; needed > 1; parts = parts[1:] {
		if needed == len(parts) || o.failsInVote(parts, needed) {
			o.open(parts[0])
			needed--
		}
	}
	// Of those that are left one must fail. After it they are independent.
	for len(parts) > 0 {
		first := o.firstToFail(parts, needed == 1)
		if first == len(parts) {
			return
		}
		o.open(parts[first])
		parts, needed = parts[first+1:], 0
	}
}

// failsInVote draws whether the first of some parts has failed, given that so many of them have, or more.
func (o *opener) failsInVote(parts []int, needed int) bool {
	ofRest := func(needed int) float64 {
		return circuit.VoteChance(needed, len(parts)-1, func(i int) circuit.Chance { return o.chances[parts[i+1]] }).P
	}
	first := o.chances[parts[0]]
	with, without := first.P*ofRest(needed-1), first.Q*ofRest(needed)
	return o.uniform()*(with+without) < with
}

// firstToFail draws the position of the first of some parts that has failed, or their number if none has. It can be
// given that one has.
func (o *opener) firstToFail(parts []int, given bool) int {
	position, last := o.uniform(), len(parts)
	if given {
		total, none := 0.0, 1.0
		for i, part := range parts {
			if chance := none * o.chances[part].P; chance > 0 {
				total, last = total+chance, i
			}
			none *= o.chances[part].Q
		}
		position *= total
	}
	none := 1.0
	for i, part := range parts {
		position -= none * o.chances[part].P
		if position < 0 {
			return i
		}
		none *= o.chances[part].Q
	}
	return last
}
