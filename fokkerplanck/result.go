package fokkerplanck

import (
	"encoding/json"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Result is the steady state of a [Queue], [Cascade], [Switch] or [Reversible]
// system. Rates are in bit/s and logarithms are natural.
type Result struct {
	// Queues has an entry for each queue, in the model's order.
	Queues []QueueResult
	// Covariance is the covariance matrix of the queues' fills.
	Covariance *mat.Dense `json:"-"`
	// Load is the rate offered over the capacity of the bottleneck.
	Load float64
	// Overloaded reports a Load of 1 or more. The buffers are finite, so there
	// is a steady state all the same.
	Overloaded bool
	// Loss is the share of the offered bits that overflow a buffer, at most 1.
	// It leaves out those that routing turns away.
	Loss float64
	// LossRate is the overflow of all the buffers together.
	LossRate float64
	// LogLoss and LogLossRate are the logarithms of Loss and LossRate. From a
	// closed form they keep their digits where those underflow to 0.
	LogLoss, LogLossRate float64
	// DivertedRate is the traffic that congestion-sensitive routing turns away.
	DivertedRate float64
	// Throughput is the rate offered less DivertedRate and LossRate. Where the
	// model does not make physical sense it can be negative, with a warning.
	Throughput float64
	// MeanSojourn is the mean time in seconds from entering to leaving, by
	// Little's law. It is +Inf if Throughput is not positive.
	MeanSojourn float64
	// LogNormalizer is ln Z in the closed form exp(g·x - x'Qx)/Z of the joint
	// density. It is 0 from the method Grid, which has no such form.
	LogNormalizer float64
	// RelativeError estimates the numerical error of the worst of the mean fills
	// and the loss and idle rates: the last change in the extrapolation for Grid,
	// three standard errors for a Reversible system, and otherwise 0. It says
	// nothing of how well a diffusion describes the traffic.
	RelativeError float64
	// Method is the method that was used.
	Method Method
	// Exact reports that the diffusion model was solved to rounding error.
	Exact bool
	// Warnings lists the reasons to trust the result less than usual.
	Warnings []teletraffic.Warning

	logDensity func(fills []float64) float64
}

// QueueResult is the state of one queue.
type QueueResult struct {
	// Fill is the queue's content as a share of its buffer.
	Fill Fill
	// LossRate is the overflow in bit/s, and LogLossRate its natural logarithm.
	LossRate, LogLossRate float64
	// IdleRate is the capacity in bit/s that finds the queue empty.
	IdleRate float64
}

// Density returns the joint probability density of the fills, one for each
// queue. It is 0 unless they are all from 0 to 1.
func (r Result) Density(fills ...float64) (float64, error) {
	c := check.New(packageName)
	if r.logDensity == nil {
		c.Fail("Result", "not from Solve", "one that is")
	}
	checkCount(c, "number of fills", len(fills), len(r.Queues))
	inside := true
	for _, x := range fills {
		c.Finite("fill", x)
		inside = inside && x >= 0 && x <= 1
	}
	if c.Err() != nil || !inside {
		return 0, c.Err()
	}
	return math.Exp(r.logDensity(fills)), nil
}

func checkCount(c *check.Checker, field string, got, want int) {
	if got != want {
		c.Fail(field, fmt.Sprint(got), fmt.Sprintf("%d, one for each queue", want))
	}
}

// StepanenkoLossRate returns half of LossRate. With [CoNormal] walls that is
// the figure of the paper's equations (11) and (14), which miss half of the
// overflow. It serves to reproduce the paper, never to plan.
func (r Result) StepanenkoLossRate() float64 { return r.LossRate / 2 }

// MarshalJSON encodes an infinity as a string and Covariance as a list of rows.
func (r Result) MarshalJSON() ([]byte, error) {
	var rows [][]float64
	if r.Covariance != nil {
		for i := range r.Covariance.RawMatrix().Rows {
			rows = append(rows, r.Covariance.RawRowView(i))
		}
	}
	covariance, err := json.Marshal(rows)
	if err != nil {
		return nil, err
	}
	fields, err := infjson.Marshal(r)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(fields[:len(fields)-1], `,"Covariance":%s}`, covariance), nil
}

// MarshalJSON encodes an infinity as a string.
func (q QueueResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(q) }

// newQueueResult takes the flows at the walls as logarithms, in buffers a second.
func newQueueResult(fill Fill, buffer, logLoss, logIdle float64) QueueResult {
	logLossRate := math.Log(buffer) + logLoss
	return QueueResult{
		Fill: fill, LossRate: math.Exp(logLossRate), LogLossRate: logLossRate,
		IdleRate: math.Exp(math.Log(buffer) + logIdle),
	}
}

// reflected returns the state of a queue whose fill gains the given variance a
// second: the flow at each wall is half of that times the density there.
func reflected(fill Fill, buffer, variance float64) QueueResult {
	logHalf := math.Log(variance / 2)
	return newQueueResult(fill, buffer, logHalf+fill.LogDensity(1), logHalf+fill.LogDensity(0))
}

func logTotalLoss(queues []QueueResult) float64 {
	var total logSum
	for _, q := range queues {
		total.add(q.LogLossRate)
	}
	return total.log()
}

// account derives the totals from Queues, for traffic that crosses one queue.
func (r *Result) account(buffer, offered, capacity, diverted float64) {
	r.LogLossRate = logTotalLoss(r.Queues)
	r.LogLoss = min(0, r.LogLossRate-math.Log(offered))
	r.LossRate, r.Loss = math.Exp(r.LogLossRate), math.Exp(r.LogLoss)
	r.DivertedRate = diverted
	r.Throughput = offered - diverted - r.LossRate
	r.Load = offered / capacity
	if r.Overloaded = r.Load >= 1; r.Overloaded {
		r.warn(teletraffic.WarnOverload, fmt.Sprintf("the load is %.4g: only overflow and routing hold the queues", r.Load))
	}
	if r.Throughput <= 0 {
		r.MeanSojourn = math.Inf(1)
		r.warn(teletraffic.WarnWeakMethod, "the model loses and diverts more than is offered, so it does not describe a real queue")
		return
	}
	for _, q := range r.Queues {
		r.MeanSojourn += buffer * q.Fill.Mean() / r.Throughput
	}
}

func (r *Result) warn(kind teletraffic.WarningKind, message string) {
	r.Warnings = append(r.Warnings, teletraffic.Warning{Kind: kind, Message: message})
}

var coNormalWarning = teletraffic.Warning{
	Kind:    teletraffic.WarnWeakMethod,
	Message: "co-normal walls do not conserve traffic: the loss of real buffers can be far higher or lower",
}

// warnUnclipped warns if routing, whose response is linear, would often admit
// a negative rate. spread is the standard deviation of the rate diverted.
func (r *Result) warnUnclipped(offered, spread float64) {
	if r.DivertedRate+2*spread > offered {
		r.warn(teletraffic.WarnWeakMethod, "the sensitivity is so high that the rate admitted is often negative; the model does not clip it")
	}
}

// roughError is the numerical error past which a result carries a warning.
const roughError = 0.01

func roughWarning(relativeError float64, remedy string) []teletraffic.Warning {
	if relativeError <= roughError {
		return nil
	}
	return []teletraffic.Warning{{
		Kind:    teletraffic.WarnWeakMethod,
		Message: fmt.Sprintf("a mean fill, loss rate or idle rate may be out by %.3g%%: %s", 100*relativeError, remedy),
	}}
}
