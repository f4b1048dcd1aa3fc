package tandem

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// TestAccuracy logs the errors against simulation that docs/tandem.md quotes.
// It holds the exact methods to the simulations' noise.
func TestAccuracy(t *testing.T) {
	percents := map[string][]float64{}
	record := func(r referenceRow, family, column string, got float64) {
		if want := r.number(column); want > 0 {
			percents[family] = append(percents[family], 100*(got/want-1))
		}
	}
	exact := func(r referenceRow, family string, wait Delay) {
		record(r, family+": mean", "sim_mean_wait", wait.Mean())
		r.simulated("sim_mean_wait", wait.Mean(), 0)
	}
	eachReferenceRow(t, "chain", func(r referenceRow) {
		exact(r, "Chain", solved(r.T, Chain{Rate: r.rate(), Service: r.service(), Upstream: int(r.number("upstream_stages"))}).Wait)
	})
	eachReferenceRow(t, "isolated", func(r referenceRow) {
		got := solved(r.T, r.queue())
		family := "Queue " + string(got.Method)
		if got.Method == Takacs {
			family += fmt.Sprintf(", load above 0.5 %v", got.Load > 0.5)
		}
		record(r, family+": 99% point", "sim_wait_q99", got.Wait.Quantile(0.99))
		if got.Exact {
			exact(r, family, got.Wait)
		} else {
			record(r, family+": mean", "sim_mean_wait", got.MeanWait)
		}
	})
	for _, section := range []string{"figure2", "exogenous", "tree"} {
		eachReferenceRow(t, section, func(r referenceRow) {
			m := r.merge()
			got, _, err := m.Moments()
			if err != nil {
				r.Fatal(err)
			}
			if section != "figure2" || m.Branches > 1 || m.Servers > 1 {
				family := fmt.Sprintf("Merge %s, %d servers", section, m.Servers)
				record(r, family+": mean", "sim_mean_wait", got.MeanWait)
				record(r, family+": isolated mean", "sim_mean_wait", m.isolated().moments().MeanWait)
			}
		})
	}
	for _, family := range slices.Sorted(maps.Keys(percents)) {
		e := percents[family]
		t.Logf("%-52s %3d cases, average %5.1f%%, range %+.1f%% to %+.1f%%",
			family, len(e), floats.Norm(e, 1)/float64(len(e)), slices.Min(e), slices.Max(e))
	}
}
