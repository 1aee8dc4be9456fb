package random

import (
	"hash/fnv"
	"math/bits"
)

// Design is a number of samples, and how they are drawn. Latin draws fall once in
// each of as many equal strata as there are samples.
type Design struct {
	seed    uint64
	samples int
	latin   bool
	// deck is a shuffle of the strata, twice over so that a cut needs no remainder.
	deck []uint16
}

// NewDesign returns a design for one sample or more.
func NewDesign(seed uint64, samples int, latin bool) *Design {
	d := &Design{seed: Mix(seed), samples: samples, latin: latin}
	// A smaller deck has too few cuts to keep every two inputs apart, and a larger
	// one leaves the cache.
	if latin && samples >= 1<<12 && samples <= 1<<16 {
		d.deck = make([]uint16, samples, 2*samples)
		for i := range d.deck {
			j, _ := bits.Mul64(Derive(d.seed, i), uint64(i+1))
			d.deck[i], d.deck[j] = d.deck[j], uint16(i)
		}
		d.deck = append(d.deck, d.deck...)
	}
	return d
}

// Stream is the draws of one uncertain input.
type Stream struct {
	design *Design
	seed   uint64
	keys   [3]uint32
}

// Stream returns the draws for a name.
func (d *Design) Stream(name string) *Stream {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name)) // a hash cannot fail
	s := &Stream{design: d, seed: Mix(d.seed ^ hash.Sum64())}
	for i := range s.keys {
		s.keys[i] = uint32(Derive(^s.seed, i))
	}
	return s
}

// Fill gives the draws of the samples from the first on, strictly between 0 and 1.
func (s *Stream) Fill(draws []float64, first int) {
	d, width := s.design, 1/float64(s.design.samples)
	switch {
	case d.deck != nil:
		cut := func(key uint32) []uint16 { return d.deck[uint64(key)*uint64(d.samples)>>32:] }
		a, b, c := cut(s.keys[0])[first:][:len(draws)], cut(s.keys[1]), cut(s.keys[2])
		// With so many strata, the place within one needs few bits, and one mixing serves.
		state := s.seed + uint64(first)*0x9e3779b97f4a7c15
		for i, card := range a {
			state += 0x9e3779b97f4a7c15
			place := (state ^ state>>32) * 0xbf58476d1ce4e5b9 >> 32
			draws[i] = float64(int64(uint64(c[b[card]])<<32|place|1)) * (width * 0x1p-32)
		}
	case d.latin:
		for i := range draws {
			draws[i] = min((float64(s.stratum(uint32(first+i)))+Uniform(s.seed, first+i))*width, 1-0x1p-53)
		}
	default:
		for i := range draws {
			draws[i] = Uniform(s.seed, first+i)
		}
	}
}

// stratum shuffles without a deck: a bijection on the next power of two, repeated
// until it lands in range.
func (s *Stream) stratum(i uint32) uint32 {
	samples := uint32(s.design.samples)
	width := uint(bits.Len32(samples - 1))
	mask, shift := uint32(1)<<width-1, (width+1)/2
	for {
		for _, key := range s.keys {
			i = (i + key) * 0x9e3779b1 & mask
			i ^= i >> shift
			i = i * (key>>7 | 1) & mask
			i ^= i >> shift
		}
		if i < samples {
			return i
		}
	}
}
