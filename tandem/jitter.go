package tandem

import "math"

// jitter is Le Gall's delay (1) from the interleaving of branches, in mean
// service times. Its value is the load that the other branches bring. The
// published formula passes 1 and then has a pole, so it is cut off there.
type jitter float64

func (j jitter) longest() float64 { return float64(j / (1 - j)) }

func (j jitter) survival(x float64) float64 {
	load := float64(j)
	odds := load * max(0, j.longest()-x)
	return odds / (1 + odds)
}

func (j jitter) moments() waitMoments {
	load := float64(j)
	odds := load * j.longest()
	// These are the closed forms below over powers of odds, by their series.
	first, second := 0.5-odds*(1.0/3-odds/4), 1.0/6-odds*(1.0/12-odds/20)
	if odds > 1e-3 {
		first = (odds - math.Log1p(odds)) / (odds * odds)
		second = (odds*odds/2 + odds - (1+odds)*math.Log1p(odds)) / (odds * odds * odds)
	}
	return waitMoments{
		chance: j.survival(0),
		mean:   j.longest() * odds * first,
		second: 2 * j.longest() * j.longest() * odds * second,
	}
}

func (j jitter) delay() Wait { return Wait{j.moments(), j.longest(), j.survival} }

// table returns a mix that stands in for the jitter: its atom at 0, and cells
// that narrow towards the top as fast as the density rises.
func (j jitter) table(cells int) mix {
	var m mix
	m.add(0, 1-j.survival(0))
	load := float64(j)
	logTop := math.Log1p(load * j.longest())
	edge := func(i float64) float64 { return j.longest() - math.Expm1(logTop*(1-i/float64(cells)))/load }
	for i := range cells {
		k := float64(i)
		m.add(edge(k+0.5), j.survival(edge(k))-j.survival(edge(k+1)))
	}
	return m
}
