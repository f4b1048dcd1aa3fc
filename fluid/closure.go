package fluid

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// closure is the heart of the fluid equations: it takes a station to serve and
// refuse customers as the stationary queue with the same mean numbers would.
type closure struct {
	station   *station
	plain     bool     // one server, one level, one service time and no buffer limit
	limited   *inverse // nil without a buffer limit
	unlimited *inverse // nil with one server
	levels    []level
	supply    []float64 // by visit: the customers there would be if none left

	// What the last call of settle found, besides levels.
	root     float64 // the number present, where that took a search
	loss     float64
	residual float64 // the mean wait for a server to come free
}

// tiny is a number of customers or a probability that counts as none. Without
// such a floor a draining queue would sink into slow subnormal numbers.
const tiny = 1e-100

// level is the customers of one priority.
type level struct {
	supply   float64
	mean     float64 // service time, over the customers present
	residual float64 // likewise, weighted by work
	kept     float64 // the number present, over supply
	rate     float64 // of departure, over supply
}

func (l level) busy() float64 { return l.supply * l.rate * l.mean }

func newClosure(s *station) *closure {
	c := &closure{station: s, levels: make([]level, s.levels), supply: make([]float64, len(s.visits))}
	c.plain = s.servers == 1 && s.levels == 1 && len(s.laws) == 1 && s.BufferCustomers == 0
	if s.BufferCustomers > 0 {
		c.limited = limitedInverse(s)
	}
	if s.servers > 1 {
		c.unlimited = unlimitedInverse(s.servers, s.demand.variability)
	}
	return c
}

// settle solves number = base + span*(inflow*(1-loss) - outflow) for each
// visit, where loss and outflow depend on number. With span 0 it just evaluates
// them at base. However long the span, it needs only roots in brackets, so it
// cannot fail.
func (c *closure) settle(base, inflow []float64, span float64, number, outflow []float64) {
	if c.plain && span == 0 {
		c.evaluate(base, number, outflow)
		return
	}
	total := c.gather(base, inflow, span)
	switch {
	case c.limited != nil || c.unlimited != nil:
		surplus := func(x float64) float64 { return c.assume(x, base, inflow, span) - x }
		if c.limited != nil {
			total = min(total, float64(c.station.BufferCustomers))
		}
		if span > 0 {
			total = c.balance(surplus, total)
		}
		surplus(total)
		if l := &c.levels[0]; len(c.levels) == 1 && l.supply > 0 {
			l.kept = total / l.supply // the same, without the cancellation
		}
	case len(c.levels) == 1:
		c.levels[0].serveAlone(span)
	default:
		c.serveByPriority(span, 1)
	}
	for i, v := range c.station.visits {
		l := &c.levels[v.level]
		number[i], outflow[i] = c.supply[i]*l.kept, c.supply[i]*l.rate
	}
}

// balance returns the root of surplus, which falls from 0 to most. It searches
// outwards from the last root, as the stages of a long step differ little.
func (c *closure) balance(surplus func(float64) float64, most float64) float64 {
	near := min(c.root, most)
	scale := max(min(near, most-near), 1e-6*min(most, 1), 1e-9*near)
	far, atNear := near, surplus(near)
	atFar := atNear
	for reach := 1e-6 * scale; (atNear > 0) == (atFar > 0); reach *= 100 {
		near, atNear = far, atFar
		if far = min(most, max(0, near+math.Copysign(reach, atNear))); far == near || atNear == 0 {
			c.root = near
			return near
		}
		atFar = surplus(far)
	}
	c.root = roots.Brent(func(x float64) float64 {
		switch x {
		case near:
			return atNear
		case far:
			return atFar
		}
		return surplus(x)
	}, near, far, 1e-13*min(near, far, most-near, most-far))
	return c.root
}

// evaluate is settle for a plain station and a span of 0, where most of an
// explicit integration's time goes.
func (c *closure) evaluate(base, number, outflow []float64) {
	total := 0.0
	for i, customers := range base {
		if customers < tiny {
			customers = 0
		}
		number[i] = customers
		total += customers
	}
	v, l := c.station.visits[0], &c.levels[0]
	served, _ := singleServer(total, v.residual/v.mean)
	l.supply, l.mean, l.kept, l.rate = total, v.mean, 1, served/v.mean
	for i, customers := range number {
		outflow[i] = customers * l.rate
	}
}

// gather sets the supplies to base + span*inflow, and returns their total.
func (c *closure) gather(base, inflow []float64, span float64) (total float64) {
	clear(c.levels)
	for i, v := range c.station.visits {
		supply := base[i] + span*inflow[i]
		if supply < tiny {
			supply = 0
		}
		c.supply[i] = supply
		l := &c.levels[v.level]
		l.supply += supply
		l.mean += supply * v.mean
		l.residual += supply * v.mean * v.residual
	}
	for i := range c.levels {
		l := &c.levels[i]
		if l.supply > 0 && l.residual > 0 {
			l.mean, l.residual = l.mean/l.supply, l.residual/l.mean
		} else {
			l.mean, l.residual = c.station.demand.mean, c.station.demand.mean
		}
		total += l.supply
	}
	return total
}

