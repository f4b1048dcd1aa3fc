package network_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

func solvedSeries(t testing.TB, s network.Series) network.SeriesResult {
	t.Helper()
	res, err := s.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// demand is a circuit with no name that offers a load to links of byteRate.
func demand(from, to string, load float64) network.Circuit {
	c := poissonAt(load, randomKilobyte)
	c.From, c.To = from, to
	return c
}

// seriesOn puts each list of circuits in turn on the line of links 0-1-2.
func seriesOn(intervals ...[]network.Circuit) network.Series {
	s := network.Series{Network: chain(2, network.Circuit{})} // whose own circuit is not even valid
	for k, circuits := range intervals {
		s.Intervals = append(s.Intervals, network.Interval{Name: fmt.Sprint("hour ", k), Circuits: circuits})
	}
	return s
}

func TestSeriesFindsTheWorstIntervals(t *testing.T) {
	res := solvedSeries(t, seriesOn(
		[]network.Circuit{demand("1", "2", 0.2)},
		nil,
		[]network.Circuit{demand("0", "1", 0.5), demand("1", "2", 0.9)},
		[]network.Circuit{demand("1", "2", 0.9), demand("0", "1", 0.1), demand("0", "1", 0.7)},
		[]network.Circuit{demand("0", "1", 0.6)},
	))
	want := []struct {
		name     string
		interval int
		load     float64
	}{{"1-2", 2, 0.9}, {"0-1", 3, 0.8}, {"0-1", 3, 0.8}}
	if len(res.Circuits) != len(want) || len(res.Intervals) != 5 || !res.Exact || res.Method != network.Spitzer {
		t.Fatalf("got %+v", res)
	}
	for i, w := range want {
		c := res.Circuits[i]
		if c.Name != w.name || c.From+"-"+c.To != w.name || c.WorstInterval != w.interval {
			t.Errorf("circuit %d is %q from %q, worst in interval %d; want %+v", i, c.Name, c.From, c.WorstInterval, w)
		}
		wantWithin(t, "M/M/1 delay", c.Worst.DelaySeconds.Mean(), 0.001/(1-w.load), 1e-6)
		link := res.Links[c.Worst.Hops[0].Link]
		if link.Name != w.name || link.WorstInterval != w.interval || !within(link.Worst.Load, w.load, 1e-12) {
			t.Errorf("got the link %+v, want %+v", link, w)
		}
	}
}

func TestSeriesKeepsNamesakesApart(t *testing.T) {
	first, second := demand("0", "1", 0.2), demand("1", "2", 0.5)
	first.Name, second.Name = "video", "video"
	routed := first
	routed.From, routed.To, routed.Route, routed.Count = "", "", []string{"0-1"}, 2
	res := solvedSeries(t, seriesOn([]network.Circuit{first}, []network.Circuit{second}, []network.Circuit{routed}))
	if len(res.Circuits) != 2 || res.Circuits[0].WorstInterval != 2 || res.Circuits[1].WorstInterval != 1 {
		t.Errorf("got %+v", res.Circuits)
	}
}

func TestSeriesUnderOverload(t *testing.T) {
	res := solvedSeries(t, seriesOn(
		[]network.Circuit{demand("0", "1", 0.5)}, []network.Circuit{demand("0", "1", 1.25)},
		[]network.Circuit{demand("0", "1", 2)}, []network.Circuit{demand("0", "1", 1.5)},
	))
	c := res.Circuits[0]
	if c.WorstInterval != 2 || c.WorstLossInterval != 2 || !math.IsInf(c.Worst.DelaySeconds.Mean(), 1) || !within(c.WorstLoss, 0.5, 1e-9) {
		t.Errorf("got %+v", c)
	}
	if len(res.Warnings) != 1 || !warnsOf(res.Warnings, teletraffic.WarnOverload, `Links[0] "0-1"`, `in 3 of 4 intervals, first in Intervals[1] "hour 1"`) {
		t.Errorf("got the warnings %v", res.Warnings)
	}
	if _, err := json.Marshal(res); err != nil {
		t.Error(err)
	}
}

func TestSeriesWorstLossNeedNotComeWithWorstDelay(t *testing.T) {
	s := seriesOn([]network.Circuit{demand("0", "2", 0.1), demand("1", "2", 0.85)}, []network.Circuit{demand("0", "2", 0.1), demand("0", "1", 0.9)})
	s.Network.Links[0].BufferPackets = 4
	c := solvedSeries(t, s).Circuits[0]
	if c.WorstInterval != 0 || c.WorstLossInterval != 1 || !within(c.WorstLoss, 1.0/5, 0.02) {
		t.Errorf("got %+v", c)
	}
}

func TestSeriesNamesTheFault(t *testing.T) {
	good, bad := []network.Circuit{demand("0", "1", 0.5)}, []network.Circuit{demand("0", "1", -1)}
	brokenLink := seriesOn(good)
	brokenLink.Network.Links[1].BitRate = 0
	for words, s := range map[string]network.Series{
		"network: the number of Intervals is 0":                              seriesOn(),
		`network: Intervals[1] "hour 1": Circuits[0] "0-1": Traffic.BitRate`: seriesOn(good, bad, bad, good),
		`network: Links[1] "1-2": BitRate`:                                   brokenLink,
	} {
		_, err := s.Solve(t.Context())
		for _, err := range []error{err, s.Validate()} {
			if !errors.Is(err, teletraffic.ErrInvalid) || !strings.HasPrefix(err.Error(), words) {
				t.Errorf("got %v, want %s", err, words)
			}
		}
	}
}

func TestSeriesOnAwkwardInput(t *testing.T) {
	answered := 0
	for seed := range uint64(200) {
		d := newDice(seed)
		s := network.Series{Network: d.awkwardNetwork()}
		for range d.IntN(4) {
			s.Intervals = append(s.Intervals, network.Interval{Circuits: d.awkwardNetwork().Circuits})
		}
		res, err := s.Solve(t.Context())
		if fault := s.Validate(); (fault == nil) != (err == nil) || err != nil && !refused(err) {
			t.Fatalf("seed %d: Validate gives %v and Solve %v", seed, fault, err)
		}
		for _, c := range res.Circuits {
			answered++
			for _, interval := range res.Intervals {
				for _, other := range interval.Circuits {
					if len(res.Circuits) == 1 && !(other.DelaySeconds.Mean() <= c.Worst.DelaySeconds.Mean() && other.Loss <= c.WorstLoss) {
						t.Fatalf("seed %d: %+v is worse than the worst, %+v", seed, other, c)
					}
				}
			}
		}
	}
	if answered < 30 {
		t.Errorf("only %d circuits were solved", answered)
	}
}

func TestSeriesLeavesItsInputAndReportsProgress(t *testing.T) {
	s := generatedDay(12)
	var shares []float64
	s.Progress = func(done float64) { shares = append(shares, done) }
	solvedSeries(t, s)
	if s.Progress = nil; !reflect.DeepEqual(s, generatedDay(12)) {
		t.Error("Solve changed its input")
	}
	if len(shares) != 12 || !slices.IsSorted(shares) || shares[11] != 1 {
		t.Errorf("progress went %v", shares)
	}
}

func TestSeriesStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s, reached := generatedDay(288), 0.0
	s.Progress = func(done float64) { reached = done; cancel() }
	if _, err := s.Solve(ctx); err != context.Canceled || reached == 1 {
		t.Errorf("got %v after %g of the work", err, reached)
	}
}

