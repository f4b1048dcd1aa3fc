package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic/network/sim"
	"github.com/teletraffic/teletraffic/polling"
)

func TestRun(t *testing.T) {
	var out strings.Builder
	dir := t.TempDir()
	if err := run(t.Context(), &out, dir); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"trades" misses its target. It waits longest at the input processor at Albany.`, "and 0 PVCs miss"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if misses := strings.Count(out.String(), "misses its target"); misses != 1 {
		t.Errorf("%d PVCs miss, want 1", misses)
	}
	for _, p := range paperTables {
		for _, extension := range []string{".svg", ".png"} {
			if _, err := os.Stat(filepath.Join(dir, p.file+extension)); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestSimulationGivesTheSameVerdicts(t *testing.T) {
	c, err := newCarrier()
	if err != nil {
		t.Fatal(err)
	}
	res, err := c.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	measured, err := sim.Simulation{Network: c.Network, Transmissions: 1e6}.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for i, pvc := range measured.Circuits {
		if got := pvc.DelaySeconds.Quantile(promised); (got > c.targets[i]) != c.misses(res, i) {
			t.Errorf("%s: simulated %.3g s, solved %.3g s, target %g s", pvc.Name, got, res.Circuits[i].DelaySeconds.Quantile(promised), c.targets[i])
		}
	}
}

func TestTitlesAreTrue(t *testing.T) {
	const heavy = 4 // load 0.85
	ratio := func(p paperTable, method polling.Method) float64 {
		waits, err := p.waits(t.Context(), method, paperLoads)
		if err != nil {
			t.Fatal(err)
		}
		return waits[heavy] / p.simulated[heavy]
	}
	if got := ratio(paperTables[0], polling.Sarachik2); math.Abs(got-1) > 0.03 {
		t.Errorf("Method 2 gives %.3g times the busy module's wait", got)
	}
	for _, method := range []polling.Method{polling.Sarachik2, polling.BoxmaMeister, polling.Kuehn} {
		if got := ratio(paperTables[1], method); got < 1.2 {
			t.Errorf("%s gives %.3g times the quiet module's wait", method, got)
		}
	}
}
