package fluid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/poisson"
)

// kernel adds one step's Poisson arrivals to a distribution of work.
type kernel struct {
	services  services
	work      *effort
	tail      float64
	customers float64   // the mean number of arrivals
	shares    []float64 // of each visit among them
	powers    []pmf     // powers[j] is the work of j customers
	earlier   pmf       // the work that arrives in the step before a given customer
	counts    pmf
	found     pmf // by an arrival, in the last call of apply
	spare     pmf
}

func newKernel(s services, work *effort, tail float64) *kernel {
	return &kernel{
		services: s, work: work, tail: tail, shares: make([]float64, len(s.visits)),
		powers: []pmf{{1}, {1}}, earlier: pmf{1},
	}
}

// set prepares for the given mean arrivals of each visit.
func (k *kernel) set(arrivals []float64) {
	customers := floats.Sum(arrivals)
	if customers < tiny {
		k.customers, k.earlier = 0, append(k.earlier[:0], 1)
		return
	}
	if !k.remix(arrivals, customers) && math.Abs(customers-k.customers) <= 1e-13*customers {
		return
	}
	k.customers, k.counts = customers, poisson.Weights(k.counts, customers, k.tail*min(1, customers))
	k.earlier = k.earlier[:0]
	more, total := 0.0, 0.0 // P(A > j), summed from the far end
	for j := len(k.counts) - 2; j >= 0; j-- {
		more += k.counts[j+1]
		total += more
		k.earlier = k.earlier.plus(more, k.power(j), 0)
	}
	floats.Scale(1/total, k.earlier)
	k.earlier = k.earlier.trimmed(k.tail)
}

// remix brings the service time of a random arrival up to date, and reports
// whether it changed.
func (k *kernel) remix(arrivals []float64, customers float64) bool {
	changed := k.counts == nil
	for i := 0; len(k.services.laws) > 1 && i < len(arrivals); i++ {
		changed = changed || math.Abs(arrivals[i]/customers-k.shares[i]) > 1e-12
	}
	if changed {
		floats.ScaleTo(k.shares, 1/customers, arrivals)
		k.powers = append(k.powers[:1], k.services.mixture(k.powers[1], k.services.laws, arrivals))
	}
	return changed
}

func (k *kernel) service() pmf { return k.powers[1] }

func (k *kernel) power(customers int) pmf {
	for n := len(k.powers); n <= customers; n++ {
		k.powers = append(k.powers, pmf(nil).convolution(k.powers[n-1], k.service(), k.work).trimmed(fineTail))
	}
	return k.powers[customers]
}

// apply returns p, changed in place, after the step's arrivals. Each of them
// takes the work from what it finds to that plus its own service, which spares
// a second convolution with a long kernel.
func (k *kernel) apply(p pmf) pmf {
	if k.customers == 0 {
		return p
	}
	k.found = k.found.convolution(p, k.earlier, k.work).trimmed(k.tail)
	k.spare = k.spare.convolution(k.found, k.service(), k.work)
	return p.plus(-k.customers, k.found, 0).plus(k.customers, k.spare, 0).trimmed(k.tail)
}
