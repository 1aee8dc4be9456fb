//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A test holds this code to searchPortable. AX is the search, BX a family, CX the depth of
// the stack, DI the offset of its top row, and R13 the nodes allowed.
#define ENTER \
	MOVQ s+0(FP), AX;                  \
	MOVQ search_nodes(AX), SI;         \
	MOVQ search_rows(AX), R8;          \
	MOVQ search_rowOf(AX), R9;         \
	MOVQ search_families(AX), R10;     \
	MOVQ (search_families+8)(AX), R12; \
	DECQ R12;                          \
	MOVQ search_states(AX), R11;       \
	MOVQ search_depth(AX), CX;         \
	MOVQ search_allowed(AX), R13

#define LEAVE \
	MOVQ CX, search_depth(AX);    \
	MOVQ R13, search_allowed(AX); \
	VZEROUPPER;                   \
	RET

#define TOP \
	MOVQ CX, DI; \
	SHLQ $6, DI

#define POP \
	TESTQ CX, CX;          \
	JZ    done;            \
	TESTQ R13, R13;        \
	JLE   done;            \
	DECQ  CX;              \
	MOVL  (R10)(CX*4), BX; \
	TOP

// VISIT writes the hi side of node BX on top of the stack, and moves BX to its lo side. DX
// is then the offset of the row of its variable.
#define VISIT \
	TOP;                                 \
	CMPQ       CX, R12;                  \
	JEQ        full;                     \
	IMUL3Q     $node__size, BX, BX;      \
	MOVL       node_hi(SI)(BX*1), DX;    \
	MOVL       DX, (R10)(CX*4);          \
	IMUL3Q     $node__size, DX, DX;      \
	PREFETCHT0 (SI)(DX*1);               \
	MOVL       node_level(SI)(BX*1), DX; \
	MOVL       node_lo(SI)(BX*1), BX;    \
	MOVL       (R9)(DX*4), DX;           \
	SHLQ       $6, DX;                   \
	DECQ       R13

// KEEP leaves that entry on the stack, unless the last test found its row empty.
#define KEEP \
	SETNE   DX;     \
	MOVBLZX DX, DX; \
	ADDQ    DX, CX

// CARRY512 adds Z0 to the digit at DX, and leaves the carry in its place.
#define CARRY512 \
	VMOVDQU64 (DX), Z1;   \
	VPXORQ    Z0, Z1, Z4; \
	VPANDQ    Z0, Z1, Z0; \
	VMOVDQU64 Z4, (DX);   \
	ADDQ      $64, DX

#define TEST512(Z) \
	VPTESTMQ Z, Z, K1; \
	KORTESTW K1, K1

// func searchAVX512(s *search)
TEXT ·searchAVX512(SB), NOSPLIT, $0-8
	ENTER
	VMOVDQU64 search_open(AX), Z2
	VMOVDQU64 search_closing(AX), Z3

pop:
	POP
	VPANDQ (R11)(DI*1), Z2, Z0
	TEST512(Z0)
	JZ     pop
	CMPL   BX, $1
	JLS    end

chain:
	VISIT
	VPANDQ    (R8)(DX*1), Z0, Z1
	VMOVDQU64 Z1, (R11)(DI*1)
	TEST512(Z1)
	KEEP
	CMPL      BX, $1
	JHI       chain

end:
	JNE        pop
	VPTERNLOGQ $0x70, Z0, Z3, Z2
	LEAQ       search_digits(AX), DX

carry:
	CARRY512
	CARRY512
	CARRY512
	CARRY512
	TEST512(Z0)
	JNZ carry
	JMP pop

full:
	MOVL      BX, (R10)(CX*4)
	VMOVDQU64 Z0, (R11)(DI*1)
	INCQ      CX

done:
	VMOVDQU64 Z2, search_open(AX)
	LEAVE

// CARRY256 adds Y0 and Y1 to the digit at DX, and leaves the carry in their place.
#define CARRY256 \
	VPXOR   (DX), Y0, Y6;   \
	VPXOR   32(DX), Y1, Y7; \
	VPAND   (DX), Y0, Y0;   \
	VPAND   32(DX), Y1, Y1; \
	VMOVDQU Y6, (DX);       \
	VMOVDQU Y7, 32(DX);     \
	ADDQ    $64, DX

#define TEST256(a, b) \
	VPOR   a, b, Y8; \
	VPTEST Y8, Y8

// func searchAVX2(s *search)
TEXT ·searchAVX2(SB), NOSPLIT, $0-8
	ENTER
	VMOVDQU search_open(AX), Y2
	VMOVDQU (search_open+32)(AX), Y3
	VMOVDQU search_closing(AX), Y4
	VMOVDQU (search_closing+32)(AX), Y5

pop:
	POP
	VPAND (R11)(DI*1), Y2, Y0
	VPAND 32(R11)(DI*1), Y3, Y1
	TEST256(Y0, Y1)
	JZ    pop
	CMPL  BX, $1
	JLS   end

chain:
	VISIT
	VPAND   (R8)(DX*1), Y0, Y6
	VPAND   32(R8)(DX*1), Y1, Y7
	VMOVDQU Y6, (R11)(DI*1)
	VMOVDQU Y7, 32(R11)(DI*1)
	TEST256(Y6, Y7)
	KEEP
	CMPL    BX, $1
	JHI     chain

end:
	JNE    pop
	VPAND  Y0, Y4, Y6
	VPAND  Y1, Y5, Y7
	VPANDN Y2, Y6, Y2
	VPANDN Y3, Y7, Y3
	LEAQ   search_digits(AX), DX

carry:
	CARRY256
	CARRY256
	TEST256(Y0, Y1)
	JNZ carry
	JMP pop

full:
	MOVL    BX, (R10)(CX*4)
	VMOVDQU Y0, (R11)(DI*1)
	VMOVDQU Y1, 32(R11)(DI*1)
	INCQ    CX

done:
	VMOVDQU Y2, search_open(AX)
	VMOVDQU Y3, (search_open+32)(AX)
	LEAVE
