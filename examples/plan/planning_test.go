package main

import (
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic/network"
)

// squeezed lets a test ignore how a table is aligned.
func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

// An M/D/1 link of 1 Mbit/s at load 0.5 has a mean delay of 1.5 ms for 125 bytes.
// At load 0.75, which is 1.5 times the traffic, it has 2.5 ms.
func TestPlanForOneLink(t *testing.T) {
	args := []string{"-demand", "500k", "-packet", "125", "-margin", "0", saved(t, "from,to\na,b\n")}
	speeds := column(t, succeed(t, append(args, "-max-mean-delay", "1.5ms", "-links-csv")...), "speed_bps")
	if speeds[0] < 1e6*(1-1e-9) || speeds[0] > 1.011e6 || speeds[1] != speeds[0] {
		t.Errorf("bought %v, want 1 Mbit/s each way", speeds)
	}
	contains(t, squeezed(succeed(t, append(args, "-max-mean-delay", "2.5ms", "-modules", "500k=7,2M=30")...)),
		"a-b none 2 x 500 kbit/s 1 Mbit/s 50.0% 14", "can grow to 1.50 times", "1 of 1 single cuts")
	contains(t, squeezed(succeed(t, append(args, "-max-mean-delay", "1.25ms", "-speed", "1M", "-buy=false")...)),
		"2 of 2 miss it", "mean delay 1.50 ms", "must shrink to 0.66")
	contains(t, succeed(t, append(args, "-max-mean-delay", "0.5ms", "-speed", "1M", "-buy=false")...), "Headroom\n  None: ")
	contains(t, succeed(t, append(args, "-max-mean-delay", "1s", "-speed", "1M")...), "every circuit meets it", "To buy: nothing")
	contains(t, succeed(t, append(args, "-max-loss", "1e-3", "-buffers", "-speed", "1M")...), "Buffers, counting")
}

// In a triangle a cut puts two demands on each of the other links.
func TestPlanToSurvive(t *testing.T) {
	for _, links := range []string{"from,to\na,b\nb,c\nc,a\n", "from,to\na,b\nb,c\nc,a\nb,a\nc,b\na,c\n"} {
		args := []string{"-demand", "9M", "-max-load", "50%", "-modules", "10M=1", saved(t, links)}
		contains(t, squeezed(succeed(t, args...)), "2 x 10 Mbit/s 20 Mbit/s 45.0%")
		contains(t, squeezed(succeed(t, append(args, "-survive")...)), "4 x 10 Mbit/s 40 Mbit/s 22.5%", "survives each of the 3 single cuts")
	}
}

func TestPlanUsesTheFilesPrices(t *testing.T) {
	const design = `NODES (
 a b c )
LINKS ( x ( a b ) 10 0 0 5 ( 40 7 ) y ( b c ) 100 0 0 0 ( ) z ( a c ) 0 0 0 0 ( ) )
DEMANDS ( d ( a c ) 1 70 UNLIMITED )`
	contains(t, squeezed(succeed(t, "-buy", "-top", "6", saved(t, design))), "a-b 10 Mbit/s 2 x 40 Mbit/s 90 Mbit/s 77.8% 19", "not built", "stay as they are")
}

func TestPlanOfTheBuiltInNetwork(t *testing.T) {
	for routing := range routings {
		table := succeed(t, "-max-delay", "8ms", "-routing", routing, "-csv")
		if worst := slices.Max(column(t, table, "p99_delay_s")); worst > 8e-3 {
			t.Errorf("%s: the 99%% point is %g s", routing, worst)
		}
	}
}

func TestFigures(t *testing.T) {
	dir := t.TempDir()
	succeed(t, "-figures", dir, "-demand", "1M", "-max-delay", "5ms", saved(t, "from,to,Mbps\n<a>,R&D\x1b,10\n"))
	for name, want := range map[string][]string{"plan-map.svg": {"<a>", "R&D ", "10%"}, "plan-growth.svg": {"<a>-R&D ", "target", "today"}} {
		var svg struct {
			Texts []string `xml:"g>text"`
		}
		if content, err := os.ReadFile(filepath.Join(dir, name)); err != nil || xml.Unmarshal(content, &svg) != nil {
			t.Fatalf("%s: %v: %s", name, err, content)
		}
		contains(t, strings.Join(svg.Texts, "\n"), want...)
	}
}

func TestMapCrossesTheDateLine(t *testing.T) {
	var s study
	s.Network.Nodes = []network.Node{{Name: "west", Position: &network.Position{Longitude: 175}}, {Name: "east", Position: &network.Position{Longitude: -170}}}
	if places := s.places(); math.Abs(places["east"].X-places["west"].X-15) > 1e-9 {
		t.Errorf("got %v and %v, want them 15 degrees apart", places["west"], places["east"])
	}
}
