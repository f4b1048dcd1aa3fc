package netfile

import (
	"archive/tar"
	"bytes"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

func speeds(f File) map[string]float64 {
	byLabel := make(map[string]float64)
	for _, l := range f.Network.Links {
		byLabel[l.Label()] = l.Capacity()
	}
	return byLabel
}

func TestFormatsAgree(t *testing.T) {
	want := map[string]float64{
		"Zürich-Bern": 1e9, "Bern-Zürich": 1e9, "Bern-Genève": 622.08e6, "Genève-Bern": 622.08e6, "Genève-Zürich": 155.52e6, "Zürich-Genève": 155.52e6,
	}
	for _, name := range []string{"alps.txt", "alps.xml", "alps.gml", "alps.graphml", "links.csv"} {
		f := mustRead(t, fixture(t, name), Options{})
		equal(t, name, speeds(f), want)
		equal(t, name, f.Spans[2].Links, []int{4, 5})
		if err := f.Network.Validate(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		// Geneva is 224 km from Zurich.
		if got := f.Network.Links[4].PropagationSeconds; name != "links.csv" && math.Abs(got/(224e3/2e8)-1) > 0.005 {
			t.Errorf("%s: propagation is %g s", name, got)
		}
	}
}

func TestSNDlibInFull(t *testing.T) {
	for _, name := range []string{"alps.txt", "alps.xml"} {
		f := mustRead(t, fixture(t, name), Options{BitRatePerUnit: 1}) // the file's unit prevails
		equal(t, name, f.Spans[0], Span{
			Name: "L1", Links: []int{0, 1}, InstalledBitRate: 1e9, InstalledCost: 70, RoutingCost: 2e-6, SetupCost: 30,
			Modules: []Module{{BitRate: 155.52e6, Cost: 100}, {BitRate: 622.08e6, Cost: 300}},
		})
		equal(t, name, unplaced(f.Demands), []Demand{
			{Name: "D1", From: "Zürich", To: "Genève", BitRate: 40.5e6, RoutingBitRate: 1e6, Routes: [][]string{{"Zürich-Genève"}, {"Zürich-Bern", "Bern-Genève"}}},
			{Name: "D2", From: "Genève", To: "Zürich", BitRate: 12.25e6, RoutingBitRate: 1e6, MaxLinks: 2},
			{Name: "D3", From: "Bern", To: "Zürich", BitRate: 300e6, RoutingBitRate: 1e6},
		})
		equal(t, name, f.Network.Circuits[2].BitRate(), 300e6)
		m := mustReadMatrices(t, fixture(t, name), Options{})[0]
		equal(t, name, []any{m.Name, m.IntervalSeconds, m.BitRate()}, []any{"20240101-0900", 900.0, 352.75e6})
	}
}

func TestNED(t *testing.T) {
	f := mustRead(t, fixture(t, "alps.ned"), Options{})
	equal(t, "speeds", speeds(f), map[string]float64{"zurich-bern": 1e9, "bern-zurich": 1e9, "bern-geneva": 622.08e6, "geneva-bern": 622.08e6, "geneva-zurich": 155.52e6})
	equal(t, "delay", f.Network.Links[2].PropagationSeconds, 0.5e-3)
	assumed(t, f.Assumptions, "no data rate")
}

const design = "NODES (\n a ( 300 10 )\n b ( 20 400 )\n)\nLINKS (\n x ( a b ) 0 0 0 0 ( 40 7 )\n y ( b a ) 5 0 0 0 ( )\n)\nDEMANDS (\n d ( a b ) 1 2 UNLIMITED\n)\n"

func TestSilencesAreReported(t *testing.T) {
	f := mustRead(t, design, Options{})
	equal(t, "speeds", speeds(f), map[string]float64{"a-b": 0, "b-a": 5e6})
	equal(t, "the links of a span", f.Spans[1].Links, []int{1})
	equal(t, "layout", f.Layout["b"], [2]float64{20, 400})
	for _, words := range []string{"taken as Mbit/s", "not longitude", "one-way", "left at 0", "Poisson", "packet lengths", "buffer"} {
		assumed(t, f.Assumptions, words)
	}
	f = mustRead(t, design, Options{LinkBitRate: 7e3, BitRatePerUnit: 1e3, Direction: Duplex, BothWays: true})
	equal(t, "speeds", speeds(f), map[string]float64{"a-b": 7e3, "b-a": 7e3, "b-a #2": 5e3, "a-b #2": 5e3})
	equal(t, "installed", f.Spans[0].InstalledBitRate, 0)
	equal(t, "return traffic", []any{f.Network.Circuits[1].From, f.Network.Circuits[1].BitRate()}, []any{"b", 2e3})
	assumed(t, f.Assumptions, "given 7 kbit/s")
}

func TestZooQuirks(t *testing.T) {
	f := mustRead(t, `graph [ node [ id 1 label "None" ] node [ id 2 label "None" ] node [ id 3 label "C" queueSizes "32" ]
		edge [ source 1 target 2 LinkLabel "&lt; 10 Gbps" ] edge [ source 2 target 1 LinkLabel "10 Gbps" ]
		edge [ source 3 target 3 ] edge [ source 3 target 1 bandwidth 25000.0 delay 3 ] ]`, Options{})
	equal(t, "speeds", speeds(f), map[string]float64{
		"None #1-None #2": 0, "None #2-None #1": 0, "None #2-None #1 #2": 1e10, "None #1-None #2 #2": 1e10, "C-None #1": 25e3, "None #1-C": 25e3,
	})
	for _, words := range []string{"share a label", "to itself", "from its label", "taken as bit/s", `"delay", "queuesizes"`, "taken as 0"} {
		assumed(t, f.Assumptions, words)
	}
	directed := strings.Replace(fixture(t, "alps.graphml"), "undirected", "directed", 1)
	equal(t, "directed links", len(mustRead(t, directed, Options{}).Network.Links), 3)
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, name := range []string{"alps.txt", "alps.xml", "alps.gml", "alps.graphml", "alps.ned", "version1.json"} {
		text := strings.TrimSpace(fixture(t, name))
		for n := range len(text) {
			_, err := Read(strings.NewReader(text[:n]), Options{})
			if strings.HasPrefix(strings.TrimSpace(text[n:]), "ADMISSIBLE_PATHS") {
				continue // that section is optional
			}
			if refused(t, err, teletraffic.ErrInvalid, ""); t.Failed() {
				t.Fatalf("%s cut to %d bytes", name, n)
			}
		}
	}
}

func TestFaultsNameLineAndCause(t *testing.T) {
	alps := fixture(t, "alps.txt")
	for _, c := range [][2]string{
		{" \n", "the file is empty"},
		{alps[:strings.Index(alps, "622.08 0.00")], "line 19: the file ends inside LINKS: it is cut off"},
		{strings.Replace(alps, "40.50", "40,50", 1), `line 24: the demand is "40,50", want a number with a decimal point`},
		{strings.Replace(alps, "40.50", "NaN", 1), `line 24: the demand is "NaN"`},
		{strings.Replace(alps, "1000.00", "-1", 1), `line 18: the installed capacity is "-1"`},
		{strings.Replace(alps, "L2 ( Bern", "L2 ( Basel", 1), `line 19: a link ends at "Basel"`},
		{strings.Replace(alps, "D3 ( Bern", "D3 ( Basel", 1), `line 26: a demand names node "Basel"`},
		{strings.Replace(alps, "L1 L2", "L2 L1", 1), `line 32: a path of "D1" takes "L2"`},
		{strings.Replace(alps, "MBITPERSEC", "ERLANG", 1), `line 7: the unit is "ERLANG"`},
		{"graph [ node [ id 1 ]\nnode [ id 1 ] ]", `line 2: node "1" is listed twice`},
		{`<!DOCTYPE g [<!ENTITY e "x">]><graphml>&e;</graphml>`, "bad XML"},
		{"<html/>", `the XML is a "html"`},
		{"from,to,speed\na,b,100\n", "line 2: \"speed\" is \"100\", with no unit"},
		{"from,to,Mbps\n,,Gbit/s\na,b,5\n", `line 2: the unit "Gbit/s" is not that of its heading`},
		{"from,to,delay\n,,furlongs\na,b,5\n", "the unit in \"delay (furlongs)\" is not known"},
		{"from,to,delay\na,b,5\n", "no unit"},
		{"from,to,SPEED (MB/S)\na,b,5\n", "bits or bytes"},
		{"from,to,Mbps,capacity\na,b,5,6\n", `both "Mbps" and "capacity"`},
		{"from,to,Mbps\na,b,2,5\n", "line 2: the row has 4 cells"},
		{"from,to,Mbps\na,b,1\nb,c", "cut off"},
		{"from,to,Mbps\na,b,\"1,500\"\n", "may be decimal or may group thousands; set the option DecimalMark"},
		{"from;to;Mbps\na;b;1.500\n", "may be decimal"},
		{"from;to;Mbps\na;b;1,5\nb;c;2.5\n", `line 3: the number "2.5" has the decimal mark ".", but line 2 has ","`},
		{"from,to\nZürich,b\na\xff,b\n", "line 3: the byte 0xff is not UTF-8"},
		{"from,to\n\xcc\xee\xf1\xea\xe2\xe0,b\n", "set the option Encoding"},
		{zipped("a.xml", "<a/>"), "workbook"},
		{gzipped(alps)[:200], "cut off"},
	} {
		_, err := Read(strings.NewReader(c[0]), Options{})
		refused(t, err, teletraffic.ErrInvalid, c[1])
	}
	_, err := ReadFile("testdata/absent.txt", Options{})
	refused(t, err, fs.ErrNotExist, "testdata/absent.txt: ")
	for _, bad := range []Options{{LinkBitRate: math.NaN()}, {BitRatePerUnit: -1}, {Direction: "up"}, {Encoding: "runes"}, {DecimalMark: "'"}, {Source: network.OnOff{}}} {
		_, err = Read(strings.NewReader(alps), bad)
		refused(t, err, teletraffic.ErrInvalid, "want")
	}
}

func TestLimits(t *testing.T) {
	for _, c := range [][2]string{
		{strings.Repeat("<a>", MaxDepth+1), "nesting"},
		{"graph [" + strings.Repeat(" a [", 1e5), "nesting"},
		{strings.Repeat("[", 2*MaxDepth) + strings.Repeat("]", 2*MaxDepth), "nesting"},
		{strings.Repeat(`{"a":`, 1e5), "nesting"},
		{"from,to\n" + strings.Repeat(",", 2*maxLineBytes), "bytes on a line"},
		{"from,to\na," + strings.Repeat("b", MaxNameBytes+1), "bytes in a name"},
	} {
		_, err := Read(strings.NewReader(c[0]), Options{})
		refused(t, err, teletraffic.ErrTooLarge, c[1])
	}
	for _, name := range []string{"alps.txt", "alps.xml", "alps.gml", "alps.ned", "version1.json", "links.csv"} {
		s := &source{text: fixture(t, name), items: MaxItems - 2}
		s.readNetwork()
		refused(t, s.err, teletraffic.ErrTooLarge, "items")
	}
	var header bytes.Buffer
	tar.NewWriter(&header).WriteHeader(&tar.Header{Name: "a.xml", Size: MaxFileBytes + 1})
	_, err := ReadMatrices(&header, Options{})
	refused(t, err, teletraffic.ErrTooLarge, "bytes in a member")

	// A file on disk is refused by its size, before its zeros are read.
	sparse, err := os.Create(filepath.Join(t.TempDir(), "sparse"))
	if err != nil || sparse.Truncate(MaxFileBytes+5) != nil {
		t.Fatal("cannot make a large file", err)
	}
	defer sparse.Close()
	_, err = Read(sparse, Options{})
	if large, ok := errors.AsType[*teletraffic.TooLargeError](err); !ok || large.Size != MaxFileBytes+5 {
		t.Errorf("got %v, want the size of the file", err)
	}

	// A megabyte of gzip that would inflate to a gigabyte.
	_, err = Read(strings.NewReader(strings.Repeat(gzipped(strings.Repeat(" ", 1<<20)), 1<<10)), Options{})
	refused(t, err, teletraffic.ErrTooLarge, "bytes")
}

func TestParseBitRate(t *testing.T) {
	for text, want := range map[string]float64{
		"155 Mbit/s": 155e6, "4.1Mbps": 4.1e6, "10G": 1e10, "64 kb/s": 64e3, "1 MB/s": 8e6, "1 MBps": 8e6, "1 MBPS": 1e6, "1e3 bit/s": 1e3, "100 Mbit": 1e8,
	} {
		if got, err := ParseBitRate(text); got != want || err != nil {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "155", "Mbit/s", "-1G", "1 MB", "1,5G", "NaN G", "0x10 G", "1e308 Tbit/s", "1 MB/S"} {
		_, err := ParseBitRate(text)
		refused(t, err, teletraffic.ErrInvalid, "155 Mbit/s")
	}
	equal(t, "formatted", FormatBitRate(155.52e6), "155.5 Mbit/s")
}
