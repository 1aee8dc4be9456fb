package early

import (
	"syscall"
	"unsafe"
)

// Advice changes how memory is backed and never what it holds, so a kernel that
// refuses any of it costs only time.
const (
	AdviseHuge     = 14
	adviseCollapse = 25
	HugePage       = 2 << 20
)

var probe *byte

// The heap's first chunk is already in use, so it is converted where it lies.
func init() {
	probe = new(byte)
	at := uintptr(unsafe.Pointer(probe))
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, at&^(2*HugePage-1), 2*HugePage, AdviseHuge)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, at&^(HugePage-1), HugePage, adviseCollapse)
}
