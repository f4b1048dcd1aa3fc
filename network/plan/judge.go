package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/network"
)

// solve analyses a layout on the given links.
func (p *problem) solve(ctx context.Context, links []network.Link, l *layout) (network.Result, error) {
	return p.routed(links, l).Solve(ctx)
}

// routed returns the network that has a circuit for each path of a layout.
func (p *problem) routed(links []network.Link, l *layout) network.Network {
	n := p.Network
	n.Links, n.Circuits = links, make([]network.Circuit, len(l.paths))
	for i, path := range l.paths {
		n.Circuits[i] = path.circuit
	}
	return n
}

// limitsOn returns a path's target, tightened by the margin.
func (p *problem) limitsOn(path *path) Target {
	return path.tightened(p.targetOf(path.origin), 1+p.Margin)
}

// tightened divides by a factor what a target allows beyond propagation.
func (path *path) tightened(t Target, factor float64) Target {
	if factor == 1 {
		return t // free of rounding
	}
	tighten := func(seconds float64) float64 {
		return min(seconds, path.propagation+(seconds-path.propagation)/factor)
	}
	t.MeanDelaySeconds, t.TailDelaySeconds, t.Loss = tighten(t.MeanDelaySeconds), tighten(t.TailDelaySeconds), t.Loss/factor
	return t
}

// strain returns how much a path uses of what a limit leaves after propagation.
func (path *path) strain(m Measure, value, limit float64) float64 {
	if m == Loss {
		return value / limit
	}
	return (value - path.propagation) / (limit - path.propagation)
}

// blame returns a hop's part in a measure, propagation aside.
func blame(m Measure, h *network.Hop) float64 {
	if m == Loss {
		return h.Loss
	}
	return h.Switch.Seconds() + h.WaitSeconds + h.SendingSeconds
}

// swamped reports whether the i-th circuit of a result fails by sheer load. With
// limited buffers an overload shows only as loss, so it counts against a circuit
// that has no limit on loss to say how much is tolerable.
func swamped(t Target, res *network.Result, i int) bool {
	c := &res.Circuits[i]
	if c.Overloaded || math.IsInf(c.DelaySeconds.Mean(), 1) {
		return true
	}
	for k := range c.Hops {
		if t.Loss == 0 && res.Links[c.Hops[k].Link].Overloaded {
			return true
		}
	}
	return false
}

// passes reports whether the i-th path of a layout meets its target.
func (p *problem) passes(l *layout, res *network.Result, i int) bool {
	t := p.limitsOn(l.paths[i])
	return !swamped(t, res, i) && t.met(res.Circuits[i])
}

// failing lists the paths that miss their targets.
func (p *problem) failing(l *layout, res *network.Result) (paths []int) {
	for i := range l.paths {
		if !p.passes(l, res, i) {
			paths = append(paths, i)
		}
	}
	return paths
}

// miss describes how the i-th path, which does not pass, fails.
func (p *problem) miss(l *layout, res *network.Result, i int) Miss {
	t, c := p.limitsOn(l.paths[i]), &res.Circuits[i]
	miss := Miss{Circuit: l.paths[i].origin, Name: c.Name, Limit: 1, Link: c.Hops[0].Link}
	if swamped(t, res, i) {
		miss.Measure = Load
		for _, h := range c.Hops {
			load, node := res.Links[h.Link].Load, ""
			if math.IsInf(h.Switch.Seconds(), 1) {
				from := p.Network.Links[h.Link].From
				if inside := max(1, switchLoad(res, from)); inside > load {
					load, node = inside, from
				}
			}
			if load > miss.Value {
				miss.Value, miss.Link, miss.Switch = load, h.Link, node
			}
		}
		return miss
	}
	for _, m := range limited {
		if limit := t.limit(m); limit > 0 {
			if value := t.value(m, c); miss.Measure == "" || value/limit > miss.Value/miss.Limit {
				miss.Measure, miss.Value, miss.Limit = m, value, limit
			}
		}
	}
	miss.Link, miss.Switch = p.worstHop(miss.Measure, c)
	return miss
}

// worstHop returns the link that adds most to a circuit's measure, and the name of
// the switch before it if most of that is the switch's part.
func (p *problem) worstHop(m Measure, c *network.CircuitResult) (link int, node string) {
	h := slices.MaxFunc(c.Hops, func(a, b network.Hop) int { return cmp.Compare(blame(m, &a), blame(m, &b)) })
	// A switch loses nothing unless it is overloaded.
	if inside := h.Switch.Seconds(); math.IsInf(inside, 1) || m != Loss && inside > h.WaitSeconds+h.SendingSeconds {
		node = p.Network.Links[h.Link].From
	}
	return h.Link, node
}

func switchLoad(res *network.Result, node string) float64 {
	for _, s := range res.Switches {
		if s.Name == node {
			return max(s.InputLoad, s.BusLoad, s.OutputLoad)
		}
	}
	return 0
}

// misses returns a Miss for each circuit that fails, by its worst path.
func (p *problem) misses(l *layout, res *network.Result) (misses []Miss) {
	for _, i := range p.failing(l, res) {
		miss := p.miss(l, res, i)
		if last := len(misses) - 1; last < 0 || misses[last].Circuit != miss.Circuit {
			misses = append(misses, miss)
		} else if compareMisses(miss, misses[last]) > 0 {
			misses[last] = miss
		}
	}
	return misses
}

// compareMisses orders misses from the slightest to the worst, with overload last.
func compareMisses(a, b Miss) int {
	switch {
	case a.Measure == Load && b.Measure != Load:
		return 1
	case a.Measure != Load && b.Measure == Load:
		return -1
	}
	return cmp.Compare(a.Value/a.Limit, b.Value/b.Limit)
}

// checkPropagation refuses a layout in which some path is too long for its target.
func (p *problem) checkPropagation(l *layout) error {
	for _, path := range l.paths {
		t := p.targetOf(path.origin)
		for _, m := range []Measure{MeanDelay, TailDelay} {
			if limit := t.limit(m); limit > 0 && limit <= path.propagation {
				longest := slices.MaxFunc(path.links, func(a, b int) int {
					return cmp.Compare(p.Network.Links[a].PropagationSeconds, p.Network.Links[b].PropagationSeconds)
				})
				miss := Miss{Circuit: path.origin, Name: p.circuitName(path.origin), Measure: m, Value: path.propagation, Limit: limit, Link: longest}
				return p.unmet(l, miss, Propagation)
			}
		}
	}
	return nil
}
