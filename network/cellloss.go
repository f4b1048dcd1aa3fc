package network

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/cellloss"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// refineCellLoss replaces the losses on ATM links by those of package matrixgeo, and
// brings the rates that follow from them into line. The waits stay as they are.
func (n Network) refineCellLoss(ctx context.Context, model reduced, res *Result) error {
	if !slices.ContainsFunc(n.Links, func(l Link) bool { return l.ATM && l.limited() }) {
		return nil
	}
	// What such a switch holds back is counted in the hops' losses, and must stay there.
	if slices.ContainsFunc(res.Switches, func(s SwitchResult) bool { return s.Overloaded }) {
		res.Warnings = append(res.Warnings, teletraffic.Warning{
			Kind: teletraffic.WarnWeakMethod, Message: "a switch is overloaded, so the loss on ATM links is found as on any others",
		})
		return nil
	}
	res.Warnings = append(res.Warnings, ignoring("the loss on ATM links", "that switches smooth bursts and add jitter", len(res.Switches) > 0)...)
	cells, err := n.cellModel(ctx, *res)
	if err != nil {
		return err
	}
	outcomes, err := cells.Solve(ctx)
	if err != nil {
		return err
	}
	for j, outcome := range outcomes {
		if l := n.Links[j]; l.ATM && l.limited() && !cells.Links[j].Wanted {
			res.Warnings = append(res.Warnings, n.linkWarning(teletraffic.WarnWeakMethod, j,
				"it carries a trace, which shows nothing of rare loss, so its loss is found as on any other link; FitVideo makes a model of a trace"))
		}
		if outcome.Approximate {
			res.Warnings = append(res.Warnings, n.linkWarning(teletraffic.WarnFallback, j,
				"its traffic has too many states to solve exactly, so cell loss is from the many-sources approximation, which errs high"))
		}
		for _, w := range outcome.Warnings {
			res.Warnings = append(res.Warnings, n.linkWarning(w.Kind, j, w.Message))
		}
	}
	n.applyCellLoss(model, cells, res)
	return nil
}

// cellModel counts all traffic in cells. Packets of other lengths never reach an ATM
// link, but may delay cells on the way to one.
func (n Network) cellModel(ctx context.Context, res Result) (cellloss.Model, error) {
	m := cellloss.Model{Links: make([]cellloss.Link, len(n.Links)), Flows: make([]cellloss.Flow, len(n.Circuits))}
	for j, l := range n.Links {
		m.Links[j] = cellloss.Link{CellRate: l.Capacity() / cellBits, Buffer: math.Inf(1), Priority: l.Discipline == Priority, Cells: l.ATM, Wanted: l.ATM && l.limited()}
		if l.BufferBytes > 0 {
			m.Links[j].Buffer = math.Floor(l.BufferBytes / CellBytes)
		}
		if l.BufferPackets > 0 {
			cellsInPacket := 1.0
			if state := res.Links[j]; !l.ATM && state.BacklogPackets > 0 {
				cellsInPacket = state.BacklogBytes / state.BacklogPackets / CellBytes
			}
			m.Links[j].Buffer = min(m.Links[j].Buffer, float64(l.BufferPackets)*cellsInPacket)
		}
	}
	for i, c := range n.Circuits {
		if err := ctx.Err(); err != nil {
			return cellloss.Model{}, err
		}
		m.Flows[i] = cellloss.Flow{Class: c.Priority, Sources: float64(c.Sources()), Source: cellSource(c)}
		for _, hop := range res.Circuits[i].Hops {
			m.Flows[i].Hops = append(m.Flows[i].Hops, cellloss.Hop{Link: hop.Link, Wait: min(hop.WaitSeconds, maxSeconds), Loss: hop.Loss})
			if c.playsTrace() {
				m.Links[hop.Link].Wanted = false
			}
		}
	}
	return m, nil
}

// applyCellLoss follows each circuit along its route, and totals what each link is
// offered and sends.
func (n Network) applyCellLoss(model reduced, cells cellloss.Model, res *Result) {
	type tally struct {
		arrived, lost, sent, waiting float64 // packets
		gained, forwarded            float64 // the changes in bit/s, in and out
	}
	tallies := make([]tally, len(n.Links))
	for i := range res.Circuits {
		c, flow := &res.Circuits[i], model.Flows[i]
		kept, keptBefore, loss := 1.0, 1.0, 0.0
		for k := range c.Hops {
			hop := &c.Hops[k]
			t, packets := &tallies[hop.Link], flow.Sources*flow.Rate*kept
			t.gained += c.OfferedBitRate * (kept - keptBefore)
			keptBefore *= 1 - hop.Loss
			hop.Loss = cells.Flows[i].Hops[k].Loss
			kept, loss = kept*(1-hop.Loss), loss+kept*hop.Loss
			t.forwarded += c.OfferedBitRate * (kept - keptBefore)
			t.arrived, t.lost, t.sent = t.arrived+packets, t.lost+packets*hop.Loss, t.sent+packets*(1-hop.Loss)
			if packets > 0 && hop.Loss < 1 {
				t.waiting += packets * (1 - hop.Loss) * hop.WaitSeconds
			}
		}
		if slices.ContainsFunc(flow.Route, func(j int) bool { return n.Links[j].ATM }) {
			c.Loss, c.CarriedBitRate = min(1, loss), c.OfferedBitRate*kept
		}
	}
	for j, t := range tallies {
		l, state := n.Links[j], &res.Links[j]
		if t.arrived > 0 {
			state.Loss = min(1, t.lost/t.arrived)
		}
		if !l.ATM {
			state.Load = max(0, state.Load+t.gained/l.Capacity())
			state.CarriedBitRate = max(0, state.CarriedBitRate+t.forwarded)
			continue
		}
		state.Load, state.CarriedBitRate = cellBits*t.arrived/l.BitRate, min(cellBits*t.sent, l.BitRate)
		if l.limited() {
			state.Overloaded = spitzer.Saturates(cellBits*t.arrived, l.BitRate)
			if t.sent > 0 {
				state.WaitSeconds = t.waiting / t.sent
			}
			state.BacklogPackets = t.waiting + state.CarriedBitRate/l.BitRate
			state.BacklogBytes = CellBytes * state.BacklogPackets
		}
	}
}
