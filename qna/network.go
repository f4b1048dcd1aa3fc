package qna

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

// Network is an open network of first-come, first-served queues with unlimited
// waiting room. Customers move in one of two ways: at random, from Sources by
// Arcs or Routing, or in Flows, along fixed routes.
//
// It may have 2 million nodes, and 20 million arcs or visits.
type Network struct {
	// Nodes lists the queues. Everything else refers to them by index.
	Nodes []Node

	// Sources lists the streams that enter and are then routed at random.
	Sources []Source
	// Arcs says where customers go after service. What a node's arcs leave of
	// probability 1 is the chance of leaving the network.
	Arcs []Arc
	// Routing says the same as a square matrix, in place of Arcs: row i, column
	// j is the probability of going from node i to node j. A sparse matrix is
	// read quickly if it is a [mat.NonZeroDoer].
	Routing mat.Matrix

	// Flows lists the streams that follow fixed routes. With Flows there may
	// be no Sources, Arcs or Routing.
	Flows []Flow

	// Method chooses the analysis. The zero value is the most accurate.
	Method Method
	// AllowOverload asks for a result even if some nodes have a load of 1 or
	// more. They are then flagged, their waits are +Inf, and the rest is solved
	// with the traffic that gets through them. Without it such a node is a
	// [teletraffic.UnstableError].
	AllowOverload bool
	// Progress, if not nil, is told how far Solve has come.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[Result] = Network{}

// Node is one queue with one or more equal servers.
type Node struct {
	// Name is optional, and appears in results, warnings and errors.
	Name string
	// Servers is the number of servers, up to 100 million. The default is 1.
	Servers int
	// Service is the time that one visit takes at a server, with a mean from
	// 1e-30 to 1e30. With fixed routes it is needed only by visits that have no
	// Service of their own.
	Service teletraffic.Dist
	// Multiplier is the number of customers that go on for each one that is done
	// with the node, from 1e-6 to 1e6: 3 cuts a job into three, and 0.25 packs
	// four into one. It does not apply to an arc from the node to itself, and
	// fixed routes do not allow it. The default is 1.
	Multiplier float64
}

// Arc is one possible move of a customer that has been served. Arcs between the
// same two nodes add up.
type Arc struct {
	_ [0]func()
	// From and To are indices into [Network.Nodes]. They may be equal.
	From, To int
	// Probability is the chance that a customer leaving From goes to To.
	Probability float64
}

// Source is a stream of customers that enter at one node and are then routed
// at random.
type Source struct {
	// Name is optional, and appears in errors.
	Name string
	// Node is the index of the node at which customers enter.
	Node int
	// Arrivals is the gap between customers, each gap independent of the
	// others. Its rate must be 0, or from 1e-30 to 1e30.
	Arrivals teletraffic.Dist
	// Bursts describes arrivals that come in bursts, in place of Arrivals.
	Bursts Bursts
	// Count is the number of equal, independent streams. The default is 1.
	Count int
}

// Flow is a stream of customers that all visit the same nodes in turn.
type Flow struct {
	// Name is optional, and appears in results and errors.
	Name string
	// Arrivals, Bursts and Count are as in a [Source].
	Arrivals teletraffic.Dist
	Bursts   Bursts
	Count    int
	// Route lists at least one stop. A node may come more than once.
	Route []Visit
}

// Visit is one stop on the route of a [Flow].
type Visit struct {
	// Node is an index into [Network.Nodes].
	Node int
	// Service is the time that this visit takes at a server, drawn afresh at
	// each visit. The default is the node's Service.
	Service teletraffic.Dist
}

// Validate reports the first fault in the network's fields, including a node
// whose routing probabilities add up to more than 1 and a loop that customers
// cannot leave. It does not look for overload.
func (n Network) Validate() error {
	_, err := n.compile(context.Background())
	return err
}

// Solve returns the steady state of the network.
//
// If nodes have a load of 1 or more, and AllowOverload is not set, the error
// joins a [teletraffic.UnstableError] for each of the ten worst, worst first.
func (n Network) Solve(ctx context.Context) (Result, error) { return n.solve(ctx, pointsPerOctave) }

func (n Network) solve(ctx context.Context, gridDensity int) (Result, error) {
	m, err := n.compile(ctx)
	if err != nil {
		return Result{}, err
	}
	if err := m.findRates(ctx); err != nil {
		return Result{}, err
	}
	if m.method == Dispersion {
		err = m.disperse(ctx, gridDensity)
	} else {
		err = m.propagateSCV(ctx)
	}
	if err != nil {
		return Result{}, err
	}
	return m.result(ctx)
}

func (n *Network) serviceAt(v Visit) teletraffic.Dist {
	if v.Service.IsZero() {
		return n.Nodes[v.Node].Service
	}
	return v.Service
}

func (n Node) multiplies() bool { return n.Multiplier != 0 && n.Multiplier != 1 }
