package plan

import (
	"flag"
	"path/filepath"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic/network/netfile"
	"github.com/teletraffic/teletraffic/network/sim"
)

var (
	sndlibDir     = flag.String("sndlib", "", "a directory with SNDlib's polska.txt and germany50.txt, which their licence keeps out of the repository")
	transmissions = flag.Int64("transmissions", 1e9, "the length of each simulation of an SNDlib network, or 0 for none")
	studyMargin   = flag.Float64("margin", 0.1, "the Margin with which the SNDlib networks are planned")
	longStudies   = flag.Bool("exhaustive", false, "try more odd inputs, and hold more plans against exhaustive search")
)

// studyDesign is an SNDlib network whose demands run both ways as bursty sources,
// and whose packets must arrive within 8 ms 99 times in 100.
func studyDesign(t testing.TB, name string) Design {
	if *sndlibDir == "" {
		t.Skip("needs -sndlib")
	}
	file, err := netfile.ReadFile(filepath.Join(*sndlibDir, name+".txt"), netfile.Options{Source: burstySource, BothWays: true})
	if err != nil {
		t.Fatal(err)
	}
	d := Design{Network: file.Network, Target: Target{TailDelaySeconds: 0.008}, Margin: *studyMargin}
	for _, s := range file.Spans {
		span := Span{Name: s.Name, Links: s.Links, SetupCost: s.SetupCost, InstalledBitRate: s.InstalledBitRate}
		for _, m := range s.Modules {
			span.Modules = append(span.Modules, Module{BitRate: m.BitRate, Cost: m.Cost})
		}
		d.Spans = append(d.Spans, span)
	}
	return d
}

// atAnySpeed replaces each price list by the price of a bit/s in its first module.
func atAnySpeed(d Design) Design {
	d.Spans = slices.Clone(d.Spans)
	for k, s := range d.Spans {
		d.Spans[k].Modules, d.Spans[k].CostPerBitRate = nil, s.Modules[0].Cost/s.Modules[0].BitRate
	}
	return d
}

// TestStudy gives the figures in docs/planning.md.
func TestStudy(t *testing.T) {
	for _, name := range []string{"polska", "germany50"} {
		t.Run(name+"/modules", func(t *testing.T) { study(t, studyDesign(t, name), *transmissions) })
		t.Run(name+"/continuous", func(t *testing.T) { study(t, atAnySpeed(studyDesign(t, name)), *transmissions) })
	}
}

func TestStudyOfASmallMesh(t *testing.T) {
	d := meshDesign(1, 6, 2, 20)
	d.Margin = 0.1
	study(t, d, 1e7)
}

// study dimensions a design, and holds the plan against a uniform limit on load
// and against the simulator.
func study(t *testing.T, d Design, transmissions int64) {
	res := answer(t, Speeds{Design: d})
	checkNothingToSpare(t, res, false)
	uniform, maxLoad := uniformPlan(t, res)
	t.Logf("cost %.6g; a uniform load limit of %.3f costs %.6g, %.1f%% more; warnings %v", res.Cost, maxLoad, uniform, 100*(uniform/res.Cost-1), res.Warnings)
	if res.Cost > uniform {
		t.Error("the plan costs more than a uniform limit on load")
	}
	if transmissions == 0 {
		return
	}
	measured := answer(t, sim.Simulation{Network: res.Network, Transmissions: transmissions})
	met, worst, spread := 0, 0.0, 0.0
	for _, c := range measured.Circuits {
		point := c.DelaySeconds.QuantileEstimate(0.99)
		if point.Value <= d.Target.TailDelaySeconds {
			met++
		}
		if point.Value > worst {
			worst, spread = point.Value, point.HalfWidth
		}
	}
	t.Logf("simulated: %d of %d circuits meet the target, and the worst takes %.2f ± %.2f ms; %d warnings", met, len(measured.Circuits), 1e3*worst, 1e3*spread, len(measured.Warnings))
	if float64(met) < 0.95*float64(len(measured.Circuits)) || worst > 1.2*d.Target.TailDelaySeconds {
		t.Error("want at least 95% to meet it, and none to miss it by over 20%")
	}
}
