package network

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// fluidModel is a [Transient] in the terms of package fluid: a node for each
// link, and a flow of packets for each circuit.
type fluidModel struct {
	fluid.Network
	meanBits  []float64 // by circuit
	omissions []teletraffic.Warning
}

const (
	transientMethod = "a transient solve"
	// maxPlaces is the largest buffer that package fluid takes, in packets.
	maxPlaces = 1e9
)

// translate checks all but what package fluid checks.
func (t Transient) translate(ctx context.Context) (fluidModel, error) {
	n := t.Network
	n.Method = DefaultMethod
	routes, err := n.routes(ctx)
	if err == nil {
		err = t.checkTimes()
	}
	if err != nil {
		return fluidModel{}, err
	}
	model, err := n.reduce(ctx, routes)
	if err != nil {
		return fluidModel{}, err
	}
	m := fluidModel{
		Network:   fluid.Network{Horizon: t.horizon(), Times: t.TimeSeconds, Method: t.Method, Progress: t.Progress},
		omissions: n.transientOmissions(model),
	}
	mixes := make([]packetMix, len(n.Links))
	for i, f := range model.Flows {
		if err := ctx.Err(); err != nil {
			return fluidModel{}, err
		}
		flow := n.fluidFlow(i, model)
		m.Flows, m.meanBits = append(m.Flows, flow), append(m.meanBits, f.Lengths.Moments[0])
		packets := flow.Rate.Integral(0, m.Horizon)
		for _, j := range f.Route {
			mixes[j].add(packets, f.Lengths)
		}
	}
	if len(m.Flows) == 0 { // package fluid wants one
		m.Flows = []fluid.Flow{{Rate: fluid.Constant(0), Route: []int{0}, Service: []teletraffic.Dist{teletraffic.Exponential(m.Horizon)}}}
	}
	c := check.New(packageName)
	for j, l := range n.Links {
		c.At("Links", j, l.Label())
		node := fluid.Node{Name: l.Label(), Servers: l.Lines}
		if l.Discipline == Priority {
			node.Discipline = fluid.Priority
		}
		var doubt string
		if node.BufferCustomers, doubt = l.places(c, mixes[j]); doubt != "" {
			m.omissions = append(m.omissions, n.linkWarning(teletraffic.WarnIgnored, j, doubt))
		}
		m.Nodes = append(m.Nodes, node)
	}
	return m, c.Err()
}

func (n Network) fluidFlow(i int, model reduced) fluid.Flow {
	circuit, f := n.Circuits[i], model.Flows[i]
	flow := fluid.Flow{Name: n.circuitName(i, f.Route), Rate: scaledProfile(circuit.Profile, f.Sources*f.Rate), Route: f.Route, Priority: circuit.Priority}
	bytes := circuit.PacketBytes
	if bytes.IsZero() { // a trace
		bytes = teletraffic.Table(model.lengths[i].fineBits, model.lengths[i].fineShares).Scale(1.0 / 8)
	}
	for k, j := range f.Route {
		flow.Service = append(flow.Service, bytes.Scale(8/n.Links[j].BitRate))
		if k > 0 {
			flow.TravelTimes = append(flow.TravelTimes, n.Links[f.Route[k-1]].PropagationSeconds)
		}
	}
	return flow
}

// scaledProfile returns a valid profile, which may be nil, times factor >= 0.
func scaledProfile(profile fluid.Rate, factor float64) fluid.Rate {
	scale := func(x float64) float64 { return max(-math.MaxFloat64, min(x*factor, math.MaxFloat64)) }
	scaleAll := func(values []float64) []float64 {
		scaled := make([]float64, len(values))
		for i, x := range values {
			scaled[i] = scale(x)
		}
		return scaled
	}
	switch p := profile.(type) {
	case fluid.Constant:
		return fluid.Constant(scale(float64(p)))
	case fluid.Sinusoid:
		p.Mean, p.Amplitude = scale(p.Mean), scale(p.Amplitude)
		return p
	case fluid.Steps:
		p.Values = scaleAll(p.Values)
		return p
	case fluid.Linear:
		p.Values = scaleAll(p.Values)
		return p
	case nil:
		return fluid.Constant(factor)
	}
	return fluid.Func{Breaks: profile.Breakpoints(), F: func(seconds float64) float64 {
		x := profile.At(seconds)
		if x >= 0 && x <= math.MaxFloat64 {
			return scale(x)
		}
		return x // for the error to quote
	}}
}

// packetMix is the packets that are offered to a link over the horizon.
type packetMix struct {
	packets, meanBits float64
	longestBits       float64
}

func (m *packetMix) add(packets float64, lengths *spitzer.Lengths) {
	if !(packets > 1e-100 && packets < 1e100) {
		packets = 1e-100 // an idle circuit counts only where all are idle
	}
	m.packets += packets
	m.meanBits += (lengths.Moments[0] - m.meanBits) * (packets / m.packets)
	m.longestBits = max(m.longestBits, lengths.Longest)
}

// places returns the most packets that a link holds, or 0 for no limit, and
// what is lost by counting them so.
func (l Link) places(c *check.Checker, mix packetMix) (places int, doubt string) {
	const rounding = 1 + 1e-12
	most := math.Inf(1)
	if l.BufferPackets > 0 {
		most = float64(l.BufferPackets)
	}
	if bits := 8 * l.BufferBytes * rounding; bits > 0 && mix.packets > 0 && bits < most*mix.longestBits {
		fit := math.Floor(bits / mix.meanBits)
		c.That(fit >= float64(max(l.Lines, 1)), "BufferBytes", l.BufferBytes, fmt.Sprintf("room for a mean packet of %.6g bytes on each line", mix.meanBits/8))
		if most = min(most, fit); mix.longestBits > mix.meanBits*rounding {
			doubt = fmt.Sprintf("BufferBytes is taken as room for %.0f packets of any length: a real buffer of bytes "+
				"turns away long packets first, and so may lose far fewer packets in all", fit)
		}
	}
	switch {
	case math.IsInf(most, 1):
		return 0, doubt
	case most > maxPlaces:
		return 0, "a buffer of over 1e9 packets is taken to have no limit"
	}
	return int(most), doubt
}

func (n Network) transientOmissions(model reduced) []teletraffic.Warning {
	return slices.Concat(
		ignoring(transientMethod, "the burstiness or smoothness of sources, and takes them all as Poisson",
			slices.ContainsFunc(model.Flows, func(f spitzer.Flow) bool { return f.Source != nil })),
		ignoringKeptLengths(transientMethod, model),
		ignoring(transientMethod, "the time spent in switches, and their limits",
			n.hasSwitches()),
		ignoring(transientMethod, "losses below about 1e-13, which may matter on an ATM link",
			slices.ContainsFunc(n.Links, func(l Link) bool { return l.ATM && l.limited() })),
	)
}
