package netfile

import (
	"errors"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// accepted reports whether there was no fault, and requires any to be tidy.
func accepted(t *testing.T, err error) bool {
	if err != nil && !errors.Is(err, teletraffic.ErrTooLarge) {
		refused(t, err, teletraffic.ErrInvalid, "netfile: ")
	}
	return err == nil
}

func fuzzNetwork(f *testing.F, names ...string) {
	for _, name := range names {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Read(strings.NewReader(text), Options{LinkBitRate: 1e6}); accepted(t, err) {
			grouped := 0
			for _, span := range file.Spans {
				grouped += len(span.Links)
			}
			equal(t, "links in spans", grouped, len(file.Network.Links))
			var written strings.Builder
			equal(t, "error in writing", WriteJSON(&written, file.Network), nil)
			equal(t, "the network read again", mustRead(t, written.String(), Options{}).Network, file.Network)
		}
	})
}

func FuzzSNDlib(f *testing.F)    { fuzzNetwork(f, "alps.txt") }
func FuzzXML(f *testing.F)       { fuzzNetwork(f, "alps.xml", "alps.graphml") }
func FuzzGML(f *testing.F)       { fuzzNetwork(f, "alps.gml") }
func FuzzNED(f *testing.F)       { fuzzNetwork(f, "alps.ned") }
func FuzzJSON(f *testing.F)      { fuzzNetwork(f, "version1.json") }
func FuzzLinkTable(f *testing.F) { fuzzNetwork(f, "links.csv") }

func FuzzMatrices(f *testing.F) {
	pairs := fixture(f, "pairs.csv")
	for _, text := range []string{pairs, fixture(f, "square.csv"), "a b\na 0 1,5\nb 2 0", tarred("a.csv", pairs), gzipped(pairs), zipped("a.csv", pairs)} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		series, err := ReadMatrices(strings.NewReader(text), Options{BitRatePerUnit: 1})
		if accepted(t, err) && !(series[0].BitRate() >= 0) {
			t.Errorf("the total is %v", series[0].BitRate())
		}
	})
}

func FuzzTraces(f *testing.F) {
	for _, text := range []string{"0.1 64\n0.2 1500\n", "title\ntime (ms);bits\n1,5;512\n2;1.024\n", "0\t0.0\tI\t536\n1\t33.3\tB\t136\n", "\"t\",\"x\"\n\"1\",170\n\"2\",9\n"} {
		f.Add(text, uint8(0), false)
	}
	f.Fuzz(func(t *testing.T, text string, column uint8, comma bool) {
		options := secondsAndBytes
		if options.SizeColumn = int(column); comma {
			options.DecimalMark = ","
		}
		check := func(traffic network.Traffic, _ []Assumption, err error) {
			if accepted(t, err) && !(network.Circuit{Traffic: traffic}.BitRate() > 0) {
				t.Errorf("the trace %v has no rate", traffic)
			}
		}
		check(ReadPacketTrace(strings.NewReader(text), options))
		check(ReadFrameTrace(strings.NewReader(text), options))
	})
}
