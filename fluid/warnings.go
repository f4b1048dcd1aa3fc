package fluid

import (
	"fmt"

	"github.com/teletraffic/teletraffic"
)

// exact reports whether the station's curves have no error but the step's.
func (s *station) exact() bool {
	if s.method == SharmaTipper || s.overflowed {
		return false
	}
	for _, v := range s.visits {
		if v.from != nil || v.backlog > 0 && len(s.laws) > 1 {
			return false
		}
	}
	// These engines share out a queue's service by the rule of [cohorts].
	byCohort := s.method == Lattice && (s.levels > 1 || s.BufferCustomers > 0 && !s.onLattice())
	return !byCohort || len(s.visits) == s.levels
}

// warnings lists what is doubtful at a solved station, given the method that
// was asked for.
func (s *station) warnings(asked Method) (list []teletraffic.Warning) {
	warn := func(kind teletraffic.WarningKind, message string) {
		list = append(list, teletraffic.Warning{Kind: kind, Place: s.place(), Message: message})
	}
	if share, limit := s.smoothedShare(); share > limit {
		warn(teletraffic.WarnWeakMethod, fmt.Sprintf("%.0f%% of the customers come from other nodes, which reshape them, "+
			"but are taken as Poisson: short queues may be off by 10%% or much more, usually too long", 100*share))
	}
	if s.overflowed {
		warn(teletraffic.WarnIgnored, "the buffer limit was taken to be out of reach, but the queue came near it; SharmaTipper would honour it")
	}
	if s.method != SharmaTipper {
		return list
	}
	if asked == DefaultMethod && s.bestMethod() == SharmaTipper {
		warn(teletraffic.WarnWeakMethod, "only the fluid equations cover this node; they are often 5 to 20% off while the load changes quickly")
	}
	if s.BufferCustomers > 0 && s.levels > 1 {
		warn(teletraffic.WarnWeakMethod, "the priorities share the server as they would without a buffer limit")
	}
	if s.BufferCustomers > 0 && s.arrivalSCV != 1 {
		warn(teletraffic.WarnIgnored, "Arrivals is taken as Poisson, since the node has a buffer limit")
	} else if s.arrivalSCV != 1 {
		warn(teletraffic.WarnWeakMethod, "with Arrivals that are not Poisson even the steady state may be 30% off")
	}
	if s.servers > 1 && !s.exponential() {
		if s.BufferCustomers > 0 {
			warn(teletraffic.WarnIgnored, "Service is taken as exponential, since the node has several servers and a buffer limit")
		} else {
			warn(teletraffic.WarnWeakMethod, "with several servers and service that is not exponential even the steady state is approximate")
		}
	}
	return list
}

// smoothedShare returns the share of a station's customers that come from nodes
// whose output is not Poisson even in equilibrium, and the share up to which
// errors stay at a few percent.
func (s *station) smoothedShare() (share, limit float64) {
	limit = 0.5
	for _, v := range s.visits {
		if v.from == nil {
			continue
		}
		if sender := v.from.station; !sender.exponential() {
			share += v.share
			if !s.spaced(sender) {
				limit = 0.25
			}
		}
	}
	return share, limit
}
