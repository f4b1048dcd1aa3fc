package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/examples/internal/figure"
	"github.com/teletraffic/teletraffic/network"
)

// saturation returns the growth at which the first link or switch is full.
func (s *study) saturation() float64 {
	offered, most := make([]float64, len(s.Network.Links)), 0.0
	for _, c := range s.result.Circuits {
		for _, hop := range c.Hops {
			offered[hop.Link] += c.OfferedBitRate
			most = max(most, offered[hop.Link]/s.Network.Links[hop.Link].Capacity())
		}
	}
	for _, sw := range s.result.Switches {
		most = max(most, sw.InputLoad, sw.BusLoad, sw.OutputLoad)
	}
	return 1 / most
}

// curve is one circuit's delay as traffic grows.
type curve struct {
	circuit      int
	milliseconds []float64
	// link is where the circuit waits longest when the network is nearly full.
	link int
}

// sweep solves the network at each factor, on today's routes.
func (s *study) sweep(ctx context.Context, factors []float64, measure func(network.Delay) float64, progress teletraffic.Progress) ([]curve, error) {
	curves := make([]curve, len(s.Network.Circuits))
	for k, factor := range factors {
		n := s.Network
		n.Circuits = grown(n.Circuits, factor, s.growsBySources())
		res, err := n.Solve(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s, at %.3g times the traffic: %w", s.title, factor, err)
		}
		for i, c := range res.Circuits {
			worst := slices.MaxFunc(c.Hops, func(x, y network.Hop) int { return cmp.Compare(x.WaitSeconds, y.WaitSeconds) })
			curves[i] = curve{i, append(curves[i].milliseconds, 1e3*measure(c.DelaySeconds)), worst.Link}
		}
		progress(float64(k+1) / float64(len(factors)))
	}
	return curves, nil
}

// firstToPass returns the few curves that pass a level first, or else come nearest
// to it. Circuits held up by the same link tell the same story, so only one is kept.
func firstToPass(curves []curve, level float64) (chosen []curve) {
	const most = 4
	for _, i := range highest(curves, len(curves), func(c curve) float64 {
		k := slices.IndexFunc(c.milliseconds, func(y float64) bool { return y > level })
		if k < 0 {
			return slices.Max(c.milliseconds) / level
		}
		return float64(1+len(c.milliseconds)-k) - level/c.milliseconds[k]
	}) {
		if len(chosen) < most && !slices.ContainsFunc(chosen, func(c curve) bool { return c.link == curves[i].link }) {
			chosen = append(chosen, curves[i])
		}
	}
	return chosen
}

// growthChart follows the worst circuits from light traffic to saturation.
func (s *study) growthChart(ctx context.Context, q questions, progress teletraffic.Progress) (figure.Chart, error) {
	full := s.saturation()
	if math.IsInf(full, 1) {
		return figure.Chart{}, fmt.Errorf("%s: no circuit sends anything, so there is no growth to draw", s.title)
	}
	label, limit := q.tailName()+" point of the delay (ms)", 1e3*q.target.TailDelaySeconds
	measure := func(d network.Delay) float64 { return d.Quantile(q.percentile / 100) }
	if limit == 0 && q.target.MeanDelaySeconds > 0 {
		label, limit, measure = "Mean delay (ms)", 1e3*q.target.MeanDelaySeconds, network.Delay.Mean
	}
	factors := floats.Span(make([]float64, 40), 0.99, 0.03)
	for k, left := range factors {
		factors[k] = full * (1 - left*left) // the points crowd where the curves bend
	}
	curves, err := s.sweep(ctx, factors, measure, progress)
	if err != nil {
		return figure.Chart{}, err
	}

	// Delay has no bound, so the axis shows the bend or the target, and no more.
	worstAt := func(share float64) (worst float64) {
		k, _ := slices.BinarySearch(factors, share*full)
		for _, c := range curves {
			if !math.IsInf(c.milliseconds[k], 1) {
				worst = max(worst, c.milliseconds[k])
			}
		}
		return worst
	}
	level := max(limit, worstAt(0))
	if limit == 0 || limit > 10*worstAt(0.99) {
		level = worstAt(0.8)
	}
	top, right := 1.6*level, 1.04*full
	chart := figure.Chart{
		Title: "Delay as traffic grows: " + s.subject(),
		Subtitle: "Each curve is the worst circuit of one bottleneck. All traffic grows alike, on fixed routes, " +
			"until the network is full at " + rounded(full, "") + " times today's.",
		X: figure.Axis{Label: "Traffic, as a multiple of today's", Max: right},
		Y: figure.Axis{Label: label, Max: top},
	}
	for _, c := range firstToPass(curves, level) {
		chart.Series = append(chart.Series, figure.Series{Name: fmt.Sprintf("%.40s", printable(s.circuitName(c.circuit))), X: factors, Y: c.milliseconds})
	}
	const sky, black = 6, 7
	if limit > top {
		chart.Subtitle += " The target, " + duration(limit/1e3) + ", is off the scale."
	} else if limit > 0 {
		chart.Series = append(chart.Series, figure.Series{Name: "target", Style: figure.Dashed, Colour: black, X: []float64{0, right}, Y: []float64{limit, limit}})
	}
	if right > 1 {
		chart.Series = append(chart.Series, figure.Series{Name: "today", Style: figure.Dotted, Colour: black, X: []float64{1, 1}, Y: []float64{0, top}})
	}
	chart.Series = append(chart.Series, figure.Series{Name: "network full", Style: figure.Dashed, Colour: sky, X: []float64{full, full}, Y: []float64{0, top}})
	if a := s.answers; a != nil && a.growth != nil && a.hasTarget() {
		chart.Subtitle += " A target first fails at " + rounded(a.growth.Factor, "") + "."
	}
	return chart, nil
}
