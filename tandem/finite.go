package tandem

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/poisson"
)

const (
	maxPackets = 1_000_000
	// maxLossWork bounds the multiplications of one search, to about a second.
	maxLossWork = 4e9
	// leastLoss is as low as losses are followed.
	leastLoss = 1e-280
)

// LossResult is the answer of [Queue.Loss].
type LossResult struct {
	// Method is [PollaczekKhinchine].
	Method Method
	// Exact says that the only errors are numerical.
	Exact bool
	// Warnings tell of a service time whose tail is too heavy to follow.
	Warnings []teletraffic.Warning

	// Loss is the share of packets lost.
	Loss float64
}

// Loss returns the exact share of packets lost if the queue has room for only
// so many, from 1 to 1,000,000, including the one being sent (M/G/1/K). It needs
// Poisson arrivals and one server. The load may be 1 or more.
//
// A continuous service time, or a table of over 8,192 values, is replaced by a
// table of about that size. If tens of thousands of packets fit and as many can
// arrive during one service, the error may be [teletraffic.ErrTooLarge].
func (q Queue) Loss(ctx context.Context, packets int) (LossResult, error) {
	c := check.New("tandem")
	if c.Dist("Arrivals", q.Arrivals); !check.IsExponential(q.Arrivals) {
		c.Fail("Arrivals", q.Arrivals.String(), "Poisson arrivals for Loss")
	}
	c.That(q.Servers == 0 || q.Servers == 1, "Servers", float64(q.Servers), "one server for Loss")
	checkTimes(c, "Service", q.Service)
	c.AtLeast("packets", packets, 1)
	c.Limit("packets", float64(packets), maxPackets)
	if err := cmp.Or(c.Err(), ctx.Err()); err != nil {
		return LossResult{}, err
	}
	if q.load() > 1e17 {
		return LossResult{Method: PollaczekKhinchine, Exact: true, Loss: 1}, nil
	}
	times := newMix(q.Service, fineCells)
	finite, err := newFiniteQueue(ctx, q.Arrivals.Rate(), times, packets)
	for err == nil && finite.room() < packets && !finite.final() {
		err = finite.grow(ctx)
	}
	if err != nil {
		return LossResult{}, err
	}
	warnings := tailWarnings(q.Service, times)
	return LossResult{Method: PollaczekKhinchine, Exact: len(warnings) == 0, Warnings: warnings, Loss: finite.loss()}, nil
}

// finiteQueue is M/G/1/K for one K after another. The chances that a departure
// leaves 0, 1, 2... packets behind keep their ratios whatever K is.
type finiteQueue struct {
	load float64
	// With N arrivals during one service, none is P(N = 0), over[k] is P(N > k)
	// and excess[k] is E[max(N - k, 0)]. Both slices are stored backwards, with
	// k = 0 last, to make each convolution a dot product.
	none         float64
	over, excess []float64

	left      []float64 // the chance of leaving n behind, over that of leaving 0
	sum, work float64
	// overflow is, below a load of 1, the chance that an unlimited queue holds
	// room() packets or more.
	overflow float64
}

// newFiniteQueue returns the queue with room for 1, able to grow to the limit.
func newFiniteQueue(ctx context.Context, rate float64, service mix, limit int) (*finiteQueue, error) {
	arrivals := poisson.NewMixture(int(min(float64(limit), poisson.Reach(rate*service.longest()))))
	for i, t := range service.times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		arrivals.Add(rate*t, service.probs[i])
	}
	q := &finiteQueue{left: []float64{1}, sum: 1}
	q.none, q.over, q.excess = arrivals.Tails()
	if end := slices.Index(q.over, 0); end >= 0 {
		q.over, q.excess = q.over[:max(end, 1)], q.excess[:max(end, 1)]
	}
	slices.Reverse(q.over)
	slices.Reverse(q.excess)
	q.load = q.excess[len(q.excess)-1]
	q.overflow = q.load
	return q, nil
}

// room returns K, which includes the packet being sent.
func (q *finiteQueue) room() int { return len(q.left) }

// loss is the usual (1-load) U/(1 - load U), for an overflow U, in a form that
// holds at any load and subtracts nothing.
func (q *finiteQueue) loss() float64 {
	if q.saturated() {
		return 1 - 1/q.load
	}
	return min(1, q.overflow/(1+q.load*q.sum))
}

// saturated reports whether the server is as good as never idle.
func (q *finiteQueue) saturated() bool { return q.sum > 1e18 }

// final reports whether more room would change nothing.
func (q *finiteQueue) final() bool { return q.saturated() || q.overflow < leastLoss }

// grow makes room for one more packet.
func (q *finiteQueue) grow(ctx context.Context) error {
	q.work += 2 * float64(min(len(q.left), len(q.over)))
	if q.work > maxLossWork {
		return &teletraffic.TooLargeError{Package: "tandem", What: "multiplications", Size: q.work, Limit: maxLossWork}
	}
	next := q.convolve(q.over) / q.none
	q.left, q.sum = append(q.left, next), q.sum+next
	if !q.saturated() {
		q.overflow = q.convolve(q.excess)
	}
	return ctx.Err()
}

// convolve sums left[i] * term(n - max(i, 1)) over the n states so far.
func (q *finiteQueue) convolve(backwards []float64) float64 {
	n, zero := len(q.left), len(backwards)-1
	count := min(n-1, zero)
	sum := floats.Dot(q.left[n-count:], backwards[zero-count:zero])
	if n-1 <= zero {
		sum += backwards[zero-(n-1)]
	}
	return sum
}
