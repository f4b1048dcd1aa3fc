package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic/network/plan"
)

func TestRun(t *testing.T) {
	var out strings.Builder
	dir := t.TempDir()
	if err := run(t.Context(), &out, dir); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(out.String(), `"Paris-Lyon" refuses`) {
		t.Errorf("the shared link never refuses in\n%s", &out)
	}
	legends := map[string]string{"admission": string(plan.PeakRate)}
	for _, s := range studies() {
		legends[s.file] = s.variants[0].name
	}
	for file, legend := range legends {
		svg, err := os.ReadFile(filepath.Join(dir, file+".svg"))
		if err != nil || !strings.Contains(string(svg), legend) {
			t.Errorf("%s.svg has no legend: %v", file, err)
		}
		if _, err := os.Stat(filepath.Join(dir, file+".png")); err != nil {
			t.Error(err)
		}
	}
}

func TestPredictionAdmitsMostAndKeepsTheTarget(t *testing.T) {
	fewer := 0
	for _, method := range []plan.AdmissionMethod{plan.PeakRate, plan.EquivalentCapacity, plan.Prediction} {
		f, err := fill(t.Context(), method)
		if err != nil {
			t.Fatal(err)
		}
		calls := f.calls[0] + f.calls[1] + f.calls[2]
		if loss, _ := worst(f.solution); calls <= fewer || loss > lossTarget {
			t.Errorf("%s admits %d calls, after %d, and loses %g", method, calls, fewer, loss)
		}
		fewer = calls
	}
}

// The values were computed apart from this library, to two digits.
func TestStudiesAt100Milliseconds(t *testing.T) {
	for i, wants := range [][]float64{{0.30, 5.5e-3, 6.6e-7}, {4.5e-4, 5.5e-3, 2.3e-2}, {1.1e-4, 5.5e-3, 4.2e-2}} {
		for k, want := range wants {
			v := studies()[i].variants[k]
			got, err := v.tails(t.Context(), []float64{100})
			if err != nil || math.Abs(got[0]/want-1) > 0.05 {
				t.Errorf("%s: got %v, %v; want %g", v.name, got, err, want)
			}
		}
	}
}
