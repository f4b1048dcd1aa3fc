package fluid_test

import (
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

func last(curve []float64) float64 { return curve[len(curve)-1] }

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s is %.10g, want %.10g within %g", what, got, want, relative)
	}
}

func warned(res fluid.Result, kind teletraffic.WarningKind) bool {
	for _, w := range res.Warnings {
		if w.Kind == kind {
			return true
		}
	}
	return false
}

// settle calls check with the network's steady state as found by the default,
// by the explicit integrator and by the implicit one, and a fitting tolerance.
func settle(t *testing.T, n fluid.Network, check func(t *testing.T, res fluid.Result, tolerance float64)) {
	for _, c := range []struct {
		name               string
		method             fluid.Method
		horizon, tolerance float64
	}{
		{"default", fluid.DefaultMethod, 150, 6e-3},
		{"explicit", fluid.SharmaTipper, 400, 1e-5},
		{"implicit", fluid.SharmaTipper, 1e10, 1e-5},
	} {
		t.Run(c.name, func(t *testing.T) {
			n.Method, n.Horizon = c.method, c.horizon
			res := solve(t, n)
			if res.Stiff != (c.name == "implicit") {
				t.Errorf("Stiff is %v", res.Stiff)
			}
			check(t, res, c.tolerance)
		})
	}
}

func TestPollaczekKhinchineAndCobham(t *testing.T) {
	rates := []float64{0.5, 0.2, 0.4}
	gamma := teletraffic.Gamma(0.5, 0.5)
	for name, services := range map[string][]teletraffic.Dist{
		"fixed":  {teletraffic.Constant(0.5), teletraffic.Constant(0.5), teletraffic.Constant(0.5)},
		"gamma":  {gamma, gamma, gamma},
		"unlike": {teletraffic.Constant(0.2), teletraffic.Uniform(0, 2), teletraffic.Table([]float64{0.1, 1}, []float64{1, 1})},
	} {
		for _, discipline := range []fluid.Discipline{fluid.FIFO, fluid.Priority} {
			n := fluid.Network{Nodes: []fluid.Node{{Discipline: discipline}}}
			var residual, load float64
			for k, rate := range rates {
				n.Flows = append(n.Flows, fluid.Flow{Rate: fluid.Constant(rate), Priority: k, Service: services[k : k+1]})
				residual, load = residual+rate*services[k].Moment(2)/2, load+rate*services[k].Mean()
			}
			t.Run(name+" "+string(discipline), func(t *testing.T) {
				settle(t, n, func(t *testing.T, res fluid.Result, tolerance float64) {
					near(t, "Utilisation", last(res.Nodes[0].Utilisation), load, tolerance)
					free := 1.0
					for k, flow := range res.Flows {
						wait, mean := residual/(1-load), services[k].Mean()
						if discipline == fluid.Priority {
							wait = residual / free / (free - rates[k]*mean)
							free -= rates[k] * mean
						}
						near(t, "MeanWait", last(flow.Hops[0].MeanWait), wait, tolerance)
						near(t, "MeanSojourn", last(flow.MeanSojourn), wait+mean, tolerance)
						near(t, "MeanCustomers", last(flow.Hops[0].MeanCustomers), rates[k]*(wait+mean), tolerance)
						near(t, "Throughput", last(flow.Throughput), rates[k], tolerance)
					}
				})
			})
		}
	}
}

// birthDeath returns the mean number and the loss of M/M/c/K.
func birthDeath(erlangs float64, servers, capacity int) (mean, loss float64) {
	p, total := 1.0, 1.0
	for j := 1; j <= capacity; j++ {
		p *= erlangs / float64(min(j, servers))
		mean, total = mean+float64(j)*p, total+p
	}
	return mean / total, p / total
}

