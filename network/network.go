package network

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

// Network is a set of directed links and of circuits that cross them. Links
// store and forward whole packets.
type Network struct {
	// Nodes is optional. If it is given, links may join only the nodes that
	// it lists, which catches a misspelt name.
	Nodes []Node
	// Links lists the links, each of which sends in one direction.
	Links []Link
	// Circuits lists the traffic.
	Circuits []Circuit
	// Method chooses the analysis. The zero value is the most accurate.
	Method Method
}

// Node is a place where links meet.
type Node struct {
	_ [0]func()
	// Name identifies the node. It must be unique and not empty.
	Name string
	// Position is where the node stands, if that is known. Solve ignores it.
	Position *Position
	// Switch describes the queues inside the node. If it is nil the node adds
	// no delay of its own.
	Switch *Switch
}

// Link is a line in one direction, and the queue in front of it. Several links
// may join the same two nodes.
type Link struct {
	_ [0]func()
	// Name identifies the link in routes and results. If given it must be
	// unique. The default is From + "-" + To.
	Name string
	// From and To name the nodes at the ends.
	From, To string
	// BitRate is the speed in bit/s, from 1e-6 to 1e18.
	BitRate float64
	// Lines makes the link a bundle of up to 10,000 lines, each of BitRate, that
	// share one queue. A packet takes the first line to be free. The default is 1.
	Lines int
	// PropagationSeconds is the time that a bit takes from end to end.
	PropagationSeconds float64
	// Discipline is the order of sending. The default is FIFO.
	Discipline Discipline
	// BufferPackets and BufferBytes limit what the link can hold, counting the
	// whole of any packet being sent. An arrival that would pass either limit
	// is lost, whatever its priority. Zero means no limit.
	BufferPackets int
	BufferBytes   float64
	// Weight is the link's length for shortest routes, > 0. The default is 1.
	Weight float64
	// Module matters only at a [Switch]. The links with the same Module that enter
	// a switch share an input module, and those that leave it an output module,
	// as the channels of one line do. By default a link has modules of its own.
	Module string
	// ATM marks a link that carries only 53-byte cells, so that BufferPackets
	// counts cells. It cannot be a bundle. The default Method finds its loss with
	// package matrixgeo. That is checked down to 1e-12 for sources of one kind, and
	// for mixes as far as simulation sees, about 1e-5; see docs/atm.md.
	ATM bool
}

// Capacity returns the speed of all the link's lines together, in bit/s.
func (l Link) Capacity() float64 { return float64(max(l.Lines, 1)) * l.BitRate }

// Label returns the name by which routes and results know the link: Name, or
// From + "-" + To if that is empty.
func (l Link) Label() string { return label(l.Name, l.From, l.To) }

// Reverse returns an equal link in the opposite direction. If l has a Name,
// the new link's is that followed by " reverse".
func (l Link) Reverse() Link {
	l.From, l.To = l.To, l.From
	if l.Name != "" {
		l.Name += " reverse"
	}
	return l
}

// Discipline is the order in which a link sends the packets that wait. More may
// be added.
type Discipline string

const (
	// FIFO sends packets in order of arrival.
	FIFO Discipline = ""
	// Priority sends next the oldest packet of the lowest [Circuit.Priority]
	// number. It never interrupts a packet.
	Priority Discipline = "priority"
)

// Circuit is a stream of packets along one route, in one direction. Its
// sources hand whole packets to the first link, with no access line between.
type Circuit struct {
	// Name identifies the circuit in results. It need not be unique. The
	// default is From + "-" + To.
	Name string
	// From and To name the end nodes. They may be left empty if Route is given.
	From, To string
	// Route lists the links to cross, by [Link.Label], each at most once. If it
	// is empty the circuit takes the shortest route; see [Network.Routes].
	Route []string
	// Traffic says when one source sends.
	Traffic Traffic
	// PacketBytes is the length of a packet on the line, headers included. Each
	// packet draws its length independently and keeps it. It must be left zero
	// for a trace, which has its own lengths.
	PacketBytes teletraffic.Dist
	// Count is the number of equal, independent sources. The default is 1.
	Count int
	// Priority is the circuit's class on links with the [Priority] discipline.
	// Class 0 goes first.
	Priority int
	// Profile makes the load change with time, in seconds: the sources run
	// Profile.At(t) times as fast as Traffic says. Nil means always 1. Only a
	// transient solve or simulation follows it; Solve ignores it, with a warning.
	Profile fluid.Rate
}

// Label returns the name by which results know the circuit: Name, or else
// From + "-" + To, which is empty for a circuit given by its Route alone.
func (c Circuit) Label() string { return label(c.Name, c.From, c.To) }

// Sources returns Count, or 1 if that is zero.
func (c Circuit) Sources() int { return max(c.Count, 1) }

// BitRate returns the mean rate that all the circuit's sources offer together,
// in bit/s. It is meaningful only for a valid circuit.
func (c Circuit) BitRate() float64 {
	if c.Traffic == nil {
		return 0
	}
	return float64(c.Sources()) * c.Traffic.meanBitRate(c.PacketBytes.Mean())
}

func label(name, from, to string) string {
	if name != "" || from == "" && to == "" {
		return name
	}
	return from + "-" + to
}
