package main

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/examples/internal/figure"
	"github.com/teletraffic/teletraffic/polling"
)

// paperTable is one of the paper's tables of waits for the bus.
type paperTable struct {
	file, title, source string
	queue               int
	// simulated is the paper's simulation at paperLoads, with its 95% intervals.
	simulated, halfWidths []float64
}

var paperLoads = []float64{0.2, 0.4, 0.6, 0.8, 0.85, 0.9}

var paperTables = []paperTable{{
	file: "framerelay-busy-module", title: "Method 2 follows the wait of the busiest module", source: "Table 1: the module with half the traffic.",
	simulated: []float64{0.4047, 0.9959, 2.548, 11.13, 22.18, 139.9}, halfWidths: []float64{0.012, 0.029, 0.068, 0.25, 0.65, 23},
}, {
	file: "framerelay-quiet-module", title: "The published methods overstate a quiet module's wait on a busy bus", source: "Table 3: a module with an eighth of the traffic.",
	queue:     2,
	simulated: []float64{0.378, 0.7487, 1.307, 2.259, 2.569, 2.91}, halfWidths: []float64{0.013, 0.024, 0.023, 0.022, 0.024, 0.027},
}}

// waits returns the table's column for a method, at any loads.
func (p paperTable) waits(ctx context.Context, method polling.Method, loads []float64) ([]float64, error) {
	waits := make([]float64, len(loads))
	for i, load := range loads {
		bus := polling.System{Method: method}
		for _, share := range []float64{0.5, 0.25, 0.125, 0.125} {
			bus.Queues = append(bus.Queues, polling.Queue{
				Arrivals: teletraffic.Poisson(share * load), Service: teletraffic.Exponential(1), Switchover: teletraffic.Constant(0.05),
			})
		}
		res, err := bus.Solve(ctx)
		if err != nil {
			return nil, err
		}
		waits[i] = res.Queues[p.queue].MeanWait
	}
	return waits, nil
}

func drawBus(ctx context.Context, dir string) error {
	loads := floats.Span(make([]float64, 141), 0.2, 0.9)
	for _, p := range paperTables {
		chart := figure.Chart{
			Title: p.title, Subtitle: "After Sarachik et al., " + p.source + " Four modules, Poisson frames of exponential length, polls of 0.05 frame times.",
			X: figure.Axis{Label: "Load on the bus"}, Y: figure.Axis{Label: "Mean wait for the bus (frame times)", Log: p.queue == 0},
		}
		for _, curve := range []struct {
			name   string
			method polling.Method
			style  figure.Style
		}{
			{"default (pair method)", polling.Pair, figure.Line}, {"the paper's Method 2", polling.Sarachik2, figure.Dashed},
			{"Boxma and Meister", polling.BoxmaMeister, figure.Dotted}, {"Kuehn", polling.Kuehn, figure.Dotted},
		} {
			waits, err := p.waits(ctx, curve.method, loads)
			if err != nil {
				return err
			}
			chart.Series = append(chart.Series, figure.Series{Name: curve.name, X: loads, Y: waits, Style: curve.style})
		}
		chart.Series = append(chart.Series, figure.Series{Name: "the paper's simulation", X: paperLoads, Y: p.simulated, Error: p.halfWidths, Style: figure.Points})
		if err := chart.Save(dir, p.file); err != nil {
			return err
		}
	}
	return nil
}
