package fokkerplanck

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Cascade is two queues joined by a line, such as one router's output buffer
// and the next one's input buffer. Routing sends less to the first as either
// fills.
type Cascade struct {
	// Buffer is the most that each queue holds, in bits, counting those being
	// sent, from 1e-30 to 1e30.
	Buffer float64
	// In is the traffic offered to the first queue, Line is the capacity from
	// the first to the second, and Out is the capacity that drains the second.
	// At least two of the three must have some variance.
	In, Line, Out Stream
	// Sensitivity is the paper's b, in 1/s: the routing's response to
	// congestion, shared between the queues in the one ratio that gives a
	// closed form. Each bit in the first turns away b cos φ bit/s of In, and
	// each in the second b sin φ, where tan φ is Line.Variance over
	// Line.Variance + Out.Variance.
	Sensitivity float64
	// QueueSensitivities sets those two responses freely instead, in 1/s.
	QueueSensitivities [2]float64
	// Walls is what full and empty buffers do. The default is Physical.
	Walls Walls
	// Method is Stepanenko, which needs CoNormal walls and no
	// QueueSensitivities, or Grid. The default is the first that fits.
	Method Method
	// Cells is the number of cells along each buffer in the finest grid, a
	// multiple of 4 from 16 to 256. The steady state takes 16 Cells³ bytes, and
	// time in proportion to Cells⁴. The default is 64, then 128 if the
	// estimated error is over 3e-4.
	Cells int
	// Progress, if not nil, is told how far the method Grid has got.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[Result] = Cascade{}

const maxCascadeCells = 256

// Validate reports the first fault in the model's fields.
func (m Cascade) Validate() error {
	c := check.New(packageName)
	c.Between("Buffer", m.Buffer, minSize, maxSize)
	m.In.validate(c, "In.Rate", "In.Variance")
	m.Line.validate(c, "Line.Rate", "Line.Variance")
	m.Out.validate(c, "Out.Rate", "Out.Variance")
	middle := clamp(m.Line.Variance, min(m.In.Variance, m.Out.Variance), max(m.In.Variance, m.Out.Variance))
	c.That(middle >= minVariance, "the second largest Variance of In, Line and Out", middle, "at least 1e-60, or the covariance is singular")
	c.Between("Sensitivity", m.Sensitivity, 0, maxSensitivity)
	c.Between("QueueSensitivities[0]", m.QueueSensitivities[0], 0, maxSensitivity)
	c.Between("QueueSensitivities[1]", m.QueueSensitivities[1], 0, maxSensitivity)
	c.That(m.Sensitivity == 0 || m.QueueSensitivities == [2]float64{}, "Sensitivity", m.Sensitivity, "0 when QueueSensitivities is set")
	m.Walls.validate(c)
	m.Method.validate(c, Stepanenko, Grid)
	if m.Method == Stepanenko && !m.hasClosedForm() {
		c.Fail("Method", fmt.Sprintf("%q", m.Method), "Grid, unless Walls is CoNormal and QueueSensitivities is not set")
	}
	checkCells(c, m.Cells, maxCascadeCells)
	if c.Err() == nil {
		checkSteepness(c, m.plane().steepness())
	}
	return c.Err()
}

func (m Cascade) hasClosedForm() bool {
	return m.Walls == CoNormal && m.QueueSensitivities == [2]float64{}
}

// Solve returns the steady state.
func (m Cascade) Solve(ctx context.Context) (Result, error) {
	if err := begin(ctx, m.Validate()); err != nil {
		return Result{}, err
	}
	solve := m.solveOnGrids
	if m.Method != Grid && m.hasClosedForm() {
		solve = m.solveInClosedForm
	}
	r, err := solve(ctx)
	if err != nil {
		return Result{}, err
	}
	m.account(&r)
	return r, nil
}

// account derives the totals, for traffic that crosses both queues.
func (m Cascade) account(r *Result) {
	feedback := m.plane().feedback
	response := mat.NewVecDense(2, []float64{m.Buffer * feedback[0], m.Buffer * feedback[1]})
	first, second := r.Queues[0], r.Queues[1]
	diverted := response.AtVec(0)*first.Fill.Mean() + response.AtVec(1)*second.Fill.Mean()
	r.account(m.Buffer, m.In.Rate, min(m.Line.Rate, m.Out.Rate), diverted)
	if r.Throughput > 0 {
		r.MeanSojourn = m.Buffer * (first.Fill.Mean()/(r.Throughput+second.LossRate) + second.Fill.Mean()/r.Throughput)
	}
	r.warnUnclipped(m.In.Rate, math.Sqrt(max(0, mat.Inner(response, r.Covariance, response))))
	if m.Walls == CoNormal {
		r.Warnings = append(r.Warnings, coNormalWarning)
	}
}

// plane is a cascade as the motion of its two fills in the unit square.
type plane struct {
	drift         [2]float64 // when both queues are empty
	feedback      [2]float64 // the fall in the first queue's drift for each fill
	in, line, out float64    // variances
	walls         Walls
}

func (m Cascade) plane() plane {
	area := square(m.Buffer)
	p := plane{
		drift:    [2]float64{(m.In.Rate - m.Line.Rate) / m.Buffer, (m.Line.Rate - m.Out.Rate) / m.Buffer},
		feedback: m.QueueSensitivities,
		in:       m.In.Variance / area, line: m.Line.Variance / area, out: m.Out.Variance / area,
		walls: m.Walls,
	}
	if m.Sensitivity > 0 {
		radius := math.Hypot(p.line+p.out, p.line)
		p.feedback = [2]float64{m.Sensitivity * ((p.line + p.out) / radius), m.Sensitivity * (p.line / radius)}
	}
	return p
}

// variances returns the diagonal of the covariance.
func (p plane) variances() [2]float64 { return [2]float64{p.in + p.line, p.line + p.out} }

// determinant is that of the covariance, in a form that subtracts nothing.
func (p plane) determinant() float64 { return p.in*p.out + p.line*(p.in+p.out) }

// slopes returns twice the inverse of the covariance times the drift at x. If
// there is a closed form, that is the gradient of its log density.
func (p plane) slopes(x [2]float64) [2]float64 {
	first, second := p.drift[0]-p.feedback[0]*x[0]-p.feedback[1]*x[1], p.drift[1]
	shared, half := p.line*(first+second), p.determinant()/2
	return [2]float64{(p.out*first + shared) / half, (p.in*second + shared) / half}
}

func (p plane) steepness() float64 {
	empty, full := p.slopes([2]float64{0, 0}), p.slopes([2]float64{1, 1})
	return max(math.Abs(empty[0]), math.Abs(empty[1]), math.Abs(full[0]), math.Abs(full[1]))
}

// solveInClosedForm integrates exp(slope·x - (scale·x)²). Given either fill the
// other follows a kernel, which leaves one log-concave integral to do.
func (m Cascade) solveInClosedForm(ctx context.Context) (Result, error) {
	p := m.plane()
	slope, variances := p.slopes([2]float64{}), p.variances()
	first := math.Sqrt(p.feedback[0] * variances[1] / p.determinant())
	scale := [2]float64{first, first * (p.line / variances[1])}
	given := func(queue int, x float64) (other kernel, logWeight float64) {
		other = newKernel(slope[1-queue], scale[1-queue], -scale[queue]*x)
		return other, slope[queue]*x + other.logIntegral
	}
	marginal := func(queue int, logNormalizer float64) logConcave {
		return logConcave{func(x float64) float64 {
			_, logWeight := given(queue, x)
			return logWeight - logNormalizer
		}, square(scale[queue])}
	}

	from, to, top := support(marginal(1, 0).log, 0, 1)
	outer := panelRule(from, to, square(scale[1]))
	sums := newMoments(2)
	for i, x := range outer.nodes {
		if i%1024 == 0 && ctx.Err() != nil {
			return Result{}, ctx.Err()
		}
		other, logWeight := given(1, x)
		sums.add(outer.weights[i]*math.Exp(logWeight-top), []float64{other.mean, x}, []float64{other.variance, 0})
	}
	logNormalizer := top + math.Log(sums.weight)
	r := Result{
		Covariance: sums.covariance(), LogNormalizer: logNormalizer, Method: Stepanenko, Exact: true,
		logDensity: func(x []float64) float64 {
			return slope[0]*x[0] + slope[1]*x[1] - square(scale[0]*x[0]+scale[1]*x[1]) - logNormalizer
		},
	}
	for queue := range 2 {
		r.Queues = append(r.Queues, reflected(sums.fill(queue, marginal(queue, logNormalizer)), m.Buffer, variances[queue]))
	}
	return r, nil
}
