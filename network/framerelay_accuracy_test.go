package network_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

var resimulateCarriers = flag.Bool("framerelay.simulate", false, "simulate the frame-relay networks again, which takes minutes, and rewrite "+carriersFile)

const (
	carriersFile = "testdata/framerelay.json"
	// The constants of the switch model were fitted on seeds below 110.
	firstCarrierSeed, carrierSeeds = 200, 10
)

// simulatedCarrier holds what package sim measured in one network.
type simulatedCarrier struct {
	// BitRate is that of all the circuits, by which to recognise the network.
	BitRate float64
	// The rest is by circuit, in seconds. HalfWidth is that of Mean.
	Mean, HalfWidth, StdDev, P99 []float64
}

func totalBitRate(n network.Network) (sum float64) {
	for _, c := range n.Circuits {
		sum += c.BitRate()
	}
	return sum
}

func eachCarrier(do func(family carrier, name string, n network.Network)) {
	for _, family := range carriers {
		for i := range uint64(carrierSeeds) {
			do(family, fmt.Sprint(family.name, firstCarrierSeed+i), family.build(firstCarrierSeed+i))
		}
	}
}

func simulateCarriers(t *testing.T) {
	all := map[string]simulatedCarrier{}
	add := func(list *[]float64, x float64) {
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.4g", x), 64)
		*list = append(*list, rounded)
	}
	eachCarrier(func(_ carrier, name string, n network.Network) {
		res, err := sim.Simulation{Network: n, Precision: 0.02, Transmissions: 8e6}.Solve(t.Context())
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		s := simulatedCarrier{BitRate: totalBitRate(n)}
		for _, c := range res.Circuits {
			add(&s.Mean, c.DelaySeconds.Mean())
			add(&s.HalfWidth, min(c.DelaySeconds.MeanEstimate().HalfWidth, c.DelaySeconds.Mean()))
			add(&s.StdDev, c.DelaySeconds.StdDev())
			add(&s.P99, c.DelaySeconds.Quantile(0.99))
		}
		all[name] = s
	})
	data, err := json.Marshal(all)
	if err == nil {
		err = os.WriteFile(carriersFile, append(data, '\n'), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func simulatedCarriers(t *testing.T) (all map[string]simulatedCarrier) {
	if *resimulateCarriers {
		simulateCarriers(t)
	}
	data, err := os.ReadFile(carriersFile)
	if err == nil {
		err = json.Unmarshal(data, &all)
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// percents is a set of absolute errors, in per cent.
type percents []float64

func (p percents) at(share float64) float64 {
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(p)), nil)
}

func (p percents) String() string {
	if len(p) == 0 {
		return "none"
	}
	return fmt.Sprintf("%.1f / %.1f / %.0f (%d)", p.at(0.5), p.at(0.9), p.at(1), len(p))
}

// TestFrameRelayAgainstSimulation gives the figures in docs/framerelay.md.
func TestFrameRelayAgainstSimulation(t *testing.T) {
	simulated := simulatedCarriers(t)
	compared := []network.Method{network.Spitzer, network.Sarachik, network.LeGall, network.Kleinrock}
	errs := map[string]percents{}
	eachCarrier(func(family carrier, name string, n network.Network) {
		want := simulated[name]
		if !within(totalBitRate(n), want.BitRate, 1e-9) {
			t.Fatalf("%s is not the network that was simulated: run this test with -framerelay.simulate", name)
		}
		for _, n.Method = range compared {
			res := solved(t, n)
			checkSound(t, n, res)
			warned := slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == teletraffic.WarnWeakMethod })
			for i, c := range res.Circuits {
				note := func(what string, difference, scale float64) {
					key := fmt.Sprint(n.Method, " ", what)
					errs[key] = append(errs[key], 100*math.Abs(difference)/scale)
				}
				for _, group := range []string{family.name, "mean", fmt.Sprint("warned ", warned)} {
					note(group, c.DelaySeconds.Mean()-want.Mean[i], want.Mean[i])
				}
				note("jitter", c.DelaySeconds.StdDev()-want.StdDev[i], max(want.StdDev[i], want.Mean[i]/10))
				note("p99", c.DelaySeconds.Quantile(0.99)-want.P99[i], want.P99[i])
				note("half-width", want.HalfWidth[i], want.Mean[i])
			}
		}
	})

	// The most that the default's median and 90th percentile may be.
	limits := map[string][2]float64{"mean": {4, 12}, "jitter": {7, 20}, "p99": {7, 20}}
	for _, family := range carriers {
		limits[family.name] = [2]float64{5, 16}
	}
	t.Log("median / 90th percentile / worst (circuits) for ", compared)
	for _, row := range slices.Sorted(maps.Keys(limits)) {
		line := fmt.Sprintf("%-8s", row)
		for _, method := range compared {
			line += fmt.Sprintf(" | %-27v", errs[fmt.Sprint(method, " ", row)])
		}
		t.Log(line)
		if got := errs[fmt.Sprint(network.Spitzer, " ", row)]; got.at(0.5) > limits[row][0] || got.at(0.9) > limits[row][1] {
			t.Errorf("%s: errors %v, want at most %v", row, got, limits[row])
		}
	}
	for _, row := range []string{"warned true", "warned false", "half-width"} {
		t.Log(row, errs[fmt.Sprint(network.Spitzer, " ", row)])
	}
}
