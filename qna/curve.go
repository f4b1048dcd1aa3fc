package qna

import "math"

// pointsPerOctave is the density of the grid. Doubling it moves waits by less
// than one part in 10,000.
const pointsPerOctave = 1

// grid is a geometric series of window lengths. A curve holds, for each, a
// flow's index of dispersion for counts, less 1.
type grid struct {
	times []float64
	step  float64 // the logarithm of the ratio between neighbours
}

// newGrid spans every time scale that the network suggests, and longest, with a
// wide margin.
func (m *model) newGrid(density int, longest float64) grid {
	const margin = 1024
	shortest, roughest := math.Inf(1), 0.0
	for _, source := range m.streams {
		if source.rate > 0 {
			shortest = min(shortest, 1/max(source.terms[0].decay, source.terms[1].decay))
			roughest = max(roughest, 1+source.excess())
		}
	}
	for j := range m.stations {
		if s := &m.stations[j]; s.rate > 0 {
			shortest = min(shortest, 1/s.capacity(), 1/s.serviceTerm().decay)
			roughest = max(roughest, s.serviceSCV)
		}
	}
	for j := range m.stations {
		if s := &m.stations[j]; s.queues() {
			longest = max(longest, (1+s.serviceSCV+roughest)*s.relaxation())
		}
	}
	g := grid{step: math.Ln2 / float64(density)}
	for t := 0.0; t < margin*longest; {
		t = shortest / margin * math.Exp2(float64(len(g.times))/float64(density))
		g.times = append(g.times, t)
	}
	return g
}

// covers reports whether the grid is long enough to average around scale.
func (g grid) covers(scale float64) bool { return scale == 0 || g.times[len(g.times)-1] >= 32*scale }

// relaxation returns the queue's time scale per unit of variability.
func (s *station) relaxation() float64 { return 1 / (s.capacity() * (1 - s.load) * (1 - s.load)) }

// serviceTerm describes the departures that the service alone would shape.
func (s *station) serviceTerm() dispersionTerm { return renewalTerm(s.rate/s.servers, s.serviceSCV) }

// addTerm adds weight times the term's curve to curve.
func (g grid) addTerm(curve []float64, weight float64, term dispersionTerm) {
	if weight *= term.excess; weight == 0 {
		return
	}
	for k, t := range g.times {
		curve[k] += weight * onset(term.decay*t)
	}
}

func (g grid) addStream(curve []float64, weight float64, source *stream) {
	for _, term := range source.terms {
		g.addTerm(curve, weight, term)
	}
}

// onset returns 1 - (1 - exp(-x))/x, the share of a term that shows in a window
// of x correlation times.
func onset(x float64) float64 {
	switch {
	case x < 1e-2:
		return x * (1.0/2 - x*(1.0/6-x*(1.0/24-x*(1.0/120-x/720))))
	case x > 36:
		return 1 - 1/x
	}
	return 1 - (1-math.Exp(-x))/x
}

// transparency returns the weight that the arrivals have in a queue's
// departures, over a window of u time scales; the service has the rest. It comes
// from the correlation function of reflected Brownian motion (Whitt and You).
func transparency(u float64) float64 {
	const rootTwoOverPi = math.Sqrt2 / math.SqrtPi
	if u > 64 {
		return 1 - 1/(2*u)
	}
	root := math.Sqrt(u)
	if u < 1e-2 { // the closed form cancels
		return rootTwoOverPi*root*(4.0/3+u*(2.0/15-u*(1.0/210-u/3780))) - u/2
	}
	return 1 - (1-(1-2*u-u*u)*math.Erfc(root/math.Sqrt2)-rootTwoOverPi*root*(1+u)*math.Exp(-u/2))/(2*u)
}

// average returns the mean of the curve at scale times a chi-squared variable
// with one degree of freedom, and its derivative in the logarithm of scale.
func (g grid) average(curve []float64, scale float64) (mean, slope float64) {
	for k, t := range g.times {
		u := t / scale
		if u > 80 {
			break
		}
		part := curve[k] * math.Sqrt(u) * math.Exp(-u/2)
		mean += part
		slope += part * (u - 1) / 2
	}
	weight := g.step / (math.Sqrt2 * math.SqrtPi)
	return weight * mean, weight * slope
}

// curves is a table of curves in one allocation.
type curves struct {
	values []float64
	points int
}

func (g grid) newCurves(count int) curves {
	return curves{values: make([]float64, count*len(g.times)), points: len(g.times)}
}

func (c curves) at(i int32) []float64 { return c.values[int(i)*c.points:][:c.points] }
