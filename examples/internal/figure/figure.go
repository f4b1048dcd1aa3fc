// Package figure draws the line charts and maps of the example programs, as SVG and PNG.
//
// The legend stands beside the plot, where it can hide nothing. The colours are
// those of Okabe and Ito, which colour-blind readers can tell apart. In SVG the
// words stay text, to be searched, copied and read aloud.
package figure

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// Chart is a set of curves on one pair of axes.
type Chart struct {
	// Title says what the chart shows, and Subtitle, which is optional, under
	// what conditions. Long ones wrap.
	Title, Subtitle string
	X, Y            Axis
	Series          []Series
}

// Axis is one of a chart's axes.
type Axis struct {
	// Label names the quantity and its unit.
	Label string
	// Log spaces the values by their logarithms.
	Log bool
	// Min and Max fix the range, and what lies outside it is cut off. If both
	// are zero the range fits the data.
	Min, Max float64
}

// Series is one curve, or one set of points. A point that the axes cannot show
// (NaN, infinite, or not positive on a log axis) is left out, and breaks a line.
type Series struct {
	// Name labels the series in the legend. Without one it is not listed.
	Name string
	X, Y []float64
	// Error, if not nil, holds the half-width of each point's error bar.
	Error []float64
	// Style is how the series is drawn.
	Style Style
	// Colour numbers a colour of the palette from 1, so that a model and its
	// simulation can share one. Zero is the series' own place in the chart.
	Colour int
}

// Style is a way to draw a [Series].
type Style string

// The styles.
const (
	Line   Style = ""
	Dashed Style = "dashed"
	Dotted Style = "dotted"
	Points Style = "points"
)

// Save writes the chart to name.svg and name.png in dir, which it creates if
// need be.
func (c Chart) Save(dir, name string) error {
	if err := c.validate(); err != nil {
		return fmt.Errorf("figure %s: %w", name, err)
	}
	return save(c, dir, name)
}

func save(d drawing, dir, name string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for extension, encode := range map[string]func(drawing) ([]byte, error){".svg": asSVG, ".png": asPNG} {
		picture, err := encode(d)
		if err != nil {
			return fmt.Errorf("figure %s: %w", name, err)
		}
		if err := os.WriteFile(filepath.Join(dir, name+extension), picture, 0o666); err != nil {
			return err
		}
	}
	return nil
}

func (c Chart) validate() error {
	if c.Title == "" {
		return errors.New("the chart has no Title")
	}
	if err := errors.Join(c.X.validate("X"), c.Y.validate("Y")); err != nil {
		return err
	}
	visible := false
	for _, s := range c.Series {
		if len(s.Y) != len(s.X) || s.Error != nil && len(s.Error) != len(s.X) {
			return fmt.Errorf("series %q has %d X, %d Y and %d Error values", s.Name, len(s.X), len(s.Y), len(s.Error))
		}
		if _, known := dashes[s.Style]; !known || s.Colour < 0 {
			return fmt.Errorf("series %q has Style %q and Colour %d", s.Name, s.Style, s.Colour)
		}
		visible = visible || len(c.runs(s)) > 0
	}
	if !visible {
		return errors.New("the chart has no point that its axes can show")
	}
	return nil
}

func (a Axis) validate(name string) error {
	if a.Label == "" {
		return fmt.Errorf("the %s axis has no Label", name)
	}
	if a.fixed() && !(a.shows(a.Min) && a.shows(a.Max) && a.Min < a.Max) {
		return fmt.Errorf("the %s axis cannot run from %g to %g", name, a.Min, a.Max)
	}
	return nil
}

func (a Axis) fixed() bool { return a.Min != 0 || a.Max != 0 }

func (a Axis) shows(value float64) bool {
	return math.Abs(value) <= 1e300 && (!a.Log || value >= 1e-300)
}

type point struct{ x, y, halfWidth float64 }

// runs returns the unbroken stretches of a series that the axes can show.
func (c Chart) runs(s Series) (runs [][]point) {
	broken := true
	for i, x := range s.X {
		if !c.X.shows(x) || !c.Y.shows(s.Y[i]) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		p := point{x: x, y: s.Y[i]}
		if s.Error != nil && s.Error[i] > 0 && s.Error[i] <= 1e300 {
			p.halfWidth = s.Error[i]
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], p)
	}
	return runs
}
