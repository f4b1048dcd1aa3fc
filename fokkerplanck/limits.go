package fokkerplanck

import (
	"github.com/teletraffic/teletraffic/internal/check"
)

const packageName = "fokkerplanck"

// These bounds keep every product of the inputs in floating-point range.
const (
	minSize, maxSize         = 1e-30, 1e30
	minVariance, maxVariance = 1e-60, 1e60
	maxSensitivity           = 1e60
)

// maxSteepness bounds the coefficients of a log density. Their rounding error
// becomes the relative error of the density itself.
const maxSteepness = 1e10

func checkSteepness(c *check.Checker, steepness float64) {
	c.Limit("e-foldings of the density across a buffer (too little variance for the drift or sensitivity)", steepness, maxSteepness)
}

func square(x float64) float64 { return x * x }

func clamp(x, lo, hi float64) float64 { return max(lo, min(x, hi)) }
