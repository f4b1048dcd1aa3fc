package fokkerplanck

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Switch is a fabric that shares its traffic among the queues of several
// ports, in proportion to their rates. Routing moves traffic from the fuller
// queues to the emptier, and turns none away.
type Switch struct {
	// Buffer is the most that each queue holds, in bits, counting those being
	// sent, from 1e-30 to 1e30.
	Buffer float64
	// Fabric is the traffic offered to all the n ports together.
	Fabric Stream
	// InputVariance is the variance of the traffic that reaches any one port,
	// in bit²/s. It is Fabric.Variance/n if the ports' inputs are independent,
	// more if they are negatively correlated, and at least Fabric.Variance/n².
	InputVariance float64
	// Ports holds the capacity that drains each queue. There are from 2 to 512.
	Ports []Stream
	// Sensitivity is the paper's b, in 1/s². Each bit in a port's queue moves
	// b Buffer²/(Fabric.Variance/n + the port's Variance) bit/s from that port
	// to the others, in equal shares. Zero is fixed routing.
	Sensitivity float64
	// Walls is what full and empty buffers do. The default is Physical, which
	// is solved exactly if the ports' inputs are independent, and otherwise by
	// a mean-field approximation of our own. CoNormal walls are always solved exactly.
	Walls Walls
}

var _ teletraffic.Model[Result] = Switch{}

const (
	maxPorts = 512
	// maxKernels bounds the memory of a solved switch, at 56 bytes each.
	maxKernels = 1 << 20
	// inputTolerance is the relative slack allowed in a condition on the input.
	inputTolerance = 1e-9
	// The common factor's density is a mixture of unit Gaussians, for which the
	// trapezoid rule with this step errs by 2 exp(-2π²/step²), or 6e-18.
	factorStep, factorMargin = 0.7, 9
)

// Validate reports the first fault in the model's fields.
func (m Switch) Validate() error {
	c := check.New(packageName)
	c.Between("Buffer", m.Buffer, minSize, maxSize)
	m.Fabric.validate(c, "Fabric.Rate", "Fabric.Variance")
	c.Between("InputVariance", m.InputVariance, 0, maxVariance)
	c.Between("Sensitivity", m.Sensitivity, 0, maxSensitivity)
	m.Walls.validate(c)
	c.AtLeast("number of Ports", len(m.Ports), 2)
	n := float64(len(m.Ports))
	c.Limit("ports", n, maxPorts)
	if most := n * n * m.InputVariance; m.Fabric.Variance > most*(1+inputTolerance) {
		c.That(false, "Fabric.Variance", m.Fabric.Variance,
			fmt.Sprintf("at most n² InputVariance = %g, or the ports' inputs have no covariance matrix", most))
	}
	for i, port := range m.Ports {
		c.At("Ports", i, "")
		port.validate(c, "Rate", "Variance")
		c.That(port.Variance+min(m.Fabric.Variance/n, m.ownInputVariance()) >= minVariance, "Variance", port.Variance,
			"at least 1e-60 when Fabric.Variance is 0 or n² InputVariance, or the covariance is singular")
	}
	if c.Err() != nil {
		return c.Err()
	}
	f := m.fabric()
	for i, slope := range f.slopes(f.drift) {
		checkSteepness(c, math.Abs(slope)+square(f.scale[i]))
		checkSteepness(c, 2*math.Abs(f.drift[i])/f.variance[i])
	}
	c.Limit("quadrature points over all ports (too much sensitivity for the variance)", n*f.nodeCount(), maxKernels)
	return c.Err()
}

// Solve returns the steady state.
func (m Switch) Solve(ctx context.Context) (Result, error) {
	if err := begin(ctx, m.Validate()); err != nil {
		return Result{}, err
	}
	f := m.fabric()
	solve := f.solveMeanField
	if m.Walls == CoNormal || m.independentInputs() {
		solve = f.solveInClosedForm
	}
	r, err := solve(ctx)
	if err != nil {
		return Result{}, err
	}
	r.account(m.Buffer, m.Fabric.Rate, m.capacity(), 0)
	if m.Walls == CoNormal && !m.independentInputs() {
		r.Warnings = append(r.Warnings, coNormalWarning)
	}
	return r, nil
}

func (m Switch) capacity() (total float64) {
	for _, port := range m.Ports {
		total += port.Rate
	}
	return total
}

// inputCovariance is that between the traffic to any two ports.
func (m Switch) inputCovariance() float64 {
	n := float64(len(m.Ports))
	return (m.Fabric.Variance/n - m.InputVariance) / (n - 1)
}

func (m Switch) ownInputVariance() float64 { return max(0, m.InputVariance-m.inputCovariance()) }

// independentInputs reports a diagonal covariance, for which the two kinds of
// wall are the same.
func (m Switch) independentInputs() bool {
	return math.Abs(m.inputCovariance())*float64(len(m.Ports)) <= 1e-14*m.InputVariance
}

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
