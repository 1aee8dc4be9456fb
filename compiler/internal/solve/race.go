package solve

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/unwind"
)

// The race is run in rounds, each a quarter longer than all before it together,
// and is timed in steps, so that its winner is the same on every machine. The
// leaders run at full speed. The others are slowed but not dropped, because an
// order that starts badly can finish well.
const (
	leaders  = 2
	handicap = 32
)

var errOvertaken = errors.New("another order finished first")

type race struct {
	Limits
	ctx        context.Context
	circuit    *logic.Circuit
	operations int // that a builder does in all
	racers     []*racer
	finish     atomic.Uint64 // the earliest time in this round at which a racer finished
}

// racer is a builder that runs as a coroutine, pausing when its round is over.
type racer struct {
	*builder
	solo
	race   *race
	resume func() (struct{}, bool)
	stop   func()
	pause  func(struct{}) bool

	// In this round it takes one step in so much time, from one step up to another.
	pace, start, end uint64
	// searched is the steps that it took to find its order, once it is no longer searching.
	searched  uint64
	searching bool

	starved, over bool
	err           error
}

// Attempt is how a race ended, and how long it was in steps.
type Attempt struct {
	Diagram *Diagram
	Steps   uint64
	Err     error
}

// Exact returns the diagram of a circuit.
func Exact(ctx context.Context, c *logic.Circuit, limits Limits) (*Diagram, error) {
	attempt := Try(ctx, c, limits)
	return attempt.Diagram, attempt.Err
}

// Try is [Exact], and also says how much work it did.
func Try(ctx context.Context, c *logic.Circuit, limits Limits) Attempt {
	r := &race{Limits: limits, ctx: ctx, circuit: c, operations: operations(c)}
	defer r.keep(func(*racer) bool { return false })
	// Nearly every module is done within the first round, which has one racer.
	elapsed, length := uint64(0), uint64(1<<13+16*len(c.Nodes))
	waiting := entrants
	for !r.isOver(elapsed) {
		waiting = r.admit(waiting, elapsed)
		r.rank()
		winner := r.round(length)
		elapsed += length
		if winner != nil {
			r.keep(func(other *racer) bool { return other == winner })
			return Attempt{Diagram: winner.diagram(), Steps: elapsed}
		}
		if err := ctx.Err(); err != nil {
			return Attempt{Steps: elapsed, Err: err}
		}
		r.relieve()
		if len(r.racers) == 0 {
			return Attempt{Steps: elapsed, Err: ErrTooLarge}
		}
		length = max(length, elapsed/4)
	}
	return Attempt{Steps: elapsed, Err: ErrTooSlow}
}

// isOver reports whether the steps are spent, or plainly will be. Diagrams grow as gates are
// added, so the first operations are the cheap ones. In the races that were won on the
// public models, under half of them were left at a quarter of the steps, and under a
// sixth at half of the steps.
func (r *race) isOver(elapsed uint64) bool {
	const (
		judgedFrom    = 4_000_000 // steps, before which a slow start says little
		leftAtQuarter = 0.5
		leftAtHalf    = 0.25
	)
	if r.Steps == 0 || elapsed < r.Steps {
		return false
	}
	spent := float64(elapsed) / float64(r.Allowed())
	if spent >= 1 || elapsed < judgedFrom {
		return spent >= 1
	}
	left := 1 - float64(r.furthest())/float64(r.operations)
	return spent >= 0.25 && left > leftAtQuarter || spent >= 0.5 && left > leftAtHalf
}

// admit enters those whose time has come, and returns the others.
func (r *race) admit(waiting []entrant, elapsed uint64) (later []entrant) {
	if elapsed == 0 {
		r.enter(waiting[0])
		return waiting[1:]
	}
	for _, e := range waiting {
		if e.entry(r.circuit) <= elapsed {
			r.enter(e)
		} else {
			later = append(later, e)
		}
	}
	return later
}

