package fokkerplanck

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// moments gathers the mean and covariance of a mixture, one component at a
// time. It works in deviations from the running mean (Welford's update), so a
// narrow law beside the full wall keeps the digits of its variance.
type moments struct {
	weight    float64
	mean      []float64
	scatter   *mat.Dense // weight times the covariance; the lower triangle only
	deviation []float64
}

func newMoments(size int) *moments {
	return &moments{mean: make([]float64, size), scatter: mat.NewDense(size, size, nil), deviation: make([]float64, size)}
}

// add takes in a component whose coordinates are independent, with the given
// means and variances. For a single point, variances is nil.
func (m *moments) add(weight float64, means, variances []float64) {
	if weight == 0 {
		return
	}
	before := m.weight
	m.weight += weight
	floats.SubTo(m.deviation, means, m.mean)
	floats.AddScaled(m.mean, weight/m.weight, m.deviation)
	for i, deviation := range m.deviation {
		row := m.scatter.RawRowView(i)[:i+1]
		floats.AddScaled(row, weight*(before/m.weight)*deviation, m.deviation[:i+1])
		if variances != nil {
			row[i] += weight * variances[i]
		}
	}
}

// reweigh multiplies the weights so far by factor.
func (m *moments) reweigh(factor float64) {
	m.weight *= factor
	m.scatter.Scale(factor, m.scatter)
}

func (m *moments) covariance() *mat.Dense {
	out := mat.NewDense(len(m.mean), len(m.mean), nil)
	out.Apply(func(i, j int, _ float64) float64 { return m.scatter.At(max(i, j), min(i, j)) / m.weight }, out)
	return out
}

// fill returns the law of coordinate i, given its shape.
func (m *moments) fill(i int, s shape) Fill {
	return Fill{mean: clamp(m.mean[i], 0, 1), variance: m.scatter.At(i, i) / m.weight, shape: s}
}
