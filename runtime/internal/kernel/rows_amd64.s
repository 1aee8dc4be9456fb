//go:build !purego

#include "textflag.h"

#define EACH_QUARTER(DO) DO(0); DO(32); DO(64); DO(96)

#define APPLY(OP, at) VMOVUPD at(SI), Y0; OP at(DX), Y0, Y0; VMOVUPD Y0, at(DI)
#define ADD(at) APPLY(VADDPD, at)
#define SUB(at) APPLY(VSUBPD, at)
#define MUL(at) APPLY(VMULPD, at)
#define DIV(at) APPLY(VDIVPD, at)

// The instruction returns its second operand for NaN and for two zeros, so both orders are taken and their bits
// united. The greater of two is the lesser of their negations, negated. Y3 holds the sign bit.
#define LESSER VMINPD Y1, Y0, Y2; VMINPD Y0, Y1, Y0; VORPD Y2, Y0, Y0
#define MIN(at) VMOVUPD at(SI), Y0; VMOVUPD at(DX), Y1; LESSER; VMOVUPD Y0, at(DI)
#define MAX(at) VXORPD at(SI), Y3, Y0; VXORPD at(DX), Y3, Y1; LESSER; VXORPD Y3, Y0, Y0; VMOVUPD Y0, at(DI)
#define ABS(at) VANDNPD at(SI), Y3, Y0; VMOVUPD Y0, at(DI)
#define SQRT(at) VSQRTPD at(SI), Y0; VMOVUPD Y0, at(DI)

// func applyAVX2(op Operation, dst, a, b *Row)
TEXT ·applyAVX2(SB), NOSPLIT, $0-32
	MOVBLZX op+0(FP), AX
	MOVQ    dst+8(FP), DI
	MOVQ    a+16(FP), SI
	MOVQ    b+24(FP), DX
	CMPL    AX, $2
	JE      mul
	JA      div
	TESTL   AX, AX
	JNZ     sub
	EACH_QUARTER(ADD)
	VZEROUPPER
	RET

sub:
	EACH_QUARTER(SUB)
	VZEROUPPER
	RET

mul:
	EACH_QUARTER(MUL)
	VZEROUPPER
	RET

div:
	CMPL AX, $3
	JA   others
	EACH_QUARTER(DIV)
	VZEROUPPER
	RET

others:
	VBROADCASTSD sign<>(SB), Y3
	CMPL         AX, $5
	JE           max
	JA           unary
	EACH_QUARTER(MIN)
	VZEROUPPER
	RET

max:
	EACH_QUARTER(MAX)
	VZEROUPPER
	RET

unary:
	CMPL AX, $6
	JA   sqrt
	EACH_QUARTER(ABS)
	VZEROUPPER
	RET

sqrt:
	EACH_QUARTER(SQRT)
	VZEROUPPER
	RET

// Comparisons that NaN fails.
#define EQUAL $0x00
#define LESS $0x11
#define LESS_EQUAL $0x12
#define GREATER_EQUAL $0x1d

#define WITHIN(at) \
	VCMPPD LESS_EQUAL, at(SI), Y1, Y3;    \
	VCMPPD GREATER_EQUAL, at(SI), Y2, Y4; \
	VANDPD Y3, Y4, Y3;                    \
	VANDPD Y3, Y0, Y0

// func withinAVX2(r *Row, least, most float64) bool
TEXT ·withinAVX2(SB), NOSPLIT, $0-25
	MOVQ         r+0(FP), SI
	VBROADCASTSD least+8(FP), Y1
	VBROADCASTSD most+16(FP), Y2
	VPCMPEQD     Y0, Y0, Y0
	EACH_QUARTER(WITHIN)
	VMOVMSKPD    Y0, AX
	CMPL         AX, $15
	SETEQ        ret+24(FP)
	VZEROUPPER
	RET

