package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/examples/internal/figure"
	"github.com/teletraffic/teletraffic/network"
)

// draw saves the map and the plot of growth.
func (s *study) draw(ctx context.Context, set settings, progress teletraffic.Progress) error {
	if err := s.loadMap().Save(set.figures, "plan-map"); err != nil {
		return err
	}
	chart, err := s.growthChart(ctx, set.questions, progress)
	if err != nil {
		return err
	}
	return chart.Save(set.figures, "plan-growth")
}

func (s *study) subject() string {
	name := printable(filepath.Base(s.title))
	if s.answers.changed() {
		return name + ", as planned"
	}
	return name
}

func (s *study) loadMap() figure.Map {
	busiest := s.result.Links[highest(s.result.Links, 1, func(l network.LinkResult) float64 { return l.Load })[0]]
	m := figure.Map{
		Title:    "Link loads: " + s.subject(),
		Subtitle: fmt.Sprintf("The busiest link is %s, at %.0f%%.", printable(busiest.Name), 100*busiest.Load),
	}
	places, index := s.places(), make(map[string]int)
	for i, name := range nodeNames(s.Network) {
		m.Nodes, index[name] = append(m.Nodes, figure.Node{Name: printable(name), At: places[name]}), i
	}
	for j, l := range s.Network.Links {
		link := figure.Link{From: index[l.From], To: index[l.To], Load: s.result.Links[j].Load}
		if isBuilt(l) {
			link.Speed = l.Capacity()
		}
		m.Links = append(m.Links, link)
	}
	return m
}

// places projects positions so that shapes are true at their middle latitude, with
// the seam of the globe where there are no nodes.
func (s *study) places() map[string]*r2.Vec {
	places := make(map[string]*r2.Vec)
	for name, at := range s.Layout {
		places[name] = &r2.Vec{X: at[0], Y: -at[1]} // pixels count downwards
	}
	var longitudes, latitudes []float64
	for _, node := range s.Network.Nodes {
		if p := node.Position; p != nil {
			longitudes, latitudes = append(longitudes, p.Longitude), append(latitudes, p.Latitude)
		}
	}
	if len(longitudes) == 0 {
		return places
	}
	slices.Sort(longitudes)
	west, widestGap := longitudes[0], longitudes[0]+360-longitudes[len(longitudes)-1]
	for i, longitude := range longitudes[1:] {
		if gap := longitude - longitudes[i]; gap > widestGap {
			west, widestGap = longitude, gap
		}
	}
	narrowing := math.Cos((slices.Min(latitudes) + slices.Max(latitudes)) / 2 * math.Pi / 180)
	for _, node := range s.Network.Nodes {
		if p := node.Position; p != nil {
			places[node.Name] = &r2.Vec{X: narrowing * math.Mod(p.Longitude-west+360, 360), Y: p.Latitude}
		}
	}
	return places
}
