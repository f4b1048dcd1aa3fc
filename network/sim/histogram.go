package sim

import "math"

// binning cuts the numbers from 0 up into bins whose width is a small share of
// unit or of the number itself, whichever is greater. Bin 0 holds 0 alone, and
// bin k > 0 holds edge(k-1) < x <= edge(k).
type binning struct {
	perUnit float64
	shift   uint // the bits of a float64's fraction that are dropped
}

const bitsOfOne = 0x3ff << 52

func (b binning) bin(x float64) int {
	shift := b.shift & 63
	return int((math.Float64bits(x*b.perUnit+1) - bitsOfOne + 1<<shift - 1) >> shift)
}

func (b binning) edge(bin int) float64 {
	return (math.Float64frombits(bitsOfOne+uint64(bin)<<b.shift) - 1) / b.perUnit
}

// binning returns the bins for a circuit's excess delay, in seconds. They are
// coarser in a large network, to bound the memory.
func (n *layout) binning(c *circuitLayout) binning {
	fractionBits := uint(7)
	for size := 1 << 11; size < len(n.circuits) && fractionBits > 2; size *= 2 {
		fractionBits--
	}
	return binning{perUnit: 8 / (c.meanBytes * c.secondsPerByte), shift: 52 - fractionBits}
}

// histogram counts excess delays, in ticks.
type histogram struct {
	binning
	counts []uint64
}

func (n *layout) newHistogram(c *circuitLayout, ticksPerSecond float64) histogram {
	b := n.binning(c)
	b.perUnit /= ticksPerSecond
	return histogram{binning: b}
}

func (h *histogram) add(x float64) {
	bin := h.bin(x)
	if bin >= len(h.counts) {
		h.counts = append(h.counts, make([]uint64, bin+1-len(h.counts))...)
	}
	h.counts[bin]++
}

// tailSums gathers, over batches, the number of packets above each bin: enough
// for the ratio of that to the number delivered.
type tailSums []struct{ x, xx, xy float64 }

func (t *tailSums) add(counts []uint64, delivered float64) {
	if extra := len(counts) - len(*t); extra > 0 {
		*t = append(*t, make(tailSums, extra)...)
	}
	above := delivered
	for bin, count := range counts {
		above -= float64(count)
		sums := &(*t)[bin]
		sums.x += above
		sums.xx += above * above
		sums.xy += above * delivered
	}
}
