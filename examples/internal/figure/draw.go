package figure

import (
	"bytes"
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sizes, in points. The picture widens to make room for the legend.
const (
	plotWidth, leastHeight vg.Length = 470, 360
	margin, swatchWidth    vg.Length = 14, 28
	legendRow              vg.Length = 18
)

// palette leaves out Okabe and Ito's yellow, which is faint on white.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{204, 121, 167, 255},
	color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255}, color.Black,
}

var (
	dashes = map[Style][]vg.Length{Line: nil, Dashed: {6, 3}, Dotted: {1.5, 2.5}, Points: nil}
	glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}}
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func lettering(size vg.Length, shade uint8) text.Style {
	return text.Style{Color: color.Gray{Y: shade}, Font: sans(size), YAlign: draw.YTop, Handler: plot.DefaultTextHandler}
}

// drawing is a chart or a map.
type drawing interface {
	size() (width, height vg.Length)
	draw(draw.Canvas)
}

func asSVG(d drawing) ([]byte, error) {
	canvas := vgsvg.New(d.size())
	d.draw(draw.New(canvas))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	// Arial has the same metrics, for readers who lack the font.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif")), err
}

func asPNG(d drawing) ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(d.size()), vgimg.UseDPI(144))
	d.draw(draw.New(canvas))
	var out bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&out)
	return out.Bytes(), err
}

func (c Chart) size() (width, height vg.Length) {
	var legendWidth, legendHeight vg.Length
	for _, s := range c.Series {
		if s.Name != "" {
			legendWidth = max(legendWidth, swatchWidth+margin+margin/2+lettering(11, 0).Width(s.Name))
			legendHeight += legendRow
		}
	}
	return plotWidth + legendWidth + 2*margin, max(leastHeight, legendHeight+leastHeight/3)
}

// headed clears the canvas, writes the titles, and returns the room below them.
func headed(canvas draw.Canvas, title, subtitle string) draw.Canvas {
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	canvas = draw.Crop(canvas, margin, -margin, margin, -margin)
	canvas.Max.Y -= paragraph(canvas, lettering(15, 0), title)
	canvas.Max.Y -= paragraph(canvas, lettering(11, 80), subtitle) + margin/2
	return canvas
}

func (c Chart) draw(canvas draw.Canvas) {
	canvas = headed(canvas, c.Title, c.Subtitle)
	p, grid := plot.New(), plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	row := vg.Point{X: canvas.Min.X + plotWidth + margin, Y: canvas.Max.Y - legendRow/2}
	for i, s := range c.Series {
		curve := c.curve(s, cmp.Or(s.Colour, i+1)-1)
		p.Add(curve)
		if s.Name != "" {
			curve.legend(canvas, row)
			row.Y -= legendRow
		}
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	canvas.Max.X = canvas.Min.X + plotWidth
	c.drawPlot(canvas, p)
}

// drawPlot labels the axes itself: gonum centres a label by value, and so
// squashes a plot with a log axis to make room for it.
func (c Chart) drawPlot(canvas draw.Canvas, p *plot.Plot) {
	const labelRoom = 20
	inner := draw.Crop(canvas, labelRoom, 0, labelRoom, 0)
	p.Draw(inner)
	data, style := p.DataCanvas(inner), lettering(12, 0)
	style.XAlign = draw.XCenter
	canvas.FillText(style, vg.Point{X: data.Center().X, Y: canvas.Min.Y + style.Font.Size}, c.X.Label)
	style.Rotation = math.Pi / 2
	canvas.FillText(style, vg.Point{X: canvas.Min.X, Y: data.Center().Y}, c.Y.Label)
}

// paragraph writes words from the top left corner, wrapped to the canvas, and
// returns the height that they take.
func paragraph(canvas draw.Canvas, style text.Style, words string) (height vg.Length) {
	var lines []string
	for word := range strings.FieldsSeq(words) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= canvas.Size().X {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for _, line := range lines {
		canvas.FillText(style, vg.Point{X: canvas.Min.X, Y: canvas.Max.Y - height}, line)
		height += 1.35 * style.Font.Size
	}
	return height
}

// curve is a series ready to draw.
type curve struct {
	Series
	yAxis Axis
	runs  [][]point
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

func (c Chart) curve(s Series, index int) curve {
	colour := palette[index%len(palette)]
	return curve{
		Series: s, yAxis: c.Y, runs: c.runs(s),
		line:  draw.LineStyle{Color: colour, Width: 1.8, Dashes: dashes[s.Style]},
		glyph: draw.GlyphStyle{Color: colour, Radius: 2.8, Shape: glyphs[index%len(glyphs)]},
	}
}

// DataRange implements plot.DataRanger.
func (c curve) DataRange() (left, right, bottom, top float64) {
	left, right, bottom, top = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range slices.Concat(c.runs...) {
		left, right, bottom, top = min(left, p.x), max(right, p.x), min(bottom, p.y), max(top, p.y+p.halfWidth)
		low := p.y - p.halfWidth
		if p.y >= 0 {
			low = max(low, 0) // an error bar alone does not take the axis below zero
		}
		if c.yAxis.shows(low) {
			bottom = min(bottom, low)
		}
	}
	return left, right, bottom, top
}

// Plot implements plot.Plotter.
func (c curve) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	for _, run := range c.runs {
		var line []vg.Point
		for _, at := range run {
			spot := vg.Point{X: toX(at.x), Y: toY(at.y)}
			line = append(line, spot)
			if at.x < p.X.Min || at.x > p.X.Max || at.y < p.Y.Min || at.y > p.Y.Max {
				continue
			}
			if at.halfWidth > 0 {
				c.errorBar(canvas, spot.X, toY(max(at.y-at.halfWidth, p.Y.Min)), toY(min(at.y+at.halfWidth, p.Y.Max)))
			}
			if c.Style == Points || len(run) == 1 {
				canvas.DrawGlyphNoClip(c.glyph, spot)
			}
		}
		if c.Style != Points {
			canvas.StrokeLines(c.line, canvas.ClipLinesXY(line)...)
		}
	}
}

func (c curve) errorBar(canvas draw.Canvas, x, bottom, top vg.Length) {
	const halfCap = 2.5
	style := draw.LineStyle{Color: c.line.Color, Width: 0.9}
	canvas.StrokeLine2(style, x, bottom, x, top)
	canvas.StrokeLine2(style, x-halfCap, bottom, x+halfCap, bottom)
	canvas.StrokeLine2(style, x-halfCap, top, x+halfCap, top)
}

// legend draws the series' entry, from a point halfway up its left edge.
func (c curve) legend(canvas draw.Canvas, at vg.Point) {
	middle := vg.Point{X: at.X + swatchWidth/2, Y: at.Y}
	if c.Style == Points {
		canvas.DrawGlyphNoClip(c.glyph, middle)
	} else {
		canvas.StrokeLine2(c.line, at.X, at.Y, at.X+swatchWidth, at.Y)
	}
	if c.Error != nil {
		c.errorBar(canvas, middle.X, at.Y-legendRow/3, at.Y+legendRow/3)
	}
	style := lettering(11, 0)
	style.YAlign = draw.YCenter
	canvas.FillText(style, vg.Point{X: at.X + swatchWidth + margin/2, Y: at.Y + 1}, c.Name)
}
