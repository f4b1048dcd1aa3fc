package matrixgeo

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
)

// gridPoints is the size of a rateLaw, whose middle point is the capacity.
const gridPoints = 8192

// rateLaw is the distribution of a link's total cell rate on a grid. A rate between
// two points is shared between them so as to keep its mean, which can only
// overstate a loss.
type rateLaw struct {
	origin, step float64
	masses       []float64
	// beyond is the probability of the rates past the grid, and beyondMoment the
	// sum of their probabilities times their places on it.
	beyond, beyondMoment float64
}

func (l *link) rateLaw(ctx context.Context) rateLaw {
	law := rateLaw{origin: l.constant, step: 2 * (l.capacity - l.constant) / gridPoints, masses: []float64{1}}
	if l.excess(l.constant) >= 0 {
		law.step = l.capacity / gridPoints
	}
	for _, g := range l.groups {
		if ctx.Err() != nil {
			break
		}
		law = law.plus(groupLaw(g, law.step))
	}
	return law
}

// groupLaw walks out from the likeliest number on, until the law is negligible.
func groupLaw(g group, step float64) rateLaw {
	law := rateLaw{step: step, masses: make([]float64, min(gridPoints, int(min(g.size()*g.cellRate/step, gridPoints))+2))}
	activity, _ := g.activity()
	odds, mode := g.onRate/g.offRate, min(g.size(), math.Floor((g.size()+1)*activity))
	for on, p := mode, 1.0; p > dense.Negligible; on, p = on+1, p*odds*(g.size()-on)/(on+1) {
		law.deposit(on*g.cellRate/step, p)
	}
	for on, p := mode, 1.0; on > 0 && p > dense.Negligible; on-- {
		p *= on / (odds * (g.size() - on + 1))
		law.deposit((on-1)*g.cellRate/step, p)
	}
	total := floats.Sum(law.masses) + law.beyond
	floats.Scale(1/total, law.masses)
	law.beyond, law.beyondMoment = law.beyond/total, law.beyondMoment/total
	return law
}

func (r *rateLaw) deposit(place, mass float64) {
	if place >= gridPoints-1 {
		r.beyond += mass
		r.beyondMoment += mass * place
		return
	}
	below, part := math.Modf(place)
	r.masses[int(below)] += mass * (1 - part)
	r.masses[int(below)+1] += mass * part
}

// moments returns the probability on the grid, and its sum of probabilities times places.
func moments(masses []float64, first int) (mass, moment float64) {
	for i, p := range masses {
		mass, moment = mass+p, moment+p*float64(first+i)
	}
	return mass, moment
}

// plus returns the law of the sum of r and an independent rate.
func (r rateLaw) plus(other rateLaw) rateLaw {
	masses := make([]float64, len(r.masses)+len(other.masses)-1)
	for i, p := range other.masses {
		if p > dense.Negligible {
			floats.AddScaled(masses[i:i+len(r.masses)], p, r.masses)
		}
	}
	for i, p := range masses {
		if p < dense.Negligible {
			masses[i] = 0
		}
	}
	kept := min(len(masses), gridPoints)
	total := rateLaw{origin: r.origin, step: r.step, masses: masses[:kept]}
	total.beyond, total.beyondMoment = moments(masses[kept:], kept)
	mass, moment := moments(r.masses, 0)
	_, otherMoment := moments(other.masses, 0)
	total.beyond += r.beyond + mass*other.beyond
	total.beyondMoment += r.beyondMoment + r.beyond*(otherMoment+other.beyondMoment) + moment*other.beyond + mass*other.beyondMoment
	return total
}

// expect returns the mean of a function of the rate, which is taken to be linear past the grid.
func (r rateLaw) expect(f func(rate float64) float64) float64 {
	total := 0.0
	if r.beyond > 0 {
		total = r.beyond * f(r.origin+r.step*r.beyondMoment/r.beyond)
	}
	for i, p := range r.masses {
		if p > 0 {
			total += p * f(r.origin+r.step*float64(i))
		}
	}
	return total
}
