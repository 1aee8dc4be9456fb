// Package random gives numbers that depend only on a seed, a name and a position, so
// that neither the number of cores nor the order of declarations can change them.
package random

import (
	"hash/fnv"
	"math/bits"
)

// Mix scrambles a number. It is the finaliser of SplitMix64.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Derive returns the seed of one of many streams under another.
func Derive(seed uint64, stream int) uint64 { return Mix(seed + 0x9e3779b97f4a7c15*uint64(stream+1)) }

// Uniform returns a stream's number at a position, strictly between 0 and 1.
func Uniform(seed uint64, position int) float64 {
	return (float64(int64(Derive(seed, position)>>12)) + 0.5) / (1 << 52)
}

// Stream is the draws of one uncertain input.
type Stream struct {
	seed    uint64
	keys    [3]uint32
	samples uint32
	latin   bool
}

// NewStream returns the draws for a name. Latin ones fall once in each of as many
// equal strata as there are samples.
func NewStream(seed uint64, name string, samples int, latin bool) Stream {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name)) // a hash cannot fail
	s := Stream{seed: Mix(Mix(seed) ^ hash.Sum64()), samples: uint32(samples), latin: latin}
	for i := range s.keys {
		s.keys[i] = uint32(Derive(^s.seed, i))
	}
	return s
}

// At returns one sample's draw.
func (s *Stream) At(sample int) float64 {
	u := Uniform(s.seed, sample)
	if !s.latin {
		return u
	}
	return min((float64(s.stratum(uint32(sample)))+u)/float64(s.samples), 1-0x1p-53)
}

// stratum shuffles without a table: a bijection on the next power of two, repeated
// until it lands in range.
func (s *Stream) stratum(i uint32) uint32 {
	width := uint(bits.Len32(s.samples - 1))
	mask, shift := uint32(1)<<width-1, (width+1)/2
	for {
		for _, key := range s.keys {
			i = (i + key) * 0x9e3779b1 & mask
			i ^= i >> shift
			i = i * (key>>7 | 1) & mask
			i ^= i >> shift
		}
		if i < s.samples {
			return i
		}
	}
}
