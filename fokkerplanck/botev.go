package fokkerplanck

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// quadratic is constant + slopes·x - x' form x on the unit cube, with a
// positive semidefinite form. In no dimensions the form is nil.
type quadratic struct {
	constant float64
	slopes   []float64
	form     *mat.SymDense
	// ridge is added to the diagonal so that a singular form has a factor. The
	// weights take it out again, so it causes no bias.
	ridge float64
}

func (q quadratic) at(x []float64) float64 {
	v := mat.NewVecDense(len(x), x)
	return q.constant + floats.Dot(q.slopes, x) - mat.Inner(v, q.form, v)
}

// pin returns q as a function of the other coordinates, with that one held at x.
func (q quadratic) pin(held int, x float64) quadratic {
	rest := quadratic{constant: q.constant + x*(q.slopes[held]-q.form.At(held, held)*x), ridge: q.ridge}
	var others []int
	for i, slope := range q.slopes {
		if i != held {
			others = append(others, i)
			rest.slopes = append(rest.slopes, slope-2*q.form.At(i, held)*x)
		}
	}
	if others != nil {
		rest.form = new(mat.SymDense)
		rest.form.SubsetSym(q.form, others)
	}
	return rest
}

// triangle returns the rows of the lower triangular M with M'M equal to the form
// plus ridge on its diagonal, or nil if that is not positive definite. It is a
// Cholesky factor with the coordinates reversed.
func (q quadratic) triangle(ridge float64) [][]float64 {
	n := len(q.slopes)
	order := make([]int, n)
	for i := range order {
		order[i] = n - 1 - i
	}
	var reversed mat.SymDense
	reversed.SubsetSym(q.form, order)
	for i := range n {
		reversed.SetSym(i, i, reversed.At(i, i)+ridge)
	}
	var factor mat.Cholesky
	if !factor.Factorize(&reversed) {
		return nil
	}
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = mat.Row(nil, order[i], factor.RawU())[order[i]:]
		slices.Reverse(rows[i])
	}
	return rows
}

// sampler draws the coordinates in turn, each from a kernel that depends on
// those before it, and weights the point to make up the difference.
type sampler struct {
	quadratic
	rows  [][]float64
	tilts []float64 // the kernels' slopes
}

// newSampler chooses the tilts that minimise the greatest weight. They put the
// saddle point of the weights where every kernel has its mean. Any tilts are
// unbiased, so a search that stalls shows only in the standard error.
func (q quadratic) newSampler(ctx context.Context) (*sampler, error) {
	n := len(q.slopes)
	s := &sampler{quadratic: q, rows: q.triangle(q.ridge), tilts: slices.Clone(q.slopes)}
	coupling := mat.DenseCopyOf(q.form)
	for i, row := range s.rows {
		coupling.Set(i, i, coupling.At(i, i)+q.ridge-square(row[i]))
	}
	coupling.Scale(2, coupling)
	means, variances := make([]float64, n), make([]float64, n)
	saddle := func(slopes []float64) ([]float64, func() *mat.Dense, error) {
		for i, slope := range slopes {
			k := newKernel(slope, s.rows[i][i], 0)
			means[i], variances[i] = k.mean, k.variance
		}
		residuals := floats.SubTo(make([]float64, n), slopes, q.slopes)
		for i := range residuals {
			residuals[i] += floats.Dot(coupling.RawRowView(i), means)
		}
		return residuals, func() *mat.Dense {
			jacobian := mat.DenseCopyOf(coupling)
			for i := range n {
				floats.Mul(jacobian.RawRowView(i), variances)
				jacobian.RawRowView(i)[i]++
			}
			return jacobian
		}, nil
	}
	if _, err := newton(ctx, saddle, slices.Clone(q.slopes), 1e-4); err != nil {
		return nil, err
	}
	for i, row := range s.rows {
		floats.AddScaled(s.tilts[:i], -2*floats.Dot(row, means[:i+1]), row[:i])
	}
	return s, nil
}

// draw turns the uniform numbers in x into a point, and returns its log weight.
func (s *sampler) draw(x []float64) float64 {
	logWeight := s.constant
	for i, row := range s.rows {
		shift := floats.Dot(row[:i], x[:i])
		var logArea float64
		x[i], logArea = drawKernel(s.tilts[i]-2*row[i]*shift, row[i], x[i])
		logWeight += logArea - shift*shift + (s.slopes[i]-s.tilts[i]+s.ridge*x[i])*x[i]
	}
	return logWeight
}

