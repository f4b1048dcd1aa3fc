package plan

import (
	"testing"
	"time"

	"github.com/teletraffic/teletraffic/network"
)

// benchmarkDesigns runs a benchmark on a mesh of germany50's size and, given
// -sndlib, on germany50 itself.
func benchmarkDesigns(b *testing.B, run func(*testing.B, Design)) {
	b.Run("mesh", func(b *testing.B) { run(b, meshDesign(1, 50, 38, 1324)) })
	b.Run("germany50", func(b *testing.B) { run(b, studyDesign(b, "germany50")) })
}

// inSolves returns the time that some work takes, in solves of a network. The two
// alternate, so that they meet the same machine.
func inSolves(b *testing.B, n network.Network, work func()) float64 {
	const solves = 30
	var working, solving time.Duration
	for b.Loop() {
		start := time.Now()
		work()
		middle := time.Now()
		b.StopTimer()
		for range solves {
			answer(b, n)
		}
		working, solving = working+middle.Sub(start), solving+time.Since(middle)
		b.StartTimer()
	}
	return solves * float64(working) / float64(solving)
}

func BenchmarkSpeeds(b *testing.B) {
	benchmarkDesigns(b, func(b *testing.B, d Design) {
		planned := answer(b, Speeds{Design: d})
		b.ReportMetric(inSolves(b, planned.Network, func() { answer(b, Speeds{Design: d}) }), "solves/op")
	})
}

func BenchmarkFailures(b *testing.B) {
	benchmarkDesigns(b, func(b *testing.B, d Design) {
		planned := answer(b, Speeds{Design: d})
		solves := inSolves(b, planned.Network, func() { answer(b, Failures{Design: planned.Design}) })
		b.ReportMetric(solves/float64(len(d.Network.Links)), "solves/link")
		b.ReportMetric(solves/float64(len(d.Spans)), "solves/span")
	})
}
