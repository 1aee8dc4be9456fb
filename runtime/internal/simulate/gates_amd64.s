//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The values of circuit.Op. A test holds this code to gatesPortable.
#define NOT 2
#define AND 3
#define OR  4

#define ARGUMENTS \
	MOVQ gates_base+0(FP), SI; \
	MOVQ gates_len+8(FP), CX;  \
	MOVQ args_base+24(FP), R8; \
	MOVQ rows_base+48(FP), R9; \
	MOVQ out+72(FP), DI;       \
	XORQ AX, AX

// GATE reads the next gate: BX is its kind, R11 counts its arguments, R10 points to the
// first, and DX is the offset of that one's row.
#define GATE \
	CMPQ AX, CX;             \
	JGE  done;               \
	MOVL gate_op(SI), BX;    \
	MOVL gate_first(SI), DX; \
	MOVL gate_many(SI), R11; \
	LEAQ (R8)(DX*4), R10;    \
	MOVL (R10), DX;          \
	SHLQ $6, DX

// ARGUMENT moves DX on to the gate's next argument, or jumps if there is none.
#define ARGUMENT(none) \
	ADDQ $4, R10;   \
	DECL R11;       \
	JZ   none;      \
	MOVL (R10), DX; \
	SHLQ $6, DX

#define ADVANCE \
	ADDQ $64, DI;         \
	ADDQ $gate__size, SI; \
	INCQ AX;              \
	JMP  next

// func gatesAVX512(gates []gate, args []uint32, rows []Row, out *Row) int
TEXT ·gatesAVX512(SB), NOSPLIT, $0-88
	ARGUMENTS

next:
	GATE
	VMOVDQU64  (R9)(DX*1), Z0
	CMPL       BX, $OR
	JEQ        any
	CMPL       BX, $AND
	JEQ        all
	CMPL       BX, $NOT
	JNE        vote
	VPTERNLOGQ $0x55, Z0, Z0, Z0

store:
	VMOVDQU64 Z0, (DI)
	ADVANCE

any:
	ARGUMENT(store)
	VPORQ (R9)(DX*1), Z0, Z0
	JMP   any

all:
	ARGUMENT(store)
	VPANDQ (R9)(DX*1), Z0, Z0
	JMP    all

	// Z0 to Z3 say where at least one to four of the arguments so far hold.
vote:
	MOVL  gate_needed(SI), BX
	CMPL  BX, $const_smallVote
	JHI   done
	VPXOR X1, X1, X1
	VPXOR X2, X2, X2
	VPXOR X3, X3, X3

count:
	ARGUMENT(counted)
	VMOVDQU64  (R9)(DX*1), Z4
	VPTERNLOGQ $0xf8, Z4, Z2, Z3
	VPTERNLOGQ $0xf8, Z4, Z1, Z2
	VPTERNLOGQ $0xf8, Z4, Z0, Z1
	VPORQ      Z4, Z0, Z0
	JMP        count

counted:
	DECL      BX
	JZ        store
	VMOVDQA64 Z1, Z0
	VMOVDQA64 Z2, Z1
	VMOVDQA64 Z3, Z2
	JMP       counted

done:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET

// COUNT adds half a row to the four counts of a vote.
#define COUNT(offset, one, two, three, four) \
	VMOVDQU offset(R9)(DX*1), Y8; \
	VPAND   Y8, three, Y9;        \
	VPOR    Y9, four, four;       \
	VPAND   Y8, two, Y9;          \
	VPOR    Y9, three, three;     \
	VPAND   Y8, one, Y9;          \
	VPOR    Y9, two, two;         \
	VPOR    Y8, one, one

// func gatesAVX2(gates []gate, args []uint32, rows []Row, out *Row) int
TEXT ·gatesAVX2(SB), NOSPLIT, $0-88
	ARGUMENTS
	VPCMPEQD Y10, Y10, Y10

next:
	GATE
	VMOVDQU (R9)(DX*1), Y0
	VMOVDQU 32(R9)(DX*1), Y4
	CMPL    BX, $OR
	JEQ     any
	CMPL    BX, $AND
	JEQ     all
	CMPL    BX, $NOT
	JNE     vote
	VPXOR   Y10, Y0, Y0
	VPXOR   Y10, Y4, Y4

store:
	VMOVDQU Y0, (DI)
	VMOVDQU Y4, 32(DI)
	ADVANCE

any:
	ARGUMENT(store)
	VPOR (R9)(DX*1), Y0, Y0
	VPOR 32(R9)(DX*1), Y4, Y4
	JMP  any

all:
	ARGUMENT(store)
	VPAND (R9)(DX*1), Y0, Y0
	VPAND 32(R9)(DX*1), Y4, Y4
	JMP   all

vote:
	MOVL  gate_needed(SI), BX
	CMPL  BX, $const_smallVote
	JHI   done
	VPXOR X1, X1, X1
	VPXOR X2, X2, X2
	VPXOR X3, X3, X3
	VPXOR X5, X5, X5
	VPXOR X6, X6, X6
	VPXOR X7, X7, X7

count:
	ARGUMENT(counted)
	COUNT(0, Y0, Y1, Y2, Y3)
	COUNT(32, Y4, Y5, Y6, Y7)
	JMP count

counted:
	DECL    BX
	JZ      store
	VMOVDQA Y1, Y0
	VMOVDQA Y2, Y1
	VMOVDQA Y3, Y2
	VMOVDQA Y5, Y4
	VMOVDQA Y6, Y5
	VMOVDQA Y7, Y6
	JMP     counted

done:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET
