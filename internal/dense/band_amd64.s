//go:build !purego

#include "textflag.h"

// A Quad is 64 bytes: four real parts, then four imaginary parts.

// func subDotAVX2(x *Quad, a, b []Quad)
TEXT ·subDotAVX2(SB), NOSPLIT, $0-56
	MOVQ x+0(FP), DX
	MOVQ a_base+8(FP), SI
	MOVQ a_len+16(FP), CX
	MOVQ b_base+32(FP), DI
	SHLQ $6, CX
	JZ   done

	// Four sums, so that no addition waits for another of the same step.
	VMOVUPD (DX), Y0
	VMOVUPD 32(DX), Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3

	// Last entry first: back substitution then reads memory in one direction, and
	// needs its newest result last.
step:
	VMOVUPD      -64(SI)(CX*1), Y4
	VMOVUPD      -32(SI)(CX*1), Y5
	VMOVUPD      -64(DI)(CX*1), Y6
	VMOVUPD      -32(DI)(CX*1), Y7
	VFNMADD231PD Y4, Y6, Y0
	VFNMADD231PD Y4, Y7, Y1
	VFMADD231PD  Y5, Y7, Y2
	VFNMADD231PD Y5, Y6, Y3
	SUBQ         $64, CX
	JNZ          step

	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	VMOVUPD Y0, (DX)
	VMOVUPD Y1, 32(DX)
	VZEROUPPER

done:
	RET

// func subScaledAVX2(y []Quad, x *Quad, a []Quad)
TEXT ·subScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ    y_base+0(FP), DI
	MOVQ    x+24(FP), DX
	MOVQ    a_base+32(FP), SI
	MOVQ    a_len+40(FP), CX
	TESTQ   CX, CX
	JZ      done
	VMOVUPD (DX), Y0
	VMOVUPD 32(DX), Y1

step:
	PREFETCHT0   2048(SI)
	VMOVUPD      (SI), Y4
	VMOVUPD      32(SI), Y5
	VMOVUPD      (DI), Y2
	VMOVUPD      32(DI), Y3
	VFNMADD231PD Y4, Y0, Y2
	VFNMADD231PD Y5, Y0, Y3
	VFMADD231PD  Y5, Y1, Y2
	VFNMADD231PD Y4, Y1, Y3
	VMOVUPD      Y2, (DI)
	VMOVUPD      Y3, 32(DI)
	ADDQ         $64, SI
	ADDQ         $64, DI
	DECQ         CX
	JNZ          step
	VZEROUPPER

done:
	RET

// func multiplyAVX2(y, a []Quad)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-48
	MOVQ  y_base+0(FP), DI
	MOVQ  y_len+8(FP), CX
	MOVQ  a_base+24(FP), SI
	TESTQ CX, CX
	JZ    done

step:
	VMOVUPD      (DI), Y0
	VMOVUPD      32(DI), Y1
	VMULPD       (SI), Y0, Y2
	VMULPD       32(SI), Y0, Y3
	VFNMADD231PD 32(SI), Y1, Y2
	VFMADD231PD  (SI), Y1, Y3
	VMOVUPD      Y2, (DI)
	VMOVUPD      Y3, 32(DI)
	ADDQ         $64, SI
	ADDQ         $64, DI
	DECQ         CX
	JNZ          step
	VZEROUPPER

done:
	RET
