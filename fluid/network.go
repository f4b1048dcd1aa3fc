package fluid

import "github.com/teletraffic/teletraffic"

// Network is a set of queues, and of flows whose rates change with time. A
// single queue is a Network of one node, whose flows are its classes.
//
// Before time 0 nothing flows, and at time 0 the nodes hold only each flow's
// Backlog.
type Network struct {
	// Nodes lists the queues. Routes refer to them by index.
	Nodes []Node
	// Flows lists the traffic.
	Flows []Flow
	// Horizon is how long to follow the network. It may span at most 1e15 mean
	// service times of the fastest node. The default is the last of Times.
	Horizon float64
	// Times lists when to report, in rising order from 0 to Horizon. The
	// default is 201 evenly spaced times, both ends included.
	Times []float64
	// Method chooses the analysis. The zero value is the most accurate.
	Method Method
	// Step, if not 0, is the time step of [Lattice] and [Uniformization] at
	// every node, and the longest step of [SharmaTipper]. By default each node
	// chooses its own, which is nearly always better.
	Step float64
	// Progress, if not nil, is told how far Solve has got.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[Result] = Network{}

// Node is a queue and its servers.
type Node struct {
	// Name identifies the node in results and errors. It is optional.
	Name string
	// Service is the time that one server takes over a customer, drawn afresh at
	// each node. It may be left zero if every flow here brings its own.
	Service teletraffic.Dist
	// Servers is the number of equal servers, at most 10,000. 0 means 1.
	Servers int
	// BufferCustomers is the most customers that the node holds, counting those in
	// service. An arrival that finds it full is lost, whatever its priority. It is
	// at least Servers and at most 1e9, or 0 for no limit.
	BufferCustomers int
	// Discipline is the order of service. The default is FIFO.
	Discipline Discipline
	// Arrivals, if set, is the shape of the gaps between all arrivals here;
	// only its SCV is used. The default is Poisson. Other shapes are known only
	// to [SharmaTipper], and only without a buffer limit.
	Arrivals teletraffic.Dist
}

// Discipline is the order in which a node serves the customers that wait.
type Discipline string

const (
	// FIFO serves customers in order of arrival.
	FIFO Discipline = ""
	// Priority serves next the oldest customer of the lowest [Flow.Priority] number.
	// It never interrupts a service.
	Priority Discipline = "priority"
)

// Flow is a Poisson stream of customers that all take one route.
type Flow struct {
	// Name identifies the flow in results and errors. It is optional.
	Name string
	// Rate is the mean number of customers that enter per unit time. It may offer a
	// node at most 1e9 customers per mean service time.
	Rate Rate
	// Route lists the nodes to visit, by index; a node may come more than once.
	// It may be left empty in a network of one node.
	Route []int
	// TravelTimes[i] is the travelling time from Route[i] to Route[i+1]. It has one
	// entry fewer than Route, or none if travel takes no time.
	TravelTimes []float64
	// Priority is the flow's class at nodes with the [Priority] discipline. The
	// lowest number goes first, and flows may share a number.
	Priority int
	// Service[i], unless it is zero, replaces the node's service time for this
	// flow at Route[i]. It is as long as Route, or empty.
	Service []teletraffic.Dist
	// Backlog[i] is the number of the flow's customers at Route[i] at time 0, when
	// the first of them begins service. The customers of flows that share a queue
	// stand in random order. It is as long as Route, or empty.
	Backlog []int
}

// route returns Route or its default.
func (f Flow) route() []int {
	if len(f.Route) == 0 {
		return []int{0}
	}
	return f.Route
}

// service returns the law of the flow's service time at a hop through node.
func (f Flow) service(hop int, node Node) teletraffic.Dist {
	if hop < len(f.Service) && !f.Service[hop].IsZero() {
		return f.Service[hop]
	}
	return node.Service
}

// horizon returns Horizon or its default.
func (n Network) horizon() float64 {
	if n.Horizon == 0 && len(n.Times) > 0 {
		return n.Times[len(n.Times)-1]
	}
	return n.Horizon
}
