package tandem

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomMix returns n rising times, their probabilities and their mean.
func randomMix(r *rand.Rand, n int) (times, probs []float64, mean float64) {
	t, total := 0.0, 0.0
	for range n {
		t += math.Exp(4 * r.Float64())
		p := math.Exp(-5 * r.Float64())
		times, probs, total = append(times, t), append(probs, p), total+p
	}
	for i := range probs {
		probs[i] /= total
		mean += probs[i] * times[i]
	}
	return times, probs, mean
}

// plainTotalWait is the wait of times[j] over the k links after the first, by
// the textbook formulas and bisection.
func plainTotalWait(times, probs []float64, rate, load float64, k, j int) float64 {
	sum, beyond, above := 0.0, 0.0, 0.0
	for i := len(times) - 2; i >= j && k > 0; i-- {
		above += probs[i+1]
		lo, q := 0.0, 1.0
		for range 70 {
			mid, image := (lo+q)/2, above
			for l := range i + 1 {
				image -= probs[l] * math.Expm1(-rate*times[l]*mid)
			}
			if image > mid {
				lo = mid
			} else {
				q = mid
			}
		}
		width := times[i+1] - times[i]
		z := float64(k) * rate * q * width
		sum += width * (1 + (1-load)*q/above*math.Exp(-float64(k)*rate*beyond)*math.Expm1(-z)/z)
		beyond += q * width
	}
	return float64(k) * sum
}

func TestChainLawMatchesPlainFormulas(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var law chainLaw
	for range 300 {
		times, probs, mean := randomMix(r, 1+r.IntN(6))
		load, m := 0.01+0.9899*math.Sqrt(r.Float64()), 1+r.IntN(12)
		law.reset(times, probs, load/mean)
		got := make([]float64, len(times))
		law.meanWaits(float64(m), got)
		for j := range got {
			want := plainTotalWait(times, probs, load/mean, load, m, j) - plainTotalWait(times, probs, load/mean, load, m-1, j)
			if !(math.Abs(got[j]-want) <= 1e-10*want) {
				t.Fatalf("times %v, load %v, m %d: wait %d is %v, want %v", times, load, m, j, got[j], want)
			}
		}
	}
}

func TestChainLawAtSaturationAndAtRest(t *testing.T) {
	var law chainLaw
	got := make([]float64, 2)
	for _, c := range []struct{ rate, want float64 }{{0, 0}, {0.5, 2}, {7, 2}} {
		law.reset([]float64{1, 3}, []float64{0.5, 0.5}, c.rate)
		law.meanWaits(3, got)
		if !(math.Abs(got[0]-c.want) <= 1e-12) || got[1] != 0 {
			t.Errorf("rate %v: waits are %v, want %v and 0", c.rate, got, c.want)
		}
	}
}

func BenchmarkChainLaw(b *testing.B) {
	times, probs := []float64{1, 9.28125, 23.71875}, []float64{7.0 / 12, 4.0 / 12, 1.0 / 12}
	var law chainLaw
	waits := make([]float64, len(times))
	b.ReportAllocs()
	for b.Loop() {
		law.reset(times, probs, 0.12)
		law.meanWaits(3, waits)
	}
}
