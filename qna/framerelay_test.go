package qna_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

// frameRelayCase is a network of the switches of Sarachik and others, which the
// test turns into fixed routes through links, processors and bus queues.
type frameRelayCase struct {
	Network struct {
		Hardware struct {
			Processing   float64 `json:"processing_s"`
			Transfers    float64
			TransferRate float64 `json:"transfer_bps"`
			BusRate      float64 `json:"bus_bps"`
			Poll         float64 `json:"poll_s"`
		}
		Links []struct {
			From, To string
			Rate     float64 `json:"bps"`
		}
		PVCs []pvc
	}
	Queues     []string
	Paper      figures
	Dispersion figures `json:"idc"`
}

type pvc struct {
	Source referenceSource
	Frames [][2]float64 `json:"frame_bytes"`
	Links  []int
}

func (p pvc) bits() teletraffic.Dist {
	var lengths, weights []float64
	for _, row := range p.Frames {
		lengths, weights = append(lengths, 8*row[0]), append(weights, row[1])
	}
	return teletraffic.Table(lengths, weights)
}

// build gives bus queue j a service of stretch[j] times the time on the bus.
func (c frameRelayCase) build(stretch []float64) qna.Network {
	n := qna.Network{Nodes: make([]qna.Node, len(c.Queues))}
	hardware, links := c.Network.Hardware, c.Network.Links
	for _, p := range c.Network.PVCs {
		flow := p.Source.flow()
		visit := func(queue string, service teletraffic.Dist) {
			j := slices.Index(c.Queues, queue)
			flow.Route = append(flow.Route, qna.Visit{Node: j, Service: service.Scale(stretch[j])})
		}
		for i, link := range p.Links {
			if i > 0 {
				module := links[p.Links[i-1]].To
				visit("in:"+module, teletraffic.Constant(hardware.Processing))
				visit("bus:"+module, p.bits().Scale(1/hardware.BusRate))
				visit("out:"+links[link].From, teletraffic.Constant(hardware.Processing))
			}
			visit(fmt.Sprint("link:", link), p.bits().Scale(1/links[link].Rate))
		}
		n.Flows = append(n.Flows, flow)
	}
	return n
}

// stretches returns, for each bus queue, its polling cycle over its mean time
// on the bus, and 1 for the other queues.
func (c frameRelayCase) stretches(t *testing.T) []float64 {
	stretch := slices.Repeat([]float64{1}, len(c.Queues))
	nodes := solve(t, c.build(stretch), qna.Sarachik).Nodes
	for j, queue := range c.Queues {
		bus, _, _ := strings.Cut(queue, ".")
		if !strings.HasPrefix(bus, "bus:") {
			continue
		}
		var polling, others float64
		for i, other := range c.Queues {
			if strings.HasPrefix(other, bus+".") {
				polling += c.Network.Hardware.Poll
				others += nodes[i].Load
			}
		}
		holding := nodes[j].Load / nodes[j].Throughput
		stretch[j] = (polling + holding) / (1 - others + nodes[j].Load) / holding
	}
	return stretch
}

func (c frameRelayCase) figures(n qna.Network, r qna.Result) figures {
	f, hardware := figuresOf(r), c.Network.Hardware
	for k, flow := range n.Flows {
		delay := 0.0
		for _, visit := range flow.Route {
			if strings.HasPrefix(c.Queues[visit.Node], "bus:") {
				delay += c.Network.PVCs[k].bits().Mean() * (2*hardware.Transfers/hardware.TransferRate + 1/hardware.BusRate)
			} else {
				delay += r.Nodes[visit.Node].Wait.Mean() + visit.Service.Mean()
			}
		}
		f["pvc_delay_without_bus_wait"] = append(f["pvc_delay_without_bus_wait"], delay)
	}
	return f
}

func (c frameRelayCase) check(t *testing.T) {
	n := c.build(c.stretches(t))
	match(t, "Sarachik", c.figures(n, solve(t, n, qna.Sarachik)), c.Paper)
	r := solve(t, n, qna.Dispersion)
	matchDispersion(t, r, c.figures(n, r), c.Dispersion)
}
