package qna

import (
	"slices"

	"github.com/teletraffic/teletraffic/internal/flowgraph"
)

// neighbourhood is the number of nodes, the origin included, through which a
// customer's quick return is traced.
const neighbourhood = 17

// loops finds the chance that a customer is back at a node within that node's
// own time scale. Such a return acts as a longer service, not as an arrival.
type loops struct {
	onward *flowgraph.Graph // reversed, so that Into gives the arcs out of a node
	remote []bool           // the nodes known to have no short way back
	nearby []int32          // the origin, then the nodes nearest downstream
	slot   []int8           // each node's position in nearby, plus 1; or 0
	share  localMatrix
}

// localMatrix holds a number for each arc among the nearby nodes.
type localMatrix [neighbourhood][neighbourhood]float64

func newLoops(g *flowgraph.Graph) *loops {
	return &loops{onward: g.Reverse(), remote: make([]bool, g.Len()), slot: make([]int8, g.Len())}
}

// returns gives the chance of a quick return to j, and the same sum with every
// routing probability squared, which is how much of j's departure curve comes
// back. quick(i) is the chance of passing node i in time.
func (l *loops) returns(j int32, quick func(i int32) float64) (chance, echo float64) {
	if l.remote[j] {
		return 0, 0
	}
	l.explore(j)
	n := len(l.nearby)
	if !slices.ContainsFunc(l.nearby, func(i int32) bool { return l.share[l.slot[i]-1][0] > 0 }) {
		l.remote[j] = true
		return 0, 0
	}
	var plain, squared localMatrix
	for row, i := range l.nearby {
		pass := 1.0
		if row > 0 {
			pass = quick(i)
		}
		for column, share := range l.share[row][:n] {
			plain[row][column], squared[row][column] = pass*share, pass*share*share
		}
	}
	return plain.firstReturn(n), squared.firstReturn(n)
}

// explore searches breadth first from j, and records the arcs among the nodes
// that it reaches first.
func (l *loops) explore(j int32) {
	for _, i := range l.nearby {
		l.slot[i] = 0
	}
	l.nearby, l.slot[j], l.share = append(l.nearby[:0], j), 1, localMatrix{}
	for row := 0; row < len(l.nearby); row++ {
		i := l.nearby[row]
		a, end := l.onward.Into(i)
		for scanned := min(end, a+4*neighbourhood); a < scanned; a++ {
			to := l.onward.From[a]
			if l.slot[to] == 0 && len(l.nearby) < neighbourhood {
				l.nearby = append(l.nearby, to)
				l.slot[to] = int8(len(l.nearby))
			}
			if l.slot[to] > 0 {
				l.share[row][l.slot[to]-1] = l.onward.Weight[a]
			}
		}
		if a == end {
			continue
		}
		for column, to := range l.nearby { // a hub has too many arcs to scan
			if a, ok := l.onward.Find(to, i); ok {
				l.share[row][column] = l.onward.Weight[a]
			}
		}
	}
}

// firstReturn eliminates all n nodes but the first, and returns the weight of
// the loop that is left.
func (p *localMatrix) firstReturn(n int) float64 {
	const leastLeak = 1e-12
	for last := n - 1; last > 0; last-- {
		leak := max(1-p[last][last], leastLeak)
		for row := range last {
			if via := p[row][last]; via > 0 {
				via /= leak
				for column, onward := range p[last][:last] {
					p[row][column] += via * onward
				}
			}
		}
	}
	return min(p[0][0], 1-leastLeak)
}
