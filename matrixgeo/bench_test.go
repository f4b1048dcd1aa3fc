package matrixgeo

import (
	"strconv"
	"testing"
)

func BenchmarkDenseQBD(b *testing.B) {
	for _, order := range []int{100, 250, 500} {
		q := denseQBD(order, 0.9, 1)
		b.Run(strconv.Itoa(order), func(b *testing.B) {
			for b.Loop() {
				must(q.Solve(b.Context()))
			}
		})
	}
}

func benchmarkSources(b *testing.B, method Method, sizes []int, run func(Multiplexer)) {
	for _, sources := range sizes {
		b.Run(strconv.Itoa(sources), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				run(videoLink(sources, method))
			}
		})
	}
}

// BenchmarkVideo solves Rikli's model of so many video sources at a load of 0.75.
func BenchmarkVideo(b *testing.B) {
	benchmarkSources(b, Rikli, []int{5, 15, 30, 50}, func(m Multiplexer) { must(m.Solve(b.Context())) })
}

// BenchmarkAdmission finds how many video sources fit a link that takes fifteen,
// for comparison with one solve in BenchmarkVideo.
func BenchmarkAdmission(b *testing.B) {
	benchmarkSources(b, Rikli, []int{15}, func(m Multiplexer) {
		m.Traffic = Traffic{}
		must(m.MostSources(b.Context(), videoSource, m.Capacity/10, Target{Probability: 1e-6, Criterion: Overflow}))
	})
}

func BenchmarkFluidQueue(b *testing.B) {
	benchmarkSources(b, Fluid, []int{5, 15, 30, 50}, func(m Multiplexer) { must(m.Solve(b.Context())) })
}

func BenchmarkFluidLoss(b *testing.B) {
	benchmarkSources(b, Fluid, []int{5, 15, 30, 50}, func(m Multiplexer) { must(m.Loss(b.Context(), 1000)) })
}

func BenchmarkApproximateLoss(b *testing.B) {
	benchmarkSources(b, Fluid, []int{15, 1000}, func(m Multiplexer) { must(m.ApproximateLoss(b.Context(), 1000)) })
}
