package netfile

import (
	"flag"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var dataDir = flag.String("data", "", "a directory with published networks, matrices and traces, which their licences keep out of the repository")

// published returns the path of the named file, wherever it is under -data.
func published(t *testing.T, name string) (found string) {
	if *dataDir == "" {
		t.Skip("needs -data")
	}
	err := filepath.WalkDir(*dataDir, func(path string, _ fs.DirEntry, err error) error {
		if filepath.Base(path) == name {
			found = path
		}
		return err
	})
	if err != nil || found == "" {
		t.Fatalf("%s is not under %s: %v", name, *dataDir, err)
	}
	return found
}

func readPublished(t *testing.T, name string) File {
	f, err := ReadFile(published(t, name), Options{LinkBitRate: 1})
	if err == nil {
		err = f.Network.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func countIf[T any](items []T, fits func(T) bool) int {
	return len(slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !fits(item) }))
}

func TestPublishedSNDlib(t *testing.T) {
	for name, want := range map[string][]int{
		"abilene.txt": {12, 15, 132, 0}, "geant.txt": {22, 36, 462, 36}, "germany50.txt": {50, 88, 662, 88},
		"polska.txt": {12, 18, 66, 18}, "ta2.txt": {65, 108, 1869, 37}, "nobel-us.txt": {14, 21, 91, 21},
		"atlanta.txt": {15, 22, 210, 3}, "janos-us-ca.txt": {39, 122, 1482, 122},
	} {
		f := readPublished(t, name)
		unbuilt := countIf(f.Spans, func(s Span) bool { return s.InstalledBitRate == 0 })
		equal(t, name+": nodes, links, demands, unbuilt links", []int{len(f.Network.Nodes), len(f.Spans), len(f.Network.Circuits), unbuilt}, want)
		equal(t, name+": coordinates are not geographic", f.Layout != nil, name == "ta2.txt" || name == "atlanta.txt")
	}
	paths := 0
	for _, demand := range readPublished(t, "polska.txt").Demands {
		paths += len(demand.Routes)
	}
	equal(t, "admissible paths", paths, 462)
	equal(t, "modules", len(readPublished(t, "nobel-us.txt").Spans[0].Modules), 40)
	equal(t, "one-way links", len(readPublished(t, "janos-us-ca.txt").Network.Links), 122)
}

func TestPublishedGraphs(t *testing.T) {
	for name, want := range map[string][]int{
		"Abilene.graphml": {11, 14, 0, 0}, "Geant2012.graphml": {40, 61, 0, 3}, "Rediris.gml": {19, 32, 1, 0}, "Kdl.gml": {754, 899, 4, 28},
		"Aarnet.graphml": {19, 24, 0, 0}, "AttMpls.graphml": {25, 57, 1, 0}, "Cogentco.gml": {197, 245, 2, 11},
		"Network_nsfnetbw.ned": {14, 21, 0, 14}, "graph-25-0.txt": {25, 112, 0, 25},
	} {
		f := readPublished(t, name)
		joined, unplaced := make(map[[2]string]bool), 0
		parallel := countIf(f.Spans, func(s Span) bool {
			first := f.Network.Links[s.Links[0]]
			again := joined[[2]string{first.From, first.To}]
			for _, j := range s.Links {
				joined[[2]string{f.Network.Links[j].From, f.Network.Links[j].To}] = true
			}
			return again
		})
		for _, node := range f.Network.Nodes {
			if node.Position == nil {
				unplaced++
			}
		}
		equal(t, name+": nodes, links, parallel links, unplaced nodes", []int{len(f.Network.Nodes), len(f.Spans), parallel, unplaced}, want)
	}
	for name, want := range map[string]int{"Geant2012.graphml": 39, "Rediris.gml": 32, "Kdl.gml": 0} {
		equal(t, name+": links with a speed", countIf(readPublished(t, name).Spans, func(s Span) bool { return s.InstalledBitRate > 0 }), want)
	}
}

func TestPublishedMatrices(t *testing.T) {
	for _, c := range []struct {
		name, network string
		want          []float64
	}{
		{"abilene-20040301-5min.tar.gz", "abilene.txt", []float64{288, 300, 2021, 5398}},
		{"geant-20050505-am-15min.tar.gz", "geant.txt", []float64{48, 900, 32440, 61635}},
		{"geant-20050505-pm-15min.tar.gz", "geant.txt", []float64{48, 900, 41485, 61954}},
	} {
		series, err := ReadMatricesFile(published(t, c.name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		_, sums := totals(series)
		got := []float64{float64(len(series)), series[0].IntervalSeconds, math.Round(slices.Min(sums) / 1e6), math.Round(slices.Max(sums) / 1e6)}
		equal(t, c.name+": intervals, seconds, least and most Mbit/s", got, c.want)
		bare := readPublished(t, c.network)
		for _, m := range series {
			f, err := bare.WithTraffic(m, Options{})
			equal(t, m.Name, []any{len(f.Network.Circuits), err}, []any{len(m.Demands), nil})
		}
	}
}

func TestPublishedTraces(t *testing.T) {
	summary := func(sizes []float64) []float64 {
		return []float64{float64(len(sizes)), math.Round(stat.Mean(sizes, nil)), slices.Max(sizes)}
	}
	open := func(name string) *os.File {
		file, err := os.Open(published(t, name))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { file.Close() })
		return file
	}
	for name, want := range map[string][]float64{
		"videoVBR.csv": {1000, 123, 389}, "Terse_Jurassic.dat": {89998, 3831, 16745}, "movietrace.data": {10000, 106860, 657824},
		"starWars4_terse.gz": {53997, 54271, 423816}, "ethernetTraffic.csv": {4000, 980},
	} {
		trace, _, err := ReadFrameTrace(open(name), secondsAndBytes)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, name+": frames, mean, largest", summary(trace.FrameBytes)[:len(want)], want)
	}
	trace, _, err := ReadPacketTrace(open("BC-pAug89-small.TL"), secondsAndBytes)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "packets, mean, largest", summary(trace.PacketBytes), []float64{10000, 450, 1518})
	equal(t, "tenths of a second", math.Round(10*trace.LoopSeconds()), 257)
}
