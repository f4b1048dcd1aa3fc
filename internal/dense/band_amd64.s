//go:build !purego

#include "textflag.h"

// A Quad is 64 bytes: four real parts, then four imaginary parts.

// func subDotAVX2(x *Quad, a, b []Quad)
TEXT ·subDotAVX2(SB), NOSPLIT, $0-56
	MOVQ  x+0(FP), DX
	MOVQ  a_base+8(FP), SI
	MOVQ  a_len+16(FP), CX
	MOVQ  b_base+32(FP), DI
	TESTQ CX, CX
	JZ    done

	// Four sums, so that no addition waits for another of the same step.
	VMOVUPD (DX), Y0
	VMOVUPD 32(DX), Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3

step:
	VMOVUPD      (SI), Y4
	VMOVUPD      32(SI), Y5
	VMOVUPD      (DI), Y6
	VMOVUPD      32(DI), Y7
	VFNMADD231PD Y4, Y6, Y0
	VFNMADD231PD Y4, Y7, Y1
	VFMADD231PD  Y5, Y7, Y2
	VFNMADD231PD Y5, Y6, Y3
	ADDQ         $64, SI
	ADDQ         $64, DI
	DECQ         CX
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
	MOVQ  y_base+0(FP), DI
	MOVQ  x+24(FP), DX
	MOVQ  a_base+32(FP), SI
	MOVQ  a_len+40(FP), CX
	SHLQ  $6, CX
	JZ    done
	VMOVUPD (DX), Y0
	VMOVUPD 32(DX), Y1

	// Last entry first: back substitution then reads memory in one direction.
step:
	VMOVUPD      -64(SI)(CX*1), Y4
	VMOVUPD      -32(SI)(CX*1), Y5
	VMOVUPD      -64(DI)(CX*1), Y2
	VMOVUPD      -32(DI)(CX*1), Y3
	VFNMADD231PD Y4, Y0, Y2
	VFNMADD231PD Y5, Y0, Y3
	VFMADD231PD  Y5, Y1, Y2
	VFNMADD231PD Y4, Y1, Y3
	VMOVUPD      Y2, -64(DI)(CX*1)
	VMOVUPD      Y3, -32(DI)(CX*1)
	SUBQ         $64, CX
	JNZ          step
	VZEROUPPER

done:
	RET
