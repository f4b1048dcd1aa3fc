package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/netfile"
	"github.com/teletraffic/teletraffic/network/sim"
)

func (s *study) simulate(ctx context.Context, set settings, stderr io.Writer) (err error) {
	s.simulated, err = ask(ctx, stderr, "simulating", func(p teletraffic.Progress) sim.Simulation {
		return sim.Simulation{Network: s.Network, Seed: set.seed, Transmissions: int64(set.transmissions), Progress: p}
	})
	if err != nil {
		return fmt.Errorf("%s: not simulated: %w", s.title, err)
	}
	return nil
}

func (s *study) reportSimulation(w io.Writer, circuits []int, q questions) {
	rows := [][]string{{"circuit", "mean", "simulated", "jitter", "simulated", q.tailName(), "simulated", "loss", "simulated"}}
	p := q.percentile / 100
	for _, i := range circuits {
		a, b := s.result.Circuits[i], s.simulated.Circuits[i]
		rows = append(rows, []string{
			s.circuitName(i),
			duration(a.DelaySeconds.Mean()), withInterval(b.DelaySeconds.MeanEstimate(), duration),
			duration(a.DelaySeconds.StdDev()), withInterval(b.DelaySeconds.StdDevEstimate(), duration),
			duration(a.DelaySeconds.Quantile(p)), withInterval(b.DelaySeconds.QuantileEstimate(p), duration),
			percent(a.Loss), withInterval(b.Loss, percent),
		})
	}
	printTable(w, fmt.Sprintf("Beside a simulation of %d transmissions, with 95%% intervals", s.simulated.Transmissions), rows)
	sum, worst, measured := 0.0, 0.0, 0
	for i, c := range s.simulated.Circuits {
		if c.Packets > 0 {
			gap := math.Abs(s.result.Circuits[i].DelaySeconds.Mean()/c.DelaySeconds.Mean() - 1)
			sum, worst, measured = sum+gap, max(worst, gap), measured+1
		}
	}
	if measured > 0 {
		fmt.Fprintf(w, "  Over %d circuits, mean delays differ by %s on average and %s at most.\n", measured, percent(sum/float64(measured)), percent(worst))
	}
}

func withInterval(e sim.Estimate, format func(float64) string) string {
	switch {
	case math.IsInf(e.HalfWidth, 1):
		return "too few packets"
	case e.Value == 0:
		return "0"
	}
	return fmt.Sprintf("%s ±%.0f%%", format(e.Value), math.Ceil(100*e.HalfWidth/e.Value))
}

// simulatedCircuits returns the columns that -simulate adds to -csv.
func (s *study) simulatedCircuits() []netfile.Column {
	if s.simulated == nil {
		return nil
	}
	return columns(s.simulated.Circuits, []string{"mean_delay_s", "jitter_s", "p99_delay_s", "loss"}, func(c sim.CircuitResult) []sim.Estimate {
		return []sim.Estimate{c.DelaySeconds.MeanEstimate(), c.DelaySeconds.StdDevEstimate(), c.DelaySeconds.QuantileEstimate(0.99), c.Loss}
	})
}

// simulatedLinks returns the columns that -simulate adds to -links-csv.
func (s *study) simulatedLinks() []netfile.Column {
	if s.simulated == nil {
		return nil
	}
	return columns(s.simulated.Links, []string{"load", "mean_wait_s", "loss"}, func(l sim.LinkResult) []sim.Estimate {
		return []sim.Estimate{l.Load, l.WaitSeconds, l.Loss}
	})
}

// columns gives each named estimate a column of values and one of half-widths.
func columns[T any](rows []T, names []string, estimates func(T) []sim.Estimate) (out []netfile.Column) {
	for _, name := range names {
		out = append(out, netfile.Column{Name: "sim_" + name}, netfile.Column{Name: "sim_ci95_" + name})
	}
	for _, row := range rows {
		for k, e := range estimates(row) {
			out[2*k].Values, out[2*k+1].Values = append(out[2*k].Values, e.Value), append(out[2*k+1].Values, e.HalfWidth)
		}
	}
	return out
}
