package tandem

import (
	"cmp"
	"context"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Merge is Le Gall's model of a link inside a network. Branches, each a chain
// of links as fast as this one, feed it with part of their traffic. A packet
// waits either as at the end of a [Chain] or as in an isolated [Queue], and
// the more traffic turns away before this link, the likelier the second.
//
// The model is rough wherever traffic joins or leaves; see the package's
// documentation. It is here to reproduce the paper and to compare methods.
type Merge struct {
	// Rate is the packets per unit time that reach this link, >= 0, over all
	// branches and servers and including the exogenous ones. Sources are Poisson.
	Rate float64
	// Service is the time that one server takes to send a packet. A continuous
	// distribution, or a table of over 400 values, is replaced by a table of
	// about that size.
	Service teletraffic.Dist
	// Servers is the number of lines that share each queue, up to 100,000;
	// 0 means 1.
	Servers int

	// Branches is the number of chains that feed the link; 0 means 1. It need
	// not be whole: for unequal branches give an effective number, at least 1.
	Branches float64
	// UpstreamHops is the number of links in each branch, up to 1,000,000. At 0
	// the link is an isolated queue.
	UpstreamHops int
	// DepartingShare is the share, from 0 to 1, of the load on the branches'
	// last links that does not come to this one: Le Gall's premature
	// departures. It is 0 in a tree, and 1 - 1/Branches in his Figure 2, where
	// all links have the same load.
	DepartingShare float64
	// ExogenousShare is the share of Rate, from 0 to 1, that enters the network
	// at this link.
	ExogenousShare float64

	// IsolatedMeanWait, if above 0, is the mean wait in the isolated queue as
	// known from a simulation or a table. The computed wait is scaled to it.
	IsolatedMeanWait float64
	// Method is [LeGallBoxma], the default, [LeGall] or [LeGallSimplified].
	Method Method
}

var _ teletraffic.Model[MergeResult] = Merge{}

// MergeResult describes the link of a [Merge].
type MergeResult struct {
	// Method is the method used.
	Method Method
	// Exact says that the model came down to an exact chain or queue.
	Exact bool
	// Warnings tell where the model is weakest.
	Warnings []teletraffic.Warning

	// Load is the share of the time that each server is busy.
	Load float64
	// MeanWait and MeanSojourn are for the packets that come from the branches.
	// The first excludes their own transmission and the second includes it.
	MeanWait, MeanSojourn float64
	// Wait is the wait of those packets, and ExogenousWait of the packets that
	// enter the network here.
	Wait, ExogenousWait Wait

	// ChainWait (the paper's D), Jitter (J) and IsolatedWait (W0) are the parts
	// of the model: Wait is ChainWait plus Jitter with probability ChainWeight,
	// and otherwise IsolatedWait.
	ChainWait, Jitter, IsolatedWait Wait
	// ChainWeight is that probability.
	ChainWeight float64
	// OverloadCoefficient is Le Gall's C for the worst case, in which nothing
	// joins or leaves: the mean sojourn with ChainWait over that with
	// IsolatedWait. It compares the mean numbers of packets held, and is no
	// factor by which to enlarge a buffer.
	OverloadCoefficient float64
}

func (m Merge) isolated() poissonQueue {
	servers := max(1, m.Servers)
	return poissonQueue{m.Rate * m.Service.Mean() / float64(servers), m.Service, servers}
}

// Validate reports the first fault in the model, or that its load is 1 or more.
func (m Merge) Validate() error {
	c := check.New("tandem")
	c.NonNegative("Rate", m.Rate)
	checkTimes(c, "Service", m.Service)
	checkServers(c, m.Servers, maxServers)
	c.Finite("Branches", m.Branches)
	c.That(m.Branches == 0 || m.Branches >= 1, "Branches", m.Branches, "0 or >= 1")
	c.AtLeast("UpstreamHops", m.UpstreamHops, 0)
	c.Limit("upstream links", float64(m.UpstreamHops), maxUpstream)
	c.Between("DepartingShare", m.DepartingShare, 0, 1)
	c.Between("ExogenousShare", m.ExogenousShare, 0, 1)
	c.Between("IsolatedMeanWait", m.IsolatedMeanWait, 0, greatestMean)
	switch m.Method {
	case DefaultMethod, LeGallBoxma, LeGall:
	case LeGallSimplified:
		if times, _ := m.Service.Atoms(); times == nil || len(times) > 2 {
			c.Fail("Service", m.Service.String(), "one or two values for the method LeGallSimplified")
		}
	default:
		c.Fail("Method", strconv.Quote(string(m.Method)), "DefaultMethod, LeGallBoxma, LeGall or LeGallSimplified")
	}
	return checkStable(c, m.isolated().load)
}

// Solve returns the waits and their distributions.
func (m Merge) Solve(ctx context.Context) (MergeResult, error) {
	if err := m.Validate(); err != nil {
		return MergeResult{}, err
	}
	if err := ctx.Err(); err != nil {
		return MergeResult{}, err
	}
	queue, err := m.isolated().solve(ctx)
	if err != nil {
		return MergeResult{}, err
	}
	lengths, mean := newMix(m.Service, coarseCells), m.Service.Mean()
	r := MergeResult{
		Method: m.Method, Load: m.isolated().load,
		ChainWait:    m.chainWait(lengths),
		Jitter:       m.jitter().delay().scaled(mean),
		IsolatedWait: queue.Wait.scaled(m.isolatedScale(queue.Wait.Mean())),
	}
	if r.Method == DefaultMethod {
		r.Method = LeGallBoxma
	}
	bunched := r.ChainWait
	if r.Jitter.longest > 0 {
		// The cost of a tail is the product of the two tables' sizes.
		chain, table := r.ChainWait, m.jitter().table(max(32, 4096/len(lengths.times))).scaled(mean)
		bunched = Wait{chain.moments.plus(r.Jitter.moments), chain.longest + r.Jitter.longest,
			func(x float64) float64 { return chain.sumSurvival(table, x) }}
	}
	endogenous, exogenous := m.chainWeights()
	r.ChainWeight = endogenous
	r.Wait, r.ExogenousWait = bunched.blend(endogenous, r.IsolatedWait), bunched.blend(exogenous, r.IsolatedWait)
	r.MeanWait, r.MeanSojourn = r.Wait.Mean(), r.Wait.Mean()+mean
	r.OverloadCoefficient = (r.ChainWait.Mean() + mean) / (r.IsolatedWait.Mean() + mean)

	r.Warnings = append(queue.Warnings, m.warnings(r)...)
	plainChain := endogenous == 1 && m.Branches <= 1 && r.Method == LeGallBoxma
	r.Exact = queue.Exact && (plainChain || m.UpstreamHops == 0 && m.IsolatedMeanWait == 0)
	return r, nil
}

// MergeMoments holds the moments of a [MergeResult]'s waits.
type MergeMoments struct {
	// Wait is that of the packets that come from the branches, and
	// ExogenousWait of those that enter the network here.
	Wait, ExogenousWait Moments
}

// Moments returns the moments of the Wait and the ExogenousWait that Solve
// would. It skips the distributions and the warnings, which are most of the
// cost, so it suits a pass over every link of a network.
func (m Merge) Moments(ctx context.Context) (MergeMoments, error) {
	if err := cmp.Or(m.Validate(), ctx.Err()); err != nil {
		return MergeMoments{}, err
	}
	isolated := m.isolated().moments()
	isolated = isolated.scaled(m.isolatedScale(isolated.mean))
	bunched := m.chainWait(newMix(m.Service, coarseCells)).moments.plus(m.jitter().moments().scaled(m.Service.Mean()))
	endogenous, exogenous := m.chainWeights()
	return MergeMoments{
		Wait: bunched.blend(endogenous, isolated).public(), ExogenousWait: bunched.blend(exogenous, isolated).public(),
	}, nil
}

// isolatedScale returns the factor that takes the computed mean wait in the
// isolated queue to the one given. A wait of next to nothing cannot be scaled.
func (m Merge) isolatedScale(computed float64) float64 {
	if scale := m.IsolatedMeanWait / computed; scale > 0 && scale < greatestMean {
		return scale
	}
	return 1
}

// chainWeights returns the chances that a packet from a branch, and one that
// enters here, wait as in a chain: the paper's (12), (14), (15) and (24).
func (m Merge) chainWeights() (endogenous, exogenous float64) {
	if m.UpstreamHops == 0 {
		return 0, 0
	}
	q := m.isolated()
	weight := (1 - m.DepartingShare) / float64(q.servers)
	return weight * (1 - q.load*m.ExogenousShare), weight * q.load * (1 - m.ExogenousShare)
}

// jitter is zero for several servers, which keep no order for it to upset.
func (m Merge) jitter() jitter {
	if m.Servers > 1 || m.UpstreamHops == 0 {
		return 0
	}
	return jitter((1 - 1/max(1, m.Branches)) * m.isolated().load)
}

// chainWait returns the wait at the end of the equivalent single-server chain.
func (m Merge) chainWait(lengths mix) Wait {
	if m.UpstreamHops == 0 {
		return Wait{}
	}
	q, depth := m.isolated(), m.UpstreamHops
	if q.servers > 1 {
		depth = 1
	}
	rate := m.Rate / float64(q.servers)
	var law chainLaw
	law.reset(lengths.times, lengths.probs, rate)
	if len(law.cells) == 1 && (m.Method == LeGall || m.Method == LeGallSimplified) {
		// Formula (31) is the exact law with its busy-period equation made
		// linear, and (29) leaves out the earlier busy periods altogether.
		cell, longRate := &law.cells[0], rate*lengths.probs[1]
		free := 1 - q.load + longRate*lengths.longest()
		cell.longer, cell.behind, cell.clear = longRate/free, longRate*lengths.longest()/free, (1-q.load)/free
		if m.Method == LeGallSimplified {
			cell.longer = 0
		}
	}
	return newChainWait(&law, lengths, depth).ofAny()
}

func (m Merge) warnings(r MergeResult) (warnings []teletraffic.Warning) {
	add := func(format string, figure float64) {
		warnings = append(warnings, warn(teletraffic.WarnWeakMethod, format, figure))
	}
	if m.IsolatedMeanWait > 0 && r.IsolatedWait.Mean() < m.IsolatedMeanWait/2 {
		warnings = append(warnings, warn(teletraffic.WarnIgnored,
			"IsolatedMeanWait %g is ignored, as next to nothing waits in the isolated queue", m.IsolatedMeanWait))
	}
	if m.UpstreamHops == 0 {
		return warnings
	}
	if m.Servers > 1 && (m.Branches < 3 || r.MeanWait > 1.25*r.IsolatedWait.Mean()) {
		add("with %.0f servers and few branches or a light load the model can be too high many times over; prefer the isolated queue",
			float64(m.Servers))
	}
	if m.Branches > 1 && (1-m.DepartingShare)*m.Branches > 1.5 {
		add("%.3g branches merge with few departures; the model can then be far too low or too high", m.Branches)
	}
	if m.ExogenousShare > 0 {
		add("%.2g of the traffic is exogenous; the model tends to be too low then, by up to two thirds", m.ExogenousShare)
	}
	if r.Method == LeGallSimplified && r.ChainWait.Mean() > 0 {
		add("the shortcut leaves out earlier busy periods, so its chain wait of %.3g is too low", r.ChainWait.Mean())
	}
	return warnings
}
