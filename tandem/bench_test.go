package tandem

import (
	"strconv"
	"testing"

	"github.com/teletraffic/teletraffic"
)

func benchmarkSolve[R any](b *testing.B, name string, m teletraffic.Model[R]) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			if _, err := m.Solve(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkRing solves a ring on which a flow of five hops starts at every link.
func BenchmarkRing(b *testing.B) {
	for _, links := range []int{100, 10_000} {
		n := Network{Links: equalLinks(links)}
		for i := range links {
			f := Flow{Rate: 0.14 / imix.Mean(), Length: imix}
			for k := range 5 {
				f.Route = append(f.Route, (i+k)%links)
			}
			n.Flows = append(n.Flows, f)
		}
		benchmarkSolve(b, strconv.Itoa(links), n)
	}
}

func BenchmarkOneLink(b *testing.B) {
	rate, gamma := 0.8/imix.Mean(), teletraffic.Gamma(imix.Mean(), 0.5)
	merge := Merge{Rate: rate, Service: imix, Branches: 3, UpstreamHops: 5, DepartingShare: 0.5}
	benchmarkSolve(b, "Chain", Chain{Rate: rate, Service: imix, UpstreamHops: 5})
	benchmarkSolve(b, "ChainGamma", Chain{Rate: rate, Service: gamma, UpstreamHops: 5})
	benchmarkSolve(b, "MG1", poissonAt(0.8, imix, 1))
	benchmarkSolve(b, "MG1Gamma", poissonAt(0.8, gamma, 1))
	benchmarkSolve(b, "MG4", poissonAt(0.8, imix, 4))
	benchmarkSolve(b, "GIG1", Queue{Arrivals: teletraffic.Moments(1/rate, 4), Service: imix})
	benchmarkSolve(b, "GIG4", Queue{Arrivals: teletraffic.Moments(0.25/rate, 4), Service: imix, Servers: 4})
	benchmarkSolve(b, "Merge", merge)
	benchmarkSolve(b, "Buffer", Buffer{Rate: rate, Length: imix, Speed: 1, TargetLoss: 1e-9})
	for name, q := range map[string]Queue{"MG4Moments": poissonAt(0.8, imix, 4), "MG4GammaMoments": poissonAt(0.8, gamma, 4)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := q.Moments(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	b.Run("MergeMoments", func(b *testing.B) {
		for b.Loop() {
			if _, err := merge.Moments(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
	})
}
