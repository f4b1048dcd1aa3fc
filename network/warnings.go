package network

import (
	"fmt"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

func (n Network) linkWarning(kind teletraffic.WarningKind, j int, message string) teletraffic.Warning {
	return teletraffic.Warning{Kind: kind, Place: check.Place("Links", j, n.Links[j].Label()), Message: message}
}

// ignoring warns, if present, that a method leaves something out.
func ignoring(method, what string, present bool) []teletraffic.Warning {
	if !present {
		return nil
	}
	return []teletraffic.Warning{{Kind: teletraffic.WarnIgnored, Message: method + " ignores " + what}}
}

func (n Network) ignoringPriorities(method string) []teletraffic.Warning {
	return ignoring(method, "priorities", slices.ContainsFunc(n.Links, func(l Link) bool { return l.Discipline == Priority }))
}

func (n Network) ignoringBundles(method string) []teletraffic.Warning {
	return ignoring(method, "that a bundle is not one fast line", slices.ContainsFunc(n.Links, func(l Link) bool { return l.Lines > 1 }))
}

func ignoringBursts(method string, model reduced) []teletraffic.Warning {
	return ignoring(method, "the burstiness or smoothness of sources", slices.ContainsFunc(model.Flows, func(f spitzer.Flow) bool { return f.Source != nil }))
}

// ignoringKeptLengths warns for a method that draws lengths afresh on each link.
func ignoringKeptLengths(method string, model reduced) []teletraffic.Warning {
	return ignoring(method, "that a packet keeps its length from link to link", slices.ContainsFunc(model.Flows, func(f spitzer.Flow) bool {
		return len(f.Route) > 1 && len(f.Lengths.Bits) > 1
	}))
}

func (n Network) profileWarnings() []teletraffic.Warning {
	return ignoring("a steady state", "load profiles", slices.ContainsFunc(n.Circuits, func(c Circuit) bool { return c.Profile != nil }))
}

func (n Network) overloadWarnings(res Result) (warnings []teletraffic.Warning) {
	for j, l := range res.Links {
		if !l.Overloaded {
			continue
		}
		outcome := "its queue grows without bound"
		if !math.IsInf(l.WaitSeconds, 1) {
			outcome = fmt.Sprintf("it loses %.3g%% of its packets", 100*l.Loss)
		}
		warnings = append(warnings, n.linkWarning(teletraffic.WarnOverload, j, fmt.Sprintf("overloaded at load %.4g: %s", l.Load, outcome)))
	}
	return warnings
}
