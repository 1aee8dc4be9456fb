package bdd

// cachedNodes is about the most whose tables the processor keeps at hand.
const cachedNodes = 1 << 16

// And returns the conjunction of two functions. Call it under [unwind.Try].
func (m *Manager) And(f, g Edge) Edge {
	if f > g {
		f, g = g, f
	}
	switch {
	case f == False || f^g == 1:
		return False
	case f == True || f == g:
		return g
	}
	hash := hashPair(f, g)
	// Loading the nodes before the cache is tested lets the misses overlap.
	a, b := m.nodes[f>>1], m.nodes[g>>1]
	if entry := &m.cache[hash>>(m.cacheShift&63)]; entry.f == f && entry.g == g {
		return entry.result
	}
	m.Steps++
	if m.Steps%pollInterval == 0 {
		m.poll()
	}
	level, f0, f1, g0, g1 := min(a.level, b.level), f, f, g, g
	if a.level == level {
		f0, f1 = a.lo^f&1, a.hi^f&1
	}
	if b.level == level {
		g0, g1 = b.lo^g&1, b.hi^g&1
	}
	if len(m.slots) > cachedNodes {
		prefetch(&m.cache[hashPair(min(f0, g0), max(f0, g0))>>(m.cacheShift&63)], &m.nodes[f0>>1], &m.nodes[g0>>1])
	}
	hi := m.And(f1, g1)
	lo := m.And(f0, g0)
	var result Edge
	switch {
	case lo == f0 && hi == f1:
		result = f
	case lo == g0 && hi == g1:
		result = g
	default:
		result = m.node(level, lo, hi)
	}
	m.cache[hash>>(m.cacheShift&63)] = cacheEntry{f, g, result}
	return result
}

// Or returns the disjunction of two functions.
func (m *Manager) Or(f, g Edge) Edge { return m.And(f^1, g^1) ^ 1 }
