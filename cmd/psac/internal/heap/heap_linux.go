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