// singleServer inverts x = G + variability*G^2/(1-G), the Pollaczek-Khinchine
// formula. It returns G/x and 1-G, both free of cancellation.
func singleServer(x, variability float64) (served, idle float64) {
	half := (x - 1) / 2
	root := math.Sqrt(half*half + variability*x)
	served = 1 / (1 + half + root)
	if b := half + variability; b > 0 {
		return served, variability / (b + root)
	}
	return served, (root - half - variability) / (1 - variability)
}

// serveAlone settles a FIFO queue with one server and no buffer limit. The implicit
// equation is the explicit one, rescaled.
func (l *level) serveAlone(span float64) {
	shrink, variability := l.mean/(l.mean+span), l.residual/l.mean
	served, idle := singleServer(l.supply*shrink, variability*shrink)
	served *= shrink
	l.rate, l.kept = served/l.mean, served*(1+variability*l.supply*served/idle)
}

// serveByPriority settles the levels of one server, whose residual service
// depends on how busy they keep it.
func (c *closure) serveByPriority(span, boost float64) {
	longest := 0.0
	for _, l := range c.levels {
		longest = max(longest, l.residual)
	}
	mismatch := func(residual float64) float64 {
		c.cobham(residual, span, boost)
		for _, l := range c.levels {
			residual -= l.busy() / boost * l.residual
		}
		return residual
	}
	mismatch(roots.Brent(mismatch, tiny*longest, longest, 0))
}

// cobham inverts Cobham's formula level by level, one quadratic each, given the
// residual service. Departures are multiplied by boost.
func (c *closure) cobham(residual, span, boost float64) {
	c.residual = residual
	above := 1.0 // the share of time that the higher levels leave free
	for i := range c.levels {
		l := &c.levels[i]
		shrink := l.mean / (l.mean + span*boost)
		delay := residual / (l.mean * above)
		shrunk := delay * shrink
		b := (l.supply*shrink/c.station.servers + shrunk - above) / 2
		root := math.Hypot(b, math.Sqrt(above*shrunk))
		free := root - b
		if b > 0 {
			free = above * shrunk / (root + b)
		}
		l.kept = shrink * (free + delay) / (free + shrunk)
		l.rate = boost * shrink * free / (free + shrunk) / l.mean
		above = free
	}
}

// assume serves and refuses customers as if x were present in all, and returns how
// many then would be.
func (c *closure) assume(x float64, base, inflow []float64, span float64) (present float64) {
	x = max(x, tiny)
	servers, busy := c.station.servers, 0.0
	if c.limited != nil {
		logLoad, loss := c.limited.at(math.Log(x / max(float64(c.station.BufferCustomers)-x, 1e-14)))
		admitted := logistic(-loss)
		c.loss, busy = logistic(loss), min(x, servers, servers*math.Exp(logLoad)*admitted)
		c.gather(base, inflow, span*admitted)
	}
	if len(c.levels) > 1 {
		return c.assumeWithPriority(x, busy, span)
	}
	if c.limited == nil {
		busy, _ = c.busyUnlimited(x)
	}
	l := &c.levels[0]
	if l.supply > 0 {
		l.rate = busy / l.mean / l.supply
	}
	return l.supply - span*busy/l.mean
}

// assumeWithPriority shares out the servers as if there were no buffer limit, and
// boosts every share so that limitedBusy are busy in all if there is one.
func (c *closure) assumeWithPriority(x, limitedBusy, span float64) (present float64) {
	busy, idle := c.busyUnlimited(x)
	boost := 1.0
	if c.limited != nil {
		boost = limitedBusy / busy
	}
	if c.unlimited == nil {
		c.serveByPriority(span, boost)
	} else {
		c.cobham(c.station.demand.mean*idle*max(1e-50, x/busy-1), span, boost)
	}
	for _, l := range c.levels {
		present += l.supply * l.kept
	}
	return present
}

// busyUnlimited returns the number of busy servers, and the share of idle ones,
// with x customers present and no buffer limit.
func (c *closure) busyUnlimited(x float64) (busy, idle float64) {
	if c.unlimited == nil {
		served, idle := singleServer(x, c.station.demand.variability)
		return x * served, idle
	}
	logOdds, _ := c.unlimited.at(math.Log(x))
	return min(x, c.station.servers*logistic(logOdds)), logistic(-logOdds)
}

// record evaluates the closure at number, and adds weight times what it finds
// to the station's curves at time index i. The waits of a priority station are
// as yet only the work ahead; see [overtaking]. It leaves the departure rates
// in outflow.
func (c *closure) record(number, outflow []float64, i int, weight float64) {
	s := c.station
	c.settle(number, number, 0, c.supply, outflow)
	s.loss[i] += weight * c.loss
	ahead := c.residual
	for k, l := range c.levels {
		s.utilisation[i] += weight * l.busy() / s.servers
		if len(c.levels) > 1 {
			ahead += (l.supply - l.busy()) * l.mean / s.servers
		} else if l.supply > 0 {
			ahead = l.kept/l.rate - l.mean // Little's law in the stationary queue
		}
		for slot, v := range s.visits {
			if v.level == k {
				v.wait[i] += weight * ahead
				// The level was pooled, but each customer in service takes its own time.
				v.number[i] += weight * (number[slot] + outflow[slot]*(v.mean-l.mean))
			}
		}
	}
}
