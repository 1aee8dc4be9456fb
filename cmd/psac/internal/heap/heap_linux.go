package heap

import (
	"runtime"
	"syscall"
	"unsafe"
)

// Advice changes how memory is backed and never what it holds, so a kernel that
// refuses any of it costs only time.
const (
	adviseHuge     = 14
	adviseCollapse = 25
	hugePage       = 2 << 20
)

var probe *byte

// The heap's first chunk is already in use, so it is converted where it lies.
func init() {
	probe = new(byte)
	at := uintptr(unsafe.Pointer(probe))
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, at&^(2*hugePage-1), 2*hugePage, adviseHuge)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, at&^(hugePage-1), hugePage, adviseCollapse)
}

// useHugePages marks the next stretch of the heap, by taking it untouched and
// handing it back.
func useHugePages(size int) {
	_ = syscall.Madvise(make([]byte, size), adviseHuge)
	runtime.GC()
}

// makeRoom is for a model too small to be worth a collection. The heap starts at a
// random place in its first chunk, and each later chunk is mapped afresh, without
// advice. So if the rest of this one is too short, it is skipped untouched.
func makeRoom(need int) (skipped int) {
	const chunk, uncached = 2 * hugePage, 128 << 10 // smaller objects come from a cache of pages
	take := func(size int) (end uintptr) {
		probe = unsafe.SliceData(make([]byte, size))
		return uintptr(unsafe.Pointer(probe)) + uintptr(size)
	}
	end := take(uncached)
	if left := int(-end % chunk); left < need {
		skipped = left + uncached
		end = take(skipped)
	}
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, end&^(chunk-1), chunk, adviseHuge)
	probe = nil
	return skipped
}
