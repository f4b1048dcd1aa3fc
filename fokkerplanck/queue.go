package fokkerplanck

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Queue is one finite buffer, to which routing sends less as it fills. With
// one queue, physical and co-normal walls are the same.
type Queue struct {
	_ [0]func()
	// Buffer is the most that the queue holds, in bits, counting those being
	// sent, from 1e-30 to 1e30.
	Buffer float64
	// In is the traffic offered and Out is the capacity that drains the queue.
	// At least one must have some variance.
	In, Out Stream
	// Sensitivity is the routing's response to congestion, in 1/s: each bit in
	// the queue turns away this many bit/s of In. Zero is fixed routing.
	Sensitivity float64
}

var _ teletraffic.Model[Result] = Queue{}

// Validate reports the first fault in the model's fields.
func (q Queue) Validate() error {
	c := check.New(packageName)
	c.Between("Buffer", q.Buffer, minSize, maxSize)
	q.In.validate(c, "In.Rate", "In.Variance")
	q.Out.validate(c, "Out.Rate", "Out.Variance")
	c.Between("Sensitivity", q.Sensitivity, 0, maxSensitivity)
	variance := q.In.Variance + q.Out.Variance
	c.That(variance >= minVariance, "In.Variance + Out.Variance", variance, "at least 1e-60")
	checkSteepness(c, (2*math.Abs(q.drift())+q.Sensitivity)/q.variance())
	return c.Err()
}

// Solve returns the steady state, in closed form.
func (q Queue) Solve(ctx context.Context) (Result, error) {
	if err := begin(ctx, q.Validate()); err != nil {
		return Result{}, err
	}
	law := q.stationary()
	r := Result{
		Queues:        []QueueResult{reflected(law.fill(), q.Buffer, q.variance())},
		Covariance:    mat.NewDense(1, 1, []float64{law.variance}),
		LogNormalizer: law.logIntegral,
		Method:        Stepanenko,
		Exact:         true,
		logDensity:    func(fills []float64) float64 { return law.logDensity(fills[0]) },
	}
	response := q.Buffer * q.Sensitivity
	r.account(q.Buffer, q.In.Rate, q.Out.Rate, response*law.mean)
	r.warnUnclipped(q.In.Rate, response*math.Sqrt(law.variance))
	return r, nil
}

// begin returns the reason not to start solving, if there is one.
func begin(ctx context.Context, invalid error) error {
	if invalid != nil {
		return invalid
	}
	return ctx.Err()
}

// drift and variance are what the fill of an empty queue gains a second.
func (q Queue) drift() float64    { return (q.In.Rate - q.Out.Rate) / q.Buffer }
func (q Queue) variance() float64 { return (q.In.Variance + q.Out.Variance) / square(q.Buffer) }

func (q Queue) stationary() kernel {
	return newKernel(2*q.drift()/q.variance(), math.Sqrt(q.Sensitivity/q.variance()), 0)
}
