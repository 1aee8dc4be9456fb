//go:build !purego

package simulate

import "golang.org/x/sys/cpu"

func gatesAVX512(gates []gate, args []uint32, rows []Row, out *Row) int
func fillAVX512(state *generator, out []Row)
func likelyAVX512(state *generator, likely []likelyInput, inputs []Row)

func gatesAVX2(gates []gate, args []uint32, rows []Row, out *Row) int
func fillAVX2(state *generator, out []Row)
func likelyAVX2(state *generator, likely []likelyInput, inputs []Row)

func vectorVersions() []version {
	var versions []version
	if cpu.X86.HasAVX512F {
		versions = append(versions, version{"avx512", gatesAVX512, fillAVX512, likelyAVX512})
	}
	if cpu.X86.HasAVX2 {
		versions = append(versions, version{"avx2", gatesAVX2, fillAVX2, likelyAVX2})
	}
	return versions
}
