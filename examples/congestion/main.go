// Congestion prints the loss of two queues in cascade against load, routing
// sensitivity and traffic variance, after Figure 2 of Stepanenko, Constantinou,
// Arvanitis and Baughan, "On a Theory of Interacting Queues" (2002). It then
// sets the paper's figure beside the loss of real buffers.
//
// Usage:
//
//	go run ./examples/congestion [-figures DIR]
//
// The paper does not give the variances of its line and output, so the curves
// have the shape of its figure but need not have its heights.
package main

import (
	"context"
	"fmt"
	"io"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/examples/internal/figure"
	"github.com/teletraffic/teletraffic/fokkerplanck"
)

func main() { command.Main("congestion", run) }

// The paper holds the first two at these values while it varies the other.
const (
	usualSensitivity = 0.1
	usualRatio       = 0.1 // of the arrivals' variance to their rate
	lineVariance     = 0.01
)

// variant is a column of a table, and a curve of a chart.
type variant struct {
	name               string
	sensitivity, ratio float64
	walls              fokkerplanck.Walls
	halved             bool // the paper's formula, which is half the overflow
}

// cascade is in the paper's units: the buffers and the capacities are 1.
func (v variant) cascade(load float64) fokkerplanck.Cascade {
	line := fokkerplanck.Stream{Rate: 1, Variance: lineVariance}
	return fokkerplanck.Cascade{
		Buffer: 1, In: fokkerplanck.Stream{Rate: load, Variance: v.ratio * load}, Line: line, Out: line,
		Sensitivity: v.sensitivity, Walls: v.walls,
		Cells: 64, // ample for three digits
	}
}

func (v variant) lossRate(ctx context.Context, load float64) (float64, error) {
	r, err := v.cascade(load).Solve(ctx)
	if v.halved {
		return r.StepanenkoLossRate(), err
	}
	return r.LossRate, err
}

// study is a table, and a chart, of loss against load.
type study struct {
	file, title, conditions string
	variants                []variant
}

func studies() []study {
	bySensitivity := study{
		file: "sensitivity", title: "Routing that reacts to congestion cuts the loss",
		conditions: fmt.Sprintf("After Stepanenko et al., Figure 2(a): their formula by sensitivity b, at variance/rate %g.", usualRatio),
	}
	for _, b := range []float64{0, 0.1, 0.3, 1} {
		bySensitivity.variants = append(bySensitivity.variants, variant{fmt.Sprintf("b = %g", b), b, usualRatio, fokkerplanck.CoNormal, true})
	}
	byVariance := study{
		file: "variance", title: "Variable traffic is lost well below capacity",
		conditions: fmt.Sprintf("After Stepanenko et al., Figure 2(b): their formula by the arrivals' variance/rate, at b = %g.", usualSensitivity),
	}
	for _, ratio := range []float64{0.5, 0.2, 0.1, 0.05} {
		byVariance.variants = append(byVariance.variants, variant{fmt.Sprintf("ratio %g", ratio), usualSensitivity, ratio, fokkerplanck.CoNormal, true})
	}
	return []study{bySensitivity, byVariance, {
		file: "walls", title: "The paper's formula is too high at light load and too low at heavy load",
		conditions: fmt.Sprintf("At b = %g and variance/rate %g. The formula is half the overflow of its co-normal walls.", usualSensitivity, usualRatio),
		variants: []variant{
			{"physical walls", usualSensitivity, usualRatio, fokkerplanck.Physical, false},
			{"co-normal walls", usualSensitivity, usualRatio, fokkerplanck.CoNormal, false},
			{"paper's formula", usualSensitivity, usualRatio, fokkerplanck.CoNormal, true},
		},
	}}
}

func run(ctx context.Context, out io.Writer, figures string) error {
	fmt.Fprintf(out, "Two queues in cascade. Buffers 1, line and output rate 1, each with variance %g.\n", lineVariance)
	fmt.Fprintln(out, "Loss rates are in buffers per unit time.")
	for _, s := range studies() {
		if err := s.print(ctx, out); err != nil {
			return err
		}
		if figures != "" {
			if err := s.draw(ctx, figures); err != nil {
				return err
			}
		}
	}
	return printThresholds(ctx, out)
}

func (s study) curves(ctx context.Context, loads []float64) (curves []figure.Series, err error) {
	for _, v := range s.variants {
		rates := make([]float64, len(loads))
		for i, load := range loads {
			if rates[i], err = v.lossRate(ctx, load); err != nil {
				return nil, err
			}
		}
		curves = append(curves, figure.Series{Name: v.name, X: loads, Y: rates})
	}
	return curves, nil
}

func (s study) print(ctx context.Context, out io.Writer) error {
	loads := []float64{0.6, 0.8, 0.9, 1, 1.2}
	curves, err := s.curves(ctx, loads)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "\n%s\n%s\n", s.title, s.conditions)
	table := command.NewTable(out)
	fmt.Fprint(table, "load\t")
	for _, curve := range curves {
		fmt.Fprintf(table, "%s\t", curve.Name)
	}
	for i, load := range loads {
		fmt.Fprintf(table, "\n%.1f\t", load)
		for _, curve := range curves {
			fmt.Fprintf(table, "%.2e\t", curve.Y[i])
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}

func (s study) draw(ctx context.Context, dir string) error {
	curves, err := s.curves(ctx, floats.Span(make([]float64, 41), 0.6, 1.4))
	if err != nil {
		return err
	}
	if s.file == "walls" {
		curves[1].Style = figure.Dashed // it lies close to the first
	}
	return figure.Chart{
		Title: s.title, Subtitle: s.conditions, Series: curves,
		X: figure.Axis{Label: "Load (arrival rate over capacity)"},
		Y: figure.Axis{Label: "Loss rate (buffers per unit time)", Log: true},
	}.Save(dir, s.file)
}

// printThresholds answers the paper's planning question, for real buffers.
func printThresholds(ctx context.Context, out io.Writer) error {
	fmt.Fprintf(out, "\nHow hard can the pair be loaded?\nThe load at which 1 bit in 1,000 is lost, with physical walls and variance/rate %g.\n", usualRatio)
	table := command.NewTable(out)
	fmt.Fprintln(table, "b\tload\tturned away\tthroughput\t")
	for _, b := range []float64{0, 0.1, 0.3} {
		r, err := variant{sensitivity: b, ratio: usualRatio}.cascade(1).MaxLoad(ctx, 1e-3)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%.1f\t%.3f\t%.3f\t%.3f\t\n", b, r.Load, r.DivertedRate, r.Throughput)
	}
	return table.Flush()
}
