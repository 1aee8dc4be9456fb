// Package random gives numbers that depend only on a seed, a name and a position, so
// that neither the number of cores nor the order of declarations can change them.
package random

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
