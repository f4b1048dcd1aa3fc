package dense

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// random returns a view into a larger matrix, so that strides are exercised.
func random(r *rand.Rand, rows, cols int) Matrix {
	m := New(rows+2, cols+3)
	for i := range m.data {
		m.data[i] = r.NormFloat64()
	}
	return m.Slice(1, rows+1, 2, cols+2)
}

func randomQuads(r *rand.Rand, n int) []Quad {
	quads := make([]Quad, n)
	for i := range n * Lanes {
		quads[i/Lanes].Set(i%Lanes, complex(r.NormFloat64(), r.NormFloat64()))
	}
	return quads
}

func distance(a, b Matrix) float64 {
	gap := a.Clone()
	gap.Add(-1, b)
	return gap.Norm()
}

func TestProductKernelsMatchTheirTwinAndGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	shapes := [][3]int{{1, 1, 1}, {6, 1, 32}, {5, 7, 31}, {7, 300, 33}, {13, 9, 530}, {530, 20, 9}, {130, 257, 70}}
	for _, shape := range shapes {
		a, b, c := random(r, shape[0], shape[1]), random(r, shape[1], shape[2]), random(r, shape[0], shape[2])
		var product mat.Dense
		product.Mul(a.Gonum(), b.Gonum())
		want, twin := c.Clone(), c.Clone()
		want.Add(-0.5, From(&product))
		portable.addMul(t.Context(), twin, -0.5, a, b)
		for _, k := range available() {
			frame := New(c.Rows+2, c.Cols+2)
			got := frame.Slice(1, c.Rows+1, 1, c.Cols+1)
			got.Set(c)
			k.addMul(t.Context(), got, -0.5, a, b)
			if gap := max(distance(got, twin), distance(got, want)); !(gap <= 1e-14*want.Norm()) {
				t.Errorf("%s %v: off by %g", k.name, shape, gap)
			}
			if got.Clear(); frame.Norm() != 0 {
				t.Errorf("%s %v: wrote outside the result", k.name, shape)
			}
		}
	}
}

func TestBandKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, k := range available() {
		for n := range 20 {
			a, got := randomQuads(r, n), randomQuads(r, n+2)
			want := slices.Clone(got)
			k.subDot(&got[n], a, got)
			k.subScaled(got, &got[n], a)
			k.multiply(got[:n], a)
			subDotGo(&want[n], a, want)
			subScaledGo(want, &want[n], a)
			multiplyGo(want[:n], a)
			for i := range len(got) * Lanes {
				if g, w := got[i/Lanes].At(i%Lanes), want[i/Lanes].At(i%Lanes); !(cmplx.Abs(g-w) < 1e-12) {
					t.Fatalf("%s, length %d: got %v, want %v", k.name, n, g, w)
				}
			}
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	r := rand.New(rand.NewPCG(3, 3))
	a, b := random(r, 301, 301), random(r, 301, 277)
	var first Matrix
	for _, threads := range []int{1, 2, 3, 7} {
		runtime.GOMAXPROCS(threads)
		x := Mul(t.Context(), a, b)
		Factor(t.Context(), a.Clone()).Solve(t.Context(), x)
		if threads == 1 {
			first = x
		}
		if distance(x, first) != 0 {
			t.Errorf("%d threads changed the result", threads)
		}
	}
}

func TestLUSolves(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, n := range []int{0, 1, 2, 13, 49, 150} {
		a, x := random(r, n, n), random(r, n, 300)
		dominant := a.Clone()
		dominant.SetDiagonal(float64(2 * n))
		for i, lu := range []LU{Factor(t.Context(), a.Clone()), FactorUnpivoted(t.Context(), dominant.Clone())} {
			m := []Matrix{a, dominant}[i]
			got, v := Mul(t.Context(), m, x), x.RowSums()
			lu.Solve(t.Context(), got)
			gap := distance(got, x) + floats.Distance(lu.SolveVec(m.MulVec(v)), v, 1) + floats.Distance(lu.VecSolve(m.VecMul(v)), v, 1)
			if !(gap < 1e-8) {
				t.Errorf("order %d, factorisation %d: off by %g", n, i, gap)
			}
		}
	}
}

func birthDeath(n int, up float64) Matrix {
	rates := New(n, n)
	for i := range n - 1 {
		rates.Row(i)[i+1], rates.Row(i + 1)[i] = up, 1
	}
	rates.SetDiagonal(math.NaN()) // never read
	return rates
}

func TestTinyEntriesKeepTheirDigits(t *testing.T) {
	const n, up = 100, 0.1
	exit := make([]float64, n)
	exit[0] = 1
	times := Occupancy(t.Context(), birthDeath(n, up), exit)
	law := Stationary(t.Context(), birthDeath(n, up))
	for j := range n {
		power := math.Pow(up, float64(j))
		if !(math.Abs(law[j]/((1-up)*power)-1) < 1e-12) {
			t.Errorf("stationary[%d] = %g", j, law[j])
		}
		for i := range n {
			want := power * (math.Pow(up, -float64(min(i, j)+1)) - 1) / (1/up - 1)
			if !(math.Abs(times.Row(i)[j]/want-1) < 1e-12) {
				t.Fatalf("time[%d][%d] = %g, want %g", i, j, times.Row(i)[j], want)
			}
		}
	}
}

func TestClosedClass(t *testing.T) {
	for _, c := range []struct {
		moves [][2]int
		want  []int
	}{
		{[][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, []int{0, 1, 2, 3}},
		{[][2]int{{0, 1}, {1, 2}, {2, 1}, {3, 0}}, []int{1, 2}},
		{[][2]int{{1, 0}, {2, 0}, {3, 2}}, []int{0}},
		{[][2]int{{0, 1}, {1, 0}, {2, 3}, {3, 2}}, nil},
		{[][2]int{{0, 1}, {0, 2}, {3, 0}}, nil},
	} {
		rates := New(4, 4)
		for _, move := range c.moves {
			rates.Row(move[0])[move[1]] = 1
		}
		if got := ClosedClass(rates); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.moves, got, c.want)
		}
	}
}

