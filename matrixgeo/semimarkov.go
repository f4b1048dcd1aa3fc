package matrixgeo

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/dense"
)

const (
	// maxBandBytes limits the memory of the band solver.
	maxBandBytes = 2 << 30
	// fewPhases is the size up to which strips, which keep more digits, are as fast.
	fewPhases = 100
	// somePhases is the size up to which strips take a second or two.
	somePhases = 1300
)

// semiMarkovQueue solves Rikli's model, by the band solver where that is faster
// and sound, and otherwise by strips.
func (p *phases) semiMarkovQueue(j *job) (Distribution, []teletraffic.Warning, error) {
	speeds, law := p.speeds(), p.law(1)
	if floats.Max(speeds) <= 0 {
		return Distribution{}, nil, nil
	}
	drift := driftRatio(law, speeds)
	if requireStable(drift) != nil {
		return Distribution{}, nil, &teletraffic.UnstableError{Package: packageName,
			Place: "Rikli's model, whose queue drifts upwards", Load: p.load()}
	}
	n, width := len(speeds), p.strides[len(p.strides)-1]
	bandError := 10 * epsilon / math.Pow(min(1-drift, 1-p.load()), 2)
	if n > maxOrder || n > fewPhases && 8*width <= n && bandError < 1e-7 {
		queue, doubt, err := newSymmetrised(p, speeds).queue(j)
		warnings := roundingWarnings(bandError)
		if doubt > 0 {
			warnings = append(warnings, teletraffic.Warning{Kind: teletraffic.WarnWeakMethod,
				Message: fmt.Sprintf("tail probabilities below %.0e may be wrong; Fluid keeps them", doubt)})
		}
		if err == nil && (doubt == 0 || n > somePhases) || n > maxOrder || j.Err() != nil {
			return queue, warnings, err
		}
	}
	a, err := newWalk(j, p.generator(), speeds, true).ascend(j)
	if err != nil {
		return Distribution{}, nil, err
	}
	queue, err := a.level(law)
	return queue, roundingWarnings(100 * epsilon / (1 - drift)), err
}

// symmetrised is minus the generator of the phases, scaled by the root of their
// law to be a symmetric band matrix, with the signed rates of the queue's steps.
type symmetrised struct {
	*phases
	steps []float64
	below []dense.Subdiagonal
	width int
}

func newSymmetrised(p *phases, steps []float64) *symmetrised {
	s := &symmetrised{phases: p, steps: steps}
	for k, g := range p.groups {
		values := make([]float64, len(steps))
		for i := range values {
			on := p.on(i, k)
			values[i] = -math.Sqrt(float64(on) * g.offRate * float64(g.count-on+1) * g.onRate)
		}
		s.below, s.width = append(s.below, dense.Subdiagonal{Offset: p.strides[k], Values: values}), p.strides[k]
	}
	return s
}

// diagonal returns an entry of the matrix tilted by t, given expm1 of t and of -t.
func (s *symmetrised) diagonal(i int, up, down float64) float64 {
	if s.steps[i] > 0 {
		return s.leave[i] - s.steps[i]*up
	}
	return s.leave[i] + s.steps[i]*down
}

// bracketDecay returns bounds, a relative tolerance apart, on the decay rate of the
// tail: the tilt at which the matrix stops being positive definite. Each
// factorisation tries one tilt in each lane.
func (s *symmetrised) bracketDecay(ctx context.Context, tolerance float64) (lo, hi float64) {
	const maxRounds = 100
	band, diagonal := dense.NewBand(len(s.steps), s.width), make([]dense.Quad, len(s.steps))
	fluid := s.decayRate()
	tilts := [dense.Lanes]float64{0.99 * fluid, fluid, 1.01 * fluid, 1.03 * fluid}
	hi = math.Inf(1)
	for round := 0; round < maxRounds && hi-lo > tolerance*lo && ctx.Err() == nil; round++ {
		for lane, t := range tilts {
			up, down := math.Expm1(t), math.Expm1(-t)
			for i := range diagonal {
				diagonal[i].Re[lane] = s.diagonal(i, up, down)
			}
		}
		band.Factor(ctx, diagonal, s.below)
		for lane, t := range tilts {
			if !band.Definite(lane) {
				hi = t
				break
			}
			lo = t
		}
		for lane := range tilts {
			switch {
			case lo == 0:
				tilts[lane] = math.Ldexp(hi, lane-dense.Lanes)
			case math.IsInf(hi, 1):
				tilts[lane] = math.Ldexp(lo, lane+1)
			default:
				tilts[lane] = lo + (hi-lo)*float64(lane+1)/(dense.Lanes+1)
			}
		}
	}
	return lo, hi
}

// exactDecay costs as much as the rest of a solution, so it waits until it is asked for.
func (s *symmetrised) exactDecay() float64 {
	lo, hi := s.bracketDecay(context.Background(), 1e-11)
	return (lo + hi) / 2
}
