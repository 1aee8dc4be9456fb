package simulate

import (
	"math/bits"
	"math/rand/v2"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/runtime/internal/random"
	"gonum.org/v1/gonum/stat/distuv"
)

// Source is a stream of random numbers. Single ones come from SplitMix64, which also seeds
// the generator of whole rows.
type Source struct {
	rows  generator
	state uint64
	other *rand.Rand
}

// NewSource returns the stream with a seed.
func NewSource(seed uint64) *Source {
	s := &Source{state: random.Mix(seed)}
	for word := range Words {
		s.rows.setStream(word, stream{s.Uint64(), s.Uint64(), s.Uint64(), s.Uint64()})
	}
	s.other = rand.New(s)
	return s
}

// Uint64 returns 64 random bits.
func (s *Source) Uint64() uint64 {
	s.state += 0x9e3779b97f4a7c15
	return random.Mix(s.state)
}

// Uniform returns a number strictly between 0 and 1.
func (s *Source) Uniform() float64 { return (float64(int64(s.Uint64()>>12)) + 0.5) / (1 << 52) }

func (s *Source) normal() float64 { return s.other.NormFloat64() }

func (s *Source) poisson(mean float64) int {
	if mean == 0 {
		return 0
	}
	return int(distuv.Poisson{Lambda: mean, Src: s}.Rand())
}

// Row returns states in each of which something holds with a chance.
func (s *Source) Row(chance circuit.Chance) (row Row) {
	fraction, invert := uint64(min(chance.P, chance.Q)*(1<<64)), uint64(0)
	if chance.P > chance.Q {
		invert = ^invert
	}
	for word := range row {
		row[word] = s.bernoulli(fraction) ^ invert
	}
	return row
}

// bernoulli returns 64 bits, each set with the chance fraction / 2⁶⁴. It compares a random
// number with that in every lane at once, digit by digit, until all are decided.
func (s *Source) bernoulli(fraction uint64) uint64 {
	below, undecided := uint64(0), ^uint64(0)
	for ; undecided != 0 && fraction != 0; fraction <<= 1 {
		digit := uint64(int64(fraction) >> 63)
		differs := s.Uint64() & undecided
		below |= differs & digit
		undecided &^= differs
	}
	return below
}

// aliasTable picks among weighted choices in constant time, by Walker's method.
type aliasTable []aliasEntry

// aliasEntry gives its second choice below a threshold out of 2⁶⁴, and else its first.
type aliasEntry struct {
	threshold uint64
	choices   [2]int32
}

func newAliasTable(choices []int32, weights []float64, total float64) aliasTable {
	table := make(aliasTable, len(choices))
	scaled := make([]float64, len(choices))
	var light, heavy []int
	for i, weight := range weights {
		table[i] = aliasEntry{choices: [2]int32{choices[i], choices[i]}}
		scaled[i] = weight / total * float64(len(choices))
		if scaled[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		small, large := light[len(light)-1], heavy[len(heavy)-1]
		light = light[:len(light)-1]
		table[small].threshold, table[small].choices[0] = uint64(max(scaled[small], 0)*(1<<64)), choices[large]
		scaled[large] -= 1 - scaled[small]
		if scaled[large] < 1 {
			light, heavy = append(light, large), heavy[:len(heavy)-1]
		}
	}
	return table
}

// strike fails one input in one state for each random number. The lowest 9 bits give the
// state. The others, as a fraction of the table's length, give an entry and a place within it.
func (t aliasTable) strike(inputs []Row, numbers []uint64) {
	for _, number := range numbers {
		at, place := bits.Mul64(number|(Lanes-1), uint64(len(t)))
		entry := &t[at]
		_, below := bits.Sub64(place, entry.threshold, 0) // a branch would often be mispredicted
		inputs[entry.choices[below&1]][number/64%Words] |= 1 << (number % 64)
	}
}
