package fokkerplanck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// Reversible is any set of n queues in detailed balance, the paper's equations
// (15) to (18). Its walls are [CoNormal], which are physical only if Covariance
// is diagonal. It is solved by quasi-Monte Carlo with the minimax tilting of Z.
// I. Botev (2017), at a cost that grows as n² to n³; a [Queue], [Cascade] or
// [Switch] is far quicker and more accurate.
type Reversible struct {
	// Buffer is the most that each queue holds, in bits, counting those being
	// sent, from 1e-30 to 1e30.
	Buffer float64
	// InRate is the traffic offered to the whole system from outside, in bit/s.
	// Loss and Throughput are reckoned from it.
	InRate float64
	// Drift holds each queue's input rate less its output rate while all are
	// empty, in bit/s. There are from 1 to 128 queues. The system's capacity,
	// for Load, is InRate less their sum.
	Drift []float64
	// Covariance is the n by n covariance of the queues' net inputs, in bit²/s.
	// It must be symmetric and positive definite.
	Covariance mat.Matrix
	// Feedback is n by n, in 1/s: each bit in queue j takes Feedback(i, j) bit/s
	// from the drift of queue i. Feedback times Covariance must be symmetric
	// (detailed balance) and positive semidefinite. Nil is fixed routing.
	Feedback mat.Matrix
	// Points is the number of points in each of the 8 shifted copies of the
	// quadrature rule, from 16 to 2^20. The default is 1024.
	Points int
	// Progress, if not nil, is told how far Solve has got.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[Result] = Reversible{}

const (
	maxReversibleQueues = 128
	maxPoints           = 1 << 20
)

// Validate reports the first fault in the model's fields.
func (m Reversible) Validate() error {
	_, err := m.exponent()
	return err
}

// exponent validates the model and returns the logarithm of its density.
func (m Reversible) exponent() (quadratic, error) {
	c := check.New(packageName)
	m.checkFields(c)
	if c.Err() != nil {
		return quadratic{}, c.Err()
	}
	n := len(m.Drift)
	var factor mat.Cholesky
	if covariance := checkCovariance(c, m.Covariance); c.Err() == nil && !factor.Factorize(covariance) {
		c.Fail("Covariance", "not positive definite", "a covariance matrix of full rank")
	}
	if c.Err() != nil {
		return quadratic{}, c.Err()
	}
	q := quadratic{slopes: make([]float64, n), form: mat.NewSymDense(n, nil)}
	var form mat.Dense
	singular := factor.SolveVecTo(mat.NewVecDense(n, q.slopes), mat.NewVecDense(n, m.Drift))
	floats.Scale(2*m.Buffer, q.slopes)
	if singular == nil && m.Feedback != nil {
		checkBalance(c, m.Feedback, m.Covariance)
		if singular = factor.SolveTo(&form, m.Feedback); singular == nil {
			form.Scale(square(m.Buffer), &form)
			q.form = symmetricPart(&form)
		}
	}
	if singular != nil {
		c.Fail("Covariance", "singular to working precision", "a covariance matrix of full rank")
	}
	checkSteepness(c, floats.Norm(q.slopes, math.Inf(1))+mat.Norm(q.form, 1))
	q.ridge = 1e-7 + 1e-11*mat.Norm(q.form, 1)
	if c.Err() == nil && q.triangle(q.ridge/2) == nil {
		c.Fail("Feedback times Covariance", "not positive semidefinite", "feedback that opposes congestion")
	}
	return q, c.Err()
}

func (m Reversible) checkFields(c *check.Checker) {
	c.Between("Buffer", m.Buffer, minSize, maxSize)
	c.Between("InRate", m.InRate, minSize, maxSize)
	c.AtLeast("length of Drift", len(m.Drift), 1)
	c.Limit("queues", float64(len(m.Drift)), maxReversibleQueues)
	for i, drift := range m.Drift {
		if !(math.Abs(drift) <= maxSize) {
			c.Between(check.Place("Drift", i, ""), drift, -maxSize, maxSize)
		}
	}
	total := floats.Sum(m.Drift)
	c.That(total < m.InRate, "sum of Drift", total, "less than InRate, so that the system has some capacity")
	checkMatrix(c, "Covariance", m.Covariance, len(m.Drift), -maxVariance, maxVariance)
	if m.Feedback != nil {
		checkMatrix(c, "Feedback", m.Feedback, len(m.Drift), -maxSensitivity, maxSensitivity)
	}
	if m.Points != 0 {
		c.AtLeast("Points", m.Points, 16)
		c.Limit("points", float64(m.Points), maxPoints)
	}
}

// checkMatrix requires an n by n matrix with entries from lo to hi.
func checkMatrix(c *check.Checker, field string, a mat.Matrix, n int, lo, hi float64) {
	if c.Err() != nil {
		return
	}
	if v := reflect.ValueOf(a); a == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		c.Fail(field, "nil", fmt.Sprintf("a matrix, %d by %d", n, n))
		return
	}
	if rows, columns := a.Dims(); rows != n || columns != n {
		c.Fail(field, fmt.Sprintf("%d by %d", rows, columns), fmt.Sprintf("%d by %d", n, n))
		return
	}
	for i := range n {
		for j := range n {
			if x := a.At(i, j); !(x >= lo && x <= hi) {
				c.Between(entry(field, i, j), x, lo, hi)
				return
			}
		}
	}
}

