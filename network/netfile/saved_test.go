package netfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/teletraffic/teletraffic/network"
)

func encodedIn(code encoding.Encoding) func(string) string {
	return func(text string) string {
		out, _ := code.NewEncoder().String(text)
		return out
	}
}

var textSavings = map[string]func(string) string{
	"byte-order mark": encodedIn(unicode.UTF8BOM),
	"UTF-16":          encodedIn(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"bare UTF-16":     encodedIn(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-32":          encodedIn(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"Windows-1252":    encodedIn(charmap.Windows1252),
	"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
	"CR":              strings.NewReplacer("\n", "\r").Replace,
	"empty lines":     strings.NewReplacer("\n", "\n\n").Replace,
	"no last newline": strings.TrimSpace,
	"gzip":            gzipped,
}

var tableSavings = map[string]func(string) string{
	"semicolons":  strings.NewReplacer(",", ";", ".", ",").Replace,
	"thousands":   strings.NewReplacer(",", ";", ".", ",", "1000", "1.000", "1300", "1 300,0").Replace,
	"tabs":        strings.NewReplacer(",", "\t").Replace,
	"spaces":      strings.NewReplacer(",", " , ").Replace,
	"empty rows":  strings.NewReplacer("\n", "\n,,,\n").Replace,
	"dashes":      func(text string) string { return strings.Replace(text, "\n", "\n,-,-\n", 1) },
	"decomposed":  strings.NewReplacer("ü", "u\u0308").Replace,
	"capitals":    strings.NewReplacer("From", "FROM", "Target", "target", "Mbit/s", "MBIT/S").Replace,
	"title":       func(text string) string { return "Our network; from the survey, to be checked\n\n" + text },
	"left margin": func(text string) string { return "," + strings.ReplaceAll(text, "\n", "\n,") },
	"quotes": func(text string) string {
		return `"` + strings.NewReplacer(",", `","`, "\n", "\"\n\"").Replace(strings.TrimSpace(text)) + `"`
	},
}

// eachSaving runs check on the fixture as it might have been saved.
func eachSaving(t *testing.T, name string, check func(t *testing.T, text string)) {
	savings := []map[string]func(string) string{textSavings}
	if strings.HasSuffix(name, ".csv") {
		savings = append(savings, tableSavings)
	}
	for _, group := range savings {
		for how, save := range group {
			t.Run(name+"/"+how, func(t *testing.T) { check(t, save(fixture(t, name))) })
		}
	}
}

func TestNetworksAsPeopleSaveThem(t *testing.T) {
	for _, name := range []string{"alps.txt", "alps.xml", "alps.gml", "alps.graphml", "alps.ned", "links.csv", "version1.json"} {
		want := mustRead(t, fixture(t, name), Options{}).Network
		eachSaving(t, name, func(t *testing.T, text string) { equal(t, "network", mustRead(t, text, Options{}).Network, want) })
	}
}

func TestMatricesAsPeopleSaveThem(t *testing.T) {
	want := []Demand{{From: "Zürich", To: "Genève", BitRate: 40.5e6}, {From: "Genève", To: "Zürich", BitRate: 12.25e6}, {From: "Bern", To: "Zürich", BitRate: 1300e6}}
	for _, name := range []string{"pairs.csv", "square.csv"} {
		eachSaving(t, name, func(t *testing.T, text string) {
			equal(t, "demands", unplaced(mustReadMatrices(t, text, Options{})[0].Demands), want)
		})
	}
}

func TestCodePages(t *testing.T) {
	polish := encodedIn(charmap.Windows1250)("from,to\nŁeba,Gdańsk\n")
	equal(t, "name", mustRead(t, polish, Options{Encoding: "windows-1250"}).Network.Links[0].Label(), "Łeba-Gdańsk")
	assumed(t, mustRead(t, polish, Options{}).Assumptions, "Windows-1252")
	declared := strings.NewReplacer("utf-8", "ISO-8859-2", "Bern", "Łódź").Replace(strings.ReplaceAll(fixture(t, "alps.graphml"), "è", "e"))
	equal(t, "name", mustRead(t, encodedIn(charmap.ISO8859_2)(declared), Options{}).Network.Nodes[2].Name, "Łódź")
}

func TestWaysToGiveALink(t *testing.T) {
	want := network.Link{From: "a", To: "b", BitRate: 2.5e9, PropagationSeconds: 0.002}
	for _, text := range []string{
		"src,dst,capacity_mbps,delay_ms\na,b,2500,2\n",
		"Node A,Node B,Bandwidth [Gb/s],Length (km),Owner\na,b,2.5,400,us\n",
		"from,to,bitRate,propagationSeconds\na,b,2.5 Gbit/s,0.002\n",
		"from to Gbps latency\na b 2.5 2ms\n",
		"from,to,speed,delay\n,,Gbit/s,ms\na,b,2.5,2\nTotal,,2.5,2\n",
		"from,to,Speed (Gbit/s),Delay ms\n,,-,ms\na,b,2.5,2\n",
		"```\n| from | to | Gbps | ms |\n|---|---|---|---|\n| a | b | 2.5 | 2 |\n```\n",
		"Speeds in Mbit/s\nfrom,to,speed,delay in us\n# a comment\na,b,2500,2000\n",
		"from;to;Gbps;ms\na;b;2,500;2\n",
		"from,to,Mbps,ms\na,b,\"2,500.0\",2\n",
	} {
		equal(t, text, mustRead(t, text, Options{}).Network.Links, []network.Link{want, want.Reverse()})
	}
	got := mustRead(t, "name,from,to,kbps,weight,buffer packets,buffer (kB),duplex\nx,a,b,\"1,500\",3,20,64,no\n", Options{DecimalMark: "."})
	equal(t, "links", got.Network.Links, []network.Link{{Name: "x", From: "a", To: "b", BitRate: 1.5e6, Weight: 3, BufferPackets: 20, BufferBytes: 64e3}})
}
