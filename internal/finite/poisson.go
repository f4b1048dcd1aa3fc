// Package finite solves single queues with a limited buffer, at any load.
// docs/network.md gives the formulas. Units are bits and seconds.
package finite

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/poisson"
)

// Poisson is a Poisson stream of packets at one server.
type Poisson struct {
	// Load is the bit rate offered over the server's speed, > 0.
	Load float64
	// Lengths are in units of their own mean, so a sending time at that speed is
	// the length. Shares are their probabilities.
	Lengths, Shares []float64
}

// Decay returns the exponent theta of the unlimited queue's tail, P(work > x) ~
// exp(-theta x), which is negative above load 1. It also returns the variance
// per unit time of the Brownian motion with that drift and exponent.
func (p Poisson) Decay() (theta, variance float64) {
	// theta solves load E[exp(theta L) - 1 - theta L]/theta = 1 - load. The left
	// side is convex and rising, so Newton's method falls to the root from above.
	slack := 1 - p.Load
	if slack > 0 {
		theta = math.Inf(1)
		for i, length := range p.Lengths {
			if work := p.Load * p.Shares[i] * length; work > 0 {
				theta = min(theta, 2*math.Log1p(slack/work)/length)
			}
		}
	}
	for range 500 {
		var curve, slope float64
		for i, length := range p.Lengths {
			second, rise := expRemainders(theta * length)
			curve += p.Shares[i] * length * length * second
			slope += p.Shares[i] * length * length * rise
		}
		variance = 2 * p.Load * curve
		step := (p.Load*curve*theta - slack) / (p.Load * slope)
		if !(step > 1e-12*math.Abs(theta)) {
			break
		}
		theta -= step
	}
	return theta, variance
}

// expRemainders returns r = (exp(x) - 1 - x)/x^2 and the derivative of x r.
func expRemainders(x float64) (second, rise float64) {
	if math.Abs(x) < 0.01 {
		return 1.0/2 + x*(1.0/6+x*(1.0/24+x*(1.0/120+x/720))), 1.0/2 + x*(1.0/3+x/8)
	}
	first := math.Expm1(min(x, 700)) / x
	second = (first - 1) / x
	return second, first - second
}

// PacketDecay returns the exponent per packet that goes with theta per unit of work.
func (p Poisson) PacketDecay(theta float64) float64 {
	if growth := theta / p.Load; growth > -0.999 {
		return math.Log1p(growth)
	}
	sum := 0.0
	for i, length := range p.Lengths {
		sum += p.Shares[i] * math.Exp(theta*length)
	}
	return math.Log(sum)
}

// Blocking is the steady state of an M/G/1/K queue.
type Blocking struct {
	// Loss is the share of packets lost, and Idle the share of time not sending.
	Loss, Idle float64
	// Wait is the mean wait of the other packets.
	Wait float64
}

// Blocking solves the queue that holds places >= 1 packets, counting the one
// being sent, and the one that holds one more. It follows the chain of the
// packets left behind by departures, and takes time in places squared.
func (p Poisson) Blocking(places int) (at, oneMore Blocking) {
	arrivals := poisson.NewMixture(places) // during one sending
	for i, length := range p.Lengths {
		arrivals.Add(p.Load*length, p.Shares[i])
	}
	none, over, excess := arrivals.Tails()
	// left[j] is in proportion to the chance of leaving j packets behind. The
	// chain falls by one at most, so it crosses each level as often up as down.
	left := make([]float64, places+1)
	left[0] = 1
	for j := 1; j <= places; j++ {
		up := left[0] * over[j-1]
		for i := 1; i < j; i++ {
			up += left[i] * over[j-i]
		}
		if left[j] = up / none; left[j] > 1e100 {
			for i := range j + 1 {
				left[i] /= up / none
			}
		}
	}
	return p.blocking(left[:places], excess), p.blocking(left, excess)
}

func (p Poisson) blocking(left, excess []float64) Blocking {
	places := len(left)
	var total, lost, queued float64
	for j, weight := range left {
		total += weight
		lost += weight * excess[places-max(j, 1)]
		queued += weight * float64(max(j-1, 0))
	}
	// Little's law, on the packets that wait.
	return Blocking{
		Loss: lost / (total + lost), Idle: left[0] / (left[0] + p.Load*total),
		Wait: (queued + float64(places-1)*lost) / (p.Load * total),
	}
}
