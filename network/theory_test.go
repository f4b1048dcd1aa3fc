package network_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network"
)

// byteRate makes a byte take a microsecond to send.
const byteRate = 8e6

// oneLink puts the circuits on a link from A to B.
func oneLink(l network.Link, circuits ...network.Circuit) network.Network {
	l.From, l.To = "A", "B"
	for i := range circuits {
		circuits[i].From, circuits[i].To = "A", "B"
	}
	return network.Network{Links: []network.Link{l}, Circuits: circuits}
}

func poissonAt(load float64, bytes teletraffic.Dist) network.Circuit {
	return network.Circuit{Traffic: network.Poisson{BitRate: load * byteRate}, PacketBytes: bytes}
}

func TestPollaczekKhinchine(t *testing.T) {
	for _, bytes := range lengthMixes {
		for _, load := range []float64{1e-6, 0.3, 0.9, 0.9999} {
			res := solved(t, oneLink(network.Link{BitRate: byteRate, PropagationSeconds: 0.002}, poissonAt(load, bytes)))
			sending := bytes.Scale(1e-6)
			rate := load / sending.Mean()
			wait := rate * sending.Moment(2) / (2 * (1 - load))
			variance := wait*wait + rate*sending.Moment(3)/(3*(1-load)) + sending.Variance()
			delay := res.Circuits[0].DelaySeconds
			wantWithin(t, "mean", delay.Mean(), wait+sending.Mean()+0.002, 1e-9)
			wantWithin(t, "jitter", delay.StdDev(), math.Sqrt(variance), 0.01)
			wantWithin(t, "backlog", res.Links[0].BacklogPackets, rate*wait+load, 1e-9)
			if !res.Exact || res.Method != network.Spitzer {
				t.Errorf("method %q, exact %v", res.Method, res.Exact)
			}
		}
	}
}

func TestPercentilesOfMM1(t *testing.T) {
	for _, method := range []network.Method{network.Spitzer, network.Kleinrock} {
		n := oneLink(network.Link{BitRate: byteRate}, poissonAt(0.8, teletraffic.Exponential(1000)))
		n.Method = method
		delay := solved(t, n).Circuits[0].DelaySeconds
		for _, tail := range []float64{0.5, 0.01, 1e-6} {
			want := -math.Log(tail) * 0.001 / 0.2
			wantWithin(t, fmt.Sprint(method, " at ", tail), delay.InverseSurvival(tail), want, 0.01)
			wantWithin(t, "survival", delay.Survival(delay.InverseSurvival(tail)), tail, 1e-4)
		}
	}
}

func TestKleinrockAddsLinks(t *testing.T) {
	n := chain(3, poissonAt(0.5, teletraffic.Constant(1000)))
	n.Method = network.Kleinrock
	delay := solved(t, n).Circuits[0].DelaySeconds
	wantWithin(t, "mean", delay.Mean(), 3*0.002, 1e-12)
	wantWithin(t, "jitter", delay.StdDev(), math.Sqrt(3)*0.002, 1e-12)
}

func TestCobham(t *testing.T) {
	loads, lengths := []float64{0.2, 0.3, 0.4}, []float64{100, 500, 1500}
	var circuits []network.Circuit
	residual := 0.0
	for k, load := range loads {
		c := poissonAt(load, teletraffic.Constant(lengths[k]))
		c.Priority = 5 * k
		circuits, residual = append(circuits, c), residual+load*lengths[k]*1e-6/2
	}
	res := solved(t, oneLink(network.Link{BitRate: byteRate, Discipline: network.Priority}, circuits...))
	above := 0.0
	for k, load := range loads {
		wantWithin(t, fmt.Sprint("class ", k), res.Circuits[k].Hops[0].WaitSeconds, residual/(1-above)/(1-above-load), 1e-9)
		above += load
	}
}

// chain sends the circuit over equal links in a row.
func chain(links int, c network.Circuit) (n network.Network) {
	for j := range links {
		n.Links = append(n.Links, network.Link{From: fmt.Sprint(j), To: fmt.Sprint(j + 1), BitRate: byteRate})
	}
	c.From, c.To = "0", fmt.Sprint(links)
	n.Circuits = []network.Circuit{c}
	return n
}

func TestEqualPacketsWaitOnlyAtTheFirstOfEqualLinks(t *testing.T) {
	for _, traffic := range []network.Traffic{
		network.Poisson{BitRate: 1e6}, network.ConstantRate{BitRate: 1e6},
		network.OnOff{PeakBitRate: 4e6, MeanBitRate: 1e6, BurstSeconds: 0.05},
	} {
		hops := solved(t, chain(5, network.Circuit{Traffic: traffic, Count: 6, PacketBytes: teletraffic.Constant(1000)})).Circuits[0].Hops
		for _, hop := range hops[1:] {
			if !(hop.WaitSeconds <= 1e-9*hops[0].WaitSeconds) {
				t.Errorf("%T waits %g at link %d, and %g at the first", traffic, hop.WaitSeconds, hop.Link, hops[0].WaitSeconds)
			}
		}
	}
}

func TestPeriodicSources(t *testing.T) {
	// The mean wait of N*D/D/1 is half the sum over k of (N-1)!/((N-1-k)! D^k) cells.
	for _, c := range []struct{ sources, period float64 }{{5, 10}, {16, 20}, {90, 100}} {
		want, term := 0.0, 0.001/2
		for k := 1.0; k < c.sources; k++ {
			term *= (c.sources - k) / c.period
			want += term
		}
		res := solved(t, oneLink(network.Link{BitRate: byteRate},
			network.Circuit{Traffic: network.ConstantRate{BitRate: byteRate / c.period}, Count: int(c.sources), PacketBytes: teletraffic.Constant(1000)}))
		wantWithin(t, fmt.Sprint(c), res.Links[0].WaitSeconds, want, 0.1)
	}
}

