package netfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// Matrix is the traffic between nodes during one interval.
type Matrix struct {
	// Name is the interval's time as the file writes it, or else the name of
	// the archive's member. It may be empty.
	Name string
	// IntervalSeconds is the duration of the interval, or 0 if it is not given.
	IntervalSeconds float64
	// Demands are in the order of the file. A pair of nodes may repeat.
	Demands []Demand
	// Assumptions lists all that was decided where the file was silent.
	Assumptions []Assumption

	file string
}

// Demand is a mean rate from one node to another.
type Demand struct {
	// Name is the file's name for it, if any.
	Name string
	// From and To name the nodes.
	From, To string
	// BitRate is the mean rate in bit/s.
	BitRate float64
	// RoutingBitRate is the least part, in bit/s, that may be given a route of
	// its own: SNDlib's routing unit. It is 0 if the file gives none.
	RoutingBitRate float64
	// MaxLinks is the most links that its route may have, or 0 for no limit.
	MaxLinks int
	// Routes lists those that it may take, each as a [network.Circuit]'s
	// Route. If there are none it may take any.
	Routes [][]string

	line int
}

// BitRate returns the sum of the demands in bit/s.
func (m Matrix) BitRate() float64 {
	sum := 0.0
	for _, demand := range m.Demands {
		sum += demand.BitRate
	}
	return sum
}

// ReadMatricesFile is [ReadMatrices] for the file at path.
func ReadMatricesFile(path string, options Options) ([]Matrix, error) {
	return withFile(path, options, ReadMatrices)
}

// ReadMatrices reads traffic: the demands of an SNDlib file, a table that is
// square or has a row for each pair, or a tar, tar.gz or zip archive of these.
// It returns at least one matrix. Those of an archive are in order of Name, with
// digits compared as numbers; those of a table with a column of times are in the
// table's order. A fault in the file is an [*Error].
func ReadMatrices(r io.Reader, options Options) ([]Matrix, error) {
	s := newSource(r, options)
	var series []Matrix
	if in := s.decompress(r); s.ok() && (isTar(in) || isZip(in)) {
		series = s.readArchive(in)
	} else {
		s.load(in)
		series = s.readMatrices()
	}
	if !s.ok() {
		return nil, s.err
	}
	return series, nil
}

func (s *source) readMatrices() []Matrix {
	if !s.ok() {
		return nil
	}
	var series []Matrix
	switch d := newDraft(s); s.format() {
	case sndlibFormat:
		d.readSNDlib()
		series = []Matrix{d.matrix}
	case xmlFormat:
		d.readSNDlibXML(s.parseXML())
		series = []Matrix{d.matrix}
	case tableFormat:
		series = s.readMatrixTable()
	default:
		s.fail(0, "this is not a traffic matrix; want SNDlib demands or a table")
	}
	for i := range series {
		series[i].file, series[i].Assumptions = s.name, slices.Clip(s.assumed)
	}
	return series
}

// WithTraffic returns the file with circuits made from m in place of its own,
// and with its Assumptions brought up to date. Of the options it uses Source,
// PacketBytes and BothWays. A node's name may differ in letter case.
func (f File) WithTraffic(m Matrix, options Options) (File, error) {
	s := &source{name: m.file, options: options, err: options.validate()}
	s.assumed = slices.DeleteFunc(slices.Clone(f.Assumptions), func(a Assumption) bool { return a.Topic == AboutTraffic || a.Topic == AboutRoutes })
	for _, a := range m.Assumptions {
		s.assume(AboutTraffic, "in the traffic file, %s", a.Message)
	}
	if s.setTraffic(&f, m); !s.ok() {
		return File{}, s.err
	}
	f.Assumptions = s.assumed
	return f, nil
}

func (s *source) setTraffic(f *File, m Matrix) {
	template := s.typicalSource()
	if !s.ok() {
		return
	}
	find := nodeFinder(f.Network)
	f.Demands, f.Network.Circuits = nil, nil
	var local []string
	for _, demand := range m.Demands {
		for _, end := range []*string{&demand.From, &demand.To} {
			name := find(*end)
			if name == "" {
				s.fail(demand.line, "a demand names node %s, which the network does not have", quote(*end))
				return
			}
			*end = name
		}
		if demand.From != demand.To {
			f.Demands = append(f.Demands, demand)
		} else if demand.BitRate > 0 {
			local = append(local, demand.From)
		}
	}
	if len(local) > 0 {
		s.assume(AboutTraffic, "traffic from a node to itself crosses no link and is left out, at %s", some(local))
	}
	s.settleReturnTraffic(f)
	for _, demand := range f.Demands {
		f.Network.Circuits = append(f.Network.Circuits, demand.circuit(template))
	}
	s.assumeRoutes(*f)
}

