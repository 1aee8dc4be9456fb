package simulate

import "math/bits"

// generator makes a row of random bits at a step. Each word has a stream of its own, of
// Blackman and Vigna's xoshiro256++, which needs no multiplication and so suits vectors.
type generator [4]Row

// stream is the state of one word of a generator.
type stream struct{ a, b, c, d uint64 }

func (g *generator) stream(word int) stream {
	return stream{g[0][word], g[1][word], g[2][word], g[3][word]}
}

func (g *generator) setStream(word int, s stream) {
	g[0][word], g[1][word], g[2][word], g[3][word] = s.a, s.b, s.c, s.d
}

func (s stream) output() uint64 { return bits.RotateLeft64(s.a+s.d, 23) + s.a }

func (s stream) next() stream {
	c, d := s.c^s.a, s.d^s.b
	return stream{s.a ^ d, s.b ^ c, c ^ s.b<<17, bits.RotateLeft64(d, 45)}
}

// fillPortable makes some rows random.
func fillPortable(g *generator, out []Row) {
	for word := range Words {
		s := g.stream(word)
		for i := range out {
			out[i][word] = s.output()
			s = s.next()
		}
		g.setStream(word, s)
	}
}

// firstDigits is how many binary digits are drawn before asking whether more are needed.
// Each decides half of the lanes, so these finish four rows in five.
const firstDigits = 11

// likelyPortable draws the rows of some inputs. It compares a random number with an input's
// fraction in every lane at once, digit by digit, until all are decided.
func likelyPortable(g *generator, likely []likelyInput, inputs []Row) {
	for _, l := range likely {
		var below, undecided Row
		undecided.SetRange(0, Lanes)
		g.compare(l.fraction, firstDigits, &below, &undecided)
		for rest := l.fraction << firstDigits; undecided.Any(); rest <<= 1 {
			g.compare(rest, 1, &below, &undecided)
		}
		for word := range Words {
			inputs[l.input][word] = below[word] ^ l.invert
		}
	}
}

// compare decides the lanes in which a random digit differs from one of a fraction's first few.
func (g *generator) compare(fraction uint64, digits int, below, undecided *Row) {
	for word := range Words {
		s, less, open, rest := g.stream(word), below[word], undecided[word], fraction
		for range digits {
			differs := s.output() & open
			less |= differs & uint64(int64(rest)>>63)
			s, open, rest = s.next(), open^differs, rest<<1
		}
		g.setStream(word, s)
		below[word], undecided[word] = less, open
	}
}
