package matrixgeo

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g: off by %.1e", what, got, want, got/want-1)
	}
}

func matrix(rows ...[]float64) mat.Matrix {
	if len(rows) == 0 {
		return nil
	}
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func scalar(x float64) mat.Matrix { return matrix([]float64{x}) }

// balanced sets the diagonal of Local so that each row sums to zero.
func balanced(down, local, up *mat.Dense) Level {
	n, _ := local.Dims()
	for i := range n {
		local.Set(i, i, 0)
		local.Set(i, i, -floats.Sum(down.RawRowView(i))-floats.Sum(local.RawRowView(i))-floats.Sum(up.RawRowView(i)))
	}
	return Level{Down: down, Local: local, Up: up}
}

// denseQBD fills the blocks from Park and Miller's generator.
func denseQBD(order int, load float64, seed int64) QBD {
	var blocks [3]*mat.Dense
	for b := range blocks {
		values := make([]float64, order*order)
		for i := range values {
			seed = seed * 48271 % math.MaxInt32
			values[i] = float64(seed) / math.MaxInt32
		}
		blocks[b] = mat.NewDense(order, order, values)
	}
	blocks[2].Scale(load, blocks[2])
	bottom := balanced(mat.NewDense(order, order, nil), mat.DenseCopyOf(blocks[1]), blocks[2])
	bottom.Down = nil
	return QBD{Levels: []Level{bottom}, Repeating: balanced(blocks[0], blocks[1], blocks[2])}
}

// switching returns mini-sources that turn on and off at the given rates.
func switching(count int, onRate, offRate, cellRate float64) Traffic {
	return Traffic{Groups: []MiniSources{{Count: count, Rate: cellRate, OnTime: 1 / offRate, OffTime: 1 / onRate}}}
}

var lowMode, highMode = switching(5, 1.958692422, 1.941307578, 4044.471154), switching(1, 2.0/3, 2.0/3, 15234.375)

var videoSource = Mix(lowMode, highMode)

// videoLink carries so many video sources at a load of 0.75.
func videoLink(sources int, method Method) Multiplexer {
	return Multiplexer{Traffic: videoSource.Times(sources), Capacity: 23697.91667 * float64(sources), Method: method}
}

func logUniform(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

// randomLink returns a stable link that can be overloaded, with a few classes, at
// most so many phases, and sometimes constant traffic or a phase that ties.
func randomLink(r *rand.Rand, phases float64) Multiplexer {
	var m Multiplexer
	classes := 1 + r.IntN(3)
	for range classes {
		off := logUniform(r, 0.3, 100)
		count := 1 + r.IntN(int(math.Pow(phases, 1/float64(classes)))-1)
		m.Traffic = Mix(m.Traffic, switching(count, off*logUniform(r, 0.02, 3), off, 100*math.Ceil(logUniform(r, 1, 100))))
	}
	if r.IntN(3) == 0 {
		m.Traffic.BaseRate = 1000
	}
	mean, peak := m.Traffic.MeanRate(), m.Traffic.PeakRate()
	m.Capacity = mean + (peak-mean)*logUniform(r, 0.02, 0.95)
	if tied := 100 * math.Ceil(m.Capacity/100); r.IntN(3) == 0 && tied < peak {
		m.Capacity = tied
	}
	return m
}

// criterion evaluates a target's measure without the planner.
func criterion(t *testing.T, m Multiplexer, buffer float64, target Target) float64 {
	if target.Criterion == LossRatio {
		return must(m.Loss(t.Context(), buffer)).Loss
	}
	result, err := m.Solve(t.Context())
	if errors.Is(err, teletraffic.ErrUnstable) {
		return 1
	}
	return must(result, err).Queue.Survival(buffer)
}

// mmppQBD writes a multiplexer out as the MMPP/M/1 queue.
func mmppQBD(p *phases) QBD {
	n := len(p.rates)
	down, up := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i, rate := range p.rates {
		down.Set(i, i, p.capacity)
		up.Set(i, i, rate)
	}
	return QBD{Repeating: balanced(down, p.generator().Gonum(), up)}
}
