package netfile

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
)

// synthetic describes a ring with chords, in one format. At scale 1 it has the
// 754 nodes and 899 links of the Topology Zoo's largest network, Kdl.
type synthetic struct{ name, start, node, middle, link, end string }

var synthetics = []synthetic{
	{
		"GML", "graph [\n",
		"  node [\n    id %[1]d\n    label \"Town %[2]d\"\n    Country \"United States\"\n    Longitude -87.12345\n    Internal 1\n    Latitude 38.%[1]d\n  ]\n", "",
		"  edge [\n    source %[1]d\n    target %[2]d\n    id \"e%[3]d\"\n  ]\n", "]\n",
	},
	{
		"GraphML", `<graphml><key id="d0" attr.name="label"/><key id="d1" attr.name="LinkSpeedRaw"/><graph>`,
		"<node id=\"%[1]d\"><data key=\"d0\">Town %[2]d</data></node>\n", "",
		"<edge source=\"%[1]d\" target=\"%[2]d\" id=\"e%[3]d\"><data key=\"d1\">1e9</data></edge>\n", "</graph></graphml>\n",
	},
	{"SNDlib", "NODES (\n", " n%[1]d ( -87.%[2]d 38.%[1]d )\n", ")\nLINKS (\n", " e%[3]d ( n%[1]d n%[2]d ) 0 0 0 0 ( 155 1 622 3 )\n", ")\nDEMANDS (\n)\n"},
	{
		"JSON", `{"version": 1, "nodes": [`, "{\"name\": \"n%[1]d\", \"position\": {\"latitude\": 38.%[2]d}},\n", `{}], "links": [`,
		"{\"name\": \"e%[3]d\", \"from\": \"n%[1]d\", \"to\": \"n%[2]d\", \"bitRate\": \"155 Mbit/s\"},\n", "{}]}",
	},
	{"CSV", "name,from,to,Mbps\n", "", "", "e%[3]d,n%[1]d,n%[2]d,155.52\n", ""},
	{"NED", "network N {\nconnections:\n", "", "", "n%[1]d.p++ <--> { datarate = 1Gbps; } <--> n%[2]d.p[%[3]d];\n", "}\n"},
	{"Pairs", "from,to,Mbps\n", "", "", "n%[1]d,n%[2]d,1.%[3]d\n", ""},
	{"Trace", "", "", "", "%[3]d.5 1%[1]d\n", ""},
}

func (s synthetic) text(scale int) string {
	var out strings.Builder
	nodes := 754 * scale
	out.WriteString(s.start)
	for i := 0; i < nodes && s.node != ""; i++ {
		fmt.Fprintf(&out, s.node, i, i%640)
	}
	out.WriteString(s.middle)
	for j := range 899 * scale {
		fmt.Fprintf(&out, s.link, j%nodes, (j+1+j/nodes*7)%nodes, j)
	}
	return out.String() + s.end
}

func (s synthetic) read(r io.Reader) (err error) {
	switch s.name {
	case "Pairs":
		_, err = ReadMatrices(r, Options{})
	case "Trace":
		_, _, err = ReadPacketTrace(r, secondsAndBytes)
	default:
		_, err = Read(r, Options{})
	}
	return err
}

func TestMemoryIsLinear(t *testing.T) {
	for _, s := range synthetics {
		allocated := func(scale int) float64 {
			in := strings.NewReader(s.text(scale))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			if err := s.read(in); err != nil {
				t.Fatal(s.name, err)
			}
			runtime.ReadMemStats(&after)
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		// Long slices grow in smaller steps than short ones, and so are copied more.
		if ratio := allocated(10) / allocated(1); ratio > 12 {
			t.Errorf("%s: ten times the input takes %.1f times the memory", s.name, ratio)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, s := range synthetics {
		for _, scale := range []int{1, 10} {
			b.Run(fmt.Sprintf("%s/x%d", s.name, scale), func(b *testing.B) {
				text := s.text(scale)
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					if err := s.read(strings.NewReader(text)); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
