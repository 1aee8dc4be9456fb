package heap

import (
	"runtime"
	"syscall"
	"unsafe"

	"github.com/psa-lang/psac/cmd/psac/internal/heap/early"
)

// probe makes an allocation escape to the heap.
var probe *byte

// useHugePages marks the next stretch of the heap, by taking it untouched and
// handing it back.
func useHugePages(size int) {
	_ = syscall.Madvise(make([]byte, size), early.AdviseHuge)
	runtime.GC()
}

// makeRoom is for a model too small to be worth a collection. The heap starts at a
// random place in its first chunk, and each later chunk is mapped afresh, without
// advice. So if the rest of this one is too short, it is skipped untouched.
func makeRoom(need int) (skipped int) {
	const chunk, uncached = 2 * early.HugePage, 128 << 10 // smaller objects come from a cache of pages
	take := func(size int) (end uintptr) {
		probe = unsafe.SliceData(make([]byte, size))
		return uintptr(unsafe.Pointer(probe)) + uintptr(size)
	}
	end := take(uncached)
	if left := int(-end % chunk); left < need {
		skipped = left + uncached
		end = take(skipped)
	}
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, end&^(chunk-1), chunk, early.AdviseHuge)
	probe = nil
	return skipped
}
