package fokkerplanck

import (
	"context"
	"fmt"
	"math"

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
