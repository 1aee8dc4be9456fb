//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define DWORDS(value, X, Y) MOVL $(value), AX; VMOVD AX, X; VPBROADCASTD X, Y
#define QWORDS(value, X, Y) MOVQ $(value), AX; VMOVQ AX, X; VPBROADCASTQ X, Y

#define ONE 0x3ff0000000000000
#define TWO_TO_THE_52 0x4330000000000000

// Plain loads beat the gather instructions on many processors.
#define CARD(i) \
	MOVWLZX (2*i)(SI), AX;  \
	MOVWLZX (BX)(AX*2), AX; \
	VPINSRW $i, (DX)(AX*2), X0, X0

DATA  counting<>+0(SB)/8, $0x0706050403020100
GLOBL counting<>(SB), RODATA|NOPTR, $8

// func dealAVX2(draws []float64, a *uint16, b, c *cut, state uint32, width float64)
TEXT ·dealAVX2(SB), NOSPLIT, $0-64
	MOVQ         draws_base+0(FP), DI
	MOVQ         draws_len+8(FP), CX
	MOVQ         a+24(FP), SI
	MOVQ         b+32(FP), BX
	MOVQ         c+40(FP), DX
	MOVL         state+48(FP), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8
	VBROADCASTSD width+56(FP), Y9
	DWORDS(const_stride, X10, Y10)
	DWORDS(const_scramble, X11, Y11)
	DWORDS(1, X12, Y12)
	QWORDS(TWO_TO_THE_52, X13, Y13)
	VPMOVZXBD    counting<>(SB), Y0
	VPMULLD      Y10, Y0, Y0
	VPADDD       Y0, Y8, Y8
	VPSLLD       $3, Y10, Y10

eight:
	VPXOR X0, X0, X0
	CARD(0); CARD(1); CARD(2); CARD(3); CARD(4); CARD(5); CARD(6); CARD(7)
	VPMOVZXWD X0, Y0

	// The places within the strata.
	VPSRLD  $16, Y8, Y1
	VPXOR   Y8, Y1, Y1
	VPMULLD Y11, Y1, Y1
	VPOR    Y12, Y1, Y1
	VPADDD  Y10, Y8, Y8

	// Stratum and place make a 48-bit integer, which is converted as the low bits of 2^52.
	VPUNPCKLDQ Y0, Y1, Y2
	VPUNPCKHDQ Y0, Y1, Y3
	VPERM2I128 $0x20, Y3, Y2, Y0
	VPERM2I128 $0x31, Y3, Y2, Y1
	VPOR       Y13, Y0, Y0
	VPOR       Y13, Y1, Y1
	VSUBPD     Y13, Y0, Y0
	VSUBPD     Y13, Y1, Y1
	VMULPD     Y9, Y0, Y0
	VMULPD     Y9, Y1, Y1
	VMOVUPD    Y0, (DI)
	VMOVUPD    Y1, 32(DI)
	ADDQ       $16, SI
	ADDQ       $64, DI
	SUBQ       $8, CX
	JNZ        eight
	VZEROUPPER
	RET

DATA  constants<>+0(SB)/8, $ONE
DATA  constants<>+8(SB)/8, $const_firstPiece
DATA  constants<>+16(SB)/8, $const_piecesPerSide
GLOBL constants<>(SB), RODATA|NOPTR, $24

// func tabulatedAVX2(table *pieces, dst []float64, shares *float64) int
TEXT ·tabulatedAVX2(SB), NOSPLIT, $0-48
	MOVQ         table+0(FP), BX
	MOVQ         dst_base+8(FP), DI
	MOVQ         dst_len+16(FP), DX
	MOVQ         shares+32(FP), SI
	VPBROADCASTQ constants<>+0(SB), Y13
	VPBROADCASTQ constants<>+8(SB), Y12
	VPBROADCASTQ constants<>+16(SB), Y11
	XORL         CX, CX
	ANDQ         $-4, DX
	JZ           done

four:
	// Y0 is the distance to 0 or 1, Y1 its piece, and Y2 the start of its side.
	VMOVUPD (SI)(CX*8), Y0
	VSUBPD  Y0, Y13, Y1
	VCMPPD  $0x11, Y0, Y1, Y2
	VMINPD  Y1, Y0, Y0
	VPAND   Y11, Y2, Y2
	VPSRLQ  $const_pieceShift, Y0, Y1
	VPSUBQ  Y12, Y1, Y1

	// Stop unless 0 <= piece < piecesPerSide in each.
	VPSUBQ    Y11, Y1, Y3
	VPANDN    Y3, Y1, Y3
	VMOVMSKPD Y3, AX
	CMPL      AX, $15
	JNE       done

	VPADDQ       Y2, Y1, Y1
	VPSLLQ       $5, Y1, Y1
	VEXTRACTI128 $1, Y1, X2
	VMOVQ        X1, R8
	VPEXTRQ      $1, X1, R9
	VMOVQ        X2, R10
	VPEXTRQ      $1, X2, R11

	// Y0 becomes the place within the piece.
	VPSLLQ $(64-const_pieceShift), Y0, Y0
	VPSRLQ $12, Y0, Y0
	VPOR   Y13, Y0, Y0
	VSUBPD Y13, Y0, Y0

	// Transpose the four pieces, so that Y5 to Y8 each hold one coefficient.
	VMOVUPD     (BX)(R8*1), X1
	VINSERTF128 $1, (BX)(R10*1), Y1, Y1
	VMOVUPD     (BX)(R9*1), X2
	VINSERTF128 $1, (BX)(R11*1), Y2, Y2
	VMOVUPD     16(BX)(R8*1), X3
	VINSERTF128 $1, 16(BX)(R10*1), Y3, Y3
	VMOVUPD     16(BX)(R9*1), X4
	VINSERTF128 $1, 16(BX)(R11*1), Y4, Y4
	VUNPCKLPD   Y2, Y1, Y5
	VUNPCKHPD   Y2, Y1, Y6
	VUNPCKLPD   Y4, Y3, Y7
	VUNPCKHPD   Y4, Y3, Y8

	VMULPD  Y0, Y6, Y6
	VMULPD  Y0, Y8, Y8
	VMULPD  Y0, Y0, Y0
	VADDPD  Y6, Y5, Y5
	VADDPD  Y8, Y7, Y7
	VMULPD  Y0, Y7, Y7
	VADDPD  Y7, Y5, Y5
	VMOVUPD Y5, (DI)(CX*8)
	ADDQ    $4, CX
	CMPQ    CX, DX
	JNE     four

done:
	MOVQ CX, ret+40(FP)
	VZEROUPPER
	RET
