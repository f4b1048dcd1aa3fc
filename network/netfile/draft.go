package netfile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/network"
)

// draft gathers what a file says, in any format, so that what it leaves unsaid
// is decided in one place.
type draft struct {
	*source
	nodes  []draftNode
	byID   map[string]int
	links  []*draftLink
	matrix Matrix
	paths  []draftPath
	flat   bool // the coordinates are said not to be geographic
}

type draftNode struct {
	id, label string
	x, y      float64 // longitude and latitude
	placed    bool
}

type draftLink struct {
	network.Link // From and To are ids until the nodes are named
	span         Span
	line         int
	direction    Direction
	timed        bool // PropagationSeconds is given
}

// draftPath is a route that a demand may take, by the names of spans.
type draftPath struct {
	line   int
	demand string
	spans  []string
}

func newDraft(s *source) *draft { return &draft{source: s, byID: make(map[string]int)} }

func (d *draft) addNode(line int, node draftNode) {
	if _, taken := d.byID[node.id]; taken {
		d.fail(line, "node %s is listed twice", quote(node.id))
	} else if node.id == "" {
		d.fail(line, "a node has no id")
	}
	d.within(line, "bytes in a name", int64(max(len(node.id), len(node.label))), MaxNameBytes)
	d.byID[node.id] = len(d.nodes)
	d.nodes = append(d.nodes, node)
}

func (d *draft) finish() File {
	d.checkLinks()
	if !d.ok() {
		return File{}
	}
	var f File
	d.nameNodes(&f)
	d.placeNodes(&f)
	d.settlePropagation(f.Network.Nodes)
	d.settleDirections()
	d.addLinks(&f)
	d.settleSpeeds(f.Network.Links)
	d.assumeQueues(f.Network.Links)
	d.resolvePaths(f)
	if len(d.matrix.Demands) > 0 {
		d.setTraffic(&f, d.matrix)
	}
	return f
}

// checkLinks refuses links to unknown nodes and drops those that lead nowhere.
func (d *draft) checkLinks() {
	var loops []string
	kept := d.links[:0]
	for _, l := range d.links {
		for _, id := range []string{l.From, l.To} {
			if _, known := d.byID[id]; !known {
				d.fail(l.line, "a link ends at %s, which is not among the nodes", quote(id))
			}
		}
		if l.From == l.To {
			loops = append(loops, l.From)
		} else {
			kept = append(kept, l)
		}
	}
	if d.links = kept; len(loops) > 0 {
		d.assume(AboutOmissions, "links from a node to itself are left out, at %s", some(loops))
	}
	if len(kept) == 0 && len(d.matrix.Demands) > 0 {
		d.fail(0, "there are demands but no links: this is a traffic matrix, not a network")
	} else if len(kept) == 0 {
		d.fail(0, "there are no links")
	}
}

// namer makes names unique, by numbering those that repeat.
type namer map[string]int

func (n namer) unique(wanted string) string {
	name := wanted
	for n[name] > 0 {
		n[wanted]++
		name = fmt.Sprintf("%s #%d", wanted, n[wanted])
	}
	n[name] = 1
	return name
}

// nameNodes names nodes by their labels, adding the id where a label repeats.
func (d *draft) nameNodes(f *File) {
	uses := make(map[string]int, len(d.nodes))
	for _, node := range d.nodes {
		uses[cmp.Or(node.label, node.id)]++
	}
	names := make(namer, len(d.nodes))
	f.Network.Nodes = make([]network.Node, 0, len(d.nodes))
	var renamed []string
	for _, node := range d.nodes {
		name := cmp.Or(node.label, node.id)
		if uses[name] > 1 {
			name += " #" + node.id
			renamed = append(renamed, name)
		}
		f.Network.Nodes = append(f.Network.Nodes, network.Node{Name: names.unique(name)})
	}
	if len(renamed) > 0 {
		d.assume(AboutNames, "nodes that share a label are told apart by their ids: %s", some(renamed))
	}
}

func (d *draft) placeNodes(f *File) {
	for _, node := range d.nodes {
		d.flat = d.flat || node.placed && (math.Abs(node.x) > 180 || math.Abs(node.y) > 90)
	}
	if d.flat {
		f.Layout = make(map[string][2]float64)
	}
	for i, node := range d.nodes {
		if node.placed && d.flat {
			f.Layout[f.Network.Nodes[i].Name] = [2]float64{node.x, node.y}
		} else if node.placed {
			f.Network.Nodes[i].Position = &network.Position{Longitude: node.x, Latitude: node.y}
		}
	}
}

