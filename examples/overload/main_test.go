package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
)

func TestRun(t *testing.T) {
	var out strings.Builder
	dir := t.TempDir()
	if err := run(t.Context(), &out, 1000, dir); err != nil {
		t.Fatal(err)
	}
	// Before the overload each link is nearly M/D/1 at load 0.6, with a wait of 0.75 ms.
	if text := strings.Join(strings.Fields(out.String()), " "); !strings.Contains(text, "1000 simulations 40 ms 35.2") {
		t.Errorf("no delay of 35.2 ms in\n%s", &out)
	}
	pictures, _ := filepath.Glob(filepath.Join(dir, "*.png"))
	svg, err := os.ReadFile(filepath.Join(dir, "circuit2.svg"))
	if len(pictures) != 6 || err != nil || !strings.Contains(string(svg), "Figure 8(b)") {
		t.Errorf("got the pictures %v, and circuit2.svg is not Figure 8(b): %v", pictures, err)
	}
	if err := run(t.Context(), &out, -1, ""); !errors.Is(err, teletraffic.ErrInvalid) {
		t.Errorf("with -1 runs got %v", err)
	}
}

func TestTitlesAreTrue(t *testing.T) {
	a, err := solve(t.Context(), 2000)
	if err != nil {
		t.Fatal(err)
	}
	const before, during, after = 24, 60, 100 // 48, 120 and 200 ms
	for _, c := range []curve{a.backlog(1, 0), a.backlog(0, 0)} {
		if c.best[after] < 10*c.best[before] || c.errorOf(c.best) > c.errorOf(c.paper)/2 {
			t.Errorf("%s: the backlog does not last, or the default is not the nearer", c.name)
		}
	}
	for _, c := range []curve{a.backlog(2, 0), a.backlog(0, 1), a.backlog(3, 0), a.backlog(0, 2)} {
		if c.best[during] >= c.best[before] || slices.Max(c.best[during:]) < 1.05*c.best[before] {
			t.Errorf("%s does not fall and then rise", c.name)
		}
	}
}
