package capture

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// The sample has only 8 bytes saved of each packet, and two packets out of order.
var sample = []struct{ nanoseconds, bytes, face int }{{0, 1514, 0}, {1e9, 60, 0}, {7, 590, 1}, {2e9, 1514, 0}}

func writeSample(write func(gopacket.CaptureInfo, []byte) error) {
	for _, p := range sample {
		write(gopacket.CaptureInfo{Timestamp: time.Unix(1.7e9, int64(p.nanoseconds)), CaptureLength: 8, Length: p.bytes, InterfaceIndex: p.face}, make([]byte, 8))
	}
}

func pcap() []byte {
	var out bytes.Buffer
	w := pcapgo.NewWriterNanos(&out)
	w.WriteFileHeader(8, layers.LinkTypeEthernet)
	writeSample(w.WritePacket)
	return out.Bytes()
}

func pcapng() []byte {
	var out bytes.Buffer
	w, _ := pcapgo.NewNgWriter(&out, layers.LinkTypeEthernet)
	w.AddInterface(pcapgo.NgInterface{LinkType: layers.LinkTypeRaw})
	writeSample(w.WritePacket)
	w.Flush()
	return out.Bytes()
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Write(data)
	w.Close()
	return out.Bytes()
}

func TestRead(t *testing.T) {
	want := network.PacketTrace{TimeSeconds: []float64{0, 7e-9, 1, 2}, PacketBytes: []float64{1514, 590, 60, 1514}}
	for i, data := range [][]byte{pcap(), pcapng(), gzipped(pcap()), gzipped(pcapng())} {
		got, assumed, err := Read(bytes.NewReader(data), Options{})
		if text := fmt.Sprint(assumed); err != nil || !reflect.DeepEqual(got, want) || !strings.Contains(text, "sorted") || strings.Contains(text, "merged") != (i%2 == 1) {
			t.Errorf("file %d: got %v, %v, %v; want %v", i, got, assumed, err, want)
		}
	}
	got, _, err := Read(bytes.NewReader(pcapng()), Options{Interfaces: []int{0}, OverheadBytes: 24})
	if want := []float64{1538, 84, 1538}; err != nil || !reflect.DeepEqual(got.PacketBytes, want) {
		t.Errorf("got %v, %v; want %v", got.PacketBytes, err, want)
	}
}

// A cut between two packets cannot be seen, but any other must be refused.
func TestCuts(t *testing.T) {
	for _, data := range [][]byte{pcap(), pcapng()} {
		accepted := 0
		for n := range data {
			if _, _, err := Read(bytes.NewReader(data[:n]), Options{}); err == nil {
				accepted++
			} else if !errors.Is(err, teletraffic.ErrInvalid) {
				t.Errorf("cut to %d bytes: %v", n, err)
			}
		}
		if accepted != 2 {
			t.Errorf("%d cuts were accepted, want those after packets 2 and 3", accepted)
		}
	}
}

func TestFaults(t *testing.T) {
	huge := pcap()
	huge[24+15] = 0x7f // the top byte of the first packet's length
	for _, c := range []struct {
		data    []byte
		options Options
		cause   string
	}{
		{nil, Options{}, "empty"},
		{[]byte("0.1 64\n"), Options{}, "neither pcap nor pcapng"},
		{pcap()[:24+24+16], Options{}, "cut off after 1 whole packets"},
		{huge, Options{}, "the length of packet 1"},
		{pcapng(), Options{Interfaces: []int{5}}, "0 packets of 4"},
		{pcap(), Options{OverheadBytes: math.NaN()}, "OverheadBytes"},
	} {
		if _, _, err := Read(bytes.NewReader(c.data), c.options); !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(pcap())
	f.Add(pcapng())
	f.Fuzz(func(t *testing.T, data []byte) {
		trace, _, err := Read(bytes.NewReader(data), Options{})
		if err == nil {
			n := network.Network{Links: []network.Link{{From: "A", To: "B", BitRate: 1}}, Circuits: []network.Circuit{{From: "A", To: "B", Traffic: trace}}}
			if err := n.Validate(); err != nil {
				t.Error(err)
			}
		} else if !errors.Is(err, teletraffic.ErrInvalid) {
			t.Error(err)
		}
	})
}

// What rate did the captured packets take up on an Ethernet?
func ExampleRead() {
	file := bytes.NewReader(pcap()) // or from os.Open
	trace, _, err := Read(file, Options{OverheadBytes: 24})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d packets, %.0f bit/s\n", len(trace.PacketBytes), network.Circuit{Traffic: trace}.BitRate())
	// Output: 4 packets, 11322 bit/s
}
