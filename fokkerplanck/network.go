package fokkerplanck

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Network is a set of first-in, first-out links that carry packets. Each link
// is solved as one diffusion, fed by the rates and variabilities that the
// others pass on. This closure is the library's own; the paper proposes one
// but does not give it. A single queue of packets is a Network of one link.
type Network struct {
	// Links holds the queues. There is at least one.
	Links []Link
	// Flows holds the traffic from outside.
	Flows []Flow
	// Routing, if not nil, sends packets onwards at random once they have
	// finished their Route: entry (i, j) is the chance of going from link i to
	// link j. What a row lacks of 1 is the chance of leaving.
	Routing mat.Matrix
	// Method is Matched, the default, or Plain.
	Method Method
}

var _ teletraffic.Model[NetworkResult] = Network{}

// Link is a line of constant speed and the queue in front of it.
type Link struct {
	_ [0]func()
	// Name is optional, and identifies the link in results, errors and warnings.
	Name string
	// Speed is the length that the link sends in unit time, from 1e-30 to 1e30.
	Speed float64
	// BufferPackets and BufferLength limit the number and the total length of the
	// packets that the link holds, counting the one being sent. Zero means no
	// limit. If both are set, the one that loses more decides the loss, and the
	// smaller decides the wait.
	BufferPackets int
	BufferLength  float64
}

// Flow is a stream of packets that enters the network from outside. Only the
// means and SCVs of its distributions matter, and an SCV may be up to 1e12.
type Flow struct {
	// Name is optional, and identifies the flow in results and errors.
	Name string
	// Arrivals is the gap between packets, at a rate from 0 to 1e30.
	Arrivals teletraffic.Dist
	// Length is a packet's length, in any unit, with a mean from 1e-30 to 1e30.
	Length teletraffic.Dist
	// Route lists the links to cross, as indices of Links. It is not empty.
	Route []int
}

// NetworkResult is the steady state of a [Network].
type NetworkResult struct {
	// Links and Flows are in the model's order.
	Links []LinkResult
	Flows []FlowResult
	// Method is the method that was used.
	Method Method
	// Exact is false, since packets are not a diffusion.
	Exact bool
	// Warnings lists the reasons to trust the result less than usual.
	Warnings []teletraffic.Warning
}

// LinkResult is the steady state of one link. If no packets reach it, every
// figure is 0 and LogLoss is -Inf.
type LinkResult struct {
	_ [0]func()
	// Name is the link's.
	Name string
	// ArrivalRate is the packets per unit time that reach the link, lost or not, and
	// ArrivalSCV is the SCV of the gaps between them.
	ArrivalRate, ArrivalSCV float64
	// Load is the length that reaches the link in unit time, over its Speed.
	Load float64
	// Overloaded reports a Load of 1 or more. With no limit on the buffer the
	// times are then +Inf, and Loss is the share that never gets through.
	Overloaded bool
	// Loss is the share of the arriving length that is dropped, and LogLoss its
	// natural logarithm. BufferLength drops long packets first, so if
	// lengths vary it loses a smaller share of packets than this.
	Loss, LogLoss float64
	// Throughput is the length sent in unit time.
	Throughput float64
	// MeanWait and MeanSojourn are the mean times that a packet which
	// is not lost spends here, without and with its own sending.
	MeanWait, MeanSojourn float64
	// WaitVariance is the variance of that wait. It is exact for M/M/1.
	WaitVariance float64
}

// FlowResult is what a flow meets along its Route. It leaves out whatever
// Routing does with the packets afterwards.
type FlowResult struct {
	_ [0]func()
	// Name is the flow's.
	Name string
	// Loss is the share that is dropped on the way.
	Loss float64
	// Throughput is the length that reaches the end in unit time.
	Throughput float64
	// MeanSojourn is the mean time that a packet spends waiting and
	// being sent. It is +Inf past an overloaded link with no limit on its buffer.
	MeanSojourn float64
}

// MarshalJSON encodes an infinity as a string.
func (r LinkResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON encodes an infinity as a string.
func (r FlowResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

const maxSCV = 1e12

// Validate reports the first fault in the model's fields.
func (m Network) Validate() error {
	c := check.New(packageName)
	c.AtLeast("number of Links", len(m.Links), 1)
	m.Method.validate(c, Matched, Plain)
	if m.Routing != nil {
		m.checkRouting(c)
	}
	for i, link := range m.Links {
		c.At("Links", i, link.Name)
		c.Between("Speed", link.Speed, minSize, maxSize)
		c.AtLeast("BufferPackets", link.BufferPackets, 0)
		if link.BufferLength != 0 {
			c.Between("BufferLength", link.BufferLength, minSize, maxSize)
		}
	}
	for i, flow := range m.Flows {
		c.At("Flows", i, flow.Name)
		c.Dist("Arrivals", flow.Arrivals)
		c.Between("Arrivals rate", flow.Arrivals.Rate(), 0, maxSize)
		c.Between("Arrivals SCV", flow.Arrivals.SCV(), 0, maxSCV)
		c.Dist("Length", flow.Length)
		c.Between("Length mean", flow.Length.Mean(), minSize, maxSize)
		c.Between("Length SCV", flow.Length.SCV(), 0, maxSCV)
		c.AtLeast("length of Route", len(flow.Route), 1)
		for hop, link := range flow.Route {
			if link < 0 || link >= len(m.Links) {
				c.Fail(check.Place("Route", hop, ""), fmt.Sprint(link), fmt.Sprintf("an index of Links, from 0 to %d", len(m.Links)-1))
			}
		}
	}
	return c.Err()
}

func (m Network) checkRouting(c *check.Checker) {
	checkMatrix(c, "Routing", m.Routing, len(m.Links), 0, 1)
	for i := 0; i < len(m.Links) && c.Err() == nil; i++ {
		if sum := floats.Sum(mat.Row(nil, i, m.Routing)); sum > 1+inputTolerance {
			c.That(false, fmt.Sprintf("sum of row %d of Routing", i), sum, "at most 1")
		}
	}
}

// Solve returns the steady state. A network without loops takes one pass over
// the links. One with loops is swept until it settles, which has not been
// proved to happen, or gives [teletraffic.ErrNoConvergence].
func (m Network) Solve(ctx context.Context) (NetworkResult, error) {
	if err := begin(ctx, m.Validate()); err != nil {
		return NetworkResult{}, err
	}
	s := newSweeper(m)
	if err := s.settle(ctx); err != nil {
		return NetworkResult{}, err
	}
	r := NetworkResult{Method: cmp.Or(m.Method, Matched), Links: make([]LinkResult, len(m.Links)), Flows: make([]FlowResult, len(m.Flows))}
	for i := range s.nodes {
		r.Links[i] = s.nodes[i].result()
		r.Links[i].Name = m.Links[i].Name
		r.Warnings = append(r.Warnings, s.warnings(i)...)
	}
	for i, flow := range m.Flows {
		r.Flows[i].Name = flow.Name
		var logPassed float64
		for _, link := range flow.Route {
			logPassed += s.nodes[link].logPassed()
			r.Flows[i].MeanSojourn += r.Links[link].MeanWait + flow.Length.Mean()/m.Links[link].Speed
		}
		r.Flows[i].Loss = math.Abs(math.Expm1(logPassed))
		r.Flows[i].Throughput = flow.Arrivals.Rate() * flow.Length.Mean() * math.Exp(logPassed)
	}
	return r, nil
}
