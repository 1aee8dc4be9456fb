package ir

import "math"

const periodicTestArity = 11

// The states of a periodically tested component.
const (
	working = iota
	failed  // and nobody knows yet
	inRepair
)

// transition holds the chance of each state (column) after each state (row).
type transition [3][3]float64

func (a transition) then(b transition) (c transition) {
	for i := range a {
		for j := range b {
			for k := range b {
				c[i][k] += a[i][j] * b[j][k]
			}
		}
	}
	return c
}

// periodicTest returns the unavailability of a standby component. Its arguments
// are in the order of Open-PSA: failure rate, failure rate under test, repair
// rate (negative for instant repair), interval, time of the first test, chance
// that a test causes failure, test duration, availability under test, coverage,
// chance of a bad restart, and time.
func periodicTest(x []float64) float64 {
	rate, testRate, repair, interval, first, shock := x[0], x[1], x[2], x[3], x[4], x[5]
	duration, available, coverage, badRestart, time := x[6], x[7] != 0, x[8], x[9], x[10]
	cycles := math.Ceil((time-first)/interval) - 1 // at the instant of a test, it has not begun
	switch {
	case time <= first:
		return -math.Expm1(-rate * time)
	case !(interval > 0 && duration <= interval && cycles < 1<<53):
		return math.NaN()
	}
	standby := func(t float64) transition { return standbyFor(t, rate, repair, badRestart) }
	// faulty is the chance of having failed a time t into a test begun in working order.
	faulty := func(t float64) float64 { return shock - (1-shock)*math.Expm1(-testRate*t) }
	broken := faulty(duration)
	test := transition{
		working:  {(1 - broken) * (1 - badRestart), (1-broken)*badRestart + broken*(1-coverage), broken * coverage},
		failed:   {0, 1 - coverage, coverage},
		inRepair: standby(duration)[inRepair],
	}

	state, cycle := standby(first), test.then(standby(interval-duration))
	for n := uint64(cycles); n > 0; n >>= 1 {
		if n&1 != 0 {
			state = state.then(cycle)
		}
		cycle = cycle.then(cycle)
	}
	elapsed := time - first - cycles*interval
	if elapsed > duration {
		now := state.then(test).then(standby(elapsed - duration))[working]
		return min(1, now[failed]+now[inRepair])
	}
	start, repairing, underTest := state[working], standby(elapsed)[inRepair], 1.0
	if available {
		underTest = faulty(elapsed)
	}
	return min(1, start[working]*underTest+start[failed]+start[inRepair]*(repairing[failed]+repairing[inRepair]))
}

// standbyFor is the transition over a time without a test.
func standbyFor(t, rate, repair, badRestart float64) transition {
	survives, fails := math.Exp(-rate*t), -math.Expm1(-rate*t)
	pending, restored, refailed := 0.0, survives, fails
	if repair >= 0 {
		// The chance of being repaired at some moment and surviving the rest.
		pending, restored = math.Exp(-repair*t), repair*t*math.Exp(-min(rate, repair)*t)
		if gap := math.Abs(repair-rate) * t; gap > 0 {
			restored *= -math.Expm1(-gap) / gap
		}
		refailed = max(0, -math.Expm1(-repair*t)-restored)
	}
	return transition{
		working:  {survives, fails, 0},
		failed:   {0, 1, 0},
		inRepair: {restored * (1 - badRestart), refailed + restored*badRestart, pending},
	}
}
