package figure

import (
	"bytes"
	"encoding/xml"
	"flag"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

var keep = flag.String("keep", "", "a `folder` in which to leave the test's chart, to look at")

func sample() Chart {
	x := []float64{1, 2, 3, 4, 5}
	return Chart{
		Title: "Delay <ms> & loss", Subtitle: strings.Repeat("Conditions that run to more than one line. ", 4),
		X: Axis{Label: "Time (s)"}, Y: Axis{Label: "Delay (µs)", Log: true},
		Series: []Series{
			{Name: "model", X: x, Y: []float64{1, 3, 10, 30, 100}},
			{Name: "simulation, 95% interval", X: x, Y: []float64{1.2, 2.5, 11, 25, 90}, Error: []float64{2, 0.5, 2, math.NaN(), 20}, Style: Points, Colour: 1},
			{Name: "with gaps", X: x, Y: []float64{2, 0, 20, 40, math.Inf(1)}, Style: Dashed},
		},
	}
}

func TestSave(t *testing.T) {
	chart, dir := sample(), filepath.Join(t.TempDir(), "new")
	if *keep != "" {
		dir = *keep
	}
	if err := chart.Save(dir, "chart"); err != nil {
		t.Fatal(err)
	}
	read := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(read("chart.svg"), &svg); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{chart.Title, chart.X.Label, chart.Series[1].Name, "100"} {
		if !slices.Contains(svg.Texts, want) {
			t.Errorf("the SVG has the texts %q, want %q among them", svg.Texts, want)
		}
	}
	if _, err := png.Decode(bytes.NewReader(read("chart.png"))); err != nil {
		t.Error(err)
	}
}

func TestGapsBreakALine(t *testing.T) {
	chart := sample()
	if runs := chart.runs(chart.Series[2]); len(runs) != 2 || len(runs[0]) != 1 || len(runs[1]) != 2 {
		t.Errorf("got the runs %v", runs)
	}
}

func TestAwkwardRanges(t *testing.T) {
	for _, y := range [][]float64{{0, 0}, {5, 5}, {1e-300, 1e300}, {-1e300, 1e300}, {1, 1 + 1e-15}} {
		for _, log := range []bool{false, y[1] > 0} {
			chart := Chart{Title: "t", X: Axis{Label: "x"}, Y: Axis{Label: "y", Log: log}, Series: []Series{{X: []float64{1, 1}, Y: y}}}
			if svg, err := asSVG(chart); err != nil || bytes.Contains(svg, []byte("NaN")) {
				t.Errorf("%v, log %v: got NaN or the error %v", y, log, err)
			}
		}
	}
}

func TestTicks(t *testing.T) {
	var labels []string
	for _, tick := range slices.Concat(linearTicks(-0.1, 0.35), logTicks(1e-12, 2), logTicks(8, 60)) {
		labels = append(labels, tick.Label)
	}
	if got, want := strings.Join(labels, " "), "-0.1 0 0.1 0.2 0.3 1e-12 1e-10 1e-8 1e-6 1e-4 0.01 1 10 20 30 40 50 60"; got != want {
		t.Errorf("got the labels %s, want %s", got, want)
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*Chart){
		"no Title":            func(c *Chart) { c.Title = "" },
		"X axis has no Label": func(c *Chart) { c.X.Label = "" },
		"from 0 to 5":         func(c *Chart) { c.Y.Max = 5 },
		"5 X, 0 Y":            func(c *Chart) { c.Series[0].Y = nil },
		`Style "wavy"`:        func(c *Chart) { c.Series[0].Style = "wavy" },
		"no point":            func(c *Chart) { c.Series = nil },
	} {
		chart := sample()
		spoil(&chart)
		if err := chart.Save(t.TempDir(), "chart"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestAxisPassesZeroOnlyIfAValueDoes(t *testing.T) {
	for _, c := range []struct {
		y, halfWidths []float64
		negative      bool
	}{
		{y: []float64{0, 0}},
		{y: []float64{0, 3}, halfWidths: []float64{0.5, 0.5}},
		{y: []float64{-0.1, 3}, negative: true},
	} {
		var chart Chart
		p := plot.New()
		p.Add(chart.curve(Series{X: []float64{0, 1}, Y: c.y, Error: c.halfWidths}, 0))
		if chart.Y.apply(&p.Y); p.Y.Min < 0 != c.negative || p.Y.Max <= p.Y.Min {
			t.Errorf("%v: the axis runs from %g to %g", c.y, p.Y.Min, p.Y.Max)
		}
	}
}
