package sim

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
)

// random is the stream of random numbers of one batch.
type random struct {
	*rand.Rand
	pcg rand.PCG // behind Rand; quicker to call directly
}

// newRandom returns a stream that is independent of that of any other seed,
// stage or batch. PCG's streams are not, unless their seeds are scrambled.
func newRandom(seed uint64, stage, batch int) *random {
	var key [32]byte
	for i, word := range []uint64{seed, uint64(stage), uint64(batch)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	scrambler := rand.NewChaCha8(key)
	r := new(random)
	r.pcg.Seed(scrambler.Uint64(), scrambler.Uint64())
	r.Rand = rand.New(&r.pcg)
	return r
}

// erlang draws the sum of n unit exponentials. n is whole, and may be huge.
func (r *random) erlang(n float64) float64 {
	switch {
	case n == 0:
		return 0
	case n == 1:
		return r.ExpFloat64()
	case n > 1e30: // the spread is below rounding error
		return n
	}
	return distuv.Gamma{Alpha: n, Beta: 1, Src: &r.pcg}.Rand()
}

// poisson draws a Poisson count.
func (r *random) poisson(mean float64) float64 {
	switch {
	case mean > 1e30:
		return mean
	case mean > 1e9: // the exact method's test of acceptance loses its digits
		return math.Round(mean + math.Sqrt(mean)*r.NormFloat64())
	}
	return distuv.Poisson{Lambda: mean, Src: &r.pcg}.Rand()
}

// sampler draws from a Dist, and in constant time if that is a table.
type sampler struct {
	dist  teletraffic.Dist
	table aliasTable // nil unless dist has atoms
}

func newSampler(d teletraffic.Dist) *sampler {
	return &sampler{dist: d, table: newAliasTable(d.Atoms())}
}

func (s *sampler) draw(r *random) float64 {
	switch len(s.table) {
	case 0:
		return s.dist.Draw(r.Rand)
	case 1:
		return s.table[0].values[0]
	}
	return s.table.draw(r)
}

// aliasTable is Walker's alias method: equally likely columns, each split
// between two values.
type aliasTable []aliasColumn

type aliasColumn struct {
	values [2]float64
	first  uint64 // the share of values[0], out of 2^63
}

func newAliasTable(values, weights []float64) aliasTable {
	if len(values) == 0 {
		return nil
	}
	total := 0.0
	for _, w := range weights {
		total += w
	}
	table := make(aliasTable, len(values))
	height := make([]float64, len(values))
	var low, high []int
	file := func(i int) {
		if height[i] < 1 {
			low = append(low, i)
		} else {
			high = append(high, i)
		}
	}
	for i, v := range values {
		table[i].values = [2]float64{v, v}
		height[i] = weights[i] / total * float64(len(values))
		file(i)
	}
	for len(low) > 0 && len(high) > 0 {
		short, tall := low[len(low)-1], high[len(high)-1]
		low, high = low[:len(low)-1], high[:len(high)-1]
		table[short].first, table[short].values[1] = uint64(height[short]*(1<<63)), values[tall]
		height[tall] = max(0, height[tall]+height[short]-1)
		file(tall)
	}
	return table
}

func (t aliasTable) draw(r *random) float64 {
	i, within := bits.Mul64(r.pcg.Uint64(), uint64(len(t)))
	column := &t[i]
	_, second := bits.Sub64(column.first, within>>1, 1)
	return column.values[second&1]
}
