//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:noescape
func runAVX512(levels []level, steps []step, rows []Row)

//go:noescape
func runAVX2(levels []level, steps []step, rows []Row)

func vectorVersions() []Version {
	var versions []Version
	if cpu.X86.HasAVX512F {
		versions = append(versions, Version{"avx512", runAVX512})
	}
	if cpu.X86.HasAVX2 {
		versions = append(versions, Version{"avx2", runAVX2})
	}
	return versions
}
