package qna

import (
	"context"
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// SingleQueue returns the steady state of one GI/G/m queue with the given gaps
// between arrivals, service time and number of servers (0 means 1), by the
// formulas of [Whitt1993]. The mean wait is exact for M/M/m and M/G/1.
//
// It is short for a [Network] of one node, which also offers the other methods
// and warns where they are weak.
func SingleQueue(arrivals, service teletraffic.Dist, servers int) (NodeResult, error) {
	if _, err := stableLoad(arrivals, service, servers); err != nil {
		return NodeResult{}, err
	}
	r, err := Network{
		Nodes:   []Node{{Service: service, Servers: servers}},
		Sources: []Source{{Arrivals: arrivals}},
		Method:  Whitt1993,
	}.Solve(context.Background())
	if err != nil {
		return NodeResult{}, err
	}
	return r.Nodes[0], nil
}

// Departures returns the gaps between the customers that leave the queue of
// [SingleQueue], as a renewal process with Whitt's approximate SCV. The service
// SCV is taken as it is, as under [Sarachik].
func Departures(arrivals, service teletraffic.Dist, servers int) (teletraffic.Dist, error) {
	load, err := stableLoad(arrivals, service, servers)
	if err != nil {
		return teletraffic.Dist{}, err
	}
	slope, intercept := departureLine(load, float64(max(servers, 1)), service.SCV())
	return renewal(arrivals.Rate(), slope*(arrivals.SCV()-1)+intercept)
}

// Split returns the gaps in the stream that is left when each arrival is kept
// with the given probability. The mean and the SCV are exact.
func Split(arrivals teletraffic.Dist, probability float64) (teletraffic.Dist, error) {
	c := check.New(packageName)
	checkGaps(c, "arrivals", arrivals)
	c.Between("probability", probability, 0, 1)
	if c.Err() != nil {
		return teletraffic.Dist{}, c.Err()
	}
	return renewal(probability*arrivals.Rate(), probability*(arrivals.SCV()-1))
}

// Merge returns the gaps of the renewal process that stands in for the sum of
// independent streams, by Whitt's rule. load, from 0 to 1, is that of the queue
// which they enter: the lighter it is, the more the sum looks Poisson to it.
func Merge(load float64, streams ...teletraffic.Dist) (teletraffic.Dist, error) {
	c := check.New(packageName)
	c.Between("load", load, 0, 1)
	var rate, squares, excess float64
	for k, gaps := range streams {
		checkGaps(c, fmt.Sprintf("streams[%d]", k), gaps)
		rate += gaps.Rate()
		squares += gaps.Rate() * gaps.Rate()
		excess += gaps.Rate() * (gaps.SCV() - 1)
	}
	if c.Err() != nil {
		return teletraffic.Dist{}, c.Err()
	}
	if rate > 0 {
		excess *= mergeWeight(load, squares/(rate*rate)) / rate
	}
	return renewal(rate, excess)
}

// renewal returns gaps with the given rate and an SCV of 1 + excess.
func renewal(rate, excess float64) (teletraffic.Dist, error) {
	if rate < negligibleRate {
		return teletraffic.Poisson(0), nil
	}
	gaps := teletraffic.Moments(1/rate, min(max(0, 1+excess), maxSCV))
	return gaps, gaps.Validate()
}

// stableLoad checks the arguments that describe a single queue.
func stableLoad(arrivals, service teletraffic.Dist, servers int) (float64, error) {
	c := check.New(packageName)
	checkGaps(c, "arrivals", arrivals)
	checkService(c, "service", service)
	checkServers(c, "servers", servers)
	if c.Err() != nil {
		return 0, c.Err()
	}
	load := arrivals.Rate() * service.Mean() / float64(max(servers, 1))
	if load >= 1 {
		return 0, &teletraffic.UnstableError{Package: packageName, Load: load}
	}
	return load, nil
}
