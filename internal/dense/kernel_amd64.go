//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// available lists the kernels that this processor can run, fastest first. The
// band kernels wait on memory, so they have no AVX-512 form.
func available() []*kernels {
	var sets []*kernels
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		if cpu.X86.HasAVX512F {
			sets = append(sets, &kernels{name: "avx512", tileCols: 32, tile: tileAVX512, subDot: subDotAVX2, subScaled: subScaledAVX2})
		}
		sets = append(sets, &kernels{name: "avx2", tileCols: 8, tile: tileAVX2, subDot: subDotAVX2, subScaled: subScaledAVX2})
	}
	return append(sets, portable)
}

//go:noescape
func tileAVX512(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)

//go:noescape
func tileAVX2(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)

//go:noescape
func subDotAVX2(x *Quad, a, b []Quad)

//go:noescape
func subScaledAVX2(y []Quad, x *Quad, a []Quad)
