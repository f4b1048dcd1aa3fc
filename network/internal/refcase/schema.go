package refcase

import (
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

type fileCase struct {
	Name, Family string
	Links        []fileLink
	Circuits     []fileCircuit
	Sim          Figures
}

type fileLink struct {
	BitRate       float64 `json:"bits_per_s"`
	Propagation   float64 `json:"propagation_s"`
	BufferPackets int     `json:"buffer_packets"`
	BufferBytes   float64 `json:"buffer_bytes"`
	Discipline    network.Discipline
}

type fileCircuit struct {
	Route    []int
	Lengths  []float64 `json:"length_bytes"`
	Shares   []float64 `json:"length_share"`
	Priority int
	Source   fileSource
}

// fileSource has its rates in packets a second.
type fileSource struct {
	Type       string
	Rate       float64    `json:"packets_per_s"`
	GapSCV     *float64   `json:"gap_scv"`
	PeakRate   float64    `json:"peak_packets_per_s"`
	On         float64    `json:"mean_on_s"`
	Off        float64    `json:"mean_off_s"`
	StateRates [2]float64 `json:"state_packets_per_s"`
	StateStays [2]float64 `json:"state_mean_stay_s"`
}

func (c fileCase) network() (network.Network, error) {
	var net network.Network
	ends := newEnds(len(c.Links))
	for i, circuit := range c.Circuits {
		out := network.Circuit{
			Name:        fmt.Sprint("C", i),
			PacketBytes: teletraffic.Table(circuit.Lengths, circuit.Shares),
			Priority:    circuit.Priority,
		}
		if out.Traffic = circuit.Source.traffic(8 * out.PacketBytes.Mean()); out.Traffic == nil {
			return net, fmt.Errorf("circuit %d: unknown source type %q", i, circuit.Source.Type)
		}
		for k, j := range circuit.Route {
			if j < 0 || j >= len(c.Links) {
				return net, fmt.Errorf("circuit %d: no link %d", i, j)
			}
			if k > 0 {
				ends.join(circuit.Route[k-1], j)
			}
			out.Route = append(out.Route, linkName(j))
		}
		net.Circuits = append(net.Circuits, out)
	}
	for j, l := range c.Links {
		from, to := ends.nodes(j)
		discipline := l.Discipline
		if discipline == "fifo" {
			discipline = network.FIFO
		}
		net.Links = append(net.Links, network.Link{
			Name: linkName(j), From: from, To: to,
			BitRate: l.BitRate, PropagationSeconds: l.Propagation, Discipline: discipline,
			BufferPackets: l.BufferPackets, BufferBytes: l.BufferBytes,
		})
	}
	return net, net.Validate()
}

func linkName(j int) string { return fmt.Sprint("L", j) }

// traffic returns nil for a type that it does not know.
func (s fileSource) traffic(packetBits float64) network.Traffic {
	switch s.Type {
	case "poisson":
		return network.Poisson{BitRate: s.Rate * packetBits}
	case "constant_rate":
		return network.ConstantRate{BitRate: s.Rate * packetBits}
	case "renewal":
		if s.GapSCV == nil || s.Rate == 0 {
			return network.Renewal{GapSeconds: teletraffic.Poisson(s.Rate)}
		}
		return network.Renewal{GapSeconds: teletraffic.Moments(1/s.Rate, *s.GapSCV)}
	case "on_off":
		peak := s.PeakRate * packetBits
		return network.OnOff{PeakBitRate: peak, MeanBitRate: peak * (s.On / (s.On + s.Off)), BurstSeconds: s.On}
	case "mmpp":
		return network.MMPP{
			BitRates:    [2]float64{s.StateRates[0] * packetBits, s.StateRates[1] * packetBits},
			StaySeconds: s.StateStays,
		}
	}
	return nil
}

// ends makes up the nodes that the schema lacks. It is a union-find forest in
// which link j starts at element 2j and finishes at 2j+1. Only ends that a
// route joins are merged, so the two ends of a link stay apart whenever the
// routes fit any graph without loops.
type ends []int

func newEnds(links int) ends {
	e := make(ends, 2*links)
	for i := range e {
		e[i] = i
	}
	return e
}

func (e ends) root(i int) int {
	for e[i] != i {
		e[i] = e[e[i]]
		i = e[i]
	}
	return i
}

func (e ends) join(before, after int) { e[e.root(2*after)] = e.root(2*before + 1) }

func (e ends) nodes(link int) (from, to string) {
	return fmt.Sprint("N", e.root(2*link)), fmt.Sprint("N", e.root(2*link+1))
}
