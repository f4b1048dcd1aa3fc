package netfile

import (
	"math"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

func totals(series []Matrix) (names []string, bitRates []float64) {
	for _, m := range series {
		names, bitRates = append(names, m.Name), append(bitRates, m.BitRate())
	}
	return names, bitRates
}

func TestArchives(t *testing.T) {
	members := []string{
		"day/hour10.csv", fixture(t, "pairs.csv"), "README.txt", "notes", "day/._hour2.csv", "\x00",
		"day/hour2.csv", "from,to,Mbps\na,b,7\n", "day/z.xml", fixture(t, "alps.xml"),
	}
	for _, archive := range []string{tarred(members...), gzipped(tarred(members...)), zipped(members...)} {
		series := mustReadMatrices(t, archive, Options{})
		names, bitRates := totals(series)
		equal(t, "names", names, []string{"20240101-0900", "day/hour2.csv", "day/hour10.csv"})
		equal(t, "rates", bitRates, []float64{352.75e6, 7e6, 1352.75e6})
		assumed(t, series[0].Assumptions, "README.txt")
	}
	whole := gzipped(tarred(members...))
	for n := range len(whole) {
		_, err := ReadMatrices(strings.NewReader(whole[:n]), Options{})
		refused(t, err, teletraffic.ErrInvalid, "")
	}
	_, err := ReadMatrices(strings.NewReader(tarred("a.csv", "from,to,Mbps\na,b,x\n")), Options{})
	refused(t, err, teletraffic.ErrInvalid, `"a.csv": line 2`)
}

func TestTables(t *testing.T) {
	names, bitRates := totals(mustReadMatrices(t, "hour,from,to,rate\n9,a,b,1\n10,a,b,2\n9,b,a,4\n", Options{BitRatePerUnit: 1e3}))
	equal(t, "series", []any{names, bitRates}, []any{[]string{"9", "10"}, []float64{5e3, 2e3}})
	want := []Demand{{From: "1", To: "2", BitRate: 5}, {From: "2", To: "1", BitRate: 7}}
	for _, text := range []string{",1,2\n1,-,5\n2,7,\n", "1 2\n1 0 5\n2 7 0\n", "from/to,2,1,Total,Notes\n1,5,x,5,ok\n2,0,7,7,\nTotal,5,7,12,\n"} {
		equal(t, text, unplaced(mustReadMatrices(t, text, Options{BitRatePerUnit: 1})[0].Demands), want)
	}
	for _, c := range [][2]string{
		{",a,b\na,0,5\nb,7,0\n", "set the option BitRatePerUnit"},
		{"10 Gbit/s backbone\n,a,b\na,0,5\nb,7,0\n", "set the option BitRatePerUnit"},
		{"Mbps,a,b,c\na,0,5,1\nb,7,0,1\n", `"c" has a column but no row`},
		{"Mbps,a,b\nz,0,5\nb,7,0\n", `line 2: the row starts with "z"`},
		{"Mbps,a,a\na,0,5\n", "two columns"},
		{"0,1,2\n1,0,3\n2,3,0\n", "names its nodes"},
		{"from,to,colour\na,b,red\n", "no heading names the traffic"},
	} {
		_, err := ReadMatrices(strings.NewReader(c[0]), Options{})
		refused(t, err, teletraffic.ErrInvalid, c[1])
	}
}

func TestWithTraffic(t *testing.T) {
	before := mustRead(t, fixture(t, "alps.txt"), Options{})
	m := mustReadMatrices(t, "from,to,Mbps\nZÜRICH,bern,10.4\nBern,Bern,1\nBern,Genève,0\n", Options{})[0]
	for _, source := range []network.Traffic{
		network.OnOff{PeakBitRate: 4e6, MeanBitRate: 1e6, BurstSeconds: 0.1},
		network.FrameTrace{FrameBytes: []float64{4000, 6000}, FramesPerSecond: 25},
	} {
		after, err := before.WithTraffic(m, Options{Source: source})
		if err != nil || after.Network.Validate() != nil {
			t.Fatal(err, after.Network.Validate())
		}
		c := after.Network.Circuits[0]
		if len(after.Network.Circuits) != 2 || c.Label() != "Zürich-Bern" || c.Count != 10 || math.Abs(c.BitRate()-10.4e6) > 1e-3 {
			t.Errorf("circuits are %+v", after.Network.Circuits)
		}
		assumed(t, after.Assumptions, "to itself")
		for _, a := range after.Assumptions {
			if strings.Contains(a.Message, "Poisson") {
				t.Errorf("an assumption about the old traffic remains: %v", a)
			}
		}
	}
	equal(t, "the original", before, mustRead(t, fixture(t, "alps.txt"), Options{}))
}