func TestBirthAndDeath(t *testing.T) {
	for _, c := range []struct {
		erlangs           float64
		servers, capacity int
	}{{0.5, 1, 0}, {2.2, 4, 0}, {1, 1, 5}, {7, 4, 12}, {6, 6, 6}, {0.3, 1, 1}} {
		states := c.capacity
		if states == 0 {
			states = 2000
		}
		mean, loss := birthDeath(c.erlangs, c.servers, states)
		settle(t, fluid.Network{
			Nodes: []fluid.Node{{Service: teletraffic.Exponential(0.25), Servers: c.servers, BufferCustomers: c.capacity}},
			Flows: []fluid.Flow{{Rate: fluid.Constant(4 * c.erlangs)}},
		}, func(t *testing.T, res fluid.Result, _ float64) {
			node, carried := res.Nodes[0], c.erlangs*(1-loss)
			near(t, "MeanCustomers", last(node.MeanCustomers), mean, 1e-5)
			near(t, "1 + Loss", 1+last(res.Flows[0].Loss), 1+loss, 1e-5)
			near(t, "Utilisation", last(node.Utilisation), carried/float64(c.servers), 1e-5)
			near(t, "MeanSojourn", last(res.Flows[0].MeanSojourn), mean/(4*carried), 1e-5)
		})
	}
}

// With two places a departure leaves the node empty just when nobody came during
// its service, which gives M/G/1/2 in closed form.
func TestTwoPlaces(t *testing.T) {
	const rate = 2.5
	for _, values := range [][]float64{{0.5, 0.5}, {0.2, 0.8}} {
		empty, load := (math.Exp(-rate*values[0])+math.Exp(-rate*values[1]))/2, rate*0.5
		loss := 1 - 1/(empty+load)
		mean := (1-empty)*(1-loss) + 2*loss
		settle(t, fluid.Network{
			Nodes: []fluid.Node{{Service: teletraffic.Table(values, []float64{1, 1}), BufferCustomers: 2}},
			Flows: []fluid.Flow{{Rate: fluid.Constant(rate)}},
		}, func(t *testing.T, res fluid.Result, tolerance float64) {
			near(t, "Loss", last(res.Nodes[0].Loss), loss, tolerance)
			near(t, "MeanCustomers", last(res.Nodes[0].MeanCustomers), mean, tolerance)
			near(t, "MeanSojourn", last(res.Flows[0].MeanSojourn), mean/(rate*(1-loss)), tolerance)
		})
	}
}

func TestLongBuffersKeepTinyLosses(t *testing.T) {
	// An SCV a hair from 1 sends the second law through the embedded chain.
	for service, tolerance := range map[*teletraffic.Dist]float64{
		new(teletraffic.Exponential(1)): 1e-3, new(teletraffic.Gamma(1, 1.00001)): 0.05,
	} {
		for _, load := range []float64{0.9, 0.999, 1.01} {
			mean, loss := birthDeath(load, 1, 800)
			res := solve(t, fluid.Network{
				Nodes: []fluid.Node{{Service: *service, BufferCustomers: 800}},
				Flows: []fluid.Flow{{Rate: fluid.Constant(load)}}, Horizon: 1e10,
			})
			near(t, "MeanCustomers", last(res.Nodes[0].MeanCustomers), mean, 1e-4)
			near(t, "Loss", last(res.Nodes[0].Loss), loss, tolerance)
		}
	}
}

func TestPriorityWithSeveralServers(t *testing.T) {
	// Cobham for M/M/2 at a load of 0.6, where 45% of arrivals wait.
	settle(t, fluid.Network{
		Nodes: []fluid.Node{{Service: teletraffic.Exponential(0.5), Servers: 2, Discipline: fluid.Priority}},
		Flows: []fluid.Flow{{Rate: fluid.Constant(1)}, {Rate: fluid.Constant(1.4), Priority: 1}},
	}, func(t *testing.T, res fluid.Result, _ float64) {
		near(t, "high wait", last(res.Flows[0].Hops[0].MeanWait), 0.45*0.25/0.75, 1e-5)
		near(t, "low wait", last(res.Flows[1].Hops[0].MeanWait), 0.45*0.25/0.75/0.4, 1e-5)
	})
}

func TestArrivalsThatAreNotPoisson(t *testing.T) {
	settle(t, fluid.Network{
		Nodes: []fluid.Node{{Service: teletraffic.Gamma(0.5, 0.5), Arrivals: teletraffic.Moments(1, 3)}},
		Flows: []fluid.Flow{{Rate: fluid.Constant(1)}},
	}, func(t *testing.T, res fluid.Result, _ float64) {
		near(t, "MeanWait", last(res.Nodes[0].MeanWait), (3+0.5)/2*0.5, 1e-5) // Kingman's formula
		if res.Method != fluid.SharmaTipper || !warned(res, teletraffic.WarnWeakMethod) {
			t.Errorf("got method %q and warnings %v", res.Method, res.Warnings)
		}
	})
}

