//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// With AVX-512 the generator, at AX, is held in Z0 to Z3.
#define LOAD512 \
	VMOVDQU64 (AX), Z0;    \
	VMOVDQU64 64(AX), Z1;  \
	VMOVDQU64 128(AX), Z2; \
	VMOVDQU64 192(AX), Z3

#define SAVE512 \
	VMOVDQU64 Z0, (AX);    \
	VMOVDQU64 Z1, 64(AX);  \
	VMOVDQU64 Z2, 128(AX); \
	VMOVDQU64 Z3, 192(AX); \
	VZEROUPPER

// STEP512 puts a random row in Z4.
#define STEP512 \
	VPADDQ     Z0, Z3, Z4;        \
	VPROLQ     $23, Z4, Z4;       \
	VPADDQ     Z0, Z4, Z4;        \
	VPSLLQ     $17, Z1, Z5;       \
	VPXORQ     Z1, Z3, Z3;        \
	VPTERNLOGQ $0x96, Z0, Z2, Z1; \
	VPTERNLOGQ $0x96, Z0, Z5, Z2; \
	VPXORQ     Z3, Z0, Z0;        \
	VPROLQ     $45, Z3, Z3

// func fillAVX512(state *generator, out []Row)
TEXT ·fillAVX512(SB), NOSPLIT, $0-32
	MOVQ state+0(FP), AX
	MOVQ out_base+8(FP), DI
	MOVQ out_len+16(FP), CX
	LOAD512

row:
	DECQ      CX
	JS        done
	STEP512
	VMOVDQU64 Z4, (DI)
	ADDQ      $64, DI
	JMP       row

done:
	SAVE512
	RET

// DIGIT takes the top digit off the fraction in BX, and fills DX with it.
#define DIGIT \
	ADDQ BX, BX; \
	SBBQ DX, DX

// func likelyAVX512(state *generator, likely []likelyInput, inputs []Row)
TEXT ·likelyAVX512(SB), NOSPLIT, $0-56
	MOVQ       state+0(FP), AX
	MOVQ       likely_base+8(FP), SI
	MOVQ       likely_len+16(FP), CX
	MOVQ       inputs_base+32(FP), DI
	LOAD512
	VPTERNLOGQ $0xff, Z9, Z9, Z9

	// Z6 is the row, and Z7 its undecided lanes. A lane takes each digit until it is decided.
input:
	DECQ      CX
	JS        done
	MOVQ      likelyInput_fraction(SI), BX
	VMOVDQA64 Z9, Z7
	MOVQ      $const_firstDigits, R8

digit:
	STEP512
	DIGIT
	VPBROADCASTQ DX, Z8
	VPTERNLOGQ   $0xb8, Z8, Z7, Z6
	VPANDNQ      Z7, Z4, Z7
	DECQ         R8
	JG           digit
	VPTESTMQ     Z7, Z7, K1
	KORTESTW     K1, K1
	JNZ          digit

	VPXORQ.BCST likelyInput_invert(SI), Z6, Z6
	MOVQ        likelyInput_input(SI), DX
	SHLQ        $6, DX
	VMOVDQU64   Z6, (DI)(DX*1)
	ADDQ        $likelyInput__size, SI
	JMP         input

done:
	SAVE512
	RET

// With AVX2 the first four streams are held in Y0 to Y3, and the others in Y4 to Y7.
#define LOAD256 \
	VMOVDQU (AX), Y0;    \
	VMOVDQU 64(AX), Y1;  \
	VMOVDQU 128(AX), Y2; \
	VMOVDQU 192(AX), Y3; \
	VMOVDQU 32(AX), Y4;  \
	VMOVDQU 96(AX), Y5;  \
	VMOVDQU 160(AX), Y6; \
	VMOVDQU 224(AX), Y7

#define SAVE256 \
	VMOVDQU Y0, (AX);    \
	VMOVDQU Y1, 64(AX);  \
	VMOVDQU Y2, 128(AX); \
	VMOVDQU Y3, 192(AX); \
	VMOVDQU Y4, 32(AX);  \
	VMOVDQU Y5, 96(AX);  \
	VMOVDQU Y6, 160(AX); \
	VMOVDQU Y7, 224(AX); \
	VZEROUPPER

#define ROTATE(by, Y) \
	VPSRLQ $(64-by), Y, Y9; \
	VPSLLQ $by, Y, Y;       \
	VPOR   Y9, Y, Y

// STEP256 puts half a random row in Y8.
#define STEP256(a, b, c, d) \
	VPADDQ a, d, Y8;   \
	ROTATE(23, Y8);    \
	VPADDQ a, Y8, Y8;  \
	VPSLLQ $17, b, Y9; \
	VPXOR  a, c, c;    \
	VPXOR  b, d, d;    \
	VPXOR  c, b, b;    \
	VPXOR  d, a, a;    \
	VPXOR  Y9, c, c;   \
	ROTATE(45, d)

// func fillAVX2(state *generator, out []Row)
TEXT ·fillAVX2(SB), NOSPLIT, $0-32
	MOVQ state+0(FP), AX
	MOVQ out_base+8(FP), DI
	MOVQ out_len+16(FP), CX
	LOAD256

row:
	DECQ    CX
	JS      done
	STEP256(Y0, Y1, Y2, Y3)
	VMOVDQU Y8, (DI)
	STEP256(Y4, Y5, Y6, Y7)
	VMOVDQU Y8, 32(DI)
	ADDQ    $64, DI
	JMP     row

done:
	SAVE256
	RET

// DECIDE gives the digit in Y14 to the undecided lanes that are set in Y8.
#define DECIDE(below, undecided) \
	VPAND undecided, Y8, Y8;        \
	VPXOR Y8, undecided, undecided; \
	VPAND Y14, Y8, Y8;              \
	VPOR  Y8, below, below

// func likelyAVX2(state *generator, likely []likelyInput, inputs []Row)
TEXT ·likelyAVX2(SB), NOSPLIT, $0-56
	MOVQ state+0(FP), AX
	MOVQ likely_base+8(FP), SI
	MOVQ likely_len+16(FP), CX
	MOVQ inputs_base+32(FP), DI
	LOAD256

input:
	DECQ     CX
	JS       done
	MOVQ     likelyInput_fraction(SI), BX
	VPXOR    X10, X10, X10
	VPXOR    X11, X11, X11
	VPCMPEQD Y12, Y12, Y12
	VPCMPEQD Y13, Y13, Y13
	MOVQ     $const_firstDigits, R8

digit:
	DIGIT
	VMOVQ        DX, X14
	VPBROADCASTQ X14, Y14
	STEP256(Y0, Y1, Y2, Y3)
	DECIDE(Y10, Y12)
	STEP256(Y4, Y5, Y6, Y7)
	DECIDE(Y11, Y13)
	DECQ         R8
	JG           digit
	VPOR         Y12, Y13, Y8
	VPTEST       Y8, Y8
	JNZ          digit

	VPBROADCASTQ likelyInput_invert(SI), Y14
	VPXOR        Y14, Y10, Y10
	VPXOR        Y14, Y11, Y11
	MOVQ         likelyInput_input(SI), DX
	SHLQ         $6, DX
	VMOVDQU      Y10, (DI)(DX*1)
	VMOVDQU      Y11, 32(DI)(DX*1)
	ADDQ         $likelyInput__size, SI
	JMP          input

done:
	SAVE256
	RET
