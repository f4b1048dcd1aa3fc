package fabric

import (
	"math"
)

func (a *analysis) processorWaits(i int) []float64 {
	s := &a.stages[i]
	waits := make([]float64, len(s.visits))
	if s.overloaded() {
		for k := range waits {
			waits[k] = math.Inf(1)
		}
		return waits
	}
	noise := a.lengthNoise(s)
	for k, v := range s.visits {
		waits[k] = a.frames.hop(v).Wait + noise[k]
	}
	return waits
}

// feed is the frames that reach a stage from one link.
type feed struct {
	link   int
	visits []int // indices into the stage's
	rate   float64
}

func (a *analysis) feeds(s *stage) []feed {
	var feeds []feed
	index := make(map[int]int)
	for k, v := range s.visits {
		link := a.Flows[v.flow].Route[v.hop-1]
		if _, known := index[link]; !known {
			index[link], feeds = len(feeds), append(feeds, feed{link: link})
		}
		f := &feeds[index[link]]
		f.visits, f.rate = append(f.visits, k), f.rate+v.rate
	}
	return feeds
}

func (a *analysis) lengthNoise(s *stage) []float64 {
	x, load := s.perFrame, s.load()
	own := make([]float64, len(s.visits))
	common := 0.0
	for _, f := range a.feeds(s) {
		if f.rate == 0 {
			continue
		}
		up := &a.stages[f.link]
		speed := a.Links[f.link].BitRate
		var mean, short, shortSquared, close, second float64
		for _, k := range f.visits {
			v := s.visits[k]
			lengths := a.Flows[v.flow].Lengths
			for l, bits := range lengths.Bits {
				w, t := v.rate/f.rate*lengths.Shares[l], bits/speed
				gap := max(0, x-t)
				mean, short, shortSquared, second = mean+w*t, short+w*gap, shortSquared+w*gap*gap, second+w*t*t
			}
			close += v.rate / f.rate * a.frames.hop(&a.paths[v.flow][a.before(v)]).Wait
		}
		gap := max(0, x-mean)
		// pairs: twice the light-traffic wait per unit rate, beyond that for equal lengths
		pairs := 2*mean*(short-gap) + shortSquared - gap*gap
		upLoad := min(up.load(), 0.99)
		b := f.rate * min(x, mean)
		slack := 1 - load + (load-b)*(1-upLoad)/(1-b)
		n := f.rate * pairs / (2 * slack)
		// how queued the link is, against Poisson
		t := up.load() / up.rate
		busy := close / (close + t*K[2]/2)
		poisson := upLoad / (upLoad + (1-upLoad)*K[2])
		n *= K[1] * math.Pow(busy/poisson, K[3]*0.5)
		for _, k := range f.visits {
			own[k] = n*(1-load)
		}
		common += n*(f.rate*x)
	}
	for k := range own {
		own[k] += common
	}
	return own
}

// before returns the place of the link before a visit to a switch.
func (a *analysis) before(v *visit) int {
	place := v.place
	for a.paths[v.flow][place].hop == v.hop {
		place--
	}
	return place
}
