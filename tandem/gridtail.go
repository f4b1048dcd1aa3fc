package tandem

import "math"

// gridTail is a survival function that is known at rising knots from 0, and
// exponential beyond them. The zero value is that of the constant 0.
type gridTail struct {
	knots, tails []float64
	decay        float64
	// stepped says that the wait takes no values between the knots. Otherwise
	// the survival is linear there.
	stepped bool
}

// newGridTail reads the tails P(wait > k*step) of a wait on a lattice. Unless
// the wait truly lies on it, each is the tail midway to the next point.
func newGridTail(tails []float64, step, decay float64, stepped bool) gridTail {
	g := gridTail{decay: decay, stepped: stepped}
	if len(tails) == 0 {
		return g
	}
	offset := 0.0
	if !stepped {
		offset = 0.5
		next := tails[min(1, len(tails)-1)]
		g.knots, g.tails = []float64{0}, []float64{min(1, 1.5*tails[0]-0.5*next)}
	}
	for k := range tails {
		g.knots = append(g.knots, (float64(k)+offset)*step)
	}
	g.tails = append(g.tails, tails...)
	return g
}

// stretch carries the wait nearer to saturation, where it is factor times as
// long and factor times less likely to be zero.
func (g *gridTail) stretch(factor float64) {
	if len(g.tails) == 0 {
		return
	}
	lift := (1 - (1-g.tails[0])/factor) / g.tails[0]
	for i := range g.knots {
		g.knots[i] *= factor
		g.tails[i] = min(1, g.tails[i]*lift)
	}
	g.decay /= factor
}

func (g gridTail) at(x float64) float64 {
	if g.stepped {
		x *= 1 + 1e-12 // rounding must not leave a point on an atom short of it
	}
	i := firstAbove(g.knots, x) - 1
	switch {
	case i == len(g.knots)-1:
		return g.tails[i] * math.Exp(-g.decay*(x-g.knots[i]))
	case g.stepped:
		return g.tails[i]
	}
	return g.tails[i+1] + (g.tails[i]-g.tails[i+1])*(g.knots[i+1]-x)/(g.knots[i+1]-g.knots[i])
}

func (g gridTail) delay() Wait {
	last := len(g.knots) - 1
	if last < 0 || g.tails[0] == 0 {
		return Wait{}
	}
	beyond := g.tails[last] / g.decay
	m := waitMoments{chance: g.tails[0], mean: beyond, second: 2 * beyond * (g.knots[last] + 1/g.decay)}
	for i := last - 1; i >= 0; i-- {
		from, to, start, end := g.knots[i], g.knots[i+1], g.tails[i], g.tails[i+1]
		if g.stepped {
			end = start
		}
		m.mean += (to - from) * (start + end) / 2
		m.second += (to - from) * (start*(2*from+to) + end*(from+2*to)) / 3
	}
	return Wait{m, math.Inf(1), g.at}
}
