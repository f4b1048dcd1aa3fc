//go:build !purego

#include "textflag.h"

// Both tiles keep six rows of sums in registers, and use:
//	CX      steps left
//	SI, DI  rows 0 and 3 of a
//	BX      the packed panel b
//	DX      c
//	R8, R9  the strides of a and c in bytes

#define SETUP \
	SHLQ $3, R8           \
	SHLQ $3, R9           \
	LEAQ (SI)(R8*2), DI   \
	ADDQ R8, DI

#define ZERO512(s0, s1, s2, s3) \
	VPXORQ s0, s0, s0 \
	VPXORQ s1, s1, s1 \
	VPXORQ s2, s2, s2 \
	VPXORQ s3, s3, s3

#define ROW512(entry, x, s0, s1, s2, s3) \
	VBROADCASTSD entry, x  \
	VFMADD231PD Z24, x, s0 \
	VFMADD231PD Z25, x, s1 \
	VFMADD231PD Z26, x, s2 \
	VFMADD231PD Z27, x, s3

#define STORE512(s0, s1, s2, s3) \
	VFMADD213PD (DX), Z24, s0    \
	VFMADD213PD 64(DX), Z24, s1  \
	VFMADD213PD 128(DX), Z24, s2 \
	VFMADD213PD 192(DX), Z24, s3 \
	VMOVUPD s0, (DX)             \
	VMOVUPD s1, 64(DX)           \
	VMOVUPD s2, 128(DX)          \
	VMOVUPD s3, 192(DX)          \
	ADDQ R9, DX

#define FETCH512 \
	PREFETCHT0 (AX)    \
	PREFETCHT0 64(AX)  \
	PREFETCHT0 128(AX) \
	PREFETCHT0 192(AX) \
	ADDQ R9, AX

#define ROW256(entry, x, s0, s1) \
	VBROADCASTSD entry, x  \
	VFMADD231PD Y12, x, s0 \
	VFMADD231PD Y13, x, s1

#define STORE256(s0, s1) \
	VFMADD213PD (DX), Y12, s0   \
	VFMADD213PD 32(DX), Y12, s1 \
	VMOVUPD s0, (DX)            \
	VMOVUPD s1, 32(DX)          \
	ADDQ R9, DX

// func tileAVX512(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)
TEXT ·tileAVX512(SB), NOSPLIT, $0-104
	MOVQ depth+0(FP), CX
	MOVQ a_base+16(FP), SI
	MOVQ aStride+40(FP), R8
	MOVQ b_base+48(FP), BX
	MOVQ c_base+72(FP), DX
	MOVQ cStride+96(FP), R9
	SETUP
	MOVQ DX, AX
	FETCH512
	FETCH512
	FETCH512
	FETCH512
	FETCH512
	FETCH512
	ZERO512(Z0, Z1, Z2, Z3)
	ZERO512(Z4, Z5, Z6, Z7)
	ZERO512(Z8, Z9, Z10, Z11)
	ZERO512(Z12, Z13, Z14, Z15)
	ZERO512(Z16, Z17, Z18, Z19)
	ZERO512(Z20, Z21, Z22, Z23)
	PCALIGN $32

step:
	VMOVUPD (BX), Z24
	VMOVUPD 64(BX), Z25
	VMOVUPD 128(BX), Z26
	VMOVUPD 192(BX), Z27
	ROW512((SI), Z28, Z0, Z1, Z2, Z3)
	ROW512((SI)(R8*1), Z29, Z4, Z5, Z6, Z7)
	ROW512((SI)(R8*2), Z30, Z8, Z9, Z10, Z11)
	ROW512((DI), Z28, Z12, Z13, Z14, Z15)
	ROW512((DI)(R8*1), Z29, Z16, Z17, Z18, Z19)
	ROW512((DI)(R8*2), Z30, Z20, Z21, Z22, Z23)
	ADDQ $8, SI
	ADDQ $8, DI
	ADDQ $256, BX
	DECQ CX
	JNZ  step

	VBROADCASTSD factor+8(FP), Z24
	STORE512(Z0, Z1, Z2, Z3)
	STORE512(Z4, Z5, Z6, Z7)
	STORE512(Z8, Z9, Z10, Z11)
	STORE512(Z12, Z13, Z14, Z15)
	STORE512(Z16, Z17, Z18, Z19)
	STORE512(Z20, Z21, Z22, Z23)
	VZEROUPPER
	RET

// func tileAVX2(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)
TEXT ·tileAVX2(SB), NOSPLIT, $0-104
	MOVQ depth+0(FP), CX
	MOVQ a_base+16(FP), SI
	MOVQ aStride+40(FP), R8
	MOVQ b_base+48(FP), BX
	MOVQ c_base+72(FP), DX
	MOVQ cStride+96(FP), R9
	SETUP
	VZEROALL
	PCALIGN $32

step:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	ROW256((SI), Y14, Y0, Y1)
	ROW256((SI)(R8*1), Y15, Y2, Y3)
	ROW256((SI)(R8*2), Y14, Y4, Y5)
	ROW256((DI), Y15, Y6, Y7)
	ROW256((DI)(R8*1), Y14, Y8, Y9)
	ROW256((DI)(R8*2), Y15, Y10, Y11)
	ADDQ $8, SI
	ADDQ $8, DI
	ADDQ $64, BX
	DECQ CX
	JNZ  step

	VBROADCASTSD factor+8(FP), Y12
	STORE256(Y0, Y1)
	STORE256(Y2, Y3)
	STORE256(Y4, Y5)
	STORE256(Y6, Y7)
	STORE256(Y8, Y9)
	STORE256(Y10, Y11)
	VZEROUPPER
	RET

// func packAVX2(panel, b []float64, depth, cols, stride int)
TEXT ·packAVX2(SB), NOSPLIT, $0-72
	MOVQ panel_base+0(FP), DI
	MOVQ b_base+24(FP), SI
	MOVQ depth+48(FP), CX
	MOVQ cols+56(FP), R8
	MOVQ stride+64(FP), R9

row:
	XORQ AX, AX

eight:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD 32(SI)(AX*8), Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $8, AX
	CMPQ    AX, R8
	JLT     eight

	LEAQ (SI)(R9*8), SI
	DECQ CX
	JNZ  row
	VZEROUPPER
	RET
