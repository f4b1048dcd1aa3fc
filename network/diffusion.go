package network

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fokkerplanck"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// solveDiffusion hands the network to package fokkerplanck, which sees each
// circuit as a rate and two variabilities, and each link as one FIFO line.
func (n Network) solveDiffusion(ctx context.Context, model reduced) (Result, error) {
	diffusion, err := n.diffusionModel(ctx, model)
	if err != nil {
		return Result{}, err
	}
	solved, err := diffusion.Solve(ctx)
	if err != nil {
		return Result{}, inNetworkTerms(err)
	}
	queues := make([]diffusedLink, len(n.Links))
	for j, l := range n.Links {
		queues[j] = newDiffusedLink(l, solved.Links[j])
	}
	solution := spitzer.Solution{Links: make([]spitzer.LinkState, len(n.Links)), Flows: make([]spitzer.FlowState, len(n.Circuits))}
	for _, f := range model.Flows {
		packets := f.Sources * f.Rate
		for _, j := range f.Route {
			packets *= queues[j].kept
			queues[j].carry(packets, f.Lengths)
		}
	}
	for j := range queues {
		solution.Links[j] = queues[j].state()
	}
	for i, f := range model.Flows {
		solution.Flows[i] = diffusedFlow(f, queues)
	}
	res := n.report(model, solution)
	// Solve words the overloads itself.
	doubts := slices.DeleteFunc(solved.Warnings, func(w teletraffic.Warning) bool { return w.Kind == teletraffic.WarnOverload })
	res.Method, res.Warnings = Diffusion, slices.Concat(n.diffusionWarnings(model), doubts)
	return res, ctx.Err()
}

func (n Network) diffusionModel(ctx context.Context, model reduced) (fokkerplanck.Network, error) {
	const leastBits = 1e-30 // that package fokkerplanck takes
	var m fokkerplanck.Network
	for _, l := range n.Links {
		link := fokkerplanck.Link{Name: l.Label(), Speed: l.Capacity(), BufferPackets: l.BufferPackets}
		if l.BufferBytes > 0 {
			link.BufferLength = max(8*l.BufferBytes, leastBits)
		}
		m.Links = append(m.Links, link)
	}
	traces := map[*window.Trace]float64{}
	for i, f := range model.Flows {
		if err := ctx.Err(); err != nil {
			return m, err
		}
		moments := f.Lengths.Moments
		lengthSCV := max(0, moments[1]/moments[0]/moments[0]-1)
		flow := fokkerplanck.Flow{
			Name: n.Circuits[i].Label(), Route: f.Route,
			Arrivals: teletraffic.Poisson(f.Sources * f.Rate), Length: teletraffic.Moments(moments[0], lengthSCV),
		}
		if f.Source != nil && f.Rate > 0 {
			var scv float64
			if trace, isTrace := f.Source.(*window.Trace); isTrace {
				if _, known := traces[trace]; !known {
					traces[trace] = dispersion(trace, f)
				}
				scv = max(0, traces[trace]-lengthSCV)
			} else {
				scv = longRunSCV(n.Circuits[i].Traffic, f)
			}
			flow.Arrivals = teletraffic.Moments(1/(f.Sources*f.Rate), min(scv, 1e12))
		}
		m.Flows = append(m.Flows, flow)
	}
	return m, nil
}

// dispersion returns the variance of the mean packets that a trace sends in a long
// time, over their number. A loop has no variance in the long run, so it takes a
// window that fits the loop many times, and undoes the pull of the fixed total.
func dispersion(trace *window.Trace, f spitzer.Flow) float64 {
	const share = 1.0 / 16
	bits, seconds := f.Lengths.Moments[0], share*trace.Period()
	return trace.Bits(seconds)[1] / bits / bits / (f.Rate * seconds) / (1 - share)
}

// diffusedLink is a solved link, and sums over the packets that it sends in a second.
type diffusedLink struct {
	Link
	solved fokkerplanck.LinkResult
	kept   float64 // share of the arriving packets
	wait   waitlaw.Wait

	packets, bits, squaredBits, longestBits float64
}

