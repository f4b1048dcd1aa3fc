package dense

const (
	tileRows    = 6
	maxTileCols = 32
)

// kernels is the set of inner loops for one kind of processor.
type kernels struct {
	name     string
	tileCols int
	// tile adds to c, of tileRows by tileCols, factor times the product of a, of
	// tileRows by depth > 0, and the packed panel b, of depth by tileCols.
	tile func(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int)
	// pack copies depth > 0 rows of b, each cols wide, end to end. cols is a
	// multiple of 8.
	pack func(panel, b []float64, depth, cols, stride int)
	// subDot takes the sum of a[i]*b[i] from x. b is at least as long as a.
	subDot func(x *Quad, a, b []Quad)
	// subScaled takes x*a[i] from each y[i]. y is at least as long as a.
	subScaled func(y []Quad, x *Quad, a []Quad)
	// multiply multiplies each y[i] by a[i]. a is at least as long as y.
	multiply func(y, a []Quad)
}

const portableCols = 8

var portable = &kernels{
	name: "go", tileCols: portableCols, tile: tileGo, pack: packGo,
	subDot: subDotGo, subScaled: subScaledGo, multiply: multiplyGo,
}

// best is the fastest set that this processor can run.
var best = available()[0]

// tileGo works on two rows and four columns at a time, which is what fits in
// sixteen registers.
func tileGo(depth int, factor float64, a []float64, aStride int, b, c []float64, cStride int) {
	for i := 0; i < tileRows; i += 2 {
		upper, lower := a[i*aStride:][:depth], a[(i+1)*aStride:][:depth]
		for j := 0; j < portableCols; j += 4 {
			var u0, u1, u2, u3, l0, l1, l2, l3 float64
			for k, u := range upper {
				l, row := lower[k], (*[4]float64)(b[k*portableCols+j:])
				u0, l0 = u0+u*row[0], l0+l*row[0]
				u1, l1 = u1+u*row[1], l1+l*row[1]
				u2, l2 = u2+u*row[2], l2+l*row[2]
				u3, l3 = u3+u*row[3], l3+l*row[3]
			}
			for n, sum := range [...]float64{u0, u1, u2, u3, l0, l1, l2, l3} {
				c[(i+n/4)*cStride+j+n%4] += factor * sum
			}
		}
	}
}

func packGo(panel, b []float64, depth, cols, stride int) {
	for i := range depth {
		copy(panel[i*cols:], b[i*stride:][:cols])
	}
}

func subDotGo(x *Quad, a, b []Quad) {
	for lane := range Lanes {
		var sum complex128
		for i := range a {
			sum += a[i].At(lane) * b[i].At(lane)
		}
		x.Set(lane, x.At(lane)-sum)
	}
}

func subScaledGo(y []Quad, x *Quad, a []Quad) {
	for lane := range Lanes {
		factor := x.At(lane)
		for i := range a {
			y[i].Set(lane, y[i].At(lane)-factor*a[i].At(lane))
		}
	}
}

func multiplyGo(y, a []Quad) {
	for i := range y {
		for lane := range Lanes {
			y[i].Set(lane, y[i].At(lane)*a[i].At(lane))
		}
	}
}
