package fokkerplanck_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

func timed[R any](m teletraffic.Model[R]) func(*testing.B) {
	return func(b *testing.B) {
		for b.Loop() {
			solve(b, m)
		}
	}
}

func gigabitSwitch(ports int, walls fp.Walls) fp.Switch {
	n := float64(ports)
	m := fp.Switch{Buffer: 1e6, Fabric: fp.Stream{Rate: 0.9e9 * n, Variance: 3e13 * n}, InputVariance: 5e13, Sensitivity: 2e4, Walls: walls}
	for i := range ports {
		m.Ports = append(m.Ports, fp.Stream{Rate: 0.7e9 + 0.6e9*float64(i)/(n-1), Variance: 1e13 + 6e13*float64(i)/(n-1)})
	}
	return m
}

// From 8 to 64 ports the covariance matrix grows 64 times.
func BenchmarkSwitch(b *testing.B) {
	for _, ports := range []int{8, 16, 32, 64} {
		b.Run(fmt.Sprintf("physical/%d", ports), timed(gigabitSwitch(ports, fp.Physical)))
		b.Run(fmt.Sprintf("co-normal/%d", ports), timed(gigabitSwitch(ports, fp.CoNormal)))
	}
}

func BenchmarkSolve(b *testing.B) {
	in, line, out := fp.Stream{Rate: 9e8, Variance: 9e13}, fp.Stream{Rate: 1e9, Variance: 6e13}, fp.Stream{Rate: 9.5e8, Variance: 4e13}
	queue := fp.Queue{Buffer: 1e6, In: in, Out: line, Sensitivity: 100}
	cascade := func(walls fp.Walls, cells int) fp.Cascade {
		return fp.Cascade{Buffer: 1e6, In: in, Line: line, Out: out, Sensitivity: 300, Walls: walls, Cells: cells}
	}
	b.Run("queue", timed(queue))
	b.Run("closed-cascade", timed(cascade(fp.CoNormal, 0)))
	b.Run("grid-64", timed(cascade(fp.Physical, 64)))
	b.Run("grid-128", timed(cascade(fp.Physical, 128)))
	b.Run("queue-transient", timed(fp.QueueTransient{Queue: queue, StartFill: 0.5, Times: []float64{1e-3}}))
	b.Run("cascade-transient-64", timed(fp.CascadeTransient{Cascade: cascade(fp.Physical, 64), Times: []float64{1e-3}}))
	b.Run("reversible-4", timed(switchMatrices(seeded(1).fabric(4, fp.CoNormal))))
	b.Run("reversible-16", timed(switchMatrices(seeded(1).fabric(16, fp.CoNormal))))
	ring := fp.Network{Links: slices.Repeat([]fp.Link{{Speed: 1, BufferPackets: 50}}, 100)}
	for i := range 1000 {
		ring.Flows = append(ring.Flows, markovFlow(0.03, i%100, (i+1)%100, (i+2+i/100)%100))
	}
	b.Run("network-100-links-1000-flows", timed(ring))
}