// generatedDay has the size of the Abilene backbone: 12 nodes, 30 links and up to
// 132 demands in each interval, of which one in fifty is missing.
func generatedDay(intervals int) (s network.Series) {
	const nodes = 12
	join := func(a, b int) {
		l := network.Link{From: fmt.Sprint(a), To: fmt.Sprint(b % nodes), BitRate: 1e10, PropagationSeconds: 0.005}
		s.Network.Links = append(s.Network.Links, l, l.Reverse())
	}
	for a := range nodes {
		if join(a, a+1); a%4 == 0 {
			join(a, a+3)
		}
	}
	d, bytes := newDice(1), teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})
	for k := range intervals {
		var interval network.Interval
		level := 1 + 0.5*math.Sin(2*math.Pi*float64(k)/float64(intervals))
		for pair := range nodes * nodes {
			if from, to := pair/nodes, pair%nodes; from != to && d.IntN(50) > 0 {
				interval.Circuits = append(interval.Circuits, network.Circuit{
					From: fmt.Sprint(from), To: fmt.Sprint(to), Traffic: network.Poisson{BitRate: level * d.spread(1e7, 5e8)}, PacketBytes: bytes,
				})
			}
		}
		s.Intervals = append(s.Intervals, interval)
	}
	return s
}

var abilene = flag.String("abilene", "", "for BenchmarkSeries, a `folder` that holds SNDlib's */abilene.txt and an archive of its matrices, */abilene-*.tar.gz")

func measuredDay(b *testing.B, dir string) network.Series {
	find := func(pattern string) string {
		paths, _ := filepath.Glob(filepath.Join(dir, "*", pattern))
		if len(paths) == 0 {
			b.Fatalf("no */%s in %s", pattern, dir)
		}
		return paths[0]
	}
	file, err := netfile.ReadFile(find("abilene.txt"), netfile.Options{})
	if err != nil {
		b.Fatal(err)
	}
	matrices, err := netfile.ReadMatricesFile(find("abilene-*.tar.gz"), netfile.Options{})
	if err != nil {
		b.Fatal(err)
	}
	s := network.Series{Network: file.Network}
	for _, m := range matrices {
		loaded, err := file.WithTraffic(m, netfile.Options{})
		if err != nil {
			b.Fatal(err)
		}
		s.Intervals = append(s.Intervals, network.Interval{Name: m.Name, Circuits: loaded.Network.Circuits})
	}
	return s
}

func BenchmarkSeries(b *testing.B) {
	s := generatedDay(288)
	if *abilene != "" {
		s = measuredDay(b, *abilene)
	}
	for b.Loop() {
		solvedSeries(b, s)
	}
	b.ReportMetric(float64(len(s.Intervals)), "intervals")
}
