//go:build !purego

#include "textflag.h"

// LOOKUP adds the products of 32 nibbles to the low bytes in Y12 and the high in Y13.
#define LOOKUP(nibbles, low, high) \
	VPAND   Y8, nibbles, nibbles; \
	VPSHUFB nibbles, low, Y14;    \
	VPSHUFB nibbles, high, nibbles; \
	VPXOR   Y14, Y12, Y12;        \
	VPXOR   nibbles, Y13, Y13

// func addScaledAVX2(t *table, dst, src []byte)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ t+0(FP), AX
	MOVQ dst_base+8(FP), DI
	MOVQ src_base+32(FP), SI
	MOVQ src_len+40(FP), CX
	SHRQ $6, CX
	JZ   done

	VBROADCASTI128 0(AX), Y0
	VBROADCASTI128 16(AX), Y1
	VBROADCASTI128 32(AX), Y2
	VBROADCASTI128 48(AX), Y3
	VBROADCASTI128 64(AX), Y4
	VBROADCASTI128 80(AX), Y5
	VBROADCASTI128 96(AX), Y6
	VBROADCASTI128 112(AX), Y7
	MOVQ           $15, AX
	VMOVQ          AX, X8
	VPBROADCASTB   X8, Y8

loop:
	VMOVDQU (DI), Y12
	VMOVDQU 32(DI), Y13
	VMOVDQU (SI), Y9
	VPSRLQ  $4, Y9, Y10
	LOOKUP(Y9, Y0, Y4)
	LOOKUP(Y10, Y1, Y5)
	VMOVDQU 32(SI), Y9
	VPSRLQ  $4, Y9, Y10
	LOOKUP(Y9, Y2, Y6)
	LOOKUP(Y10, Y3, Y7)
	VMOVDQU Y12, (DI)
	VMOVDQU Y13, 32(DI)
	ADDQ    $64, SI
	ADDQ    $64, DI
	DECQ    CX
	JNZ     loop
	VZEROUPPER

done:
	RET
