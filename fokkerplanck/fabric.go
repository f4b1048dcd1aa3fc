package fokkerplanck

import (
	"context"
	"math"
	"sort"
)

// fabric is a switch as the motion of its fills. Their covariance is diag(own)
// plus shared in every entry. The quadratic form in their log density is
// diagonal less rank one, so given one common factor t they are independent,
// and fill i follows the kernel with scale[i] and centre loading[i] t.
type fabric struct {
	buffer         float64
	drift          []float64
	shared         float64
	own            []float64
	variance       []float64 // the diagonal of the covariance
	columnSum      []float64 // of the covariance
	ratioSum       float64   // of columnSum/own
	leveling       []float64 // port i sheds leveling[i] x[i], to all n ports alike
	scale, loading []float64
}

func (m Switch) fabric() *fabric {
	n, area := float64(len(m.Ports)), square(m.Buffer)
	f := &fabric{buffer: m.Buffer, shared: m.inputCovariance() / area}
	excess := (m.Fabric.Rate - m.capacity()) / m.capacity()
	for _, port := range m.Ports {
		own, columnSum := (m.ownInputVariance()+port.Variance)/area, (m.Fabric.Variance/n+port.Variance)/area
		f.drift = append(f.drift, excess*port.Rate/m.Buffer)
		f.own, f.columnSum = append(f.own, own), append(f.columnSum, columnSum)
		f.variance = append(f.variance, (m.InputVariance+port.Variance)/area)
		f.leveling = append(f.leveling, m.Sensitivity*n/(n-1)/columnSum)
		f.ratioSum += columnSum / own
	}
	for i, own := range f.own {
		f.scale = append(f.scale, math.Sqrt(f.leveling[i]/own))
		f.loading = append(f.loading, math.Sqrt(f.columnSum[i]/own/(2*f.ratioSum)))
	}
	return f
}

// slopes returns twice the inverse of the covariance times drift.
func (f *fabric) slopes(drift []float64) []float64 {
	var common float64
	for i, a := range drift {
		common += a / f.own[i]
	}
	common *= float64(len(drift)) * f.shared / f.ratioSum
	slopes := make([]float64, len(drift))
	for i, a := range drift {
		slopes[i] = 2 * (a - common) / f.own[i]
	}
	return slopes
}

// nodeCount is the number of values of the common factor in the quadrature.
// They span the factor's mean for every set of fills, however unlikely, since
// the loss comes from the unlikely ones.
func (f *fabric) nodeCount() float64 {
	var span float64
	for i, scale := range f.scale {
		span += 2 * scale * f.loading[i]
	}
	if span == 0 {
		return 1 // without feedback the factor plays no part
	}
	return 1 + math.Ceil((span+2*factorMargin)/factorStep)
}

func (f *fabric) solveInClosedForm(ctx context.Context) (Result, error) {
	law, err := f.integrate(ctx, f.slopes(f.drift))
	if err != nil {
		return Result{}, err
	}
	r := law.result(f.variance)
	r.Method, r.Exact = Stepanenko, true
	return r, nil
}

// switchLaw is the joint law of a switch's fills, as a mixture over the
// common factor.
type switchLaw struct {
	*fabric
	*moments
	kernels       [][]kernel // by node, then by port
	logWeights    []float64  // of the nodes; the weights sum to 1
	logNormalizer float64
}

// integrate returns the law whose log density has the given slopes at zero.
func (f *fabric) integrate(ctx context.Context, slopes []float64) (*switchLaw, error) {
	n, nodes := len(slopes), int(f.nodeCount())
	law := &switchLaw{fabric: f, moments: newMoments(n), kernels: make([][]kernel, nodes), logWeights: make([]float64, nodes)}
	first, logStep := float64(-factorMargin), math.Log(factorStep/math.Sqrt(2*math.Pi))
	if nodes == 1 {
		first, logStep = 0, 0
	}
	var total logSum
	for node := range nodes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		factor := first + factorStep*float64(node)
		law.kernels[node] = make([]kernel, n)
		for i, slope := range slopes {
			law.kernels[node][i] = newKernel(slope, f.scale[i], f.loading[i]*factor)
			law.logWeights[node] += law.kernels[node][i].logIntegral
		}
		total.add(law.logWeights[node])
	}
	law.logNormalizer = total.log() + logStep
	means, variances := make([]float64, n), make([]float64, n)
	for node, kernels := range law.kernels {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if law.logWeights[node] -= total.log(); law.logWeights[node] < -2*negligibleDrop {
			continue
		}
		for i, k := range kernels {
			means[i], variances[i] = k.mean, k.variance
		}
		law.add(math.Exp(law.logWeights[node]), means, variances)
	}
	return law, nil
}

// logDensityFrom returns the joint log density of the ports from first
// onwards, as many as there are fills. The terms are log-concave in the factor,
// so only those around the greatest matter.
func (law *switchLaw) logDensityFrom(first int, fills ...float64) float64 {
	logTerm := func(node int) float64 {
		sum := law.logWeights[node]
		for i, x := range fills {
			sum += law.kernels[node][first+i].logDensity(x)
		}
		return sum
	}
	nodes := len(law.logWeights)
	peak := sort.Search(nodes-1, func(node int) bool { return logTerm(node+1) < logTerm(node) })
	var sum logSum
	sum.add(logTerm(peak))
	for _, direction := range [2]int{-1, 1} {
		for node := peak + direction; node >= 0 && node < nodes; node += direction {
			term := logTerm(node)
			if sum.add(term); term < sum.top-negligibleDrop {
				break
			}
		}
	}
	return sum.log()
}

// result takes the variance that sets the flows at each port's walls.
func (law *switchLaw) result(wallVariances []float64) Result {
	r := Result{
		Covariance: law.covariance(), LogNormalizer: law.logNormalizer,
		logDensity: func(fills []float64) float64 { return law.logDensityFrom(0, fills...) },
	}
	for i, variance := range wallVariances {
		marginal := logConcave{func(x float64) float64 { return law.logDensityFrom(i, x) }, square(law.scale[i])}
		r.Queues = append(r.Queues, reflected(law.fill(i, marginal), law.buffer, variance))
	}
	return r
}