// Y4 is 0 and Y5 is 1. The test of p comes last, and so prevails.
#define CLAMP(at) \
	VMOVUPD   at(SI), Y0;       \
	VMOVUPD   at(DX), Y1;       \
	VCMPPD    LESS, Y4, Y0, Y2; \
	VCMPPD    LESS, Y4, Y1, Y3; \
	VBLENDVPD Y3, Y5, Y0, Y0;   \
	VANDNPD   Y1, Y3, Y1;       \
	VANDNPD   Y0, Y2, Y0;       \
	VBLENDVPD Y2, Y5, Y1, Y1;   \
	VMOVUPD   Y0, at(AX);       \
	VMOVUPD   Y1, at(BX)

// func clampAVX2(p, q, drawnP, drawnQ *Row)
TEXT ·clampAVX2(SB), NOSPLIT, $0-32
	MOVQ         p+0(FP), AX
	MOVQ         q+8(FP), BX
	MOVQ         drawnP+16(FP), SI
	MOVQ         drawnQ+24(FP), DX
	VXORPD       Y4, Y4, Y4
	VBROADCASTSD one<>(SB), Y5
	EACH_QUARTER(CLAMP)
	VZEROUPPER
	RET

// Y4 is 0. A lane of all ones is NaN.
#define UNORDERED $0x03
#define CHOOSE(at) \
	VCMPPD    EQUAL, at(SI), Y4, Y1;     \
	VCMPPD    UNORDERED, at(SI), Y4, Y2; \
	VMOVUPD   at(AX), Y0;                \
	VBLENDVPD Y1, at(BX), Y0, Y0;        \
	VORPD     Y2, Y0, Y0;                \
	VMOVUPD   Y0, at(DI)

// func chooseAVX2(dst, cond, then, otherwise *Row)
TEXT ·chooseAVX2(SB), NOSPLIT, $0-32
	MOVQ   dst+0(FP), DI
	MOVQ   cond+8(FP), SI
	MOVQ   then+16(FP), AX
	MOVQ   otherwise+24(FP), BX
	VXORPD Y4, Y4, Y4
	EACH_QUARTER(CHOOSE)
	VZEROUPPER
	RET

// Y0 is a, Y1 the gap and Y2 where that is 0. AX gathers the lanes that are settled.
#define COMPARE(at) \
	VMOVUPD   at(SI), Y0;        \
	VSUBPD    at(DX), Y0, Y1;    \
	VCMPPD    EQUAL, Y4, Y1, Y2; \
	VBLENDVPD Y1, Y5, Y4, Y8;    \
	VBLENDVPD Y2, Y6, Y8, Y8;    \
	VMOVUPD   Y8, at(DI);        \
	VANDNPD   Y0, Y3, Y0;        \
	VANDNPD   Y1, Y3, Y1;        \
	VMULPD    Y7, Y0, Y0;        \
	VCMPPD    LESS, Y1, Y0, Y0;  \
	VORPD     Y2, Y0, Y0;        \
	VMOVMSKPD Y0, BX;            \
	SHLL      $(at/8), BX;       \
	ORL       BX, AX

// func compareAVX2(dst, a, b *Row, ifLess, ifEqual, margin float64) (doubtful uint32)
TEXT ·compareAVX2(SB), NOSPLIT, $0-52
	MOVQ         dst+0(FP), DI
	MOVQ         a+8(FP), SI
	MOVQ         b+16(FP), DX
	VBROADCASTSD sign<>(SB), Y3
	VXORPD       Y4, Y4, Y4
	VBROADCASTSD ifLess+24(FP), Y5
	VBROADCASTSD ifEqual+32(FP), Y6
	VBROADCASTSD margin+40(FP), Y7
	XORL         AX, AX
	EACH_QUARTER(COMPARE)
	XORL         $0xffff, AX
	MOVL         AX, doubtful+48(FP)
	VZEROUPPER
	RET

DATA  sign<>(SB)/8, $0x8000000000000000
GLOBL sign<>(SB), RODATA|NOPTR, $8

DATA  one<>(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8
