package network_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/internal/refcase"
)

var casesFile = flag.String("cases", "testdata/reference.json", "simulated networks for TestReference and BenchmarkReference")

// score holds a network's errors in per cent, each a mean over its circuits,
// or NaN where there is nothing to compare with.
type score struct {
	mean, sd, p99 float64
	// losses counts those of 1e-4 or more, and near those that were predicted
	// within a factor of 2.
	losses, near int
}

// scoreOf compares delays without propagation, which is known exactly. The
// error of the jitter is relative to at least a tenth of the mean.
func scoreOf(res network.Result, simulated refcase.Figures) (s score) {
	var mean, sd, p99 []float64
	for i, c := range res.Circuits {
		propagation := 0.0
		for _, hop := range c.Hops {
			propagation += hop.PropagationSeconds
		}
		if len(simulated.DelayMean) > 0 {
			scale := simulated.DelayMean[i] - propagation
			mean = append(mean, math.Abs(c.DelaySeconds.Mean()-simulated.DelayMean[i])/scale)
			if len(simulated.DelaySD) > 0 {
				sd = append(sd, math.Abs(c.DelaySeconds.StdDev()-simulated.DelaySD[i])/max(simulated.DelaySD[i], scale/10))
			}
		}
		if len(simulated.DelayP99) > 0 {
			p99 = append(p99, math.Abs(c.DelaySeconds.Quantile(0.99)-simulated.DelayP99[i])/(simulated.DelayP99[i]-propagation))
		}
		if len(simulated.Loss) > 0 && simulated.Loss[i] >= 1e-4 {
			s.losses++
			if ratio := c.Loss / simulated.Loss[i]; ratio >= 0.5 && ratio <= 2 {
				s.near++
			}
		}
	}
	s.mean, s.sd, s.p99 = 100*stat.Mean(mean, nil), 100*stat.Mean(sd, nil), 100*stat.Mean(p99, nil)
	return s
}

// average pools the scores of a family of networks.
func average(scores []score) (all score) {
	over := func(of func(score) float64) float64 {
		var known []float64
		for _, s := range scores {
			if !math.IsNaN(of(s)) {
				known = append(known, of(s))
			}
		}
		return stat.Mean(known, nil)
	}
	all.mean = over(func(s score) float64 { return s.mean })
	all.sd = over(func(s score) float64 { return s.sd })
	all.p99 = over(func(s score) float64 { return s.p99 })
	for _, s := range scores {
		all.losses, all.near = all.losses+s.losses, all.near+s.near
	}
	return all
}

func (s score) loss2x() float64 { return 100 * float64(s.near) / float64(s.losses) }

func (s score) String() (line string) {
	names := []string{"mean", "sd", "p99", "loss2x"}
	for i, value := range []float64{s.mean, s.sd, s.p99, s.loss2x()} {
		if !math.IsNaN(value) {
			line += fmt.Sprintf(" %s=%.2f", names[i], value)
		}
	}
	return line
}

func TestReference(t *testing.T) {
	cases, err := refcase.Load(*casesFile)
	if err != nil || len(cases) == 0 {
		t.Fatalf("%d cases, error %v", len(cases), err)
	}
	families := map[string][]score{}
	for _, c := range cases {
		res, err := c.Network.Solve(t.Context())
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		checkSound(t, c.Network, res)
		families[c.Family] = append(families[c.Family], scoreOf(res, c.Sim))
	}
	var unlimited []score
	for _, family := range slices.Sorted(maps.Keys(families)) {
		got, limit := average(families[family]), score{mean: 4, sd: 12, p99: 12}
		t.Logf("family=%s%v", family, got)
		switch family {
		case "finite_buffer":
			limit.mean = 6
			if got.loss2x() < 85 {
				t.Errorf("%s: %.1f%% of the losses are within a factor of 2, want 85%%", family, got.loss2x())
			}
		case "omnet_nsfnet", "omnet_25":
			limit.mean = 1.5
		default:
			unlimited = append(unlimited, got)
		}
		if got.mean > limit.mean || got.sd > limit.sd || got.p99 > limit.p99 {
			t.Errorf("%s: errors%v, want at most%v", family, got, limit)
		}
	}
	// The limit on the average is for a spread of families, not for one hard one.
	if got := average(unlimited).mean; len(unlimited) > 2 && got > 2.2 {
		t.Errorf("mean delay is off by %.2f%% on average, want at most 2.2%%", got)
	}
}

func BenchmarkReference(b *testing.B) {
	cases, err := refcase.Load(*casesFile)
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) { benchmarkSolve(b, c.Network) })
	}
}

func benchmarkSolve(b *testing.B, n network.Network) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := n.Solve(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}
