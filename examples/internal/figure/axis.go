package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// apply sets an axis of the plot, whose range so far is that of the data.
func (a Axis) apply(axis *plot.Axis) {
	axis.Tick.Label.Font = sans(11)
	axis.Padding = 0
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
	if a.Log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
	switch {
	case a.fixed():
		axis.Min, axis.Max = a.Min, a.Max
	case a.Log:
		axis.Min, axis.Max = axis.Min/1.2, axis.Max*1.2
	default:
		if size := max(math.Abs(axis.Min), math.Abs(axis.Max)); axis.Max-axis.Min <= 1e-9*size+1e-300 {
			low := axis.Min - max(1, size)/10
			if axis.Min >= 0 {
				low = max(low, 0)
			}
			axis.Min, axis.Max = low, axis.Max+max(1, size)/10
		}
		step := roundStep(axis.Max - axis.Min)
		axis.Min, axis.Max = step*math.Floor(axis.Min/step+1e-9), step*math.Ceil(axis.Max/step-1e-9)
	}
}

// roundStep returns 1, 2 or 5 times a power of ten, such that span holds from
// three to eight steps.
func roundStep(span float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(span / 8))))
	for _, multiple := range []float64{1, 2, 5} {
		if span <= 8.001*multiple*power {
			return multiple * power
		}
	}
	return 10 * power
}

func linearTicks(lo, hi float64) (ticks []plot.Tick) {
	step := roundStep(hi - lo)
	for i := range 10 {
		if value := step * (math.Ceil(lo/step-1e-9) + float64(i)); value <= hi+1e-9*step {
			ticks = append(ticks, plot.Tick{Value: max(lo, min(value, hi)), Label: number(value)})
		}
	}
	return ticks
}

// logTicks labels at most about eight powers of ten, and over a short range
// the values between them too.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	decades := math.Log10(hi) - math.Log10(lo)
	if decades < 1 {
		return linearTicks(lo, hi)
	}
	multiples, every := []float64{1}, int(max(1, roundStep(decades)))
	if decades < 2.5 {
		multiples = []float64{1, 2, 5}
	}
	for power := int(math.Floor(math.Log10(lo))); power <= int(math.Ceil(math.Log10(hi))); power++ {
		for _, multiple := range multiples {
			if value := multiple * math.Pow10(power); power%every == 0 && value >= lo*(1-1e-9) && value <= hi*(1+1e-9) {
				ticks = append(ticks, plot.Tick{Value: max(lo, min(value, hi)), Label: number(value)})
			}
		}
	}
	return ticks
}

var shortExponent = strings.NewReplacer("e+0", "e", "e-0", "e-", "e+", "e")

func number(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	if size := math.Abs(rounded); size != 0 && (size < 1e-3 || size >= 1e6) {
		return shortExponent.Replace(strconv.FormatFloat(rounded, 'e', -1, 64))
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