// nodeFinder returns a function that gives the network's spelling of a node's
// name, or "" if there is not exactly one.
func nodeFinder(n network.Network) func(string) string {
	exact, loose := make(map[string]bool), make(map[string]string)
	add := func(name string) {
		if !exact[name] {
			exact[name] = true
			if _, clash := loose[fold(name)]; clash {
				loose[fold(name)] = ""
			} else {
				loose[fold(name)] = name
			}
		}
	}
	for _, node := range n.Nodes {
		add(node.Name)
	}
	for _, l := range n.Links {
		add(l.From)
		add(l.To)
	}
	return func(name string) string {
		if exact[name] {
			return name
		}
		return loose[fold(name)]
	}
}

// usualPackets is the customary simple mix of Internet packets on Ethernet.
var usualPackets = teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})

// typicalSource returns a circuit of one source, and its mean rate.
func (s *source) typicalSource() sourceTemplate {
	c := network.Circuit{Traffic: s.options.Source, PacketBytes: s.options.PacketBytes}
	if c.Traffic == nil {
		c.Traffic = network.Poisson{BitRate: 1}
		s.assume(AboutTraffic, "demands give only mean rates: arrivals are taken as Poisson, and burstier traffic would wait longer")
	}
	switch c.Traffic.(type) {
	case network.PacketTrace, network.FrameTrace:
		c.PacketBytes = teletraffic.Dist{}
	default:
		if c.PacketBytes.IsZero() {
			c.PacketBytes = usualPackets
			s.assume(AboutTraffic, "no packet lengths are given: taken as 64, 594 and 1518 bytes in the ratio 7:4:1")
		}
	}
	if err := validateAlone(c); err != nil {
		s.ask("Source", 0, "the typical source is not valid: %v", err)
		return sourceTemplate{}
	}
	if c.BitRate() == 0 {
		s.ask("Source", 0, "the typical source sends nothing")
	}
	return sourceTemplate{c, c.BitRate()}
}

// validateAlone checks a circuit's traffic, which package network does only as
// part of a whole.
func validateAlone(c network.Circuit) error {
	c.From, c.To = "A", "B"
	err := network.Network{Links: []network.Link{{From: "A", To: "B", BitRate: 1}}, Circuits: []network.Circuit{c}}.Validate()
	if invalid, ok := errors.AsType[*teletraffic.InvalidError](err); ok {
		return fmt.Errorf("%s is %s, want %s", invalid.Field, invalid.Got, invalid.Want)
	}
	return err
}

type sourceTemplate struct {
	circuit network.Circuit
	bitRate float64
}

func (demand Demand) circuit(typical sourceTemplate) network.Circuit {
	c := typical.circuit
	c.Name, c.From, c.To = demand.Name, demand.From, demand.To
	if _, poisson := c.Traffic.(network.Poisson); poisson || demand.BitRate == 0 {
		c.Traffic = network.Poisson{BitRate: demand.BitRate}
		if c.PacketBytes.IsZero() { // a trace cannot be scaled to silence
			c.PacketBytes = usualPackets
		}
		return c
	}
	sources := demand.BitRate / typical.bitRate
	c.Count = int(min(max(1, math.Round(sources)), 1e9))
	c.Traffic = c.Traffic.Scale(sources / float64(c.Count))
	return c
}

func (s *source) settleReturnTraffic(f *File) {
	if s.options.BothWays {
		for _, d := range f.Demands {
			if d.From, d.To, d.Routes = d.To, d.From, nil; d.Name != "" {
				d.Name += " reverse"
			}
			f.Demands = append(f.Demands, d)
		}
		return
	}
	listed := make(map[[2]string]bool, len(f.Demands))
	for _, d := range f.Demands {
		if listed[[2]string{d.To, d.From}] {
			return
		}
		listed[[2]string{d.From, d.To}] = true
	}
	if len(listed) > 1 {
		s.assume(AboutTraffic, "each pair of nodes has a demand in one direction only: no return traffic is added")
	}
}

func (s *source) assumeRoutes(f File) {
	measure := "the fewest links"
	if slices.ContainsFunc(f.Network.Links, func(l network.Link) bool { return l.Weight != 0 }) {
		measure = "the least weight"
	}
	if slices.ContainsFunc(f.Demands, func(d Demand) bool { return d.MaxLinks > 0 || len(d.Routes) > 0 }) {
		measure += ", whatever the file's admissible paths and hop limits"
	}
	s.assume(AboutRoutes, "each demand takes one route, that of %s", measure)
}
