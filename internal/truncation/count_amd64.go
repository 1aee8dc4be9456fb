//go:build !purego

package truncation

import "golang.org/x/sys/cpu"

func searchAVX512(s *search)
func searchAVX2(s *search)

func vectorSearches() []searchVersion {
	var versions []searchVersion
	if cpu.X86.HasAVX512F {
		versions = append(versions, searchVersion{"avx512", searchAVX512})
	}
	if cpu.X86.HasAVX2 {
		versions = append(versions, searchVersion{"avx2", searchAVX2})
	}
	return versions
}
