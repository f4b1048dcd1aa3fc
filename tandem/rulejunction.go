package tandem

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sort"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Junction is one single-server link, and the flows that reach it over earlier
// links. Sources are Poisson and packets keep their lengths. It is solved by
// the network rule, which [Network] applies to every link; use a Junction
// where the flows' rates at the link are known some other way.
type Junction struct {
	// Speed is the length sent in unit time, > 0.
	Speed float64
	// Upstream holds the links that the flows' paths refer to.
	Upstream []UpstreamLink
	// Flows lists the traffic that reaches the link.
	Flows []JunctionFlow
	// Resolution is the most lengths that the rule tells apart, from 2 to 512.
	// Closer ones are pooled. The default is 128.
	Resolution int
	// Method is [NetworkRule], the default, or [CountedLinks].
	Method Method
}

var _ teletraffic.Model[JunctionResult] = Junction{}

// UpstreamLink is a link that flows have crossed on their way to a [Junction].
type UpstreamLink struct {
	_ [0]func()
	// Speed is the length sent in unit time, > 0.
	Speed float64
	// Load is the share of time for which the link is busy, from 0 to 1, with
	// all its traffic, wherever that goes next.
	Load float64
}

// JunctionFlow is a stream of packets into a [Junction].
type JunctionFlow struct {
	// Rate is in packets per unit time, >= 0.
	Rate float64
	// Length is the packet length.
	Length teletraffic.Dist
	// Path lists the links crossed so far, first to last, as indices into
	// Upstream. It is empty for a flow that starts here.
	Path []int
}

// JunctionResult is the steady state of a [Junction].
type JunctionResult struct {
	// Method is [NetworkRule].
	Method Method
	// Exact reports that every flow starts here, so that the link is M/G/1.
	Exact bool
	// Warnings tell where the rule is weak.
	Warnings []teletraffic.Warning
	// Load is the share of time for which the link is busy.
	Load float64
	// MeanWait is over all packets.
	MeanWait float64
	// IsolatedMeanWait is what MeanWait would be if every flow started here.
	IsolatedMeanWait float64
	// Flows is in the order of the junction's.
	Flows []HopResult
}

// HopResult is the wait of one flow at one link.
type HopResult struct {
	// MeanWait is over all the flow's packets.
	MeanWait float64
	// MeanBunching is the part of MeanWait that short packets spend behind the
	// long ones that they caught up on earlier links.
	MeanBunching float64

	lengths, bunching []float64
	bunchingScale     float64
}

// MeanWaitOf returns the mean wait of those of the flow's packets that have
// the given length.
func (w HopResult) MeanWaitOf(length float64) float64 {
	return w.MeanWait - w.MeanBunching + w.bunchingScale*interpolateOver(w.lengths, w.bunching, length)
}

// interpolateOver reads the broken line through (xs[i], ys[i]) at x. It is
// level beyond the ends, and zero if there are no ys.
func interpolateOver(xs, ys []float64, x float64) float64 {
	if len(ys) == 0 {
		return 0
	}
	switch i := sort.SearchFloat64s(xs, x); i {
	case 0:
		return ys[0]
	case len(xs):
		return ys[i-1]
	default:
		return ys[i] + (ys[i-1]-ys[i])*(xs[i]-x)/(xs[i]-xs[i-1])
	}
}

const (
	ruleDefaultResolution = 128
	ruleMaxResolution     = 512
	// ruleMaxPath bounds the memory, which is a square of lengths for each link back.
	ruleMaxPath = 1000
	// ruleRange bounds speeds and lengths, so that squared times stay in range.
	ruleRange = 1e60
)

// Validate reports the first fault in the junction's fields.
func (j Junction) Validate() error {
	c := check.New("tandem")
	checkRuleSpeed(c, j.Speed)
	checkRuleSettings(c, j.Resolution, j.Method)
	for i, f := range j.Flows {
		c.At("Flows", i, "")
		checkRuleFlow(c, f.Rate, f.Length, "Path", f.Path, len(j.Upstream))
		if c.Err() != nil {
			break
		}
		for _, link := range f.Path {
			if u := j.Upstream[link]; !(u.Speed >= 1/ruleRange && u.Speed <= ruleRange && u.Load >= 0 && u.Load <= 1) {
				c.At("Upstream", link, "")
				checkRuleSpeed(c, u.Speed)
				c.Between("Load", u.Load, 0, 1)
			}
		}
	}
	return c.Err()
}

func checkRuleSpeed(c *check.Checker, speed float64) {
	c.Positive("Speed", speed)
	c.Between("Speed", speed, 1/ruleRange, ruleRange)
}

func checkRuleSettings(c *check.Checker, resolution int, method Method) {
	if method != DefaultMethod && method != NetworkRule && method != CountedLinks {
		c.Fail("Method", strconv.Quote(string(method)), "NetworkRule or CountedLinks")
	}
	if resolution != 0 {
		c.Between("Resolution", float64(resolution), 2, ruleMaxResolution)
	}
}

func checkRuleFlow(c *check.Checker, rate float64, length teletraffic.Dist, field string, links []int, linkCount int) {
	c.NonNegative("Rate", rate)
	c.PositiveDist("Length", length)
	c.Between("Length mean", length.Mean(), 1/ruleRange, ruleRange)
	checkSpread(c, "Length", length)
	c.Between("Length SCV", length.SCV(), 0, maxTableSpread)
	c.Limit("links in one "+field, float64(len(links)), ruleMaxPath)
	for k, link := range links {
		if link < 0 || link >= linkCount {
			c.That(false, fmt.Sprintf("%s[%d]", field, k), float64(link), fmt.Sprintf("the index of one of the %d links", linkCount))
		}
	}
}

// Solve returns each flow's mean wait. A load of 1 or more is an
// [teletraffic.UnstableError].
func (j Junction) Solve(ctx context.Context) (JunctionResult, error) {
	if err := j.Validate(); err != nil {
		return JunctionResult{}, err
	}
	res := JunctionResult{Method: cmp.Or(j.Method, NetworkRule), Exact: true}
	for _, f := range j.Flows {
		time := f.Length.Mean() / j.Speed
		res.Load += f.Rate * time
		res.IsolatedMeanWait += f.Rate * time * time * (1 + f.Length.SCV()) / 2
		res.Exact = res.Exact && len(f.Path) == 0
	}
	if res.Load >= 1 {
		return JunctionResult{}, &teletraffic.UnstableError{Package: "tandem", Load: math.Min(res.Load, math.MaxFloat64)}
	}
	res.IsolatedMeanWait /= 1 - res.Load

	walk := ruleWalks.Get().(*ruleWalk)
	defer walk.release()
	var err error
	if res.Flows, err = walk.run(ctx, j, res.Load, res.IsolatedMeanWait); err != nil {
		return JunctionResult{}, err
	}
	res.MeanWait = packetMean(j.Flows, res.Flows, res.IsolatedMeanWait)
	if !(res.MeanWait <= math.MaxFloat64) {
		return JunctionResult{}, &teletraffic.InvalidError{Package: "tandem", Field: "Flows",
			Got: "beyond the range of floating point", Want: "rates and lengths of less widely different sizes"}
	}
	res.Warnings = j.warnings(res)
	return res, nil
}

func packetMean(flows []JunctionFlow, waits []HopResult, idle float64) float64 {
	var rate, waiting float64
	for i, f := range flows {
		rate += f.Rate
		waiting += f.Rate * waits[i].MeanWait
	}
	if rate == 0 {
		return idle
	}
	return waiting / rate
}
