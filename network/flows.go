package network

import (
	"context"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// reduced is a valid network in the solvers' terms.
type reduced struct {
	spitzer.Model
	lengths []*lengthLaw // by circuit
}

// negligibleBitRate is the rate below which a source counts as silent, which
// keeps its powers clear of underflow.
const negligibleBitRate = 1e-30

func (n Network) reduce(ctx context.Context, routes [][]int) (reduced, error) {
	r := reduced{lengths: make([]*lengthLaw, len(n.Circuits))}
	r.Links, r.Flows = make([]spitzer.Link, len(n.Links)), make([]spitzer.Flow, len(n.Circuits))
	for j, l := range n.Links {
		r.Links[j] = spitzer.Link{BitRate: l.Capacity(), Lines: max(l.Lines, 1), Priority: l.Discipline == Priority, BufferPackets: l.BufferPackets, BufferBits: 8 * l.BufferBytes}
	}
	laws, traces := lengthLaws{}, map[traceKey]measured{}
	for i, c := range n.Circuits {
		if err := ctx.Err(); err != nil {
			return reduced{}, err
		}
		flow := spitzer.Flow{Route: routes[i], Class: c.Priority, Sources: float64(c.Sources())}
		var bitRate float64
		if key, isTrace := keyOfTrace(c.Traffic); isTrace {
			trace, known := traces[key]
			if !known {
				var err error
				if trace, err = measure(c.Traffic); err != nil {
					return reduced{}, err
				}
				traces[key] = trace
			}
			r.lengths[i], flow.Source, bitRate = trace.lengths, trace.source, trace.bitRate
		} else {
			r.lengths[i], bitRate = laws.of(c.PacketBytes), c.Traffic.meanBitRate(c.PacketBytes.Mean())
			flow.Source = modelledSource(c.Traffic, r.lengths[i].Moments)
		}
		flow.Lengths = &r.lengths[i].Lengths
		if bitRate > negligibleBitRate {
			flow.Rate = bitRate / flow.Lengths.Moments[0]
		}
		r.Flows[i] = flow
	}
	return r, nil
}

// modelledSource returns nil for traffic that is Poisson.
func modelledSource(traffic Traffic, lengths window.Cumulants) window.Source {
	bits := lengths[0]
	switch t := traffic.(type) {
	case ConstantRate:
		return window.Renewal(t.BitRate/bits, 0, lengths)
	case Renewal:
		if scv := t.GapSeconds.SCV(); scv != 1 {
			return window.Renewal(t.GapSeconds.Rate(), scv, lengths)
		}
	case OnOff:
		if t.MeanBitRate > 0 {
			return window.OnOff(t.PeakBitRate/bits, t.MeanBitRate/bits, t.BurstSeconds, lengths)
		}
	case MultiLevel:
		levels := &window.Levels{Base: t.BaseBitRate / bits, LengthMoments: lengths}
		for _, g := range t.Groups {
			levels.Parts = append(levels.Parts, window.Part{Count: float64(g.Count), Rate: g.BitRate / bits, OnSeconds: g.OnSeconds, OffSeconds: g.OffSeconds})
		}
		return levels
	case MMPP:
		if t.BitRates[0] != t.BitRates[1] {
			return window.MMPP([2]float64{t.BitRates[0] / bits, t.BitRates[1] / bits}, t.StaySeconds, lengths)
		}
	}
	return nil
}

// measured is a trace in the solvers' terms.
type measured struct {
	source  *window.Trace
	lengths *lengthLaw
	bitRate float64
}

// traceKey recognises the circuits that play the same slices in the same way.
type traceKey struct {
	times, sizes *float64
	count        int
	settings     [2]float64
	unpaced      bool
}

func keyOfTrace(traffic Traffic) (key traceKey, isTrace bool) {
	switch t := traffic.(type) {
	case PacketTrace:
		return traceKey{times: &t.TimeSeconds[0], sizes: &t.PacketBytes[0], count: len(t.PacketBytes), settings: [2]float64{t.PeriodSeconds}}, true
	case FrameTrace:
		return traceKey{sizes: &t.FrameBytes[0], count: len(t.FrameBytes), settings: [2]float64{t.FramesPerSecond, t.MaxPacketBytes}, unpaced: t.Unpaced}, true
	}
	return traceKey{}, false
}

// packetsOf returns the packets of a trace of either kind.
func packetsOf(traffic Traffic) (PacketTrace, error) {
	if frames, isVideo := traffic.(FrameTrace); isVideo {
		return frames.Packets()
	}
	trace, _ := traffic.(PacketTrace)
	return trace, nil
}

func measure(traffic Traffic) (measured, error) {
	trace, err := packetsOf(traffic)
	if err != nil {
		return measured{}, err
	}
	return measured{
		source:  window.NewTrace(trace.TimeSeconds, trace.PacketBytes, trace.LoopSeconds()),
		lengths: newLengthLaw(teletraffic.Samples(trace.PacketBytes)),
		bitRate: trace.meanBitRate(0),
	}, nil
}
