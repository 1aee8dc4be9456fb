//go:build !purego

#include "textflag.h"

#define EACH_QUARTER(DO) DO(0); DO(32); DO(64); DO(96)

#define APPLY(OP, at) VMOVUPD at(SI), Y0; OP at(DX), Y0, Y0; VMOVUPD Y0, at(DI)
#define ADD(at) APPLY(VADDPD, at)
#define SUB(at) APPLY(VSUBPD, at)
#define MUL(at) APPLY(VMULPD, at)
#define DIV(at) APPLY(VDIVPD, at)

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
	EACH_QUARTER(DIV)
	VZEROUPPER
	RET

// Comparisons that NaN fails.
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

DATA  one<>(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8
