package tandem

// Moments describes a wait without its distribution, which costs far more.
type Moments struct {
	_ [0]func()
	// WaitProbability is the chance of waiting at all.
	WaitProbability float64
	// MeanWait and WaitVariance are over all packets, those that do not wait
	// included.
	MeanWait, WaitVariance float64
}

// waitMoments is the chance of waiting, the mean wait and its mean square.
type waitMoments struct{ chance, mean, second float64 }

func (m waitMoments) public() Moments {
	return Moments{WaitProbability: m.chance, MeanWait: m.mean, WaitVariance: m.variance()}
}

func (m waitMoments) variance() float64 { return max(0, m.second-m.mean*m.mean) }

// blend returns the moments of a wait that is m with the given probability and
// otherwise other.
func (m waitMoments) blend(prob float64, other waitMoments) waitMoments {
	return waitMoments{
		chance: min(1, prob*m.chance+(1-prob)*other.chance),
		mean:   prob*m.mean + (1-prob)*other.mean,
		second: prob*m.second + (1-prob)*other.second,
	}
}

// plus returns the moments of the sum of two independent waits.
func (m waitMoments) plus(other waitMoments) waitMoments {
	return waitMoments{
		chance: m.chance + (1-m.chance)*other.chance,
		mean:   m.mean + other.mean,
		second: m.second + 2*m.mean*other.mean + other.second,
	}
}

// scaled returns the moments of factor times the wait.
func (m waitMoments) scaled(factor float64) waitMoments {
	m.mean *= factor
	m.second = m.second * factor * factor
	return m
}
