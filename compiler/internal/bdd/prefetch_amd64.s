//go:build !purego

#include "textflag.h"

// func prefetch(entry *cacheEntry, first, second *node)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ       entry+0(FP), AX
	PREFETCHT0 (AX)
	MOVQ       first+8(FP), AX
	PREFETCHT0 (AX)
	MOVQ       second+16(FP), AX
	PREFETCHT0 (AX)
	RET
