package figure

import (
	"bytes"
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func ring(names ...string) (m Map) {
	for i, name := range names {
		m.Nodes = append(m.Nodes, Node{Name: name})
		m.Links = append(m.Links, Link{From: i, To: (i + 1) % len(names), Speed: 1, Load: 0.25 * float64(i)})
	}
	return m
}

func TestMapKeepsNamesAsText(t *testing.T) {
	names := []string{"<script>", "AT&T", `"Zürich"`, "$x^2$", "]]>"}
	picture, err := asSVG(ring(names...).arranged())
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err != nil || xml.Unmarshal(picture, &svg) != nil {
		t.Fatalf("%v: %s", err, picture)
	}
	for _, want := range append(names, "75%", "overloaded") {
		if !slices.Contains(svg.Texts, want) {
			t.Errorf("the SVG has the texts %q, want %q among them", svg.Texts, want)
		}
	}
}

func TestRingIsDrawnRound(t *testing.T) {
	places := ring(strings.Split("abcdefghijkl", "")...).places()
	diameter := r2.Norm(r2.Sub(places[0], places[6]))
	for i, p := range places {
		side := r2.Norm(r2.Sub(p, places[(i+1)%12]))
		if want := diameter * math.Sin(math.Pi/12); math.Abs(side/want-1) > 0.01 {
			t.Errorf("side %d is %g, want %g", i, side, want)
		}
	}
}

func TestPlacedNodesStay(t *testing.T) {
	m := ring("a", "b", "c")
	m.Nodes[0].At, m.Nodes[1].At = &r2.Vec{X: 100, Y: 50}, &r2.Vec{X: 104, Y: 50}
	places := m.places()
	if places[0] != *m.Nodes[0].At || places[1] != *m.Nodes[1].At || r2.Norm(r2.Sub(places[2], r2.Vec{X: 102, Y: 50})) > 1 {
		t.Errorf("got the places %v", places)
	}
}

func TestAwkwardMaps(t *testing.T) {
	stacked, parted := ring("a", "b"), ring("a", "b")
	stacked.Nodes[0].At, stacked.Nodes[1].At = &r2.Vec{}, &r2.Vec{}
	parted.Nodes, parted.Links[0].Speed = append(parted.Nodes, Node{Name: "alone"}), 0
	for _, m := range []Map{stacked, parted, ring("loop")} {
		if svg, err := asSVG(m.arranged()); err != nil || bytes.Contains(svg, []byte("NaN")) {
			t.Errorf("%v: got NaN or the error %v", m, err)
		}
	}
	for _, m := range []Map{{}, {Links: []Link{{}}}, ring(make([]string, MaxMapNodes+1)...)} {
		if m.Save(t.TempDir(), "map") == nil {
			t.Errorf("a map of %d nodes and %d links was drawn", len(m.Nodes), len(m.Links))
		}
	}
}
