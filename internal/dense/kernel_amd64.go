//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// available lists the kernels that this processor can run, fastest first. All but
// the tile wait on memory, so they have no AVX-512 form.
func available() []*kernels {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return []*kernels{portable}
	}
	avx2 := kernels{
		name: "avx2", tileCols: 8, tile: tileAVX2, pack: packAVX2,
		subDot: subDotAVX2, subScaled: subScaledAVX2, multiply: multiplyAVX2,
	}
	if !cpu.X86.HasAVX512F {
		return []*kernels{&avx2, portable}
	}
	avx512 := avx2
	avx512.name, avx512.tileCols, avx512.tile = "avx512", 32, tileAVX512
	return []*kernels{&avx512, &avx2, portable}
}

//go:noescape
func tileAVX512(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)

//go:noescape
func tileAVX2(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)

//go:noescape
func subDotAVX2(x *Quad, a, b []Quad)

//go:noescape
func subScaledAVX2(y []Quad, x *Quad, a []Quad)

//go:noescape
func multiplyAVX2(y, a []Quad)

//go:noescape
func packAVX2(panel, b []float64, depth, cols, stride int)
