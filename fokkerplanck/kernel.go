package fokkerplanck

import "math"

// kernel is the density on [0, 1] in proportion to
//
//	exp(slope x - (scale x - centre)²),
//
// of which every closed form here is a mixture. The usual formula in error
// functions cancels to nothing in the tails and as scale tends to 0, so it is
// integrated numerically, outwards from its mode.
type kernel struct {
	mode, slopeAtMode, curvature float64
	logArea                      float64 // of the curve scaled to 1 at its mode
	logIntegral                  float64 // of the curve itself
	mean, variance               float64
}

func newKernel(slope, scale, centre float64) kernel {
	k := kernel{curvature: scale * scale}
	switch slopeAtZero := slope + 2*scale*centre; {
	case slopeAtZero <= 0:
		k.slopeAtMode = slopeAtZero
	case slopeAtZero >= 2*k.curvature:
		k.mode, k.slopeAtMode = 1, slopeAtZero-2*k.curvature
	default:
		k.mode = slopeAtZero / (2 * k.curvature)
	}
	reach := 2 * negligibleDrop / (math.Abs(k.slopeAtMode) + math.Sqrt(square(k.slopeAtMode)+4*negligibleDrop*k.curvature))
	var area, first, second float64
	for _, end := range [2]float64{-min(k.mode, reach), min(1-k.mode, reach)} {
		if end == 0 {
			continue
		}
		for i, node := range legendre24.nodes {
			offset := end * node
			mass := math.Abs(end) * legendre24.weights[i] * math.Exp(k.fall(offset))
			area += mass
			first += mass * offset
			second += mass * offset * offset
		}
	}
	k.logArea = math.Log(area)
	k.logIntegral = slope*k.mode - square(scale*k.mode-centre) + k.logArea
	k.mean = k.mode + first/area
	k.variance = second/area - square(first/area)
	return k
}

// fall returns the log density at an offset from the mode, less that at the mode.
func (k kernel) fall(offset float64) float64 {
	return offset * (k.slopeAtMode - k.curvature*offset)
}

func (k kernel) logDensity(x float64) float64 { return k.fall(x-k.mode) - k.logArea }

func (k kernel) fill() Fill {
	return Fill{mean: k.mean, variance: k.variance, shape: logConcave{k.logDensity, k.curvature}}
}
