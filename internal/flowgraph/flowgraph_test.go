package flowgraph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func solve(t *testing.T, arcs []Arc, b []float64) []float64 {
	t.Helper()
	g := New(len(b), arcs)
	s := System{Graph: g, Components: g.Components(), Gain: g.Weight}
	x := slices.Clone(b)
	if err := s.Solve(t.Context(), x); err != nil {
		t.Fatal(err)
	}
	return x
}

// randomArcs gives each node degree arcs whose weights add up to kept.
func randomArcs(r *rand.Rand, n, degree int, kept float64) (arcs []Arc) {
	for i := range int32(n) {
		for range degree {
			arcs = append(arcs, Arc{From: i, To: r.Int32N(int32(n)), Weight: kept / float64(degree)})
		}
	}
	return arcs
}

func TestSolveMatchesDense(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n := 1 + r.IntN(90)
		arcs := randomArcs(r, n, 1+r.IntN(4), 1-math.Pow(10, -5*r.Float64()))
		a, b := mat.NewDense(n, n, nil), make([]float64, n)
		for j := range n {
			a.Set(j, j, 1)
			b[j] = r.Float64() - 0.2
		}
		for _, arc := range arcs {
			a.Set(int(arc.To), int(arc.From), a.At(int(arc.To), int(arc.From))-arc.Weight)
		}
		var want mat.VecDense
		if err := want.SolveVec(a, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		if gap := floats.Distance(solve(t, arcs, b), want.RawVector().Data, 1); !(gap <= 1e-9*want.Norm(1)) {
			t.Fatalf("%d nodes: off by %g of %g", n, gap, want.Norm(1))
		}
	}
}

func TestComponentsAreMaximalAndOrdered(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		const n = 20
		arcs := randomArcs(r, n, 2, 1)
		arcs = slices.DeleteFunc(arcs, func(Arc) bool { return r.IntN(3) == 0 })
		var reaches [n][n]bool
		for range n {
			for i := range n {
				reaches[i][i] = true
				for _, a := range arcs {
					reaches[i][a.To] = reaches[i][a.To] || reaches[i][a.From]
				}
			}
		}
		c := New(n, arcs).Components()
		for component := range c.All() {
			i := component[0]
			for j := range int32(n) {
				_, member := c.Position(component, j)
				if member != (reaches[i][j] && reaches[j][i]) || !member && reaches[i][j] && c.Rank(j) < c.Rank(i) {
					t.Fatalf("nodes %d and %d are misplaced in %v", i, j, arcs)
				}
			}
		}
	}
}

// A fair walk on a line, started at one end, visits node j 2(n-j)/(n+1) times.
func TestLongLine(t *testing.T) {
	const n = 20000
	var arcs []Arc
	for i := range int32(n - 1) {
		arcs = append(arcs, Arc{i, i + 1, 0.5}, Arc{i + 1, i, 0.5})
	}
	b := make([]float64, n)
	b[0] = 1
	for j, got := range solve(t, arcs, b) {
		if want := 2 * float64(n-j) / (n + 1); !(math.Abs(got-want) <= 1e-7*want) {
			t.Fatalf("x[%d] = %g, want %g", j, got, want)
		}
	}
}

func TestNearlyClosedTangle(t *testing.T) {
	const n, leak = 20000, 1e-7
	b := make([]float64, n)
	b[0] = 1
	total := floats.Sum(solve(t, randomArcs(rand.New(rand.NewPCG(3, 3)), n, 4, 1-leak), b))
	if !(math.Abs(total*leak-1) < 1e-6) {
		t.Errorf("%g leaves of the 1 that enters", total*leak)
	}
}

func TestGrowingLoopIsInfinite(t *testing.T) {
	for _, n := range []int{2, 500} {
		b := slices.Repeat([]float64{1}, n+1)
		arcs := append(randomArcs(rand.New(rand.NewPCG(4, 4)), n, 4, 1.01), Arc{int32(n), 0, 1})
		if x := solve(t, arcs, b); !math.IsInf(floats.Max(x), 1) || x[n] != 1 {
			t.Errorf("%d nodes: largest x is %g and the feeder's %g, want +Inf and 1", n, floats.Max(x), x[n])
		}
	}
}
