package spitzer

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/tandem"
)

// Fitted to simulation: how much more, and how much less, of a packet is left to
// wait for when it was caught up earlier, and when its stream is spaced out.
const caughtUpSize, spacedSize = 0.6, 0.27

// hopWait is the wait of one flow at one link: a packet-scale part, which
// depends on the packet's length, plus a burst-scale part.
type hopWait struct {
	rule tandem.HopResult
	// scale turns the rule's waits into the packet-scale part.
	scale float64
	shape packetShape
	burst waitlaw.Wait
	// isCut reports that a buffer or spare lines multiply the chance of waiting
	// by cutChance, and the raw moments by cut.
	isCut, infinite bool
	cutChance       float64
	cut             window.Moments

	// For correlations: the flow's share in causing each part, and its spread.
	packetBlame, burstBlame float64
	packetSD, burstSD       float64
}

// packetShape gives the higher moments of a packet-scale wait from its mean.
// For Poisson arrivals they are Takács's.
type packetShape struct {
	// residual and residualSquare are the ratios of the second and third moments
	// to the mean in light traffic, when a wait is the rest of one packet.
	residual, residualSquare float64
	// spread is the second moment over the squared mean in heavy traffic.
	spread float64
	// poisson is the mean wait, and busy the chance of one, of Poisson traffic.
	poisson, busy float64
}

// wait returns the packet-scale wait with the given mean, of which bunched is
// spent behind packets that were caught up earlier.
func (p *packetShape) wait(mean, bunched float64) waitlaw.Wait {
	if !(mean > 0) {
		return waitlaw.Wait{}
	}
	// A packet that was caught up is met from its start, and a packet whose own
	// stream is spaced out is met less often and nearer its end.
	ratio := min(1, mean/p.poisson)
	size := (1 + caughtUpSize*bunched/mean) * (1 - spacedSize*(1-ratio))
	residual, queued := p.residual*size, mean-bunched
	depth := (p.spread*queued + 2*bunched) * queued / mean
	third := p.residualSquare*size*size + 3*depth*residual + depth*depth*max(1, 2-1/p.spread)
	return waitlaw.FromRaw(p.busy*2*ratio/(1+ratio), mean, mean*(residual+depth), mean*third)
}

// packetPart returns the packet-scale wait of all the flow's packets.
func (h *hopWait) packetPart() waitlaw.Wait {
	return h.shape.wait(h.packetMeans(h.rule.MeanWait))
}

// packetMeans turns one of the rule's waits into the mean packet-scale wait, and
// the part of that which is due to bunching.
func (h *hopWait) packetMeans(byRule float64) (mean, bunched float64) {
	return h.scale * byRule, h.scale * max(0, byRule-(h.rule.MeanWait-h.rule.MeanBunching))
}

// of returns the wait of a packet of the given length.
func (h *hopWait) of(bits float64) waitlaw.Wait {
	return h.limit(h.shape.wait(h.packetMeans(h.rule.MeanWaitOf(bits))).Plus(h.burst))
}

// meanOf is the mean of of(bits), at less cost.
func (h *hopWait) meanOf(bits float64) float64 {
	mean := h.scale*h.rule.MeanWaitOf(bits) + h.burst.Mean
	if h.isCut {
		return mean * h.cut[0]
	}
	return mean
}

func (h *hopWait) limit(w waitlaw.Wait) waitlaw.Wait {
	if !h.isCut {
		return w
	}
	return waitlaw.FromRaw(w.Chance*h.cutChance, w.Mean*h.cut[0], w.Second()*h.cut[1], w.Cubed()*h.cut[2])
}

// whole returns the wait of all the flow's packets.
func (h *hopWait) whole() waitlaw.Wait { return h.limit(h.packetPart().Plus(h.burst)) }

// cutBy multiplies the chance of waiting and the raw moments.
func (h *hopWait) cutBy(chance float64, moments window.Moments) {
	if h.isCut {
		chance *= h.cutChance
		for n := range moments {
			moments[n] *= h.cut[n]
		}
	}
	h.isCut, h.cutChance, h.cut = true, chance, moments
	h.measureSpread()
}

// measureSpread sets the standard deviations of the two parts.
func (h *hopWait) measureSpread() {
	packet := h.packetPart()
	whole := packet.Plus(h.burst)
	h.packetSD, h.burstSD = 0, 0
	if whole.Variance > 0 {
		kept := h.limit(whole).Variance / whole.Variance
		h.packetSD, h.burstSD = math.Sqrt(kept*packet.Variance), math.Sqrt(kept*h.burst.Variance)
	}
}
