package fluid_test

import (
	"container/heap"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

// customer is a customer of the simulator below, due to arrive or leave at a time.
type customer struct {
	time, entered float64
	flow, hop     int
	leaving       bool
}

type agenda []customer

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].time < a[j].time }
func (a agenda) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(j any)        { *a = append(*a, j.(customer)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

// simulator is a second opinion on what the reference file leaves out.
type simulator struct {
	fluid.Network
	rng     *rand.Rand
	agenda  agenda
	queues  [][]customer
	busy    []int
	present [][]float64 // by flow and hop

	number           [][][]float64 // by flow, hop and time: the mean over the runs
	lost             [][]float64   // by flow and time
	sojourn, crossed [][]float64   // by flow and the time nearest to the customer's entry
}

const simulatedTimes = 41

var runs = flag.Int("runs", 6000, "replications of each simulation")

func simulate(n fluid.Network, runs int) *simulator {
	s := &simulator{Network: n, rng: rand.New(rand.NewPCG(1, 2))}
	curve := func() []float64 { return make([]float64, simulatedTimes) }
	for _, f := range n.Flows {
		var hops [][]float64
		for range f.Route {
			hops = append(hops, curve())
		}
		s.number, s.lost = append(s.number, hops), append(s.lost, curve())
		s.sojourn, s.crossed = append(s.sojourn, curve()), append(s.crossed, curve())
	}
	for range runs {
		s.run(1 / float64(runs))
	}
	for f, sums := range s.sojourn {
		for i := range sums {
			sums[i] /= s.crossed[f][i]
		}
	}
	return s
}

func (s *simulator) run(weight float64) {
	s.start()
	for i, t := range s.Times {
		for len(s.agenda) > 0 && s.agenda[0].time <= t {
			if j := heap.Pop(&s.agenda).(customer); j.leaving {
				s.leave(j)
			} else if !s.arrive(j) {
				for later := i; later < simulatedTimes; later++ {
					s.lost[j.flow][later] += weight
				}
			}
		}
		for f, hops := range s.present {
			for hop, customers := range hops {
				s.number[f][hop][i] += weight * customers
			}
		}
	}
}

func (s *simulator) start() {
	s.agenda, s.queues, s.busy, s.present = s.agenda[:0], make([][]customer, len(s.Nodes)), make([]int, len(s.Nodes)), nil
	var backlog []customer
	for f, flow := range s.Flows {
		s.present = append(s.present, make([]float64, len(flow.Route)))
		peak := fluid.KnownPeak(flow.Rate, s.Horizon)
		for t := s.rng.ExpFloat64() / peak; t < s.Horizon; t += s.rng.ExpFloat64() / peak {
			if s.rng.Float64()*peak < flow.Rate.At(t) {
				heap.Push(&s.agenda, customer{time: t, entered: t, flow: f})
			}
		}
		for hop, customers := range flow.Backlog {
			backlog = append(backlog, slices.Repeat([]customer{{entered: -1, flow: f, hop: hop}}, customers)...)
		}
	}
	s.rng.Shuffle(len(backlog), func(i, j int) { backlog[i], backlog[j] = backlog[j], backlog[i] })
	slices.SortStableFunc(backlog, func(a, b customer) int { return s.rank(a) - s.rank(b) })
	for _, j := range backlog {
		s.arrive(j)
	}
}

func (s *simulator) node(j customer) int { return s.Flows[j.flow].Route[j.hop] }

func (s *simulator) rank(j customer) int {
	if s.Nodes[s.node(j)].Discipline == fluid.Priority {
		return s.Flows[j.flow].Priority
	}
	return 0
}

func (s *simulator) arrive(j customer) bool {
	at := s.node(j)
	if limit := s.Nodes[at].BufferCustomers; limit > 0 && s.busy[at]+len(s.queues[at]) == limit {
		return false
	}
	s.present[j.flow][j.hop]++
	place := len(s.queues[at])
	for place > 0 && s.rank(s.queues[at][place-1]) > s.rank(j) {
		place--
	}
	s.queues[at] = slices.Insert(s.queues[at], place, j)
	s.serve(at, j.time)
	return true
}

func (s *simulator) serve(at int, now float64) {
	if len(s.queues[at]) == 0 || s.busy[at] == max(1, s.Nodes[at].Servers) {
		return
	}
	j, service := s.queues[at][0], s.Nodes[at].Service
	if own := s.Flows[j.flow].Service; own != nil {
		service = own[j.hop]
	}
	s.queues[at] = s.queues[at][1:]
	s.busy[at]++
	j.time, j.leaving = now+service.Draw(s.rng), true
	heap.Push(&s.agenda, j)
}

func (s *simulator) leave(j customer) {
	at, flow := s.node(j), s.Flows[j.flow]
	s.present[j.flow][j.hop]--
	s.busy[at]--
	s.serve(at, j.time)
	if j.hop+1 < len(flow.Route) {
		if flow.TravelTimes != nil {
			j.time += flow.TravelTimes[j.hop]
		}
		j.hop, j.leaving = j.hop+1, false
		heap.Push(&s.agenda, j)
	} else if j.entered >= 0 {
		i := int(j.entered/s.Times[1] + 0.5)
		s.sojourn[j.flow][i] += j.time - j.entered
		s.crossed[j.flow][i]++
	}
}

func TestAgainstSimulation(t *testing.T) {
	type (
		nodes = []fluid.Node
		flows = []fluid.Flow
		dists = []teletraffic.Dist
	)
	fixed, exponential, one := teletraffic.Constant, teletraffic.Exponential, []int{0}
	wave := func(mean float64) fluid.Rate { return fluid.Sinusoid{Mean: mean, Amplitude: 0.8 * mean, Period: 15} }
	packets := teletraffic.Table([]float64{0.1, 1}, []float64{1, 1})
	cases := []struct {
		name    string
		nodes   nodes
		flows   flows
		percent float64 // on average, including the noise of the default number of runs
	}{
		{"own service times", nodes{{}}, flows{
			{Rate: wave(0.8), Route: one, Service: dists{packets}},
			{Rate: fluid.Constant(1.5), Route: one, Service: dists{fixed(0.2)}},
		}, 3},
		{"priorities with own service times and backlogs", nodes{{Discipline: fluid.Priority}}, flows{
			{Rate: wave(1.5), Route: one, Service: dists{teletraffic.Uniform(0.1, 0.3)}, Backlog: []int{3}},
			{Rate: fluid.Constant(0.7), Route: one, Service: dists{teletraffic.Uniform(0, 1.1)}, Priority: 5, Backlog: []int{4}},
		}, 3},
		{"shared priority", nodes{{Service: fixed(0.5), Discipline: fluid.Priority}}, flows{
			{Rate: fluid.Constant(0.5), Route: one},
			{Rate: wave(0.5), Route: one, Priority: 1},
			{Rate: fluid.Constant(0.5), Route: one, Priority: 1},
		}, 6},
		{"buffer with varying service", nodes{{Service: teletraffic.Uniform(0, 1.1), BufferCustomers: 5}}, flows{
			{Rate: wave(1.8), Route: one, Backlog: []int{5}},
		}, 3},
		{"buffer with own service times", nodes{{BufferCustomers: 8}}, flows{
			{Rate: wave(1.2), Route: one, Service: dists{packets}},
			{Rate: fluid.Constant(1.5), Route: one, Service: dists{fixed(0.2)}},
		}, 6},
		{"fixed service, buffer and backlog", nodes{{Service: fixed(0.537), BufferCustomers: 4}}, flows{
			{Rate: wave(1), Route: one, Backlog: []int{1}},
			{Rate: fluid.Constant(0.8), Route: one, Backlog: []int{3}},
		}, 3},
		{"servers and backlog", nodes{{Service: exponential(1.5), Servers: 3}}, flows{
			{Rate: wave(1), Route: one, Backlog: []int{6}},
			{Rate: fluid.Constant(0.5), Route: one, Backlog: []int{2}},
		}, 3},
		{"exponential cycle with unlike speeds", nodes{{Service: exponential(0.5)}, {Service: exponential(0.13)}}, flows{
			{Rate: wave(0.5), Route: []int{0, 1}},
			{Rate: fluid.Constant(0.7), Route: []int{1, 0}},
		}, 6},
		{"fast link into slow", nodes{{Service: fixed(0.11)}, {Service: fixed(0.5)}}, flows{
			{Rate: wave(1.4), Route: []int{0, 1}, TravelTimes: []float64{0.77}},
		}, 3},
		{"priorities and a buffer, by the equations", nodes{{Service: fixed(0.5), BufferCustomers: 6, Discipline: fluid.Priority}}, flows{
			{Rate: wave(0.8), Route: one},
			{Rate: fluid.Constant(1), Route: one, Priority: 1},
		}, 25},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			n := fluid.Network{Nodes: c.nodes, Flows: c.flows, Horizon: 20}
			for i := range simulatedTimes {
				n.Times = append(n.Times, float64(i)/2)
			}
			res, sim := solve(t, n), simulate(n, *runs)
			compare := func(what string, flow int, got, want []float64) {
				average, _ := percentOff(got, want)
				if t.Logf("flow %d %s: %.2f%%", flow, what, average); !(average <= c.percent) {
					t.Errorf("flow %d: %s is %.2f%% off, want at most %g%%", flow, what, average, c.percent)
				}
			}
			for f, flow := range res.Flows {
				for hop, got := range flow.Hops {
					compare("MeanCustomers", f, got.MeanCustomers, sim.number[f][hop])
				}
				compare("Lost", f, flow.Lost, sim.lost[f])
				// The simulated sojourns are binned, and later customers may not finish.
				compare("MeanSojourn", f, []float64{floats.Sum(flow.MeanSojourn[1:12])}, []float64{floats.Sum(sim.sojourn[f][1:12])})
			}
		})
	}
}