func TestOneFluidSource(t *testing.T) {
	// Anick, Mitra and Sondhi's queue with one source: the backlog is
	// exponential, and positive with the probability of the load.
	const peak, mean, burst = 3 * byteRate, 0.6 * byteRate, 0.1
	res := solved(t, oneLink(network.Link{BitRate: byteRate},
		network.Circuit{Traffic: network.OnOff{PeakBitRate: peak, MeanBitRate: mean, BurstSeconds: burst}, PacketBytes: teletraffic.Constant(10)}))
	load := mean / byteRate
	backlogBits := load * burst * (peak - byteRate) * (1 - mean/peak) / (1 - load)
	wantWithin(t, "backlog", 8*res.Links[0].BacklogBytes, backlogBits, 0.01)
}

func TestManyFluidSources(t *testing.T) {
	for _, c := range []struct {
		sources      int
		active, load float64
	}{{4, 0.4, 0.7}, {8, 0.1, 0.5}, {30, 0.1, 0.5}, {30, 0.4, 0.85}, {200, 0.1, 0.85}, {200, 0.4, 0.95}} {
		const peak = 1e9
		speed := float64(c.sources) * c.active * peak / c.load
		source, err := matrixgeo.OnOff{PeakRate: peak, MeanRate: c.active * peak, BurstTime: 1}.Traffic()
		if err != nil {
			t.Fatal(err)
		}
		exact, err := matrixgeo.Multiplexer{Traffic: source.Times(c.sources), Capacity: speed, Method: matrixgeo.Fluid}.Solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		res := solved(t, oneLink(network.Link{BitRate: speed}, network.Circuit{
			Count: c.sources, PacketBytes: teletraffic.Constant(1),
			Traffic: network.OnOff{PeakBitRate: peak, MeanBitRate: c.active * peak, BurstSeconds: 1},
		}))
		wantWithin(t, fmt.Sprint(c), 8*res.Links[0].BacklogBytes, exact.Queue.Mean(), 0.03)
	}
}

func TestMM1K(t *testing.T) {
	for _, load := range []float64{0.3, 0.9, 1, 1.3, 5} {
		for _, places := range []int{1, 2, 10, 40} {
			var total, last, packets float64
			for k := range places + 1 {
				last = math.Pow(load, float64(k))
				total, packets = total+last, packets+float64(k)*last
			}
			res := solved(t, oneLink(network.Link{BitRate: byteRate, BufferPackets: places}, poissonAt(load, teletraffic.Exponential(1000))))
			what := fmt.Sprint("load ", load, " in ", places)
			// Sixteen lengths stand for the exponential law, which shows in rare losses.
			wantWithin(t, what+": log of loss", math.Log(res.Circuits[0].Loss), math.Log(last/total), 0.015)
			wantWithin(t, what+": packets", res.Links[0].BacklogPackets, packets/total, 0.01)
			wantWithin(t, what+": carried", res.Circuits[0].CarriedBitRate, load*byteRate*(1-last/total), 0.005)
		}
	}
}

func TestMD1WithTwoPlaces(t *testing.T) {
	for _, link := range []network.Link{{BitRate: byteRate, BufferPackets: 2}, {BitRate: byteRate, BufferBytes: 2999}} {
		for _, load := range []float64{0.1, 0.8, 2} {
			res := solved(t, oneLink(link, poissonAt(load, teletraffic.Constant(1000))))
			wantWithin(t, fmt.Sprint("loss at ", load), res.Links[0].Loss, 1-1/(math.Exp(-load)+load), 1e-6)
		}
	}
}

func TestErlangsBundles(t *testing.T) {
	for _, lines := range []int{2, 5, 24} {
		offered, blocked := 0.8*float64(lines), 1.0
		for k := range lines {
			blocked = offered * blocked / (float64(k+1) + offered*blocked)
		}
		waits := blocked / (1 - 0.8*(1-blocked))
		circuit := poissonAt(offered, teletraffic.Exponential(1000))
		res := solved(t, oneLink(network.Link{BitRate: byteRate, Lines: lines}, circuit))
		wantWithin(t, "M/M/c wait", res.Links[0].WaitSeconds, waits*0.001/(float64(lines)-offered), 0.01)
		res = solved(t, oneLink(network.Link{BitRate: byteRate, Lines: lines, BufferPackets: lines}, circuit))
		wantWithin(t, "M/M/c/c loss", res.Links[0].Loss, blocked, 1e-6)
	}
}

func TestOneTraceIsReplayed(t *testing.T) {
	// Ten packets at once, every 20 ms, wait 0, 1, ... 9 ms.
	trace := network.PacketTrace{PeriodSeconds: 2}
	for i := range 1000 {
		trace.TimeSeconds, trace.PacketBytes = append(trace.TimeSeconds, 0.02*float64(i/10)), append(trace.PacketBytes, 1000)
	}
	res := solved(t, oneLink(network.Link{BitRate: byteRate}, network.Circuit{Traffic: trace}))
	wantWithin(t, "wait", res.Circuits[0].Hops[0].WaitSeconds, 0.0045, 1e-6)
}

func TestVeryFastLinksChangeNothing(t *testing.T) {
	circuit := poissonAt(0.8, lengthMixes[4])
	want := solved(t, chain(2, circuit)).Circuits[0].DelaySeconds
	n := chain(6, circuit)
	for j := 1; j < 5; j++ {
		n.Links[j].BitRate = 1e15
	}
	got := solved(t, n).Circuits[0].DelaySeconds
	wantWithin(t, "mean", got.Mean(), want.Mean(), 1e-6)
	wantWithin(t, "jitter", got.StdDev(), want.StdDev(), 0.01)
}
