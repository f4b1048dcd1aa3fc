package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
)

const (
	// firstCut is the share by which a buffer is first shortened. It halves each
	// time that the limits on loss cannot then be met, down to lastCut.
	firstCut, lastCut = 0.25, 1e-3
	// cutsPerDial caps the tries, for each buffer.
	cutsPerDial = 50
)

// shorten takes a search that has met the limits on loss, and makes it meet all
// those of the full problem. Where a circuit is late it caps the buffer of its
// slowest hop, and lets the others grow to make up for the loss.
func shorten(ctx context.Context, s *search, full *problem, progress teletraffic.Progress) error {
	strict := *s
	strict.problem = full
	cuts := slices.Repeat([]float64{firstCut}, len(s.dials))
	for round := 0; ; round++ {
		faults, err := strict.faults(ctx, s.chosenLinks(), s.allLayouts())
		if err != nil || len(faults) == 0 && round == 0 {
			return err
		}
		if len(faults) == 0 {
			return (&trimmer{search: &strict, thorough: true}).run(ctx, progress)
		}
		worst := slices.MaxFunc(faults, func(a, b fault) int { return compareMisses(a.miss, b.miss) })
		k, most := noDial, -1.0
		for h, j := range worst.path.links {
			if at := s.dialOf[j]; at != noDial && cuts[at] >= lastCut && s.dials[at].chosen.size > s.dials[at].least {
				if wait := worst.hops[h].WaitSeconds; wait > most {
					k, most = at, wait
				}
			}
		}
		if k == noDial || round == cutsPerDial*len(s.dials) {
			return full.unmet(s.layouts[0], worst.miss, Conflict)
		}
		d, before, limit := s.dials[k], s.offers(), s.dials[k].most
		d.most = max(math.Floor(d.chosen.size*(1-cuts[k])), d.least)
		d.chosen = d.buy(d.most)
		if _, err := s.repair(ctx); errors.Is(err, ErrUnmet) {
			s.restore(before)
			d.most, cuts[k] = limit, cuts[k]/2
		} else if err != nil {
			return err
		}
	}
}

// trimGiven is the last resort, so that buffers which are known to work are not
// called impossible: it steps down from the design's own, with very long ones for
// those that have no limit. If they fail too it returns the error given.
func (b Buffers) trimGiven(ctx context.Context, s *search, full *problem, unmet error, progress teletraffic.Progress) error {
	const veryLong = 1000
	strict := *s
	strict.problem = full
	for _, d := range s.dials {
		link := full.Network.Links[d.links[0]]
		given := float64(link.BufferPackets)
		if d.most = maxBufferPackets; b.InBytes {
			given, d.most = link.BufferBytes, maxBufferBytes
		}
		d.chosen = d.buy(cmp.Or(given, veryLong*d.chosen.size))
	}
	faults, err := strict.faults(ctx, s.chosenLinks(), s.allLayouts())
	if err != nil || len(faults) > 0 {
		return cmp.Or(err, unmet)
	}
	return (&trimmer{search: &strict, thorough: true}).run(ctx, progress)
}
