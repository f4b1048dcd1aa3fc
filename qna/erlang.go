package qna

import (
	"math"
	"sort"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/erlang"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// ErlangB returns the share of Poisson arrivals that find all the servers busy
// and are lost, when there is no waiting room. It holds for any law of service.
//
// erlangs is the offered traffic: the arrival rate times the mean service time.
// In all the Erlang functions servers runs from 1 to 100 million, and a
// probability below 1e-300 is returned as 0.
func ErlangB(servers int, erlangs float64) (float64, error) {
	if err := checkErlang(servers, erlangs); err != nil {
		return 0, err
	}
	return erlang.B(float64(servers), erlangs), nil
}

// ErlangC returns the share of Poisson arrivals that must wait, when service is
// exponential and the waiting room unlimited. Unless erlangs < servers the
// error is a [teletraffic.UnstableError].
func ErlangC(servers int, erlangs float64) (float64, error) {
	if err := checkErlang(servers, erlangs); err != nil {
		return 0, err
	}
	if erlangs >= float64(servers) {
		return 0, &teletraffic.UnstableError{Package: packageName, Load: erlangs / float64(servers)}
	}
	return erlang.C(float64(servers), erlangs), nil
}

// ErlangBServers returns the fewest servers, at least 1, for which [ErlangB] is
// at most loss. loss must be at least 1e-290 and below 1.
func ErlangBServers(erlangs, loss float64) (int, error) {
	return fewestServers(erlang.B, erlangs, "loss", loss)
}

// ErlangCServers returns the fewest servers, at least 1, for which [ErlangC] is
// at most waiting. waiting must be at least 1e-290 and below 1.
func ErlangCServers(erlangs, waiting float64) (int, error) {
	return fewestServers(erlang.C, erlangs, "waiting", waiting)
}

// ErlangBTraffic returns the offered traffic, in erlangs, at which [ErlangB]
// equals loss. loss must be at least 1e-290 and below 1.
func ErlangBTraffic(servers int, loss float64) (float64, error) {
	return mostTraffic(erlang.B, servers, "loss", loss)
}

// ErlangCTraffic returns the offered traffic, in erlangs, at which [ErlangC]
// equals waiting. waiting must be at least 1e-290 and below 1.
func ErlangCTraffic(servers int, waiting float64) (float64, error) {
	return mostTraffic(erlang.C, servers, "waiting", waiting)
}

type erlangFormula func(servers, erlangs float64) float64

func fewestServers(formula erlangFormula, erlangs float64, field string, target float64) (int, error) {
	c := check.New(packageName)
	c.NonNegative("erlangs", erlangs)
	checkTarget(c, field, target)
	if c.Err() != nil {
		return 0, c.Err()
	}
	servers := 1 + sort.Search(maxServers, func(i int) bool { return formula(float64(i+1), erlangs) <= target })
	if c.Limit("servers at least", float64(servers), maxServers); c.Err() != nil {
		return 0, c.Err()
	}
	return servers, nil
}

func mostTraffic(formula erlangFormula, servers int, field string, target float64) (float64, error) {
	c := check.New(packageName)
	checkErlangServers(c, servers)
	checkTarget(c, field, target)
	if c.Err() != nil {
		return 0, c.Err()
	}
	// Both formulas lie between 1 - servers/erlangs and erlangs.
	m := float64(servers)
	return math.Exp(roots.Brent(func(logErlangs float64) float64 {
		return math.Log(max(formula(m, math.Exp(logErlangs)), 1e-301) / target)
	}, math.Log(target/2), math.Log(2*m/(1-target)), 1e-16)), nil
}

func checkErlang(servers int, erlangs float64) error {
	c := check.New(packageName)
	checkErlangServers(c, servers)
	c.NonNegative("erlangs", erlangs)
	return c.Err()
}

func checkErlangServers(c *check.Checker, servers int) {
	c.AtLeast("servers", servers, 1)
	checkServers(c, "servers", servers)
}

func checkTarget(c *check.Checker, field string, target float64) {
	c.That(target >= 1e-290 && target < 1, field, target, "at least 1e-290 and below 1")
}
