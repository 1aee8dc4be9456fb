package bdd

import (
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Tables from this size on are mapped directly: they go back to the system the
// moment they are outgrown, and can use huge pages, which spare most TLB misses.
const mappedSize = 256 << 10

var mappings sync.Map // from a table's first byte to its mapping

// allocate returns a zeroed table. T must hold no pointers.
func allocate[T tableEntry](count int) []T {
	var zero T
	if size := count * int(unsafe.Sizeof(zero)); size >= mappedSize {
		if mapping, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE); err == nil {
			_ = unix.Madvise(mapping, unix.MADV_HUGEPAGE) // only a hint
			start := unsafe.Pointer(unsafe.SliceData(mapping))
			mappings.Store(start, mapping)
			return unsafe.Slice((*T)(start), count)
		}
	}
	return make([]T, count)
}

// release frees a table, which must not be used again.
func release[T tableEntry](table []T) {
	if cap(table)*int(unsafe.Sizeof(table[0])) < mappedSize {
		return
	}
	if mapping, ok := mappings.LoadAndDelete(unsafe.Pointer(unsafe.SliceData(table))); ok {
		_ = unix.Munmap(mapping.([]byte)) // fails only for a range that is not mapped
	}
}
