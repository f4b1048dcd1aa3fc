package window

import "math"

// Trace is a measured source, played in a loop from a random point.
type Trace struct {
	times  []float64 // from 0
	before []float64 // before[i] is the bits of the packets before i
	period float64
}

// NewTrace returns the source of packets with the given times, which must not
// fall, and lengths. It repeats every period seconds.
func NewTrace(times, bytes []float64, period float64) *Trace {
	t := &Trace{times: make([]float64, len(times)), before: make([]float64, len(times)+1), period: period}
	for i, at := range times {
		t.times[i] = at - times[0]
		t.before[i+1] = t.before[i] + 8*bytes[i]
	}
	return t
}

// Period returns the duration of the loop.
func (tr *Trace) Period() float64 { return tr.period }

// Bits implements [Source]. It averages over every position of the window. A
// window of over half the loop tells nothing new, and is given the spread of
// one of half.
func (tr *Trace) Bits(t float64) Cumulants {
	n := len(tr.times)
	rate := tr.before[n] / tr.period
	width := min(t, tr.period/2)
	mean := rate * width

	// The window is (at, at+width]. Packet tail is the next to leave it and
	// head the next to enter, counting on into the second lap.
	var second, third, fourth float64
	at, head, lapSeconds, lapBits := 0.0, 0, -width, -mean
	for tail := 0; tail <= n; {
		leaves := tr.period
		if tail < n {
			leaves = tr.times[tail]
		}
		enters := tr.times[head] + lapSeconds
		if next := min(enters, leaves); next > at {
			deviation := tr.before[head] + lapBits - tr.before[tail]
			weighted := (next - at) * deviation * deviation
			second += weighted
			third += weighted * deviation
			fourth += weighted * deviation * deviation
			at = next
		}
		if enters >= leaves {
			tail++
		} else if head++; head == n {
			head, lapSeconds, lapBits = 0, lapSeconds+tr.period, lapBits+tr.before[n]
		}
	}
	second, third, fourth = second/tr.period, third/tr.period, fourth/tr.period
	return Cumulants{rate * t, second, third, fourth - 3*second*second}
}

// Bursts implements [Source]. No window passes the mean by more than the range
// of the running surplus, which makes that a safe size for a burst.
func (tr *Trace) Bursts() Bursts {
	rate := tr.before[len(tr.times)] / tr.period
	var least, most float64
	for i, at := range tr.times {
		least = math.Min(least, tr.before[i]-rate*at)
		most = math.Max(most, tr.before[i+1]-rate*at)
	}
	return Bursts{Bits: most - least, Swing: math.Inf(1)}
}
