package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRun(t *testing.T) {
	var out strings.Builder
	dir := t.TempDir()
	if err := run(t.Context(), &out, dir); err != nil {
		t.Fatal(err)
	}
	// At load 1 without feedback the density is flat, so the paper's loss rate
	// is a quarter of the two queues' variances.
	row := fmt.Sprintf("1.0 %.2e", (usualRatio+3*lineVariance)/4)
	if !strings.Contains(strings.Join(strings.Fields(out.String()), " "), row) {
		t.Errorf("no row starts with %q in\n%s", row, &out)
	}
	for _, s := range studies() {
		svg, err := os.ReadFile(filepath.Join(dir, s.file+".svg"))
		if err != nil || !strings.Contains(string(svg), s.variants[0].name) {
			t.Errorf("%s.svg has no legend: %v", s.file, err)
		}
		if _, err := os.Stat(filepath.Join(dir, s.file+".png")); err != nil {
			t.Error(err)
		}
	}
}

func TestTitlesAreTrue(t *testing.T) {
	for _, claim := range []struct {
		study  int
		load   float64
		rising []int // the curves, from the least loss to the most
	}{
		{0, 0.6, []int{3, 2, 1, 0}}, {0, 1.4, []int{3, 2, 1, 0}},
		{1, 0.6, []int{3, 2, 1, 0}}, {1, 1, []int{3, 2, 1, 0}},
		{2, 0.6, []int{0, 2}}, {2, 1.2, []int{2, 0}},
	} {
		s := studies()[claim.study]
		curves, err := s.curves(t.Context(), []float64{claim.load})
		if err != nil {
			t.Fatal(err)
		}
		for i := 1; i < len(claim.rising); i++ {
			if lower, upper := curves[claim.rising[i-1]], curves[claim.rising[i]]; lower.Y[0] >= upper.Y[0] {
				t.Errorf("%s: at load %g, %s loses no less than %s", s.title, claim.load, lower.Name, upper.Name)
			}
		}
	}
}
