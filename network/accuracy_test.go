package network_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/internal/refcase"
	"github.com/teletraffic/teletraffic/network/sim"
)

var (
	wideNetworks = flag.Int("wide", 0, "networks of each family for TestWide to simulate")
	wideSeed     = flag.Uint64("wide.seed", 0, "the seed of the first of them")
	wideCache    = flag.String("wide.cache", "", "a folder that keeps their simulated figures between runs")
)

// simulate returns the figures of a network, from the cache if they are there.
func simulate(t testing.TB, name string, n network.Network) (f refcase.Figures) {
	t.Helper()
	path := filepath.Join(*wideCache, name+".json")
	if data, err := os.ReadFile(path); *wideCache != "" && err == nil && json.Unmarshal(data, &f) == nil {
		return f
	}
	res, err := sim.Simulation{Network: n, Precision: 0.02, Transmissions: 3e7}.Solve(t.Context())
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	for _, c := range res.Circuits {
		mean := c.DelaySeconds.MeanEstimate()
		f.DelayMean, f.DelayMeanCI = append(f.DelayMean, mean.Value), append(f.DelayMeanCI, mean.HalfWidth/mean.Value)
		f.DelaySD, f.DelayP99 = append(f.DelaySD, c.DelaySeconds.StdDev()), append(f.DelayP99, c.DelaySeconds.Quantile(0.99))
		f.Loss = append(f.Loss, c.Loss.Value)
		var waits []float64
		for _, hop := range c.Hops {
			waits = append(waits, hop.WaitSeconds.Value)
		}
		f.HopWaitMean = append(f.HopWaitMean, waits)
	}
	if data, err := json.Marshal(f); *wideCache != "" && err == nil {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func TestWide(t *testing.T) {
	for _, r := range recipes {
		t.Run(r.name, func(t *testing.T) {
			for i := range uint64(*wideNetworks) {
				seed := *wideSeed + i
				simulate(t, fmt.Sprint(r.name, seed), r.build(seed))
			}
		})
	}
}

// isWarned reports whether a warning names the circuit or a link on its route.
func isWarned(res network.Result, circuit int) bool {
	places := []string{fmt.Sprintf("Circuits[%d]", circuit)}
	for _, hop := range res.Circuits[circuit].Hops {
		places = append(places, fmt.Sprintf("Links[%d]", hop.Link))
	}
	return slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool {
		place, _, _ := strings.Cut(w.Place, " ")
		return slices.Contains(places, place)
	})
}