func TestBandSolves(t *testing.T) {
	const n = 40
	r := rand.New(rand.NewPCG(5, 5))
	below := []Subdiagonal{{1, random(r, 1, n).Row(0)}, {7, random(r, 1, n).Row(0)}}
	diagonal, want, x := randomQuads(r, n), randomQuads(r, n), make([]Quad, n)
	for i := range n * Lanes {
		i, lane := i/Lanes, i%Lanes
		diagonal[i].Re[lane] += 15
		sum := diagonal[i].At(lane) * want[i].At(lane)
		for _, sub := range below {
			if i >= sub.Offset {
				sum += complex(sub.Values[i], 0) * want[i-sub.Offset].At(lane)
			}
			if j := i + sub.Offset; j < n {
				sum += complex(sub.Values[j], 0) * want[j].At(lane)
			}
		}
		x[i].Set(lane, sum)
	}
	band := NewBand(n, 7)
	band.Factor(t.Context(), diagonal, below)
	band.Solve(x)
	for i := range n * Lanes {
		if got, want := x[i/Lanes].At(i%Lanes), want[i/Lanes].At(i%Lanes); !(cmplx.Abs(got-want) < 1e-13) {
			t.Fatalf("entry %d: got %v, want %v", i, got, want)
		}
	}

	// The least eigenvalue of tridiag(1, d, 1) is d - 2 cos(pi/(n+1)), here d - 1.9941.
	for i := range diagonal {
		diagonal[i] = Quad{Re: [Lanes]float64{1, 1.994, 1.995, 3}}
	}
	band.Factor(t.Context(), diagonal, []Subdiagonal{{1, Ones(n)}})
	for lane := range Lanes {
		if band.Definite(lane) != (lane >= 2) {
			t.Errorf("lane %d: definite is %v", lane, band.Definite(lane))
		}
	}
}

func TestConjugateGradients(t *testing.T) {
	a := birthDeath(30, 1)
	a.SetDiagonal(3)
	want := Ones(30)
	floats.Scale(1e-200, want)
	got, ok := ConjugateGradients(t.Context(), a.MulVec, a.MulVec(want), 1e-14, 100)
	if !ok || !(floats.Distance(got, want, 1) < 1e-211) {
		t.Errorf("got %v, %v", got, ok)
	}
	if _, ok := ConjugateGradients(t.Context(), a.MulVec, want, 1e-14, 2); ok {
		t.Error("converged in two steps")
	}
}

func TestCancelledProductDoesNoWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := random(rand.New(rand.NewPCG(6, 6)), 200, 200)
	if Mul(ctx, a, a).Norm() != 0 {
		t.Error("the product went ahead")
	}
}

func BenchmarkProduct(b *testing.B) {
	r := rand.New(rand.NewPCG(7, 7))
	for _, k := range available() {
		for _, n := range []int{250, 1000} {
			x, y, z := random(r, n, n), random(r, n, n), New(n, n)
			b.Run(fmt.Sprintf("%s/%d", k.name, n), func(b *testing.B) {
				for b.Loop() {
					k.addMul(b.Context(), z, 1, x, y)
				}
				b.ReportMetric(2*math.Pow(float64(n), 3)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
			})
		}
	}
}
