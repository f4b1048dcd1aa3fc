package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	mostLoadLabels = 6
	mostNameLabels = 100
	mostNameRunes  = 24
)

// labeller puts words where they hide no other words, and as little else as
// they can.
type labeller struct {
	canvas draw.Canvas
	words  []vg.Rectangle
	// ink holds points along the lines, and more at the nodes.
	ink []vg.Point
}

// label writes the loads of the busiest links and the names of the nodes, those
// on busy links first. It returns how many names are left out.
func (a arrangedMap) label(canvas draw.Canvas, spots []vg.Point, arrows []arrow) (hidden int) {
	l := labeller{canvas: canvas, ink: slices.Repeat(spots, 10)}
	busiest, order := make([]float64, len(spots)), make([]int, len(spots))
	for _, arrow := range arrows {
		busiest[arrow.From], busiest[arrow.To] = max(busiest[arrow.From], arrow.Load), max(busiest[arrow.To], arrow.Load)
		along, _, length := axes(arrow.tail, arrow.tip)
		for step := vg.Length(0); step < length; step += 3 {
			l.ink = append(l.ink, arrow.tail.Add(along.Scale(step)))
		}
	}
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(busiest[j], busiest[i]) })
	size := max(8.5, 11*a.pen)
	hidden = len(order)
	for _, i := range order[:min(len(order), mostNameLabels)] {
		var directions []vg.Point
		for _, eighths := range []float64{0, 4, 2, 6, 1, 3, 7, 5} {
			sin, cos := math.Sincos(eighths * math.Pi / 4)
			directions = append(directions, vg.Point{X: vg.Length(cos), Y: vg.Length(sin)})
		}
		if l.write(lettering(size, 0), shortened(a.Nodes[i].Name), spots[i], a.nodeRadius()+1, directions) {
			hidden--
		}
	}
	for _, arrow := range slices.Backward(arrows[max(0, len(arrows)-mostLoadLabels):]) {
		_, across, length := axes(arrow.tail, arrow.tip)
		if middle := arrow.tail.Add(arrow.tip).Scale(0.5); arrow.Load >= 0.005 && length > 1.5*size {
			l.write(lettering(size-1, 80), fmt.Sprintf("%.0f%%", 100*arrow.Load), middle, arrow.width/2+1, []vg.Point{across, across.Scale(-1)})
		}
	}
	return hidden
}

func shortened(name string) string {
	if runes := []rune(name); len(runes) > mostNameRunes {
		return string(runes[:mostNameRunes-1]) + "…"
	}
	return name
}

// write puts words a gap away from a point, in the best of the directions, and
// reports whether there was room.
func (l *labeller) write(style text.Style, words string, near vg.Point, gap vg.Length, directions []vg.Point) bool {
	half := vg.Point{X: style.Width(words)/2 + 2, Y: style.Font.Size/2 + 1.5}
	best, leastInk := vg.Rectangle{}, math.MaxInt
	for _, d := range directions {
		// The box touches the gap with an edge, or on a slant with a corner.
		lean := func(x vg.Length) vg.Length { return max(-1, min(2*x, 1)) }
		centre := near.Add(d.Scale(gap)).Add(vg.Point{X: lean(d.X) * half.X, Y: lean(d.Y) * half.Y})
		box := vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
		if !l.canvas.Contains(box.Min) || !l.canvas.Contains(box.Max) || slices.ContainsFunc(l.words, func(r vg.Rectangle) bool { return overlap(r, box) }) {
			continue
		}
		ink := 0
		for _, p := range l.ink {
			if overlap(box, vg.Rectangle{Min: p, Max: p}) {
				ink++
			}
		}
		if ink < leastInk {
			best, leastInk = box, ink
		}
	}
	const tooMuchInk = 30
	if leastInk >= tooMuchInk {
		return false
	}
	l.words = append(l.words, best)
	if leastInk > 0 { // lines fade behind the words
		l.canvas.SetColor(color.NRGBA{255, 255, 255, 170})
		l.canvas.Fill(best.Path())
	}
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	l.canvas.FillText(style, best.Min.Add(half).Add(vg.Point{Y: 1}), words)
	return true
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