// drawKernel maps a uniform number to a point x of [0, 1], with a density close
// to a multiple of exp(slope x - (scale x)²). It also returns the logarithm of
// that curve over the density, at x.
func drawKernel(slope, scale, uniform float64) (x, logWeight float64) {
	curvature := scale * scale
	if slope > curvature {
		// Mirror it, so that the tail which matters is the one erfc resolves.
		x, logWeight = drawKernel(2*curvature-slope, scale, 1-uniform)
		return 1 - x, logWeight + slope - curvature
	}
	edge := -slope / (2 * scale)
	if curvature < 1e-6 || edge > 20 {
		// The curve is all but exponential; the weight takes what is left.
		if x = uniform; math.Abs(slope) > 1e-100 {
			x = min(1, math.Log1p(uniform*math.Expm1(slope))/slope)
		}
		return x, logMeanExp(slope) - curvature*x*x
	}
	near, far := math.Erfc(edge), math.Erfc(edge+scale)
	z := -mathext.NormalQuantile(clamp((far+(1-uniform)*(near-far))/2, 0, 1)) / math.Sqrt2
	return clamp((z-edge)/scale, 0, 1), edge*edge + math.Log((near-far)*math.SqrtPi/(2*scale))
}

// lattice is Richtmyer's sequence, the multiples of the square roots of the
// primes, in several randomly shifted copies whose scatter measures the error.
type lattice struct {
	points int
	steps  []float64
	shifts [][]float64
}

func newLattice(dimensions, points int) lattice {
	l := lattice{points: points, shifts: make([][]float64, 8)}
	for candidate := int64(2); len(l.steps) < dimensions; candidate++ {
		if big.NewInt(candidate).ProbablyPrime(0) {
			l.steps = append(l.steps, math.Sqrt(float64(candidate)))
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range l.shifts {
		for range dimensions {
			l.shifts[i] = append(l.shifts[i], random.Float64())
		}
	}
	return l
}

// thinned returns a rule with a 32nd of the points.
func (l lattice) thinned() lattice { return lattice{l.points / 4, l.steps, l.shifts[:1]} }

// point folds the sequence like a tent, which makes the integrand periodic.
func (l lattice) point(x []float64, shift []float64, index int) {
	for i := range x {
		position := float64(index)*l.steps[i] + shift[i]
		x[i] = clamp(math.Abs(2*(position-math.Floor(position))-1), 0x1p-53, 1-0x1p-53)
	}
}

// integral is an estimate of the integral of exp(q) over the unit cube.
type integral struct {
	log           float64
	standardError float64 // relative
	moments       *moments
	meanError     float64 // the worst relative standard error of a mean
}

func (q quadratic) integrate(ctx context.Context, l lattice, withMoments bool) (integral, error) {
	n := len(q.slopes)
	if n == 0 {
		return integral{log: q.constant}, nil
	}
	s, err := q.newSampler(ctx)
	if err != nil {
		return integral{}, err
	}
	var out integral
	if withMoments {
		out.moments = newMoments(n)
	}
	x, totals, firsts := make([]float64, n), make([]float64, len(l.shifts)), mat.NewDense(len(l.shifts), n, nil)
	unit := math.Inf(-1) // the logarithm of the unit in which weights are summed
	for copyIndex, shift := range l.shifts {
		for index := range l.points {
			if index%256 == 0 && ctx.Err() != nil {
				return integral{}, ctx.Err()
			}
			l.point(x, shift, index)
			logWeight := s.draw(x)
			if logWeight > unit+negligibleDrop {
				shrink := math.Exp(unit - logWeight)
				unit = logWeight
				floats.Scale(shrink, totals)
				firsts.Scale(shrink, firsts)
				if withMoments {
					out.moments.reweigh(shrink)
				}
			}
			weight := math.Exp(logWeight - unit)
			totals[copyIndex] += weight
			if withMoments {
				out.moments.add(weight, x, nil)
				floats.AddScaled(firsts.RawRowView(copyIndex), weight, x)
			}
		}
	}
	mean, copies := stat.Mean(totals, nil), float64(len(totals))
	out.log = unit + math.Log(mean/float64(l.points))
	if copies > 1 {
		out.standardError = stat.StdErr(stat.StdDev(totals, nil), copies) / mean
	}
	for i := 0; withMoments && i < n; i++ {
		deviations, fill := mat.Col(nil, i, firsts), max(out.moments.mean[i], tiny)
		floats.AddScaled(deviations, -fill, totals)
		out.meanError = max(out.meanError, stat.StdErr(stat.StdDev(deviations, nil), copies)/mean/fill)
	}
	return out, nil
}

// marginal returns the shape of one coordinate's law: a cubic spline through its
// log density at Chebyshev points, which crowd towards the walls.
func (q quadratic) marginal(ctx context.Context, l lattice, i int) (shape, error) {
	const knots = 17
	fills, logs := make([]float64, knots), make([]float64, knots)
	for k := range fills {
		fills[k] = (1 - math.Cos(math.Pi*float64(k)/(knots-1))) / 2
		slice, err := q.pin(i, fills[k]).integrate(ctx, l, false)
		if err != nil {
			return nil, err
		}
		logs[k] = slice.log
	}
	spline := new(interp.NotAKnotCubic)
	if err := spline.Fit(fills, logs); err != nil {
		return nil, err
	}
	curvature := max(0, q.form.At(i, i))
	logArea := logConcave{spline.Predict, curvature}.logMass(0, 1)
	return logConcave{func(x float64) float64 { return spline.Predict(x) - logArea }, curvature}, nil
}
