package simulate

import (
	"unsafe"

	"github.com/psa-lang/psac/internal/circuit"
)

// smallVote is the most failures that a vote can need and still be counted in registers.
const smallVote = 4

// gatesPortable evaluates gates into consecutive rows from out, up to the first large vote.
// It returns how many it evaluated.
func gatesPortable(gates []gate, args []uint32, rows []Row, out *Row) int {
	results := unsafe.Slice(out, len(gates))
	for i, g := range gates {
		own := args[g.first : g.first+g.many]
		result := rows[own[0]]
		switch circuit.Op(g.op) {
		case circuit.Or:
			for _, arg := range own[1:] {
				for w, word := range &rows[arg] {
					result[w] |= word
				}
			}
		case circuit.And:
			for _, arg := range own[1:] {
				for w, word := range &rows[arg] {
					result[w] &= word
				}
			}
		case circuit.Not:
			for w := range result {
				result[w] = ^result[w]
			}
		default:
			if g.needed > smallVote {
				return i
			}
			for w := range result {
				result[w] = countSmall(own, rows, w)[g.needed-1]
			}
		}
		results[i] = result
	}
	return len(gates)
}

// countSmall returns, for one word, where at least one to four of some rows hold.
func countSmall(args []uint32, rows []Row, word int) [smallVote]uint64 {
	var one, two, three, four uint64
	for _, arg := range args {
		in := rows[arg][word]
		one, two, three, four = one|in, two|one&in, three|two&in, four|three&in
	}
	return [smallVote]uint64{one, two, three, four}
}
