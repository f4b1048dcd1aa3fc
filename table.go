package teletraffic

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// Constant returns the distribution that always takes the given value >= 0.
func Constant(value float64) Dist {
	if !nonNegative(value) {
		return badDist("Constant value", value, "finite and >= 0")
	}
	return Dist{law: newTable([]float64{value}, []float64{1})}
}

// Table returns the distribution that takes values[i] >= 0 with a probability
// in proportion to weights[i] >= 0. The values may come in any order and may
// repeat. The slices are copied.
func Table(values, weights []float64) Dist {
	if len(weights) != len(values) {
		return badDist("the number of Table weights", float64(len(weights)), fmt.Sprintf("%d, one for each value", len(values)))
	}
	if d, bad := checkList("Table values", values); bad {
		return d
	}
	if d, bad := checkList("Table weights", weights); bad {
		return d
	}
	if slices.Max(weights) == 0 {
		return badDist("the sum of Table weights", 0, "> 0")
	}
	return Dist{law: newTable(values, weights)}
}

// Samples returns the empirical distribution of measured values >= 0. The
// slice is copied.
func Samples(values []float64) Dist {
	if d, bad := checkList("Samples values", values); bad {
		return d
	}
	// A trace has millions of values but few that differ, which a plain sort finds quickly.
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	var distinct, counts []float64
	for i, x := range sorted {
		if i == 0 || x != sorted[i-1] {
			distinct, counts = append(distinct, x), append(counts, 0)
		}
		counts[len(counts)-1]++
	}
	return Dist{law: newTable(distinct, counts)}
}

func checkList(name string, list []float64) (d Dist, bad bool) {
	if len(list) == 0 {
		return refusedDist(name, "empty", "at least one"), true
	}
	for i, x := range list {
		if !nonNegative(x) {
			return badDist(fmt.Sprintf("%s[%d]", name, i), x, "finite and >= 0"), true
		}
	}
	return Dist{}, false
}

// Atoms returns the values that d takes, in rising order, and their
// probabilities, if d is a [Constant], a [Table] or [Samples]. For any other
// distribution it returns nil; see [Dist.Discretize]. The slices are the
// caller's.
func (d Dist) Atoms() (values, probabilities []float64) {
	t, ok := d.get().(*tableLaw)
	if !ok {
		return nil, nil
	}
	return slices.Clone(t.values), slices.Clone(t.probs)
}

type tableLaw struct {
	values, probs []float64
	weights       []float64 // as given, so that JSON gives them back unrounded
	upTo          []float64 // upTo[i] is P(X < values[i])
	from          []float64 // from[i] is P(X >= values[i]), summed from the top
	excessAt      []float64 // excessAt[i] is excess(values[i])
	mu, c2        float64
}

func newTable(values, weights []float64) *tableLaw {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	unit := 1.0
	if heaviest := slices.Max(weights); heaviest > 1e290 { // their sum could overflow
		unit = heaviest
	}
	t, total := &tableLaw{}, 0.0
	for _, i := range order {
		w := weights[i] / unit
		total += w
		switch last := len(t.values) - 1; {
		case w == 0:
		case last >= 0 && t.values[last] == values[i]:
			t.weights[last] += w
		default:
			t.values, t.weights = append(t.values, math.Abs(values[i])), append(t.weights, w)
		}
	}
	t.accumulate(total)
	return t
}

func (t *tableLaw) accumulate(total float64) {
	n := len(t.values)
	t.probs, t.excessAt = make([]float64, n), make([]float64, n)
	t.upTo, t.from = make([]float64, n+1), make([]float64, n+1)
	below, above := 0.0, 0.0
	for i, w := range t.weights {
		t.probs[i] = w / total
		t.mu += t.probs[i] * t.values[i]
		below += w
		t.upTo[i+1] = min(1, below/total)
	}
	for i := n - 1; i >= 0; i-- {
		above += t.weights[i]
		t.from[i] = min(1, above/total)
		if i+1 < n {
			t.excessAt[i] = t.excessAt[i+1] + t.from[i+1]*(t.values[i+1]-t.values[i])
		}
		if t.mu > 0 && t.probs[i] > 0 {
			deviation := t.values[i]/t.mu - 1
			t.c2 += t.probs[i] * deviation * deviation
		}
	}
	t.upTo[n], t.from[0] = 1, 1
}

func (t *tableLaw) mean() float64            { return t.mu }
func (t *tableLaw) scv() float64             { return t.c2 }
func (t *tableLaw) bounds() (lo, hi float64) { return t.values[0], t.values[len(t.values)-1] }

func (t *tableLaw) moment(n int) float64 {
	sum := 0.0
	for i, term := range t.probs {
		for range n {
			term *= t.values[i]
		}
		sum += term
	}
	return sum
}

func (t *tableLaw) firstAbove(x float64) int {
	return sort.Search(len(t.values), func(i int) bool { return t.values[i] > x })
}

func (t *tableLaw) cdf(x float64) float64      { return t.upTo[t.firstAbove(x)] }
func (t *tableLaw) survival(x float64) float64 { return t.from[t.firstAbove(x)] }

func (t *tableLaw) excess(x float64) float64 {
	i := t.firstAbove(x)
	if i == len(t.values) {
		return 0
	}
	return t.excessAt[i] + t.from[i]*(t.values[i]-x)
}

func (t *tableLaw) quantile(p float64) float64 {
	return t.values[sort.SearchFloat64s(t.upTo[1:], p)]
}

func (t *tableLaw) inverseSurvival(tail float64) float64 {
	return t.values[sort.Search(len(t.values), func(i int) bool { return t.from[i+1] <= tail })]
}

func (t *tableLaw) draw(r *rand.Rand) float64 {
	if len(t.values) == 1 {
		return t.values[0]
	}
	return t.quantile(r.Float64())
}

func (t *tableLaw) scaled(f float64) law {
	values := make([]float64, len(t.values))
	for i, v := range t.values {
		values[i] = v * f
	}
	return newTable(values, t.weights)
}

func (t *tableLaw) String() string {
	if len(t.values) == 1 {
		return fmt.Sprintf("constant(%.6g)", t.mu)
	}
	return fmt.Sprintf("table(%d values, mean %.6g, scv %.6g)", len(t.values), t.mu, t.c2)
}
