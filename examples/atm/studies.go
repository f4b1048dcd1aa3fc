package main

import (
	"context"
	"fmt"
	"io"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/examples/internal/figure"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network"
)

// The paper holds these while it varies something else.
const (
	usualLoad    = 0.75
	usualSources = 5
)

// variant is a column of a table, and a curve of a chart.
type variant struct {
	name    string
	sources int
	video   network.Video
}

// tails returns the chance that the queue takes over each of so many milliseconds to send.
func (v variant) tails(ctx context.Context, milliseconds []float64) ([]float64, error) {
	source, err := v.video.Traffic()
	if err != nil {
		return nil, err
	}
	calls := network.ATMCircuit("in", "out", network.RealTimeVBR, source)
	calls.Count = v.sources
	traffic, err := calls.CellTraffic()
	if err != nil {
		return nil, err
	}
	link := matrixgeo.Multiplexer{Traffic: traffic, Capacity: traffic.MeanRate() / usualLoad, Method: matrixgeo.Rikli}
	res, err := link.Solve(ctx)
	tails := make([]float64, len(milliseconds))
	for i, ms := range milliseconds {
		tails[i] = res.Queue.Survival(link.Capacity * ms / 1000)
	}
	return tails, err
}

// study is a table, and a chart, of the queue's tail.
type study struct {
	file, title, conditions string
	variants                []variant
}

func studies() []study {
	smoothing := study{file: "smoothing", title: "More sources on a faster link queue far less", conditions: "The link grows with the number of sources."}
	smoothing.variants = []variant{{"1 source", 1, picturePhone()}, {"5 sources", 5, picturePhone()}, {"15 sources", 15, picturePhone()}}
	holding := study{
		file: "holding", title: "Longer scenes make longer queues",
		conditions: fmt.Sprintf("For %d sources, by the mean stay in each mode.", usualSources),
	}
	for _, seconds := range []float64{0.5, 1.5, 5} {
		video := picturePhone()
		video.HighSeconds, video.LowSeconds = seconds, seconds
		holding.variants = append(holding.variants, variant{fmt.Sprintf("%g s", seconds), usualSources, video})
	}
	activity := study{
		file: "activity", title: "Busier scenes make longer queues",
		conditions: fmt.Sprintf("For %d sources, by the ratio of the high mode's rate to the low mode's.", usualSources),
	}
	for _, ratio := range []float64{1.5, 2.5, 4} {
		video := picturePhone()
		video.ActivityRatio = ratio
		activity.variants = append(activity.variants, variant{fmt.Sprintf("ratio %g", ratio), usualSources, video})
	}
	return []study{smoothing, holding, activity}
}

func (s study) show(ctx context.Context, out io.Writer, figures string) error {
	const step, longest = 2, 200 // milliseconds
	delays := floats.Span(make([]float64, longest/step+1), 0, longest)
	chart := figure.Chart{
		Title: s.title, Subtitle: fmt.Sprintf("Rikli's model at load %g. %s", usualLoad, s.conditions),
		X: figure.Axis{Label: "Queue, as the time to send it (ms)"},
		Y: figure.Axis{Label: "Chance of a longer queue", Log: true},
	}
	fmt.Fprintf(out, "\n%s\n%s\n", chart.Title, chart.Subtitle)
	table := command.NewTable(out)
	fmt.Fprint(table, "chance of a queue over\t")
	for _, v := range s.variants {
		tails, err := v.tails(ctx, delays)
		if err != nil {
			return err
		}
		chart.Series = append(chart.Series, figure.Series{Name: v.name, X: delays, Y: tails})
		fmt.Fprintf(table, "%s\t", v.name)
	}
	for _, ms := range []int{10, 50, 100, longest} {
		fmt.Fprintf(table, "\n%d ms\t", ms)
		for _, curve := range chart.Series {
			fmt.Fprintf(table, "%.1e\t", curve.Y[ms/step])
		}
	}
	fmt.Fprintln(table)
	if err := table.Flush(); err != nil || figures == "" {
		return err
	}
	return chart.Save(figures, s.file)
}
