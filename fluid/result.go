package fluid

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Result is the course of a [Network] over time. Every curve in it has one
// value for each of Times, and is a mean over all the ways that chance could
// go, as if over very many simulations.
type Result struct {
	// Times are the network's Times, or their default.
	Times []float64
	// Nodes and Flows are in the network's order.
	Nodes []NodeResult
	Flows []FlowResult
	// Method is the roughest that any node needed, in the order
	// [Uniformization], [Lattice], [SharmaTipper].
	Method Method
	// Exact reports that the only error is that of the time step. It is false
	// if any node feeds another, is solved by [SharmaTipper], or has to estimate
	// how its customers divide among flows.
	Exact bool
	// Stiff reports that the equations of [SharmaTipper] went to the implicit
	// integrator, as the horizon spans too many service times for another.
	Stiff bool
	// Warnings tell where the method is weak.
	Warnings []teletraffic.Warning
}

// NodeResult is the course of one node, all flows together.
type NodeResult struct {
	// Name is the node's name.
	Name string
	// Method is the one used at this node.
	Method Method
	// Step is its time step, or 0 if that varied.
	Step float64
	// MeanCustomers is the number of customers present, counting those in service.
	MeanCustomers []float64
	// Utilisation is the share of the servers that are busy.
	Utilisation []float64
	// Throughput is the number of customers that finish service per unit time. If
	// the node starts with a backlog, [Lattice] averages it over a service time.
	Throughput []float64
	// Loss is the probability that an arrival finds the node full.
	Loss []float64
	// Lost is the number of customers refused since time 0.
	Lost []float64
	// MeanWait is the wait of an arrival that is admitted, without its own
	// service. Where flows differ, as under Priority, it is the longest.
	MeanWait []float64
}

// FlowResult is the course of one flow, from end to end.
type FlowResult struct {
	// Name is the flow's name.
	Name string
	// Hops follow the flow's route.
	Hops []HopResult
	// MeanSojourn is the time that a customer which enters now, and is not lost,
	// takes to leave the last node: waits, services and TravelTimes. It meets each
	// node's wait as of its mean time of arrival there, or as of the horizon if
	// that is earlier.
	MeanSojourn []float64
	// Throughput is the number of customers that leave the last node per unit time.
	Throughput []float64
	// Loss is the probability that a customer which enters now is lost on the way.
	Loss []float64
	// Lost is the number of customers refused since time 0, at all nodes.
	Lost []float64
}

// HopResult is the course of one flow at one node.
type HopResult struct {
	// Node is the node's index.
	Node int
	// MeanCustomers is the number of the flow's customers present, counting those in
	// service.
	MeanCustomers []float64
	// Throughput is the number that finish service per unit time.
	Throughput []float64
	// Lost is the number refused since time 0.
	Lost []float64
	// MeanWait is the wait of a customer that arrives at this node now and is
	// admitted, without its own service. Under Priority it depends on later
	// arrivals, whose rates are taken to stay as they are at the horizon; it is
	// +Inf if they would shut the customer out for good.
	MeanWait []float64
}

// MarshalJSON writes the result with an infinity as the string "+Inf".
func (r Result) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON writes the result with an infinity as the string "+Inf".
func (r NodeResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON writes the result with an infinity as the string "+Inf".
func (r FlowResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON writes the result with an infinity as the string "+Inf".
func (r HopResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }
