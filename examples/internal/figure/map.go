package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// MaxMapNodes is the most nodes on a map. No reader could tell more apart.
const MaxMapNodes = 3000

// Map is a network, coloured by load. Each directed link is an arrow from its
// start to halfway along the line, so that both directions show.
type Map struct {
	// Title and Subtitle are as in a [Chart].
	Title, Subtitle string
	Nodes           []Node
	Links           []Link
}

// Node is a named point of a [Map].
type Node struct {
	Name string
	// At is its place, in any one unit, with Y upwards. If it is nil the node is
	// placed by its links.
	At *r2.Vec
}

// Link is a directed link of a [Map].
type Link struct {
	// From and To are indices into the Nodes.
	From, To int
	// Speed, in any one unit, sets the width. A link with none is not built.
	Speed float64
	// Load is the traffic over the speed.
	Load float64
}

// Save writes the map as [Chart.Save] does a chart.
func (m Map) Save(dir, name string) error {
	if len(m.Nodes) > MaxMapNodes || len(m.Links) == 0 {
		return fmt.Errorf("figure %s: the map has %d nodes and %d links, want some links and at most %d nodes", name, len(m.Nodes), len(m.Links), MaxMapNodes)
	}
	for j, l := range m.Links {
		if min(l.From, l.To) < 0 || max(l.From, l.To) >= len(m.Nodes) {
			return fmt.Errorf("figure %s: link %d joins nodes %d and %d of %d", name, j, l.From, l.To, len(m.Nodes))
		}
	}
	return save(m.arranged(), dir, name)
}

// loadClasses darken with load, so that they keep their order in grey and for
// colour-blind readers.
var loadClasses = []struct {
	from   float64
	name   string
	colour color.Color
}{
	{0, "under 30%", color.RGBA{176, 205, 226, 255}},
	{0.3, "30 to 50%", color.RGBA{86, 165, 214, 255}},
	{0.5, "50 to 70%", color.RGBA{240, 180, 40, 255}},
	{0.7, "70 to 85%", color.RGBA{226, 106, 0, 255}},
	{0.85, "85 to 100%", color.RGBA{176, 20, 30, 255}},
	{1, "overloaded", color.RGBA{50, 0, 60, 255}},
}

func loadColour(load float64) (colour color.Color) {
	for _, class := range loadClasses {
		if load >= class.from || colour == nil {
			colour = class.colour
		}
	}
	return colour
}

var (
	overloadHalo = color.RGBA{255, 150, 205, 255}
	unbuiltLine  = draw.LineStyle{Color: color.Gray{Y: 150}, Width: 0.8, Dashes: dashes[Dotted]}
)

// arrangedMap is a map whose nodes all have places, in points.
type arrangedMap struct {
	Map
	places []r2.Vec
	extent r2.Vec
	// pen scales lines and dots down as the network grows.
	pen vg.Length
}

// Sizes, in points.
const (
	mapLegendWidth         vg.Length = 125
	mapBorderX, mapBorderY vg.Length = 55, 22 // room for names
	titleRoom              vg.Length = 60
)

