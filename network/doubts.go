package network

import (
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// leastRelaxations is how many times over a trace should let a queue forget its state.
const leastRelaxations = 20

// noticeableLoss is the loss above which a buffer is taken to shape a trace's delay.
const noticeableLoss = 1e-6

// spitzerWarnings says where the default method deserves doubt.
func (n Network) spitzerWarnings(model reduced, solution spitzer.Solution) (warnings []teletraffic.Warning) {
	for j := range n.Links {
		for _, doubt := range solution.Links[j].Doubts {
			warnings = append(warnings, n.linkWarning(teletraffic.WarnWeakMethod, j, string(doubt)))
		}
	}
	for i, flow := range model.Flows {
		warn := func(kind teletraffic.WarningKind, message string) {
			warnings = append(warnings, teletraffic.Warning{Kind: kind, Place: check.Place("Circuits", i, n.Circuits[i].Label()), Message: message})
		}
		if trace, isTrace := flow.Source.(*window.Trace); isTrace {
			slowest := flow.Route[0]
			for _, j := range flow.Route {
				if solution.Links[j].Relaxation > solution.Links[slowest].Relaxation {
					slowest = j
				}
			}
			if memory := solution.Links[slowest].Relaxation; trace.Period() < leastRelaxations*memory {
				warn(teletraffic.WarnShortSample, fmt.Sprintf(
					"its trace lasts %.3g s, too short for a queue at %q that takes about %.3g s to forget its state; the real traffic may wait far longer",
					trace.Period(), n.Links[slowest].Label(), memory))
			}
			if state := solution.Flows[i]; !state.Unbounded && state.Loss > noticeableLoss {
				warn(teletraffic.WarnWeakMethod, "its trace overflows a buffer: loss may be many times too high, and percentiles 40% too low, so simulate")
			}
		}
		if renewal, is := n.Circuits[i].Traffic.(Renewal); is && flow.Rate > 0 && !fitsTwoMoments(renewal.GapSeconds) {
			warn(teletraffic.WarnWeakMethod, "only two moments of its gaps are used, and they describe these gaps poorly")
		}
	}
	return warnings
}

// fitsTwoMoments reports whether gaps are about as skewed as the law that stands for them.
func fitsTwoMoments(gaps teletraffic.Dist) bool {
	ratio := gaps.Scale(gaps.Rate()).Moment(3) / teletraffic.Moments(1, gaps.SCV()).Moment(3)
	return ratio > 2.0/3 && ratio < 2
}
