package fluid

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// defaultTimes is the number of evenly spaced times that are always solved for.
const defaultTimes = 201

// layout is a valid Network arranged for the solvers, with room for their answers.
type layout struct {
	Network
	horizon  float64
	times    []float64  // the reporting times, and the default ones
	all      []*station // by node
	stations []*station // those that flows visit, upstream first where cycles allow
	cyclic   bool
	routes   [][]*visit // by flow
	fault    error      // the first bad value that a Func returned
}

// station is a node and the visits to it.
type station struct {
	Node
	index      int
	servers    float64
	arrivalSCV float64
	visits     []*visit
	laws       []teletraffic.Dist // the distinct service times
	levels     int                // of priority; 1 under FIFO
	offset     int                // of the first visit, among all the network's
	demand     demand
	method     Method
	step       float64
	overflowed bool // a buffer limit that the method ignores came within reach

	utilisation, loss []float64 // at layout.times
}

// visit is one hop of one flow.
type visit struct {
	station  *station
	slot     int     // in station.visits
	rate     Rate    // the flow's, at its first node
	from     *visit  // nil at the first node
	delay    float64 // from the previous node
	onward   bool    // whether there is a next node
	level    int     // 0 goes first
	law      int     // in station.laws
	mean     float64 // service time
	residual float64 // mean * (arrival SCV + service SCV) / 2
	backlog  float64
	share    float64 // of the customers offered to the station over the horizon

	number, wait, lost, throughput []float64 // at layout.times
}

// id numbers the visits of the whole network, station by station.
func (v *visit) id() int { return v.station.offset + v.slot }

func newLayout(n Network) *layout {
	l := &layout{Network: n, horizon: n.horizon()}
	l.times = append(evenTimes(l.horizon), n.Times...)
	slices.Sort(l.times)
	l.times = slices.Compact(l.times)
	for i, node := range n.Nodes {
		s := &station{Node: node, index: i, servers: float64(max(node.Servers, 1)), arrivalSCV: 1}
		if !node.Arrivals.IsZero() {
			s.arrivalSCV = node.Arrivals.SCV()
		}
		l.all = append(l.all, s)
	}
	for i := range n.Flows {
		l.addFlow(i)
	}
	l.order()
	offset := 0
	for _, s := range l.stations {
		s.rankLevels()
		s.offset = offset
		offset += len(s.visits)
	}
	return l
}

func evenTimes(horizon float64) []float64 {
	times := make([]float64, defaultTimes)
	for i := range times {
		times[i] = horizon * float64(i) / (defaultTimes - 1)
	}
	times[defaultTimes-1] = horizon
	return times
}

func (l *layout) addFlow(index int) {
	flow := l.Flows[index]
	var route []*visit
	for hop, node := range flow.route() {
		s := l.all[node]
		service := flow.service(hop, s.Node)
		v := &visit{station: s, slot: len(s.visits), law: s.lawIndex(service), mean: service.Mean()}
		// The floor keeps the closures smooth where nothing at all is random.
		v.residual = v.mean * max(1e-12, (s.arrivalSCV+service.SCV())/2)
		if s.Discipline == Priority {
			v.level = flow.Priority
		}
		if len(flow.Backlog) > 0 {
			v.backlog = float64(flow.Backlog[hop])
		}
		if hop > 0 {
			v.from = route[hop-1]
			v.from.onward = true
			if len(flow.TravelTimes) > 0 {
				v.delay = flow.TravelTimes[hop-1]
			}
		}
		s.visits, route = append(s.visits, v), append(route, v)
	}
	rate := l.screened(index, route)
	for _, v := range route {
		v.rate = rate
	}
	l.routes = append(l.routes, route)
}

// screened returns a flow's rate, with a Func wrapped so that a bad value is
// noted in l.fault and read as 0.
func (l *layout) screened(index int, route []*visit) Rate {
	flow := l.Flows[index]
	own, ok := flow.Rate.(Func)
	if !ok {
		return flow.Rate
	}
	slowest := 0.0
	for _, v := range route {
		slowest = max(slowest, v.mean)
	}
	return Func{Breaks: own.Breaks, F: func(t float64) float64 {
		rate := own.F(t)
		if rate >= 0 && rate*slowest <= maxLoad {
			return rate
		}
		if l.fault == nil {
			c := check.New(pkg)
			c.At("Flows", index, flow.Name)
			c.NonNegative(fmt.Sprintf("Rate.F(%g)", t), rate)
			c.Limit("customers offered per mean service time", rate*slowest, maxLoad)
			l.fault = c.Err()
		}
		return 0
	}}
}

// lawIndex returns the place of service in s.laws, adding it if it is new.
func (s *station) lawIndex(service teletraffic.Dist) int {
	mean := service.Mean()
	for i, law := range s.laws {
		if law.Mean() == mean && reflect.DeepEqual(law, service) {
			return i
		}
	}
	s.laws = append(s.laws, service)
	return len(s.laws) - 1
}

// rankLevels renumbers the priorities in use from 0.
func (s *station) rankLevels() {
	var used []int
	for _, v := range s.visits {
		used = append(used, v.level)
	}
	slices.Sort(used)
	used = slices.Compact(used)
	for _, v := range s.visits {
		v.level, _ = slices.BinarySearch(used, v.level)
	}
	s.levels = len(used)
}

// order lists the stations in use, each after those that feed it.
func (l *layout) order() {
	entered, left := make([]bool, len(l.all)), make([]bool, len(l.all))
	var enter func(s *station)
	enter = func(s *station) {
		if entered[s.index] {
			l.cyclic = l.cyclic || !left[s.index]
			return
		}
		entered[s.index] = true
		for _, v := range s.visits {
			if v.from != nil {
				enter(v.from.station)
			}
		}
		left[s.index] = true
		l.stations = append(l.stations, s)
	}
	for _, s := range l.all {
		if len(s.visits) > 0 {
			enter(s)
		}
	}
}

// clearAnswers gives every curve fresh zeros.
func (l *layout) clearAnswers() {
	curve := func() []float64 { return make([]float64, len(l.times)) }
	for _, s := range l.all {
		s.utilisation, s.loss, s.overflowed = curve(), curve(), false
		for _, v := range s.visits {
			v.number, v.wait, v.lost, v.throughput = curve(), curve(), curve(), curve()
		}
	}
}

func (s *station) place() string { return check.Place("Nodes", s.index, s.Name) }

func (s *station) backlog() float64 {
	total := 0.0
	for _, v := range s.visits {
		total += v.backlog
	}
	return total
}

// fixed reports whether one server takes the same time over every customer.
func (s *station) fixed() bool {
	return s.servers == 1 && len(s.laws) == 1 && s.laws[0].SCV() == 0
}

// exponential reports whether all customers share one exponential service time.
func (s *station) exponential() bool {
	law := s.laws[0]
	for _, x := range []float64{0.3, 1, 4} {
		if math.Abs(law.Survival(x*law.Mean())-math.Exp(-x)) > 1e-9 {
			return false
		}
	}
	return len(s.laws) == 1 && math.Abs(law.SCV()-1) < 1e-6
}