func (m Map) arranged() arrangedMap {
	a := arrangedMap{Map: m, places: m.places()}
	low, high := a.places[0], a.places[0]
	for _, p := range a.places {
		low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	roominess := min(max(1, math.Sqrt(float64(len(m.Nodes))/15)), 2.4)
	span := r2.Sub(high, low)
	scale := roominess / max(span.X/520, span.Y/380, 1e-300)
	for i, p := range a.places {
		a.places[i] = r2.Scale(scale, r2.Sub(p, low))
	}
	a.extent, a.pen = r2.Scale(scale, span), vg.Length(min(1, max(0.35, 5/math.Sqrt(float64(len(m.Nodes))))))
	return a
}

func (a arrangedMap) size() (width, height vg.Length) {
	return max(vg.Length(a.extent.X), 300) + 2*mapBorderX + mapLegendWidth + 2*margin,
		max(vg.Length(a.extent.Y), 220) + 2*mapBorderY + titleRoom + 2*margin
}

// arrow is a link as it is drawn.
type arrow struct {
	Link
	tail, tip vg.Point
	width     vg.Length
}

func (a arrangedMap) draw(canvas draw.Canvas) {
	canvas = headed(canvas, a.Title, a.Subtitle)
	field := draw.Crop(canvas, 0, -mapLegendWidth, 0, 0)
	spots := make([]vg.Point, len(a.places))
	for i, p := range a.places {
		spots[i] = field.Center().Add(asPoint(r2.Sub(p, r2.Scale(0.5, a.extent))))
	}
	arrows := a.arrows(spots)
	for _, arrow := range arrows {
		arrow.draw(canvas)
	}
	for i, spot := range spots {
		a.drawNode(canvas, spot, a.guessed(i))
	}
	hidden := a.label(field, spots, arrows)
	a.drawLegend(draw.Crop(canvas, field.Size().X+margin/2, 0, 0, 0), hidden)
}

func asPoint(v r2.Vec) vg.Point { return vg.Point{X: vg.Length(v.X), Y: vg.Length(v.Y)} }

// axes returns unit vectors along a line and to its left, and its length.
func axes(from, to vg.Point) (along, across vg.Point, length vg.Length) {
	d := to.Sub(from)
	length = vg.Length(math.Hypot(float64(d.X), float64(d.Y)))
	along = d.Scale(1 / max(length, 1e-9))
	return along, vg.Point{X: -along.Y, Y: along.X}, length
}

// arrows returns the busiest last, to be drawn on top. Parallel links lie side
// by side.
func (a arrangedMap) arrows(spots []vg.Point) (arrows []arrow) {
	fastest, parallel, drawn := 0.0, make(map[[2]int]int), make(map[[2]int]int)
	for _, l := range a.Links {
		fastest = max(fastest, l.Speed)
		parallel[[2]int{l.From, l.To}]++
	}
	for _, l := range a.Links {
		ends, back := [2]int{l.From, l.To}, [2]int{l.To, l.From}
		from, to := spots[l.From], spots[l.To]
		_, across, _ := axes(spots[min(l.From, l.To)], spots[max(l.From, l.To)])
		lane := vg.Length(drawn[ends]) - vg.Length(max(parallel[ends], parallel[back])-1)/2
		tip := from.Add(to).Scale(0.5)
		if drawn[ends]++; drawn[ends] > parallel[back] { // nothing comes to meet it
			tip = from.Add(to.Sub(from).Scale(0.96))
		}
		width := a.pen * vg.Length(1.5+4.5*math.Sqrt(l.Speed/max(fastest, 1e-300)))
		arrows = append(arrows, arrow{l, from, tip.Add(across.Scale(lane * 12 * a.pen)), width})
	}
	slices.SortStableFunc(arrows, func(x, y arrow) int { return cmp.Compare(x.Load, y.Load) })
	return arrows
}

func (a arrow) draw(canvas draw.Canvas) {
	if a.Speed == 0 {
		canvas.StrokeLines(unbuiltLine, []vg.Point{a.tail, a.tip})
		return
	}
	if a.Load >= 1 { // a slow link is thin, but must not be missed
		canvas.StrokeLines(draw.LineStyle{Color: overloadHalo, Width: 1.2*a.width + 5}, []vg.Point{a.tail, a.tip})
	}
	along, across, length := axes(a.tail, a.tip)
	neck := a.tip.Sub(along.Scale(min(1.3*a.width+3, length/2)))
	shaft, barb := across.Scale(a.width/2), across.Scale(0.8*a.width+1)
	canvas.FillPolygon(loadColour(a.Load), []vg.Point{
		a.tail.Add(shaft), neck.Add(shaft), neck.Add(barb), a.tip, neck.Sub(barb), neck.Sub(shaft), a.tail.Sub(shaft),
	})
}

func (a arrangedMap) nodeRadius() vg.Length { return 4.5 * a.pen }

// guessed reports whether a node lacks a place that others have.
func (a arrangedMap) guessed(node int) bool {
	return a.Nodes[node].At == nil && slices.ContainsFunc(a.Nodes, func(n Node) bool { return n.At != nil })
}

func (a arrangedMap) drawNode(canvas draw.Canvas, at vg.Point, hollow bool) {
	canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: color.Gray{Y: 60}, Radius: a.nodeRadius(), Shape: draw.CircleGlyph{}}, at)
	if hollow {
		canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: color.White, Radius: 0.65 * a.nodeRadius(), Shape: draw.CircleGlyph{}}, at)
	}
}

func (a arrangedMap) drawLegend(canvas draw.Canvas, hiddenNames int) {
	canvas.Max.Y -= paragraph(canvas, lettering(11, 0), "Load")
	entry := func(name string, swatch func(left, right vg.Point)) {
		left := vg.Point{X: canvas.Min.X, Y: canvas.Max.Y - legendRow/2}
		swatch(left, left.Add(vg.Point{X: swatchWidth}))
		style := lettering(11, 0)
		style.YAlign = draw.YCenter
		canvas.FillText(style, left.Add(vg.Point{X: swatchWidth + margin/2, Y: 1}), name)
		canvas.Max.Y -= legendRow
	}
	for _, class := range slices.Backward(loadClasses) {
		entry(class.name, func(left, right vg.Point) { arrow{Link{Speed: 1, Load: class.from}, left, right, 5}.draw(canvas) })
	}
	if slices.ContainsFunc(a.Links, func(l Link) bool { return l.Speed == 0 }) {
		entry("not built", func(left, right vg.Point) { arrow{tail: left, tip: right}.draw(canvas) })
	}
	notes := []string{"An arrow is one direction. Wider is faster."}
	if unplaced := slices.IndexFunc(a.Nodes, func(n Node) bool { return n.At == nil }); unplaced >= 0 && a.guessed(unplaced) {
		entry("place unknown", func(left, right vg.Point) { a.drawNode(canvas, left.Add(right).Scale(0.5), true) })
	} else if unplaced >= 0 {
		notes = append(notes, "Nodes are placed by their links, not by geography.")
	}
	if hiddenNames > 0 {
		notes = append(notes, fmt.Sprintf("%d of %d names are left out. Nodes on busy links come first.", hiddenNames, len(a.Nodes)))
	}
	for _, note := range notes {
		canvas.Max.Y -= margin / 2
		canvas.Max.Y -= paragraph(canvas, lettering(10, 80), note)
	}
}
