package network

import (
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

func (n Network) linkWarning(kind teletraffic.WarningKind, j int, message string) teletraffic.Warning {
	return teletraffic.Warning{Kind: kind, Place: check.Place("Links", j, n.Links[j].Label()), Message: message}
}

func (n Network) overloadWarnings(res Result) (warnings []teletraffic.Warning) {
	for j, l := range res.Links {
		if !l.Overloaded {
			continue
		}
		outcome := "its queue grows without bound"
		if n.Links[j].limited() && res.Method != Kleinrock {
			outcome = fmt.Sprintf("it loses %.3g%% of its packets", 100*l.Loss)
		}
		warnings = append(warnings, n.linkWarning(teletraffic.WarnOverload, j, fmt.Sprintf("overloaded at load %.4g: %s", l.Load, outcome)))
	}
	return warnings
}
