package fokkerplanck_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

func markovFlow(load float64, route ...int) fp.Flow {
	return fp.Flow{Arrivals: teletraffic.Poisson(load), Length: teletraffic.Exponential(1), Route: route}
}

func oneLink(link fp.Link, flows ...fp.Flow) fp.Network {
	return fp.Network{Links: []fp.Link{link}, Flows: flows}
}

func TestMatchedIsExactForMM1K(t *testing.T) {
	for _, load := range []float64{1e-3, 0.4, 0.9, 1 - 1e-9, 1, 1 + 1e-12, 1.3, 50} {
		for _, size := range []int{1, 5, 100} {
			var total float64
			for n := range size + 1 {
				total += math.Pow(load, float64(n))
			}
			r := solve(t, oneLink(fp.Link{Speed: 1, BufferPackets: size}, markovFlow(load, 0)))
			want := math.Pow(load, float64(size)) / total
			near(t, "link's loss", r.Links[0].Loss, want, 1e-11)
			near(t, "flow's loss", r.Flows[0].Loss, want, 1e-11)
			near(t, "throughput", r.Flows[0].Throughput, load*(1-want), 1e-11)
		}
	}
}

func TestPlainLoss(t *testing.T) {
	m := oneLink(fp.Link{Speed: 1, BufferLength: 20}, markovFlow(0.9, 0))
	m.Method = fp.Plain
	in, err := fp.PacketStream(m.Flows[0].Arrivals, m.Flows[0].Length)
	must(t, err)
	near(t, "variance", in.Variance, 1.8, 1e-15)
	near(t, "loss", solve(t, m).Links[0].Loss, solve(t, fp.Queue{Buffer: 20, In: in, Out: fp.Stream{Rate: 1}}).Loss, 1e-12)
}

func TestUnlimitedBuffer(t *testing.T) {
	short := fp.Flow{Arrivals: teletraffic.Poisson(0.3), Length: teletraffic.Constant(1), Route: []int{0}}
	large := fp.Flow{Arrivals: teletraffic.Poisson(0.1), Length: teletraffic.Exponential(10), Route: []int{0}}
	r := solve(t, oneLink(fp.Link{Speed: 2}, short, large))
	wait := (0.3*0.25 + 0.1*50) / (2 * (1 - 0.65)) // Pollaczek and Khinchine
	near(t, "short packets' sojourn", r.Flows[0].MeanSojourn, wait+0.5, 1e-12)
	near(t, "long packets' sojourn", r.Flows[1].MeanSojourn, wait+5, 1e-12)
	near(t, "loss", r.Flows[1].Loss, 0, 0)

	r = solve(t, fp.Network{Links: []fp.Link{{Speed: 1}, {Speed: 4}}, Flows: []fp.Flow{markovFlow(2, 0, 1)}})
	if !r.Links[0].Overloaded || !math.IsInf(r.Flows[0].MeanSojourn, 1) || r.Warnings[0].Kind != teletraffic.WarnOverload {
		t.Errorf("an overload gave %+v", r)
	}
	near(t, "load downstream", r.Links[1].Load, 0.25, 1e-15)
}

func TestLossFallsWithLoad(t *testing.T) {
	previous := 1.0
	for load := 2.0; load > 1e-12; load *= 0.7 {
		loss := solve(t, oneLink(fp.Link{Speed: 1, BufferLength: 15}, markovFlow(load, 0))).Links[0].Loss
		if loss > previous*(1+1e-9) {
			t.Errorf("loss rises from %g to %g as the load falls to %g", previous, loss, load)
		}
		previous = loss
	}
}

func TestFixedRoutesAgreeWithRouting(t *testing.T) {
	links := []fp.Link{{Speed: 0.7, BufferPackets: 12}, {Speed: 0.3, BufferLength: 30}, {Speed: 1, BufferPackets: 8}}
	bursty := func(rate float64, route ...int) fp.Flow {
		return fp.Flow{Arrivals: teletraffic.Moments(1/rate, 3), Length: teletraffic.Erlang(2, 1), Route: route}
	}
	fixed := solve(t, fp.Network{Links: links, Flows: []fp.Flow{bursty(0.6, 2, 0), bursty(0.3, 2, 1), bursty(0.1, 2)}})
	random := solve(t, fp.Network{Links: links, Flows: []fp.Flow{bursty(1, 2)}, Routing: mat.NewDense(3, 3, []float64{0, 0, 0, 0, 0, 0, 0.6, 0.3, 0})})
	for i, link := range fixed.Links {
		near(t, "loss", link.Loss, random.Links[i].Loss, 1e-12)
		near(t, "sojourn", link.MeanSojourn, random.Links[i].MeanSojourn, 1e-12)
	}
}

func TestRingsSettleAndConserveTraffic(t *testing.T) {
	s := seeded(30)
	for range 60 {
		var m fp.Network
		n, load := 2+s.IntN(12), s.between(0.3, 30)
		for first := range n {
			m.Links = append(m.Links, fp.Link{Speed: s.between(0.8, 1.2), BufferPackets: s.IntN(3) * 20})
			length := s.between(0.2, 5)
			flow := fp.Flow{Arrivals: teletraffic.Moments(length*float64(n)/load, s.between(0.1, 5)), Length: teletraffic.Exponential(length)}
			for hop := range n {
				flow.Route = append(flow.Route, (first+hop)%n)
			}
			m.Flows = append(m.Flows, flow)
		}
		r, carried := solve(t, m), load
		for i, link := range r.Links {
			carried -= link.Loss*link.Load*m.Links[i].Speed + r.Flows[i].Throughput
			if link.Throughput > m.Links[i].Speed*(1+1e-12) {
				t.Errorf("a link of rate %g sends %g", m.Links[i].Speed, link.Throughput)
			}
		}
		if math.Abs(carried) > 1e-8*load {
			t.Errorf("%g of %g is neither lost nor delivered", carried, load)
		}
	}
}

func TestTrafficThatNeverLeaves(t *testing.T) {
	m := oneLink(fp.Link{Speed: 1e9}, markovFlow(1, 0))
	m.Routing = mat.NewDense(1, 1, []float64{1})
	if _, err := m.Solve(t.Context()); !errors.Is(err, teletraffic.ErrNoConvergence) {
		t.Errorf("got the error %v", err)
	}
}

func TestBareChainIsWarnedOf(t *testing.T) {
	links := []fp.Link{{Speed: 1, BufferPackets: 10}, {Name: "second", Speed: 1, BufferPackets: 10}}
	warned := func(flows ...fp.Flow) bool {
		return slices.ContainsFunc(solve(t, fp.Network{Links: links, Flows: flows}).Warnings, func(w teletraffic.Warning) bool {
			return w.Place == `Links[1] "second"` && strings.Contains(w.Message, "spaced")
		})
	}
	if !warned(markovFlow(0.9, 0, 1)) || warned(markovFlow(0.5, 0, 1), markovFlow(0.45, 1)) {
		t.Error("want a warning for a bare chain, and none with cross traffic")
	}
}
