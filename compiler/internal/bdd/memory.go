package bdd

import "unsafe"

// Up to heapNodes a manager's tables live on the Go heap. From there they jump to
// pageNodes, which fill a huge page: one page fault in place of hundreds.
const (
	heapNodes = 1 << 14
	pageNodes = 1 << 16
)

// block is zeroed memory that holds no pointers.
type block struct {
	bytes  []byte
	mapped bool
}

// carve takes a table off the front of some memory.
func carve[T node | cacheEntry | uint32](memory *[]byte, count int) []T {
	table := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(*memory))), count)
	*memory = (*memory)[count*int(unsafe.Sizeof(table[0])):]
	return table
}

// copiedTo returns a new block that starts with the first bytes of this one.
func (b block) copiedTo(to block, keep int) block {
	copy(to.bytes, b.bytes[:keep])
	b.release()
	return to
}
