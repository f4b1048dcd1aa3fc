package network

import (
	"fmt"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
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
