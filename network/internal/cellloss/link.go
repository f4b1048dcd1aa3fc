package cellloss

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// stream returns a visit's traffic as its sources send it, less what has been lost.
func (s *solver) stream(v visit) stream {
	f := &s.Flows[v.flow]
	st := stream{sources: f.Sources, Source: f.Source.scaled(s.reached[v.flow][v.hop])}
	for _, hop := range f.Hops[:v.hop] {
		st.waited += min(hop.Wait, s.cellWaits[hop.Link])
	}
	return st
}

// solveLink returns the loss of each visit. It takes the streams as their sources send
// them, and then allows for what earlier links do: they bunch cells, and cap the rate.
func (s *solver) solveLink(ctx context.Context, j int) ([]float64, Outcome, error) {
	streams := make([]stream, len(s.visits[j]))
	for i, v := range s.visits[j] {
		streams[i] = s.stream(v)
	}
	q := queue{s.Links[j].CellRate, s.Links[j].Buffer}
	losses, l, err := q.losses(ctx, streams)
	if err == nil {
		err = s.addBunching(ctx, j, q, streams, l.total(), losses)
	}
	if err == nil {
		err = s.capByFeeders(ctx, j, q, streams, losses)
	}
	if err != nil {
		return nil, Outcome{}, err
	}
	return losses, Outcome{l.approximate, l.warnings}, nil
}

// capByFeeders lowers the losses to what they would be if each link of cells that feeds
// link j sent without pause, provided that j could take that.
func (s *solver) capByFeeders(ctx context.Context, j int, q queue, streams []stream, losses []float64) error {
	var capped []stream
	var actual []float64                // the true rate of each of those
	places := make([]int, len(streams)) // of each stream in capped
	feeders := map[int]int{}
	for i, v := range s.visits[j] {
		st, hops, known := streams[i], s.Flows[v.flow].Hops, false
		if places[i] = len(capped); v.hop > 0 && s.Links[hops[v.hop-1].Link].Cells {
			feeder := hops[v.hop-1].Link
			if _, known = feeders[feeder]; !known {
				feeders[feeder] = len(capped)
			}
			places[i], st = feeders[feeder], stream{Source: Source{Paced: []Part{Steady(s.Links[feeder].CellRate)}}, sources: 1}
		}
		if !known {
			capped, actual = append(capped, st), append(actual, 0)
		}
		actual[places[i]] += streams[i].rate()
	}
	if len(feeders) == 0 || floats.Sum(ratesOf(capped)) > (1+1e-12)*q.capacity || slices.Max(losses) == 0 {
		return nil
	}
	bounds, _, err := q.losses(ctx, capped)
	if err != nil {
		return err
	}
	for i, k := range places {
		losses[i] = min(losses[i], bounds[k]*capped[k].rate()/max(actual[k], leastRate))
	}
	return nil
}