func newDiffusedLink(l Link, solved fokkerplanck.LinkResult) diffusedLink {
	d := diffusedLink{Link: l, solved: solved, kept: 1}
	offered := solved.Load * l.Capacity()
	if offered > 0 {
		d.kept = min(1, solved.Throughput/offered)
	}
	switch mean := solved.MeanWait; {
	case spitzer.Saturates(offered, l.Capacity()) && !l.limited():
		d.wait.Mean = math.Inf(1)
	case mean > 0:
		// The third moment is that of a gamma law for the packets that wait.
		busy, second := min(1, solved.Load), solved.WaitVariance+mean*mean
		d.wait = waitlaw.FromRaw(busy, mean, second, second*(2*second/mean-mean/busy))
	}
	return d
}

func (d *diffusedLink) carry(packets float64, lengths *spitzer.Lengths) {
	d.packets += packets
	d.bits += packets * lengths.Moments[0]
	d.squaredBits += packets * lengths.Moments[1]
	d.longestBits = max(d.longestBits, lengths.Longest)
}

// mostBits returns the most that the link can hold.
func (d *diffusedLink) mostBits() float64 {
	most := math.Inf(1)
	if d.BufferPackets > 0 {
		most = float64(d.BufferPackets) * d.longestBits
	}
	if d.BufferBytes > 0 {
		most = min(most, 8*d.BufferBytes)
	}
	return most
}

// state finds the backlogs by Little's law.
func (d *diffusedLink) state() spitzer.LinkState {
	state := spitzer.LinkState{
		OfferedBitRate: d.solved.Load * d.Capacity(), CarriedBitRate: d.solved.Throughput, Loss: d.solved.Loss, Wait: d.wait.Mean,
		BacklogPackets: d.packets*d.wait.Mean + d.bits/d.BitRate,
		BacklogBits:    min(d.bits*d.wait.Mean+d.squaredBits/d.BitRate, d.mostBits()),
	}
	if d.BufferPackets > 0 {
		state.BacklogPackets = min(state.BacklogPackets, float64(d.BufferPackets)) // which a bundle's could pass
	}
	return state
}

// diffusedFlow adds up the waits along a route, as if they were independent.
func diffusedFlow(f spitzer.Flow, queues []diffusedLink) spitzer.FlowState {
	state := spitzer.FlowState{Hops: make([]spitzer.Hop, len(f.Route))}
	delivery := spitzer.Delivery{Kept: 1}
	for k, j := range f.Route {
		q := &queues[j]
		state.Hops[k] = spitzer.Hop{Wait: q.wait.Mean, Loss: q.solved.Loss}
		state.Loss += (1 - state.Loss) * q.solved.Loss
		state.MaxWait += q.mostBits() / q.Capacity()
		delivery.Kept *= q.kept
		if math.IsInf(q.wait.Mean, 1) {
			state.Unbounded = true
		} else {
			delivery.Wait = delivery.Wait.Plus(q.wait)
		}
	}
	state.ByLength = slices.Repeat([]spitzer.Delivery{delivery}, len(f.Lengths.Bits))
	return state
}

func (n Network) diffusionWarnings(model reduced) []teletraffic.Warning {
	const method = "the diffusion method"
	var modulated, sizeMatters bool
	lengthAt := make([]*spitzer.Lengths, len(n.Links))
	for i, f := range model.Flows {
		modulated = modulated || f.Source != nil && n.Circuits[i].modulated()
		for _, j := range f.Route {
			mixed := len(f.Lengths.Bits) > 1 || lengthAt[j] != nil && lengthAt[j] != f.Lengths
			sizeMatters, lengthAt[j] = sizeMatters || mixed && n.Links[j].BufferBytes > 0, f.Lengths
		}
	}
	return slices.Concat(
		ignoring(method, "all but the long-run variance of bursty sources: waits and losses can be far too high unless bursts are short beside the queue", modulated),
		ignoringKeptLengths(method, model),
		n.ignoringPriorities(method),
		n.ignoringBundles(method),
		ignoring(method, "that a buffer of bytes turns away long packets first: its loss is that of bits, and too high for packets", sizeMatters),
	)
}