func (d *draft) settlePropagation(nodes []network.Node) {
	measured, unknown := 0, 0
	for _, l := range d.links {
		from, to := nodes[d.byID[l.From]], nodes[d.byID[l.To]]
		l.From, l.To = from.Name, to.Name
		switch {
		case l.timed:
		case from.Position != nil && to.Position != nil:
			l.PropagationSeconds = from.Position.FibreSeconds(*to.Position)
			measured++
		default:
			unknown++
		}
	}
	if measured > 0 {
		d.assume(AboutPropagation, "propagation on %s is from the coordinates: great circles at 200,000 km/s", share(measured, len(d.links)))
	}
	if unknown > 0 && d.flat {
		d.assume(AboutPropagation, "the coordinates are not longitude and latitude: propagation on %s is taken as 0", share(unknown, len(d.links)))
	} else if unknown > 0 {
		d.assume(AboutPropagation, "propagation on %s is taken as 0, for want of a delay or of coordinates", share(unknown, len(d.links)))
	}
}

func share(part, links int) string {
	if part == links {
		return "every link"
	}
	return fmt.Sprintf("%d of %d links", part, links)
}

func (d *draft) settleDirections() {
	listed := make(map[[2]string]int)
	for _, l := range d.links {
		if l.direction == DefaultDirection {
			listed[[2]string{l.From, l.To}]++
		}
	}
	mirrored := 0
	for ends := range listed {
		if listed[[2]string{ends[1], ends[0]}] > 0 {
			mirrored++
		}
	}
	direction := cmp.Or(d.options.Direction, Duplex)
	switch {
	case len(listed) == 0 || d.options.Direction != DefaultDirection:
	case mirrored == len(listed):
		direction = OneWay
		d.assume(AboutDirection, "every link is listed in both directions, so each entry is taken as one-way")
	case mirrored > 0:
		d.assume(AboutDirection, "links are taken as duplex, so where a pair of nodes is listed in both directions (%d of them) it has parallel links", mirrored/2)
	default:
		d.assume(AboutDirection, "links are taken as duplex, with the full speed in each direction")
	}
	for _, l := range d.links {
		l.direction = cmp.Or(l.direction, direction)
	}
}

func (d *draft) addLinks(f *File) {
	labels := make(namer, 2*len(d.links))
	f.reserve(len(d.links))
	for _, l := range d.links {
		l.span.InstalledBitRate = l.BitRate
		f.addSpan(l.span, l.Link, l.direction == Duplex)
	}
	for i, l := range f.Network.Links {
		if label := labels.unique(l.Label()); label != l.Label() {
			f.Network.Links[i].Name = label
		}
	}
}

// reserve makes room for spans, whose links would be costly to copy as they grew.
func (f *File) reserve(spans int) {
	f.Spans, f.Network.Links = make([]Span, 0, spans), make([]network.Link, 0, 2*spans)
}

func (f *File) addSpan(span Span, l network.Link, duplex bool) {
	span.Links, f.Network.Links = []int{len(f.Network.Links)}, append(f.Network.Links, l)
	if duplex {
		span.Links, f.Network.Links = append(span.Links, len(f.Network.Links)), append(f.Network.Links, l.Reverse())
	}
	f.Spans = append(f.Spans, span)
}

func (s *source) settleSpeeds(links []network.Link) {
	missing := 0
	for i := range links {
		if links[i].BitRate == 0 {
			links[i].BitRate = s.options.LinkBitRate
			missing++
		}
	}
	if missing > 0 && s.options.LinkBitRate > 0 {
		s.assume(AboutSpeeds, "%d of %d directed links have no speed in the file: given %s", missing, len(links), FormatBitRate(s.options.LinkBitRate))
	} else if missing > 0 {
		s.assume(AboutSpeeds, "%d of %d directed links have no speed in the file: left at 0", missing, len(links))
	}
}

func (s *source) assumeQueues(links []network.Link) {
	for _, l := range links {
		if l.BufferPackets > 0 || l.BufferBytes > 0 {
			return
		}
	}
	s.assume(AboutQueues, "no link has a buffer size: queues are taken to have no limit")
}

// resolvePaths turns each admissible path into a route of directed links.
func (d *draft) resolvePaths(f File) {
	spans := make(map[string][]int, len(f.Spans))
	for _, span := range f.Spans {
		spans[span.Name] = span.Links
	}
	demands := make(map[string]*Demand, len(d.matrix.Demands))
	for i := range d.matrix.Demands {
		demands[d.matrix.Demands[i].Name] = &d.matrix.Demands[i]
	}
	for _, path := range d.paths {
		demand := demands[path.demand]
		if demand == nil {
			d.fail(path.line, "a path is for %s, which is not among the demands", quote(path.demand))
			return
		}
		at, route := demand.From, []string(nil)
		for _, name := range path.spans {
			before := len(route)
			for _, j := range spans[name] {
				if l := f.Network.Links[j]; l.From == at && len(route) == before {
					at, route = l.To, append(route, l.Label())
				}
			}
			if len(route) == before {
				d.fail(path.line, "a path of %s takes %s, which is not a link from %s", quote(path.demand), quote(name), quote(at))
			}
		}
		if at != demand.To {
			d.fail(path.line, "a path of %s ends at %s, want %s", quote(path.demand), quote(at), quote(demand.To))
		}
		demand.Routes = append(demand.Routes, route)
	}
}
