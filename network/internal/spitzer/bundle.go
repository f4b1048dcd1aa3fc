package spitzer

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/qna"
	"github.com/teletraffic/teletraffic/tandem"
)

// Fitted to simulation: the least depth of queue, in Poisson backlogs, that spare
// lines relieve in full, and the power of their number by which an idle bundle
// seems faster.
const spareWork, bundleSpacing = 0.3, 0.4

// spareLines turns the waits at one fast line into those at the bundle. While
// all its lines are busy a bundle behaves like that line; the difference is that
// a packet may find one of them free.
func (s *solver) spareLines(ctx context.Context, w *workspace, q *queue, traffic window.Cumulants) error {
	load := traffic[0] / q.BitRate
	if !(load > 1e-12 && load < 1-1e-9) {
		return nil
	}
	lengths, _ := s.pooledLengths(w, q)
	lines := float64(q.Lines)
	bundle, err := tandem.Queue{
		Arrivals: teletraffic.Poisson(load * lines), Service: lengths.Scale(1 / lengths.Mean()), Servers: q.Lines,
	}.Moments(ctx)
	if err != nil {
		return err
	}
	single := load * (1 + lengths.SCV()) / (2 * (1 - load) * lines)
	odds := min(1, bundle.MeanWait/single)
	// The spare lines hold a fixed amount of work, which matters less to a deep
	// queue than to the Poisson one.
	poissonSize := traffic[1] / (q.BitRate - traffic[0]) / q.BitRate
	for i := range q.visits {
		h := &q.visits[i].wait
		packet := h.packetPart()
		whole := packet.Plus(h.burst)
		if !(whole.Mean > 0) {
			continue
		}
		size := whole.Second() / whole.Mean
		kept := math.Pow(odds, min(1, (packet.Second()/max(packet.Mean, 1e-300)+spareWork*poissonSize)/size))
		h.cutBy(kept, window.Moments{kept, kept, kept})
	}
	return nil
}

// crowding returns how much more likely a bundle is to have two or more lines
// free than just one, by Erlang's formula.
func (q *queue) crowding(load float64) float64 {
	if q.Lines == 1 {
		return 0
	}
	blocked, err := qna.ErlangB(q.Lines-1, min(load, 1e6)*float64(q.Lines))
	if err != nil {
		return 0 // unreachable: the arguments are within its limits
	}
	return 1/max(blocked, 1e-100) - 1
}

// asUpstream returns the link as the network rule should see it from downstream.
// Parallel lines can finish packets together, so they space them out as a faster
// line would.
func (q *queue) asUpstream() tandem.UpstreamLink {
	load := q.carried / q.BitRate
	faster := math.Pow(float64(q.Lines), bundleSpacing*(1-load))
	return tandem.UpstreamLink{Speed: q.BitRate * faster, Load: load / faster}
}