func TestJacksonCycle(t *testing.T) {
	service := teletraffic.Exponential(0.5)
	settle(t, fluid.Network{
		Nodes: []fluid.Node{{Service: service}, {Service: service.Scale(0.7)}},
		Flows: []fluid.Flow{
			{Rate: fluid.Constant(0.3), Route: []int{0, 1, 0}, TravelTimes: []float64{0, 1.3}},
			{Rate: fluid.Constant(0.4), Route: []int{1, 0}},
		},
	}, func(t *testing.T, res fluid.Result, _ float64) {
		near(t, "MeanSojourn", last(res.Flows[0].MeanSojourn), 2*1+0.35/(1-0.245)+1.3, 1e-5)
	})
}

// In equilibrium, customers that have just left an equal link never queue by
// themselves.
func TestSpacingRemovesQueueBehindEqualLink(t *testing.T) {
	link := fluid.Node{Service: teletraffic.Constant(0.5)}
	res := solve(t, fluid.Network{
		Nodes: []fluid.Node{link, link}, Horizon: 100,
		Flows: []fluid.Flow{{Rate: fluid.Constant(1.2), Route: []int{0, 1}}},
	})
	near(t, "MeanCustomers", last(res.Nodes[1].MeanCustomers), 0.6, 1e-4)
	near(t, "MeanSojourn", last(res.Flows[0].MeanSojourn), 1+0.375, 3e-3)
	// So the second link passes on what the first does, one service (and one sample) later.
	sameCurve(t, "Throughput", res.Nodes[1].Throughput[5:], res.Nodes[0].Throughput[4:200], 2.5)
	if res.Exact || !warned(res, teletraffic.WarnWeakMethod) {
		t.Errorf("got Exact %v and warnings %v", res.Exact, res.Warnings)
	}
}

// On a day's scale a queue is either a plain fluid or in equilibrium.
func TestDayOnFastLinks(t *testing.T) {
	const perSecond = 1e6
	link := fluid.Node{Service: teletraffic.Constant(1 / perSecond)}
	n := fluid.Network{
		Nodes: []fluid.Node{link, link}, Horizon: 86400, Times: []float64{30000, 41000, 42000, 43000, 86400},
		Flows: []fluid.Flow{
			{Route: []int{0, 1}, TravelTimes: []float64{0.004}, Rate: fluid.Steps{
				Times: []float64{0, 40000, 41000}, Values: []float64{0.5 * perSecond, 1.6 * perSecond, 0.5 * perSecond},
			}},
			{Route: []int{1}, Rate: fluid.Constant(0.1 * perSecond)},
		},
	}
	res := solve(t, n)
	if !res.Stiff || res.Method != fluid.SharmaTipper || !warned(res, teletraffic.WarnFallback) {
		t.Errorf("got Stiff %v, Method %q and warnings %v", res.Stiff, res.Method, res.Warnings)
	}
	// The first link drains at 42200 s, by when the second holds 220 s of work.
	for node, want := range [][]float64{{0.75, 6e8, 1e8, 0.75, 0.75}, {1.05, 1e8, 2e8, 1.05, 1.05}} {
		for i := range want {
			near(t, "MeanCustomers", res.Nodes[node].MeanCustomers[i], want[i], 1e-4)
		}
	}
	n.Nodes[0].BufferCustomers = 1000
	near(t, "Lost", last(solve(t, n).Flows[0].Lost), 6e8, 1e-4)
}

func TestStarvedPriorityWaitsForEver(t *testing.T) {
	for _, method := range []fluid.Method{fluid.Lattice, fluid.SharmaTipper} {
		res := solve(t, fluid.Network{
			Nodes: []fluid.Node{{Service: teletraffic.Constant(1), Discipline: fluid.Priority}},
			Flows: []fluid.Flow{
				{Rate: fluid.Steps{Times: []float64{0, 50}, Values: []float64{0.1, 1.5}}},
				{Rate: fluid.Constant(0.1), Priority: 1},
			},
			Times: []float64{20, 60}, Method: method,
		})
		wait := res.Flows[1].Hops[0].MeanWait
		near(t, "the early wait", wait[0], 0.1/0.9/0.8, 0.01)
		if !math.IsInf(wait[1], 1) {
			t.Errorf("%s: the late wait is %g, want +Inf", method, wait[1])
		}
	}
}
