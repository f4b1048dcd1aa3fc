package sim

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

type renewalSource struct {
	gaps, lengths *sampler
	// covering draws the gap in which a random instant falls, which favours
	// each gap in proportion to its duration.
	covering func(r *random) float64
}

func (t *traffic) setRenewal(renewal network.Renewal, lengths *sampler) {
	gaps := renewal.GapSeconds
	s := &renewalSource{newSampler(gaps), lengths, lengthBiased(gaps)}
	t.newSource = func() source { return s }
	t.dispersion = gaps.SCV()
	t.sampleSeconds = fairSample * gaps.SCV() / t.packetRate
	// Gaps that hardly vary take so long to forget their phase that they are
	// best treated as periodic.
	if gaps.SCV() < 0.01 || len(s.gaps.table) > 0 {
		t.periodSeconds = gaps.Mean()
	}
}

func (s *renewalSource) start(r *random) float64 { return s.covering(r) * r.Float64() }

func (s *renewalSource) next(r *random) (bytes, gap float64) {
	return s.lengths.draw(r), s.gaps.draw(r)
}

// lengthBiased returns a function that draws x with a probability in proportion
// to x times its probability under d.
//
// Unless d is a table it works by rejection. The tail probability is cut into
// strata that halve, each stratum is proposed as if all its values were its
// greatest, and a value is accepted by its ratio to that.
func lengthBiased(d teletraffic.Dist) func(r *random) float64 {
	if values, weights := d.Atoms(); values != nil {
		for i, v := range values {
			weights[i] *= v
		}
		return newAliasTable(values, weights).draw
	}
	const strata, attempts = 52, 1000
	var index, greatest, weights [strata]float64
	for k := range strata {
		tail := math.Ldexp(0.5, -k)
		index[k], greatest[k] = float64(k), math.Min(d.InverseSurvival(tail), math.MaxFloat64)
		weights[k] = tail * greatest[k]
	}
	if greatest[strata-1] == 0 { // all of the mean lies further out than can be drawn
		return func(*random) float64 { return math.MaxFloat64 }
	}
	proposals := newAliasTable(index[:], weights[:])
	return func(r *random) (x float64) {
		for range attempts {
			k := int(proposals.draw(r))
			x = math.Min(d.InverseSurvival(math.Ldexp(1+r.Float64(), -k-1)), greatest[k])
			if r.Float64()*greatest[k] < x {
				break
			}
		}
		return x
	}
}
