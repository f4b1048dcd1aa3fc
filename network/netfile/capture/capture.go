// Package capture reads the times and lengths of the packets in a pcap or pcapng
// file, as traffic for a circuit. It never listens to a network, and it does not
// look inside packets: to study one direction or one flow, filter the capture
// first.
//
// It is apart from package netfile so that only programs that read captures
// link gopacket.
package capture

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

// MaxPacketBytes is the greatest length that a packet may claim, far above that
// of any merged by a network card. A capture holds at most
// [network.MaxTracePackets] packets.
const MaxPacketBytes = 16 << 20

// Options says which packets to take, and how to count their lengths.
type Options struct {
	// Interfaces lists the interfaces of a pcapng file to take, counting from 0.
	// The default is all of them.
	Interfaces []int
	// OverheadBytes, from 0 to 65535, is added to each length, for what is on the
	// line but not in a capture. For Ethernet that is usually 24: the preamble,
	// the check sequence and the gap.
	OverheadBytes float64
}

// Read returns the packets of a capture, which may be compressed by gzip, in
// order of time and with the first at time 0. Lengths are those on the wire,
// however little of each packet was saved. A file that is damaged or cut off
// gives an error that matches [teletraffic.ErrInvalid] and says at which packet.
func Read(r io.Reader, options Options) (network.PacketTrace, []netfile.Assumption, error) {
	c := check.New("capture")
	if c.Between("OverheadBytes", options.OverheadBytes, 0, 65535); c.Err() != nil {
		return network.PacketTrace{}, nil, c.Err()
	}
	got := collection{options: options, interfaces: make(map[int]bool)}
	err := got.readAll(r)
	if err == nil {
		err = got.order()
	}
	if err != nil {
		if named, ok := r.(interface{ Name() string }); ok {
			err = fmt.Errorf("%s: %w", named.Name(), err)
		}
		return network.PacketTrace{}, nil, fmt.Errorf("capture: %w", err)
	}
	return got.trace(), got.assumptions(), nil
}

// fault is something wrong with the file.
type fault string

func (f fault) Error() string { return string(f) }
func (f fault) Unwrap() error { return teletraffic.ErrInvalid }

type packet struct {
	sinceFirst time.Duration // a float64 of seconds since 1970 would lose nanoseconds
	bytes      int
}

type collection struct {
	options    Options
	packets    []packet
	first      time.Time
	interfaces map[int]bool
	read       int // packets, including those not taken
	reordered  bool
}

func (c *collection) readAll(r io.Reader) (err error) {
	// pcapgo trusts some lengths and resolutions in a pcapng file.
	defer func() {
		if cause := recover(); cause != nil {
			err = c.explain(fmt.Errorf("%v", cause))
		}
	}()
	source, err := open(r)
	if err != nil {
		return c.explain(err)
	}
	for {
		_, info, err := source.ZeroCopyReadPacketData()
		if err == io.EOF && info.CaptureLength == 0 {
			return nil
		} else if err != nil {
			return c.explain(err)
		}
		c.read++
		if err := c.add(info); err != nil {
			return err
		}
	}
}

func open(r io.Reader) (gopacket.ZeroCopyPacketDataSource, error) {
	in := bufio.NewReader(r)
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		inflated, err := gzip.NewReader(in)
		if err != nil {
			return nil, err
		}
		in = bufio.NewReader(inflated)
	}
	magic, err := in.Peek(4)
	switch string(magic) {
	case "\x0a\x0d\x0d\x0a":
		return pcapgo.NewNgReader(in, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	case "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", "\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1":
		source, err := pcapgo.NewReader(in)
		if err == nil {
			source.SetSnaplen(MaxPacketBytes) // writers often state it wrongly
		}
		return source, err
	case "":
		if err == io.EOF {
			return nil, fault("the file is empty")
		}
	}
	return nil, cmp.Or[error](err, fault("the file is neither pcap nor pcapng"))
}

func (c *collection) explain(err error) error {
	if _, ours := errors.AsType[fault](err); ours {
		return err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fault(fmt.Sprintf("the file is cut off after %d whole packets", c.read))
	}
	return fmt.Errorf("%w: %w", fault(fmt.Sprintf("the file cannot be read after %d packets", c.read)), err)
}

func (c *collection) add(info gopacket.CaptureInfo) error {
	if len(c.options.Interfaces) > 0 && !slices.Contains(c.options.Interfaces, info.InterfaceIndex) {
		return nil
	}
	if len(c.packets) == 0 {
		c.first = info.Timestamp
	}
	const century = 100 * 365 * 24 * time.Hour
	switch since := info.Timestamp.Sub(c.first); {
	case info.Timestamp.IsZero():
		return fault(fmt.Sprintf("packet %d has no time", c.read))
	case since.Abs() > century:
		return fault(fmt.Sprintf("packet %d is more than a century from the first", c.read))
	case info.Length < 1 || info.Length > MaxPacketBytes:
		return fault(fmt.Sprintf("the length of packet %d is %d, want 1 to %d", c.read, info.Length, MaxPacketBytes))
	case len(c.packets) == network.MaxTracePackets:
		return &teletraffic.TooLargeError{Package: "network", What: "packets in a trace", Size: network.MaxTracePackets + 1, Limit: network.MaxTracePackets}
	default:
		c.packets, c.interfaces[info.InterfaceIndex] = append(c.packets, packet{since, info.Length}), true
		return nil
	}
}

// order sorts the packets, which cards with several queues deliver out of turn.
func (c *collection) order() error {
	byTime := func(a, b packet) int { return cmp.Compare(a.sinceFirst, b.sinceFirst) }
	if c.reordered = !slices.IsSortedFunc(c.packets, byTime); c.reordered {
		slices.SortStableFunc(c.packets, byTime)
	}
	if n := len(c.packets); n == 0 || c.packets[0].sinceFirst == c.packets[n-1].sinceFirst {
		return fault(fmt.Sprintf("%d packets of %d were taken; want at least two, at different times", n, c.read))
	}
	return nil
}

func (c *collection) trace() network.PacketTrace {
	trace := network.PacketTrace{TimeSeconds: make([]float64, len(c.packets)), PacketBytes: make([]float64, len(c.packets))}
	for i, p := range c.packets {
		trace.TimeSeconds[i] = (p.sinceFirst - c.packets[0].sinceFirst).Seconds()
		trace.PacketBytes[i] = float64(p.bytes) + c.options.OverheadBytes
	}
	return trace
}

func (c *collection) assumptions() (list []netfile.Assumption) {
	assume := func(topic netfile.Topic, format string, args ...any) {
		list = append(list, netfile.Assumption{Topic: topic, Message: fmt.Sprintf(format, args...)})
	}
	assume(netfile.AboutTraffic, "all %d packets are taken as one stream, whichever way they went", len(c.packets))
	if len(c.interfaces) > 1 && len(c.options.Interfaces) == 0 {
		assume(netfile.AboutTraffic, "the interfaces %v are merged", slices.Sorted(maps.Keys(c.interfaces)))
	}
	if c.reordered {
		assume(netfile.AboutTraffic, "some packets were out of order, and are sorted by time")
	}
	if c.options.OverheadBytes == 0 {
		assume(netfile.AboutUnits, "nothing is added to lengths for framing that the capture leaves out")
	}
	const jumboFrameBytes = 9216
	if slices.ContainsFunc(c.packets, func(p packet) bool { return p.bytes > jumboFrameBytes }) {
		assume(netfile.AboutTraffic, "packets of over %d bytes are taken whole, though a network card may have merged them from several", jumboFrameBytes)
	}
	return list
}
