package network_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic/network"
)

func solved(t testing.TB, n network.Network) network.Result {
	t.Helper()
	res, err := n.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func within(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func wantWithin(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !within(got, want, tolerance) {
		t.Errorf("%s = %.9g, want %.9g within %g", what, got, want, tolerance)
	}
}

// checkSound tests what must hold of every result, whatever its accuracy.
func checkSound(t testing.TB, n network.Network, res network.Result) {
	t.Helper()
	probability := func(p float64) bool { return p >= 0 && p <= 1 }
	for i, c := range res.Circuits {
		sum, kept := 0.0, 1.0
		for _, hop := range c.Hops {
			if !(hop.WaitSeconds >= 0 && hop.SendingSeconds >= 0 && probability(hop.Loss)) {
				t.Fatalf("circuit %d has the hop %+v", i, hop)
			}
			sum, kept = sum+hop.Seconds(), kept*(1-hop.Loss)
		}
		d := c.DelaySeconds
		if !(probability(c.Loss) && math.Abs(1-kept-c.Loss) < 1e-9 && c.CarriedBitRate >= 0 && c.CarriedBitRate <= c.OfferedBitRate*(1+1e-9)) {
			t.Fatalf("circuit %d loses %g, its hops %g, and carries %g of %g", i, c.Loss, 1-kept, c.CarriedBitRate, c.OfferedBitRate)
		}
		if math.IsInf(d.Mean(), 1) && (c.Overloaded || c.CarriedBitRate == 0) {
			continue
		}
		median, tail := d.Quantile(0.5), d.Quantile(0.99)
		if !(within(d.Mean(), sum, 1e-9) && d.StdDev() >= 0 && median >= 0 && tail >= median*(1-1e-9) && !math.IsInf(tail+d.StdDev(), 1)) {
			t.Fatalf("circuit %d: mean %g, hops %g, jitter %g, median %g, 99%% %g", i, d.Mean(), sum, d.StdDev(), median, tail)
		}
	}
	for j, l := range res.Links {
		if !(l.Load >= 0 && probability(l.Loss) && l.WaitSeconds >= 0 && l.BacklogBytes >= 0 && l.BacklogPackets >= 0 && l.CarriedBitRate <= n.Links[j].Capacity()*(1+1e-9)) {
			t.Fatalf("link %d is %+v", j, l)
		}
	}
	if _, err := json.Marshal(res.Links); err != nil {
		t.Fatal(err)
	}
}
