package plant

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/psa-lang/psac/internal/ir"
)

// Cache keeps prepared logic, and the cut sets that estimates were drawn from, for runs on
// the same gates with other numbers. The zero value is ready, and it is safe for concurrent use.
type Cache struct {
	mutex   sync.Mutex
	entries []cacheEntry // the latest last
}

type cacheEntry struct {
	key   cacheKey
	logic *logic
}

type cacheKey struct {
	sum [sha256.Size]byte
	// rules is nil unless some root is screened.
	rules *ir.Rules
}

// cacheEntries leaves room for a run's value and its importance, over two hazards.
const cacheEntries = 6

func (c *Cache) logic(plan layout) *logic {
	if c == nil {
		return newLogic(plan)
	}
	key := plan.key()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry := cacheEntry{key: key}
	if i := slices.IndexFunc(c.entries, func(e cacheEntry) bool { return e.key == key }); i >= 0 {
		entry = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	} else {
		entry.logic = newLogic(plan)
	}
	c.entries = append(slices.Delete(c.entries, 0, max(0, len(c.entries)+1-cacheEntries)), entry)
	return entry.logic
}

func (plan layout) key() cacheKey {
	var key cacheKey
	var text []byte
	edges := func(list []ir.Edge) {
		text = binary.AppendUvarint(text, uint64(len(list)))
		for _, e := range list {
			text = binary.AppendUvarint(text, uint64(e))
		}
	}
	edges(plan.estimated)
	edges(plan.others)
	text = binary.AppendUvarint(text, uint64(len(plan.roles)))
	for _, r := range plan.roles {
		text = append(text, byte(r))
	}
	for _, gate := range plan.gates {
		text = binary.AppendUvarint(append(text, byte(gate.Op)), uint64(gate.K))
		edges(gate.Args)
	}
	for _, formula := range plan.estimated {
		if pending := plan.screens[formula]; pending != nil {
			key.rules = plan.program.Rules
			text = fmt.Append(text, formula, pending.Cases)
		}
	}
	key.sum = sha256.Sum256(text)
	return key
}