func entry(field string, i, j int) string { return fmt.Sprintf("%s(%d, %d)", field, i, j) }

// checkCovariance names the entry at fault, where one entry is.
func checkCovariance(c *check.Checker, a mat.Matrix) *mat.SymDense {
	n, _ := a.Dims()
	for i := 0; i < n && c.Err() == nil; i++ {
		c.That(a.At(i, i) >= minVariance, entry("Covariance", i, i), a.At(i, i), "a variance of at least 1e-60")
		for j := range i {
			most := math.Sqrt(a.At(i, i) * a.At(j, j))
			if math.Abs(a.At(i, j)-a.At(j, i)) > inputTolerance*most {
				c.That(false, entry("Covariance", i, j), a.At(i, j), fmt.Sprintf("%g, since a covariance matrix is symmetric", a.At(j, i)))
			}
			if math.Abs(a.At(i, j)) >= most {
				c.That(false, entry("Covariance", i, j), a.At(i, j), fmt.Sprintf("less than %g in size, for a correlation between -1 and 1", most))
			}
		}
	}
	return symmetricPart(a)
}

func checkBalance(c *check.Checker, feedback, covariance mat.Matrix) {
	var product mat.Dense
	product.Mul(feedback, covariance)
	slack := inputTolerance * mat.Norm(&product, math.Inf(1))
	for i := range product.RawMatrix().Rows {
		for j := range i {
			if math.Abs(product.At(i, j)-product.At(j, i)) > slack {
				c.That(false, entry("(Feedback times Covariance)", i, j), product.At(i, j),
					fmt.Sprintf("%g, since detailed balance makes it symmetric", product.At(j, i)))
				return
			}
		}
	}
}

func symmetricPart(a mat.Matrix) *mat.SymDense {
	n, _ := a.Dims()
	out := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			out.SetSym(i, j, (a.At(i, j)+a.At(j, i))/2)
		}
	}
	return out
}

// Solve returns the steady state. The random shifts have a fixed seed, so the
// answer is repeatable. Each Fill's mean and variance come from the full rule;
// its density, CDF and quantiles are interpolated from a smaller one.
func (m Reversible) Solve(ctx context.Context) (Result, error) {
	q, err := m.exponent()
	if err := begin(ctx, err); err != nil {
		return Result{}, err
	}
	n := len(m.Drift)
	points := newLattice(n, cmp.Or(m.Points, 1024))
	meter := parallel.NewMeter(m.Progress, float64(n+1))
	whole, err := q.integrate(ctx, points, true)
	if err != nil {
		return Result{}, err
	}
	meter.Add(1)
	r := Result{
		Queues: make([]QueueResult, n), Covariance: whole.moments.covariance(), LogNormalizer: whole.log, Method: botev,
		logDensity: func(fills []float64) float64 { return q.at(fills) - whole.log },
	}
	errs := make([]float64, n)
	err = parallel.For(ctx, n, func(i int) (err error) {
		r.Queues[i], errs[i], err = m.solveQueue(ctx, q, points, whole, i)
		meter.Add(1)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	r.RelativeError = 3 * max(floats.Max(errs), whole.meanError)
	r.Warnings = roughWarning(r.RelativeError, "try more Points")
	m.account(&r)
	return r, nil
}

// solveQueue pins queue i at each wall in turn, so that a rare loss is found as
// accurately as a common one. It also returns the relative standard error.
func (m Reversible) solveQueue(ctx context.Context, q quadratic, points lattice, whole integral, i int) (QueueResult, float64, error) {
	var logFlows [2]float64
	var worst float64
	for wall := range logFlows {
		face, err := q.pin(i, float64(wall)).integrate(ctx, points, false)
		if err != nil {
			return QueueResult{}, 0, err
		}
		logFlows[wall] = math.Log(m.Covariance.At(i, i)/square(m.Buffer)/2) + face.log - whole.log
		worst = max(worst, math.Hypot(face.standardError, whole.standardError))
	}
	marginal, err := q.marginal(ctx, points.thinned(), i)
	return newQueueResult(whole.moments.fill(i, marginal), m.Buffer, logFlows[1], logFlows[0]), worst, err
}

func (m Reversible) account(r *Result) {
	var diverted float64
	correlated := false
	for i := range r.Queues {
		for j, q := range r.Queues {
			if m.Feedback != nil {
				diverted += m.Buffer * m.Feedback.At(i, j) * q.Fill.Mean()
			}
			correlated = correlated || i != j && m.Covariance.At(i, j) != 0
		}
	}
	r.account(m.Buffer, m.InRate, m.InRate-floats.Sum(m.Drift), diverted)
	if correlated {
		r.Warnings = append(r.Warnings, coNormalWarning)
	}
}
