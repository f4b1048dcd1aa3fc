package sim_test

import (
	"flag"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic/network/internal/refcase"
	"github.com/teletraffic/teletraffic/network/sim"
)

var (
	referenceFile = flag.String("reference", "../testdata/reference.json", "the file of reference cases")
	allCases      = flag.Bool("all", false, "simulate every reference case, not the first of each family, and run the slow tests")
	transmissions = flag.Float64("transmissions", 1.5e6, "the length of each run of a reference case; TestCoverage uses a fiftieth")
)

func referenceCases(t testing.TB) []refcase.Case {
	cases, err := refcase.Load(*referenceFile)
	if err != nil {
		t.Fatal(err)
	}
	var chosen []refcase.Case
	seen := make(map[string]bool)
	for _, c := range cases {
		if *allCases || !seen[c.Family] {
			chosen = append(chosen, c)
		}
		seen[c.Family] = true
	}
	return chosen
}

// agreement counts the figures that differ from the reference by no more than
// the 95% interval of the difference, and by no more than three times that.
type agreement struct{ figures, within, near float64 }

// add compares with want[i], whose relative half-width is ci[i], if those exist.
// The file's figures are rounded to the given relative error.
func (a *agreement) add(got sim.Estimate, want, ci []float64, i int, rounding float64) {
	if want == nil {
		return
	}
	theirs := 0.01 * want[i]
	if ci != nil {
		theirs = ci[i] * want[i]
	}
	interval := math.Hypot(got.HalfWidth, theirs) + rounding*want[i] + 1e-12
	a.figures++
	if math.Abs(got.Value-want[i]) <= interval {
		a.within++
	}
	if math.Abs(got.Value-want[i]) <= 3*interval {
		a.near++
	}
}

func TestReference(t *testing.T) {
	var mean, jitter, p99, loss agreement
	for seed, c := range referenceCases(t) {
		res, err := sim.Simulation{Network: c.Network, Seed: uint64(seed), Transmissions: int64(*transmissions)}.Solve(t.Context())
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		before := mean
		for i, got := range res.Circuits {
			mean.add(got.DelaySeconds.MeanEstimate(), c.Sim.DelayMean, c.Sim.DelayMeanCI, i, 5e-5)
			jitter.add(got.DelaySeconds.StdDevEstimate(), c.Sim.DelaySD, c.Sim.DelaySDCI, i, 5e-4)
			p99.add(got.DelaySeconds.QuantileEstimate(0.99), c.Sim.DelayP99, c.Sim.DelayP99CI, i, 5e-4)
			if c.Sim.Loss != nil && c.Sim.Loss[i] >= 1e-4 {
				loss.add(got.Loss, c.Sim.Loss, c.Sim.LossCI, i, 5e-3)
			}
		}
		t.Logf("%-18s %3.0f of %3.0f mean delays agree; %4d replications, warm-up %3.0f%%, precision %.3f, %d warnings",
			c.Name, mean.within-before.within, mean.figures-before.figures, res.Replications,
			100*res.WarmUpSeconds*float64(res.Replications)/res.MeasuredSeconds, res.Precision, len(res.Warnings))
	}
	// The circuits of a network share queues and so err together, which makes
	// these shares vary much more than those of independent trials.
	for name, a := range map[string]agreement{"mean delay": mean, "jitter": jitter, "99% point": p99, "loss": loss} {
		if a.figures == 0 {
			continue
		}
		t.Logf("%s: %.1f%% of %.0f figures agree, %.2f%% within three intervals", name, 100*a.within/a.figures, a.figures, 100*a.near/a.figures)
		if a.within < 0.85*a.figures || a.near < 0.99*a.figures {
			t.Errorf("%s: too few figures agree", name)
		}
	}
}

// BenchmarkReference reports the time for each measured transmission, warm-up
// and all. Run it with -cpu 1 to compare with a simulator that uses one core.
func BenchmarkReference(b *testing.B) {
	for _, c := range referenceCases(b) {
		b.Run(c.Name, func(b *testing.B) {
			for b.Loop() {
				if _, err := (sim.Simulation{Network: c.Network, Transmissions: int64(*transmissions)}).Solve(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N) / *transmissions, "ns/transmission")
		})
	}
}