func (r *race) enter(e entrant) {
	p := &racer{race: r, solo: solo{Limits: Limits{Memory: r.Memory, Work: r.Work}, ctx: r.ctx}}
	p.searching = e.search != nil
	p.resume, p.stop = iter.Pull(func(pause func(struct{}) bool) {
		p.pause, p.builder = pause, newBuilder(r.circuit, nil, p)
		p.manager = p.Manager
		p.err = unwind.Try(func() { e.arrange(p.builder) })
		p.searching, p.searched = false, p.Manager.Steps
		if p.err == nil {
			p.err = p.build()
		}
		p.over = true
	})
	r.racers = append(r.racers, p)
}

// round runs every racer for a time, and returns the first to finish, if any.
func (r *race) round(length uint64) *racer {
	r.finish.Store(math.MaxUint64)
	var group sync.WaitGroup
	for i, p := range slices.Backward(r.racers) {
		p.start, p.starved = min(p.end, p.steps()), false
		p.end = p.start + max(length/p.pace, 1)
		switch {
		case p.steps() >= p.end: // it ran on into this round
		case i > 0:
			group.Go(p.run)
		default:
			p.run()
		}
	}
	group.Wait()
	for _, p := range r.racers {
		if p.over && p.err == nil && p.time() == r.finish.Load() {
			return p
		}
	}
	return nil
}

// rank puts first the racers with the best outlook, and sets their pace.
func (r *race) rank() {
	slices.SortStableFunc(r.racers, func(a, b *racer) int { return cmp.Compare(a.outlook(), b.outlook()) })
	for i, p := range r.racers {
		p.pace = 1
		if i >= leaders {
			p.pace = handicap
		}
	}
}

// outlook is lower for a racer with fewer operations left, and for one that has had few
// steps. So a latecomer catches up, and a leader that is stuck gives way. The form is the
// best of several that were tried on records of races on the public trees.
func (p *racer) outlook() float64 {
	const (
		headStart  = 500
		searchLeft = 55 // so a search gives way only to a racer that is near its end
	)
	steps, left := float64(p.steps()-p.searched+headStart), float64(p.race.operations-p.done()+1)
	if p.searching {
		steps, left = float64(p.steps()), searchLeft
	}
	return steps * left * left * left * left
}

func (r *race) furthest() (operations int) {
	for _, p := range r.racers {
		operations = max(operations, p.done())
	}
	return operations
}

// relieve drops the racer that is furthest behind, if memory ran short.
func (r *race) relieve() {
	if slices.ContainsFunc(r.racers, func(p *racer) bool { return p.starved }) {
		last := slices.MinFunc(r.racers, func(a, b *racer) int {
			return cmp.Or(cmp.Compare(a.done(), b.done()), cmp.Compare(b.steps(), a.steps()))
		})
		r.keep(func(p *racer) bool { return p != last })
	}
}

func (r *race) keep(wanted func(*racer) bool) {
	r.racers = slices.DeleteFunc(r.racers, func(p *racer) bool {
		if !wanted(p) {
			p.retire()
		}
		return !wanted(p)
	})
}

func (p *racer) retire() {
	p.stop()
	if p.builder != nil {
		p.Close()
	}
}

func (p *racer) steps() uint64 {
	if p.builder == nil {
		return 0
	}
	return p.Manager.Steps
}

// done returns how many operations it has begun.
func (p *racer) done() int {
	if p.builder == nil {
		return 0
	}
	return p.progress
}

func (p *racer) time() uint64 { return (p.Manager.Steps - p.start) * p.pace }

func (p *racer) run() {
	p.resume()
	for p.over && p.err == nil {
		if best := p.race.finish.Load(); best <= p.time() || p.race.finish.CompareAndSwap(best, p.time()) {
			return
		}
	}
}

func (p *racer) Poll() error {
	if (p.Manager.Steps >= p.end || p.time() > p.race.finish.Load()) && !p.pause(struct{}{}) {
		return errOvertaken
	}
	return p.solo.Poll()
}

func (p *racer) Reserve(bytes int) error {
	for !p.Memory.take(bytes) {
		p.starved = true
		if !p.pause(struct{}{}) {
			return errOvertaken
		}
	}
	return nil
}
