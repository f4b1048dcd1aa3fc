package main

import (
	"fmt"

	"github.com/teletraffic/teletraffic/examples/internal/figure"
)

// titles holds, for each link, those of its background and of the circuit.
var titles = [3][2]string{
	{"The first link's backlog outlasts the overload", "The circuit's packets are caught in that backlog"},
	{"Traffic on the second link gains, then pays", "On the second link the circuit thins out, then surges"},
	{"Traffic on the third link feels it too", "The surge reaches the third link"},
}

// ranges holds the extent of each chart's vertical axis, likewise.
var ranges = [3][2][2]float64{{{0, 50}, {0, 5}}, {{0.7, 1.05}, {0, 0.35}}, {{0.7, 1.05}, {0, 0.35}}}

// draw saves the two halves of each of the paper's Figures 7 to 9.
func (a answers) draw(dir string) error {
	for j := range a.best.Links {
		for half, c := range []curve{a.backlog(j+1, 0), a.backlog(0, j)} {
			chart := figure.Chart{
				Title:    titles[j][half],
				Subtitle: fmt.Sprintf("After Sharma and Tipper, Figure %d(%c): %s, with A-B overloaded from 50 to 125 ms.", 7+j, 'a'+half, c.name),
				X:        figure.Axis{Label: "Time (ms)"},
				Y:        figure.Axis{Label: "Mean packets waiting or being sent", Min: ranges[j][half][0], Max: ranges[j][half][1]},
				Series:   a.series(c),
			}
			if err := chart.Save(dir, fmt.Sprintf("%s%d", [2]string{"background", "circuit"}[half], j+1)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a answers) series(c curve) []figure.Series {
	const stride = 4 // between simulated points, which would else hide the lines
	var milliseconds []float64
	points := figure.Series{Name: "simulation, 95%", Style: figure.Points}
	for k, seconds := range a.best.TimeSeconds {
		if milliseconds = append(milliseconds, 1000*seconds); k%stride == 0 {
			points.X, points.Y = append(points.X, 1000*seconds), append(points.Y, c.simulated[k].Value)
			points.Error = append(points.Error, c.simulated[k].HalfWidth)
		}
	}
	return []figure.Series{
		{Name: "default", X: milliseconds, Y: c.best},
		{Name: "paper's equations", X: milliseconds, Y: c.paper, Style: figure.Dashed},
		points,
	}
}
