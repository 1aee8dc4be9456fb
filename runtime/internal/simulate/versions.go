package simulate

// version is the inner loops in one set of instructions. All give the same bits.
type version struct {
	name   string
	gates  func(gates []gate, args []uint32, rows []Row, out *Row) int
	fill   func(g *generator, out []Row)
	likely func(g *generator, likely []likelyInput, inputs []Row)
}

var portable = version{"portable", gatesPortable, fillPortable, likelyPortable}

// fastest is the version in use.
var fastest = append(vectorVersions(), portable)[0]
