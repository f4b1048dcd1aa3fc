package tandem

import (
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// These limits keep third moments within floating-point range and loops short.
const (
	leastMean, greatestMean = 1e-60, 1e60
	maxTableSpread          = 1e15
	maxServers              = 100_000
	maxUpstream             = 1_000_000
)

// checkTimes requires a distribution that the solvers can work with.
func checkTimes(c *check.Checker, field string, d teletraffic.Dist) {
	c.PositiveDist(field, d)
	c.Between(field+" mean", d.Mean(), leastMean, greatestMean)
	checkSpread(c, field, d)
}

// checkSpread requires a bounded distribution to end within reach of its mean.
func checkSpread(c *check.Checker, field string, d teletraffic.Dist) {
	if _, hi := d.Bounds(); hi <= math.MaxFloat64 && hi > maxTableSpread*d.Mean() {
		c.Limit("means in the greatest value of "+field, hi/d.Mean(), maxTableSpread)
	}
}

func checkServers(c *check.Checker, servers, limit int) {
	c.AtLeast("Servers", servers, 0)
	c.Limit("servers", float64(servers), float64(limit))
}

// checkStable returns c's fault, or else an error if the load is 1 or more.
func checkStable(c *check.Checker, load float64) error {
	if c.Err() == nil && !(load < 1) {
		return &teletraffic.UnstableError{Package: "tandem", Load: load}
	}
	return c.Err()
}

func warn(kind teletraffic.WarningKind, format string, figure float64) teletraffic.Warning {
	return teletraffic.Warning{Kind: kind, Message: fmt.Sprintf(format, figure)}
}
