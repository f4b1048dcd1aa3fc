package network_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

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
	res, err := sim.Simulation{Network: n, Precision: 0.02, Transmissions: 4e7}.Solve(t.Context())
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

// A circuit is judged only if the simulation knows its mean to judgedInterval,
// and is far off if the error passes farOff by more than that interval.
const judgedInterval, farOff = 0.1, 0.25

// tally is the record of a family of networks.
type tally struct {
	scores                          []score
	intervals                       []float64
	circuits, warned, off, unwarned int
	worstUnwarned                   float64
}

func (y *tally) add(res network.Result, simulated refcase.Figures) {
	judged, figures := network.Result{}, refcase.Figures{}
	for i, c := range res.Circuits {
		interval := simulated.DelayMeanCI[i]
		if y.circuits++; !(interval <= judgedInterval) {
			continue
		}
		judged.Circuits, y.intervals = append(judged.Circuits, c), append(y.intervals, 100*interval)
		figures.DelayMean, figures.DelaySD = append(figures.DelayMean, simulated.DelayMean[i]), append(figures.DelaySD, simulated.DelaySD[i])
		figures.DelayP99, figures.Loss = append(figures.DelayP99, simulated.DelayP99[i]), append(figures.Loss, simulated.Loss[i])
		wrong, warned := math.Abs(c.DelaySeconds.Mean()/simulated.DelayMean[i]-1), isWarned(res, i)
		if warned {
			y.warned++
		} else {
			y.worstUnwarned = max(y.worstUnwarned, 100*wrong)
		}
		if wrong > farOff+interval {
			if y.off++; !warned {
				y.unwarned++
			}
		}
	}
	y.scores = append(y.scores, scoreOf(judged, figures))
}

// TestWide prints the table in docs/accuracy.md.
func TestWide(t *testing.T) {
	if *wideNetworks == 0 {
		t.Skip("needs -wide")
	}
	for _, r := range recipes {
		t.Run(r.name, func(t *testing.T) {
			var y tally
			for i := range uint64(*wideNetworks) {
				n := r.build(*wideSeed + i)
				y.add(solved(t, n), simulate(t, fmt.Sprint(r.name, *wideSeed+i), n))
			}
			all := average(y.scores)
			t.Logf("judged=%d/%d interval=%.1f%v warned=%d off=%d unwarned=%d worst_unwarned=%.0f",
				len(y.intervals), y.circuits, stat.Mean(y.intervals, nil), all, y.warned, y.off, y.unwarned, y.worstUnwarned)
			if all.mean > 6 || 100*y.unwarned > len(y.intervals) {
				t.Error("want a mean error of at most 6%, and at most 1% of circuits far off with no warning")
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
