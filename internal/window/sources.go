package window

import "math"

// Source is one source of traffic that is not Poisson.
type Source interface {
	// Bits returns the cumulants of the bits sent in a window of t seconds.
	Bits(t float64) Cumulants
	// Bursts describes the largest fluctuations, which set how long a window
	// can still matter to a queue.
	Bursts() Bursts
}

// Bursts bounds a source's departure from smoothness.
type Bursts struct {
	// VarianceRate is the most by which the variance of a window, per second,
	// passes that of Poisson traffic.
	VarianceRate float64
	// Bits is the size of a typical large burst.
	Bits float64
	// Peak is the most packets a second, if they are evenly spaced, or else 0.
	Peak float64
	// Swing is the most by which the bit rate of any state passes the mean.
	Swing float64
}

// Packets is a two-state source of packets with independent lengths. In each
// state some packets come as a Poisson process and some are evenly spaced, on
// a clock that runs only in the high state.
type Packets struct {
	length        Cumulants
	steadyPoisson float64 // packets a second in either state
	highPoisson   float64 // more in the high state
	highSpaced    float64
	high, low     float64 // the share of time in each state
	switchRate    float64 // the sum of the rates of leaving the states
}

// Renewal returns a source with independent gaps, of the given rate and squared
// coefficient of variation. Below 1 it is taken as a blend of Poisson and evenly
// spaced packets; above 1, hyperexponential gaps are an interrupted Poisson process.
func Renewal(rate, scv float64, lengthMoments Cumulants) Packets {
	p := Packets{length: FromMoments(lengthMoments), high: 1}
	if scv <= 1 {
		p.steadyPoisson, p.highSpaced = scv*rate, (1-scv)*rate
		return p
	}
	p.highPoisson = 2 * rate * scv / (scv + 1)
	p.high, p.low = (scv+1)/(2*scv), (scv-1)/(2*scv)
	p.switchRate = 2 * rate / (scv + 1)
	return p
}

// OnOff returns a source of evenly spaced packets in exponential bursts.
func OnOff(peakRate, meanRate, burstSeconds float64, lengthMoments Cumulants) Packets {
	p := Packets{length: FromMoments(lengthMoments), highSpaced: peakRate, high: meanRate / peakRate, low: (peakRate - meanRate) / peakRate}
	if p.low > 0 {
		p.switchRate = 1 / (burstSeconds * p.low)
	}
	return p
}

// MMPP returns a Poisson source whose rate alternates between two states.
func MMPP(rates, staySeconds [2]float64, lengthMoments Cumulants) Packets {
	hi, lo := 0, 1
	if rates[1] > rates[0] {
		hi, lo = 1, 0
	}
	cycle := staySeconds[0] + staySeconds[1]
	return Packets{
		length: FromMoments(lengthMoments), steadyPoisson: rates[lo], highPoisson: rates[hi] - rates[lo],
		high: staySeconds[hi] / cycle, low: staySeconds[lo] / cycle, switchRate: 1/staySeconds[0] + 1/staySeconds[1],
	}
}

// Bits implements [Source].
func (p Packets) Bits(t float64) Cumulants {
	unit := Cumulants{1, 1, 1, 1}
	timeHigh := Cumulants{t}
	if p.low > 0 {
		timeHigh = timeInState(p.high, p.low, p.switchRate*t).Scaled(t)
	}
	count := unit.Times(p.steadyPoisson * t)
	if p.highPoisson > 0 {
		count = count.Plus(compose(timeHigh.Scaled(p.highPoisson), unit))
	}
	if p.highSpaced > 0 {
		count = count.Plus(timeHigh.Scaled(p.highSpaced)).Plus(grain(p.highSpaced*t, p.high))
	}
	return compose(count, p.length)
}

// Bursts implements [Source].
func (p Packets) Bursts() Bursts {
	var b Bursts
	if p.steadyPoisson+p.highPoisson == 0 {
		b.Peak = p.highSpaced
	}
	if p.low > 0 {
		swing := (p.highPoisson + p.highSpaced) * p.length[0]
		b.VarianceRate, b.Bits, b.Swing = 2*p.high*p.low*swing*swing/p.switchRate, p.low*swing/p.switchRate, p.low*swing
	}
	return b
}

// grain returns what counting whole packets adds to the cumulants of a fluid
// that, with probability on, amounts to the given number of packets. It is exact
// below one packet. Beyond, it holds at the level that gives the variance of a
// random fraction, 1/6, so that it does not ripple from one window to the next.
func grain(packets, on float64) Cumulants {
	y := min(packets, 0.7886751345948129)
	whole := FromMoments(Cumulants{1, 1, 1, 1}.Times(on * y))
	fluid := FromMoments(Cumulants{1, 1, 1, 1}.Scaled(y).Times(on))
	return whole.Plus(fluid.Times(-1))
}

// timeInState returns the cumulants of the share of a window that a two-state
// Markov chain spends in the state of probability p = 1 - q. The window is x
// correlation times long.
func timeInState(p, q, x float64) Cumulants {
	a, v, s := averaging(x), p*q, q-p
	return Cumulants{p, 2 * v * a.second, 6 * v * s * a.third, 24 * v * (s*s*a.fourth - 2*v*a.pairs)}
}

// averages holds the integrals by which averaging over a window shrinks the
// cumulants of a two-state rate. The fourth has two terms.
type averages struct{ second, third, fourth, pairs float64 }

// averaging returns the averages for a window x correlation times long.
func averaging(x float64) averages {
	var second, third, fourth, pairs float64
	if x < 0.5 {
		// The closed forms cancel to order x^4.
		term, doubled := 1.0, 16.0 // (-x)^n/n! and 2^(n+4)
		for n := 0.0; math.Abs(term)*doubled > 1e-13; n++ {
			over2 := term / ((n + 1) * (n + 2))
			over3 := over2 / (n + 3)
			over4 := over3 / (n + 4)
			second += over2
			third += (n + 1) * over3
			fourth += (n + 1) * (n + 2) / 2 * over4
			pairs += (doubled/4 - n - 3) * over4
			term, doubled = -term*x/(n+1), 2*doubled
		}
	} else {
		e, r := math.Exp(-x), 1/x
		second = r * (1 - r*(1-e))
		third = r * r * (1 + e - 2*r*(1-e))
		fourth = r * r * (e/2 + r*(1+2*e-3*r*(1-e)))
		pairs = r * r * r * (0.5 + e + r*(e+e*e/4-1.25))
	}
	return averages{second, third, fourth, pairs}
}
