package qna_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

// feedbackNetwork has n nodes with loads from 0.3 to 0.9 and mixed SCVs. Each
// has a source, and sends 90% of its customers on to the given nodes.
func feedbackNetwork(t testing.TB, n int, next func(i int) []int) qna.Network {
	scvs := []float64{0, 0.25, 1, 2, 4}
	var net qna.Network
	for i := range n {
		net.Nodes = append(net.Nodes, qna.Node{Service: teletraffic.Exponential(1e-3)})
		net.Sources = append(net.Sources, qna.Source{Node: i, Arrivals: teletraffic.Moments(10, scvs[i%5])})
		for _, j := range next(i) {
			net.Arcs = append(net.Arcs, qna.Arc{From: i, To: j % n, Probability: 0.9 / float64(len(next(i)))})
		}
	}
	for i, node := range solve(t, net, qna.Whitt).Nodes {
		net.Nodes[i].Service = teletraffic.Moments((0.3+0.1*float64(i%7))/node.Throughput, scvs[i/3%5])
	}
	return net
}

// tangle has long loops and no locality.
func tangle(t testing.TB, n int) qna.Network {
	return feedbackNetwork(t, n, func(i int) []int { return []int{i + 1, 7*i + 3, 13*i + 5} })
}

// torus has short loops at every node.
func torus(t testing.TB, n int) qna.Network {
	side := int(math.Sqrt(float64(n)))
	return feedbackNetwork(t, n, func(i int) []int { return []int{i + 1, i + n - 1, i + side, i + n - side} })
}

// processorTime is nil on systems that do not tell it.
var processorTime func() time.Duration

// measure also reports processor time, which a busy machine disturbs less.
func measure(b *testing.B, work func()) {
	if processorTime != nil {
		start := processorTime()
		defer func() { b.ReportMetric((processorTime()-start).Seconds()*1e3/float64(b.N), "cpu-ms/op") }()
	}
	for b.Loop() {
		work()
	}
}

func benchmarkSolve(b *testing.B, build func(testing.TB, int) qna.Network, sizes ...int) {
	for _, method := range []qna.Method{qna.Whitt, qna.Dispersion} {
		for _, n := range sizes {
			b.Run(fmt.Sprintf("%s/%d", method, n), func(b *testing.B) {
				net := build(b, n)
				b.ReportAllocs()
				measure(b, func() {
					solve(b, net, method)
				})
			})
		}
	}
}

func BenchmarkTangle(b *testing.B) { benchmarkSolve(b, tangle, 100, 3000, 10_000, 100_000) }
func BenchmarkTorus(b *testing.B)  { benchmarkSolve(b, torus, 10_000, 100_000) }

// BenchmarkDenseRates solves only the rate equations of the 3,000-node tangle.
func BenchmarkDenseRates(b *testing.B) {
	const n = 3000
	net := tangle(b, n)
	a, external := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for j, source := range net.Sources {
		a.Set(j, j, 1)
		external.SetVec(j, source.Arrivals.Rate())
	}
	for _, arc := range net.Arcs {
		a.Set(arc.To, arc.From, a.At(arc.To, arc.From)-arc.Probability)
	}
	var rates mat.VecDense
	measure(b, func() {
		if err := rates.SolveVec(a, external); err != nil {
			b.Fatal(err)
		}
	})
}

func BenchmarkErlangC(b *testing.B) {
	measure(b, func() {
		if _, err := qna.ErlangC(100_000, 99_900); err != nil {
			b.Fatal(err)
		}
	})
}

// BenchmarkRoutePercentile includes the convolution of a route of five visits.
func BenchmarkRoutePercentile(b *testing.B) {
	net := line(teletraffic.Poisson(0.7), teletraffic.Erlang(2, 1), 5)
	measure(b, func() {
		solve(b, net, qna.Dispersion).Flows[0].Sojourn.Quantile(0.99)
	})
}

// line is one route through equal nodes.
func line(arrivals, service teletraffic.Dist, length int) qna.Network {
	n := qna.Network{Flows: []qna.Flow{{Arrivals: arrivals}}}
	for j := range length {
		n.Nodes = append(n.Nodes, qna.Node{Service: service})
		n.Flows[0].Route = append(n.Flows[0].Route, qna.Visit{Node: j})
	}
	return n
}
