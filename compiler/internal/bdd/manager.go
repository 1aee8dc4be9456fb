// Package bdd builds reduced ordered binary decision diagrams with complement
// edges.
//
// Nodes are indices into one flat table and always follow their children, so
// collecting garbage is a sweep down and a sweep up, with no counts to keep on
// the hot path. A low edge is never negated, which makes each function's form
// unique. Reordering needs counts and per-level tables, and so works on a copy:
// see [Manager.Sift].
package bdd

import (
	"errors"
	"math/bits"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/unwind"
)

// Edge is a function held by a manager.
type Edge = ir.Edge

// The constant functions.
const (
	False = ir.False
	True  = ir.True
)

// ErrFull says that an operation needed more memory than the manager may have.
var ErrFull = errors.New("the decision diagram outgrew its memory")

const (
	maxNodes = 1 << 30
	// bytesPerNode counts a node, its slot and its share of the cache.
	bytesPerNode = nodeSize + 4 + 12/cacheRatio
	nodeSize     = 16
	cacheRatio   = 4
)

// Supervisor lends a manager its time and memory. An error from either method
// stops the operation in progress.
type Supervisor interface {
	// Poll is called every thousand steps or so.
	Poll() error
	// Reserve is called before memory is taken, and with a negative size after it is freed.
	Reserve(bytes int) error
}

type node struct {
	level  uint32
	lo, hi Edge
	// next is the first node that has this one as its newer child. See unique.go.
	next uint32
}

type cacheEntry struct{ f, g, result Edge }

// Manager holds diagrams over a fixed number of levels. It serves one goroutine. Its
// operations run under [unwind.Try], and it stays usable after one is stopped.
type Manager struct {
	// Steps counts work done, the same on every machine.
	Steps uint64

	supervisor Supervisor
	reserved   int
	block      block // holds the three tables
	nodes      []node
	slots      []uint32
	freeSlots  int // how many more may be filled
	cache      []cacheEntry
	chances    []float64 // of each node, for approximation
	slotShift  uint8
	cacheShift uint8
}

const pollInterval = 1 << 10

// New returns a manager. Call [Manager.Close] when done with it.
func New(levels int, supervisor Supervisor) *Manager {
	m := &Manager{supervisor: supervisor}
	m.resize(1 << bits.Len(uint(2*levels+8)))
	m.nodes = append(m.nodes, node{level: uint32(levels)})
	return m
}

// Close gives the manager's memory back.
func (m *Manager) Close() {
	m.block.release()
	m.block, m.nodes, m.slots, m.cache = block{}, nil, nil, nil
	m.reserve(0)
}

// reserve sets the memory that the manager holds.
func (m *Manager) reserve(bytes int) {
	if err := m.supervisor.Reserve(bytes - m.reserved); err != nil {
		unwind.Stop(err)
	}
	m.reserved = bytes
}

func (m *Manager) grow() {
	size := cap(m.nodes)
	if size >= maxNodes {
		unwind.Stop(ErrFull)
	}
	if size < heapNodes { // long strides leave less garbage
		size = min(8*size, heapNodes)
	} else {
		size = max(2*size, pageNodes)
	}
	m.reserve(size * bytesPerNode)
	m.resize(size)
}

// Size returns the number of nodes, garbage included.
func (m *Manager) Size() int { return len(m.nodes) }

// Capacity returns the number of nodes at which the table must grow.
func (m *Manager) Capacity() int { return cap(m.nodes) }

// Level returns the level of a function's top variable.
func (m *Manager) Level(f Edge) int { return int(m.nodes[f>>1].level) }

// Spend counts steps of work done elsewhere. Call it under [unwind.Try].
func (m *Manager) Spend(steps uint64) {
	before := m.Steps
	m.Steps += steps
	if before/pollInterval != m.Steps/pollInterval {
		m.poll()
	}
}

func (m *Manager) poll() {
	if err := m.supervisor.Poll(); err != nil {
		unwind.Stop(err)
	}
}

// resize makes room for a number of nodes, a power of two. The cache starts afresh:
// carrying it over costs more memory than it saves time.
func (m *Manager) resize(capacity int) {
	// The nodes come first, so that they stay where they are when the block grows.
	count := len(m.nodes)
	m.block = m.block.grown(count*nodeSize, capacity*bytesPerNode)
	rest := m.block.bytes
	m.nodes = carve[node](&rest, capacity)[:count]
	m.slots, m.cache = carve[uint32](&rest, capacity), carve[cacheEntry](&rest, capacity/cacheRatio)
	m.slotShift = uint8(64 - bits.Len(uint(capacity-1)))
	m.cacheShift = uint8(64 - bits.Len(uint(len(m.cache)-1)))
	m.index(false)
}

func hashPair(f, g Edge) uint64 {
	return uint64(f)*0x9e3779b97f4a7c15 + uint64(g)*0xc2b2ae3d27d4eb4f
}

// Var returns the variable at a level.
func (m *Manager) Var(level int) Edge { return m.node(uint32(level), False, True) }
