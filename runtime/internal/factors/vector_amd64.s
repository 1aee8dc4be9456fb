//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These follow the portable versions operation by operation, with none fused.

// Y2 is the sum so far, and Y0 what is left of the exponent.
#define TERM(i) VMULPD Y0, Y2, Y2; VBROADCASTSD (48+8*i)(AX), Y3; VADDPD Y3, Y2, Y2

// func exponentiateAVX2(x []float64)
TEXT ·exponentiateAVX2(SB), NOSPLIT, $0-24
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	LEAQ         ·expConstants(SB), AX
	VBROADCASTSD 0(AX), Y10
	VBROADCASTSD 8(AX), Y11
	VBROADCASTSD 16(AX), Y12
	VBROADCASTSD 24(AX), Y13
	VBROADCASTSD 32(AX), Y14
	VBROADCASTSD 40(AX), Y9
	JMP          test

group:
	VMAXPD       (SI), Y10, Y0
	VMINPD       Y0, Y11, Y0
	VMULPD       Y12, Y0, Y1
	VADDPD       Y13, Y1, Y1     // rounded
	VSUBPD       Y13, Y1, Y2     // n
	VMULPD       Y14, Y2, Y3
	VSUBPD       Y3, Y0, Y0
	VMULPD       Y9, Y2, Y3
	VSUBPD       Y3, Y0, Y0
	VBROADCASTSD 48(AX), Y2
	TERM(1); TERM(2); TERM(3); TERM(4); TERM(5); TERM(6); TERM(7); TERM(8); TERM(9); TERM(10); TERM(11)
	VPSLLQ       $52, Y1, Y1
	VPADDQ       Y1, Y2, Y2
	VMOVUPD      Y2, (SI)
	ADDQ         $32, SI

test:
	SUBQ $const_expGroup, CX
	JGE  group
	VZEROUPPER
	RET

// Y4 is a loading, and AX its factor's row.
#define SHIFT(at, sum) VMULPD at(AX), Y4, Y5; VADDPD Y5, sum, sum
#define FROM_MARGIN(at, sum) VSUBPD sum, Y4, sum; VMOVUPD sum, at(DI)

// func marginLessAVX2(x *kernel.Row, margin float64, loadings []loading, z []kernel.Row)
TEXT ·marginLessAVX2(SB), NOSPLIT, $0-64
	MOVQ   x+0(FP), DI
	MOVQ   loadings_base+16(FP), SI
	MOVQ   loadings_len+24(FP), CX
	MOVQ   z_base+40(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	JMP    test

next:
	MOVQ         loading_factor(SI), AX
	SHLQ         $7, AX
	ADDQ         DX, AX
	VBROADCASTSD loading_value(SI), Y4
	SHIFT(0, Y0); SHIFT(32, Y1); SHIFT(64, Y2); SHIFT(96, Y3)
	ADDQ         $loading__size, SI

test:
	DECQ         CX
	JGE          next
	VBROADCASTSD margin+8(FP), Y4
	FROM_MARGIN(0, Y0); FROM_MARGIN(32, Y1); FROM_MARGIN(64, Y2); FROM_MARGIN(96, Y3)
	VZEROUPPER
	RET

// Comparisons that NaN fails.
#define LESS $0x11

// PAIR gives c[i] + d c[i+1] for four pieces of the table, whose offsets are in R8 to R11. Y2 is d.
#define PAIR(i, sum) \
	VMOVUPD     (8*i)(AX)(R8*1), X5;          \
	VMOVUPD     (8*i)(AX)(R9*1), X6;          \
	VINSERTF128 $1, (8*i)(AX)(R10*1), Y5, Y5; \
	VINSERTF128 $1, (8*i)(AX)(R11*1), Y6, Y6; \
	VUNPCKLPD   Y6, Y5, sum;                  \
	VUNPCKHPD   Y6, Y5, Y5;                   \
	VMULPD      Y2, Y5, Y5;                   \
	VADDPD      Y5, sum, sum

// func tailsAVX2(table *tailTable, p, q, x *kernel.Row, deviation float64) (left uint32)
TEXT ·tailsAVX2(SB), NOSPLIT, $0-44
	MOVQ         table+0(FP), AX
	MOVQ         p+8(FP), DI
	MOVQ         q+16(FP), DX
	MOVQ         x+24(FP), SI
	VBROADCASTSD deviation+32(FP), Y14
	VBROADCASTSD sign<>(SB), Y13
	MOVQ         $const_tailReach, BX
	VCVTSI2SDQ   BX, X14, X12
	VBROADCASTSD X12, Y12
	MOVQ         $const_tailPieces, BX
	VCVTSI2SDQ   BX, X14, X11
	VBROADCASTSD X11, Y11
	VBROADCASTSD half<>(SB), Y10
	VADDPD       Y10, Y10, Y9
	XORL         R12, R12              // the lanes within the table
	MOVQ         $96, CX

quarter:
	VMOVUPD     (SI)(CX*1), Y0
	VANDNPD     Y0, Y13, Y1
	VDIVPD      Y14, Y1, Y1
	VCMPPD      LESS, Y12, Y1, Y2
	VMOVMSKPD   Y2, BX
	SHLL        $4, R12
	ORL         BX, R12
	VANDPD      Y2, Y1, Y1         // the others read the first piece
	VMULPD      Y11, Y1, Y1
	VADDPD      Y10, Y1, Y2
	VCVTTPD2DQY Y2, X3
	VCVTDQ2PD   X3, Y2
	VSUBPD      Y2, Y1, Y2
	VPSLLD      $6, X3, X3
	VMOVD       X3, R8
	VPEXTRD     $1, X3, R9
	VPEXTRD     $2, X3, R10
	VPEXTRD     $3, X3, R11
	VMULPD      Y2, Y2, Y1         // the square
	PAIR(0, Y3)
	PAIR(2, Y4)
	VMULPD      Y1, Y4, Y4
	VADDPD      Y4, Y3, Y3
	PAIR(4, Y4)
	PAIR(6, Y7)
	VMULPD      Y1, Y7, Y7
	VADDPD      Y7, Y4, Y4
	VMULPD      Y1, Y1, Y1
	VMULPD      Y1, Y4, Y4
	VADDPD      Y4, Y3, Y3         // the tail
	VSUBPD      Y3, Y9, Y4         // and its complement
	VXORPD      Y1, Y1, Y1
	VCMPPD      LESS, Y0, Y1, Y0
	VBLENDVPD   Y0, Y4, Y3, Y1
	VBLENDVPD   Y0, Y3, Y4, Y2
	VMOVUPD     Y1, (DI)(CX*1)
	VMOVUPD     Y2, (DX)(CX*1)
	SUBQ        $32, CX
	JGE         quarter
	XORL        $0xffff, R12
	MOVL        R12, left+40(FP)
	VZEROUPPER
	RET

DATA  sign<>(SB)/8, $0x8000000000000000
GLOBL sign<>(SB), RODATA|NOPTR, $8

DATA  half<>(SB)/8, $0.5
GLOBL half<>(SB), RODATA|NOPTR, $8
