package network_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

func TestDoubtsAreWarnedOf(t *testing.T) {
	packet := teletraffic.Constant(1000)
	bursts := func(peak, mean float64, count, priority int) network.Circuit {
		traffic := network.OnOff{PeakBitRate: peak * byteRate, MeanBitRate: mean * byteRate, BurstSeconds: 0.5}
		return network.Circuit{Traffic: traffic, PacketBytes: packet, Count: count, Priority: priority}
	}
	// A second of packets at twice the link's speed, and then silence.
	burst := func(period float64) network.Circuit {
		trace := network.PacketTrace{PeriodSeconds: period}
		for i := range 2000 {
			trace.TimeSeconds, trace.PacketBytes = append(trace.TimeSeconds, float64(i)/2000), append(trace.PacketBytes, 1000)
		}
		return network.Circuit{Traffic: trace}
	}
	gaps := func(d teletraffic.Dist) network.Circuit {
		return network.Circuit{Traffic: network.Renewal{GapSeconds: d}, PacketBytes: packet}
	}
	smoothed := chain(2, bursts(0.5, 0.09, 10, 0))
	smoothed.Links[1].BitRate *= 0.98
	smoothed.Circuits = append(smoothed.Circuits, network.Circuit{From: "1", To: "2", Traffic: network.Poisson{BitRate: 1e3}, PacketBytes: packet})
	trains := chain(2, poissonAt(0.6, lengthMixes[4]))
	trains.Links[1].BufferPackets = 7
	plain := network.Link{BitRate: byteRate}

	for name, c := range map[string]struct {
		network network.Network
		kind    teletraffic.WarningKind
		about   string
	}{
		"peaks":      {oneLink(plain, bursts(0.37, 0.15, 3, 0)), teletraffic.WarnWeakMethod, "peak rates"},
		"smoothed":   {smoothed, teletraffic.WarnWeakMethod, "smoothed"},
		"classes":    {oneLink(network.Link{BitRate: byteRate, BufferPackets: 20, Discipline: network.Priority}, bursts(2, 0.2, 1, 0), bursts(2, 0.2, 1, 1)), teletraffic.WarnWeakMethod, "priorities"},
		"lossy":      {oneLink(network.Link{BitRate: byteRate, BufferPackets: 20}, bursts(2, 0.2, 2, 0)), teletraffic.WarnWeakMethod, "loses much"},
		"trains":     {trains, teletraffic.WarnWeakMethod, "trains"},
		"too long":   {oneLink(network.Link{BitRate: byteRate, BufferBytes: 999}, poissonAt(0.1, packet)), teletraffic.WarnWeakMethod, "longer than its buffer"},
		"skewed":     {oneLink(plain, gaps(teletraffic.FromDistuv(distuv.LogNormal{Mu: -6, Sigma: 1.5}))), teletraffic.WarnWeakMethod, "two moments"},
		"short":      {oneLink(plain, burst(4)), teletraffic.WarnShortSample, "its trace lasts 4 s"},
		"long":       {network: oneLink(plain, burst(400))},
		"plain gaps": {network: oneLink(plain, gaps(teletraffic.Moments(0.002, 4)))},
		"crowd":      {network: oneLink(plain, bursts(0.05, 0.01, 80, 0))},
	} {
		warnings := solved(t, c.network).Warnings
		found := slices.ContainsFunc(warnings, func(w teletraffic.Warning) bool { return w.Kind == c.kind && strings.Contains(w.Message, c.about) })
		if c.kind == "" && len(warnings) > 0 || c.kind != "" && !found {
			t.Errorf("%s: warnings %q, want %q", name, warnings, c.about)
		}
	}
}
