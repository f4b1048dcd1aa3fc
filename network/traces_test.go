package network_test

import (
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

var tracesFolder = flag.String("traces", "", "a folder with the published traces that docs/accuracy.md lists, for TestPublishedTraces")

func readTrace[T network.Traffic](t *testing.T, name string, options netfile.TraceOptions, read func(io.Reader, netfile.TraceOptions) (T, []netfile.Assumption, error)) T {
	file, err := os.Open(filepath.Join(*tracesFolder, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	trace, _, err := read(file, options)
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

type packet struct{ at, bits float64 }

// shiftedCopies returns one lap of copies of a trace, each from a random point.
func (d dice) shiftedCopies(trace network.PacketTrace, copies int) []packet {
	n, period := len(trace.TimeSeconds), trace.LoopSeconds()
	merged := make([]packet, 0, copies*n)
	if copies == 1 {
		start := trace.TimeSeconds[0] + period*d.Float64()
		first, _ := slices.BinarySearch(trace.TimeSeconds, start)
		for i := first; i < first+n; i++ {
			merged = append(merged, packet{trace.TimeSeconds[i%n] - start + period*float64(i/n), 8 * trace.PacketBytes[i%n]})
		}
		return merged
	}
	a, b := d.shiftedCopies(trace, copies/2), d.shiftedCopies(trace, copies-copies/2)
	for len(a) > 0 && len(b) > 0 {
		if b[0].at < a[0].at {
			a, b = b, a
		}
		merged, a = append(merged, a[0]), a[1:]
	}
	return append(append(merged, a...), b...)
}

// replay returns the mean delay at each speed of copies of a trace, shifted at
// random and merged, by Lindley's recursion, and its standard error.
func replay(trace network.PacketTrace, copies int, speeds []float64) (means, errors []float64) {
	d, period := newDice(uint64(copies)), trace.LoopSeconds()
	draws := make([][]float64, len(speeds))
	// The few draws in which peaks coincide can carry most of the mean.
	vague := func(sample []float64) bool {
		mean, sd := stat.MeanStdDev(sample, nil)
		return len(sample) < 30 || stat.StdErr(sd, float64(len(sample))) > 0.04*mean
	}
	for draw := 0; draw == 0 || copies > 1 && draw < 2500 && slices.ContainsFunc(draws, vague); draw++ {
		merged := d.shiftedCopies(trace, copies)
		for k, speed := range speeds {
			var free, total float64
			for range 2 { // the first lap sets the backlog that the second starts with
				free, total = free-period, 0
				for _, p := range merged {
					free = max(free, p.at) + p.bits/speed
					total += free - p.at
				}
			}
			draws[k] = append(draws[k], total/float64(len(merged)))
		}
	}
	for _, sample := range draws {
		mean, sd := stat.PopMeanStdDev(sample, nil)
		means, errors = append(means, mean), append(errors, sd/math.Sqrt(float64(len(sample))))
	}
	return means, errors
}

// traceErrors returns Solve's errors in per cent for 1, 4 and 16 copies at
// loads from 0.3 to 0.8.
func traceErrors(t *testing.T, trace network.PacketTrace) (errors []float64) {
	loads := []float64{0.3, 0.5, 0.7, 0.8}
	for _, copies := range []int{1, 4, 16} {
		circuit := network.Circuit{Traffic: trace, Count: copies}
		var speeds []float64
		for _, load := range loads {
			speeds = append(speeds, circuit.BitRate()/load)
		}
		want, spread := replay(trace, copies, speeds)
		line := fmt.Sprintf("%2d copies:", copies)
		for k, speed := range speeds {
			got := solved(t, oneLink(network.Link{BitRate: speed}, circuit)).Circuits[0].DelaySeconds.Mean()
			errors = append(errors, 100*math.Abs(got/want[k]-1))
			line += fmt.Sprintf(" %+5.1f%% (±%.0f)", 100*(got/want[k]-1), 200*spread[k]/want[k])
		}
		t.Log(line)
	}
	return errors
}

func checkTraceErrors(t *testing.T, errors []float64) {
	mean, worst := stat.Mean(errors, nil), slices.Max(errors)
	if t.Logf("mean %.1f%%, worst %.1f%%", mean, worst); mean > 8 || worst > 25 {
		t.Error("want at most 8% and 25%")
	}
}

func TestTraceOfClumps(t *testing.T) {
	// Clumps of long packets, with a heavy tail of sizes, among lone short ones.
	d := newDice(1)
	var trace network.PacketTrace
	for at := 0.0; len(trace.TimeSeconds) < 4000; {
		at += 0.01 * d.ExpFloat64()
		for k := range int(min(60, math.Pow(d.Float64(), -0.8))) {
			at += 0.001 * d.ExpFloat64()
			trace.TimeSeconds, trace.PacketBytes = append(trace.TimeSeconds, at), append(trace.PacketBytes, float64(100+900*min(k, 1)))
		}
	}
	checkTraceErrors(t, traceErrors(t, trace))
}

func TestPublishedTraces(t *testing.T) {
	if *tracesFolder == "" {
		t.Skip("needs -traces")
	}
	errors := traceErrors(t, readTrace(t, "BC-pAug89-small.TL", netfile.TraceOptions{SecondsPerUnit: 1, BytesPerUnit: 1}, netfile.ReadPacketTrace))
	for _, film := range []struct {
		name    string
		options netfile.TraceOptions
	}{
		{"movietrace.data", netfile.TraceOptions{BytesPerUnit: 0.125, FramesPerSecond: 30, SizeColumn: 4}},
		{"Terse_Jurassic.dat", netfile.TraceOptions{BytesPerUnit: 1, FramesPerSecond: 25}},
		{"starWars4_terse.gz", netfile.TraceOptions{BytesPerUnit: 0.125, FramesPerSecond: 30, SizeColumn: 1}},
	} {
		trace, err := readTrace(t, film.name, film.options, netfile.ReadFrameTrace).Packets()
		if err != nil {
			t.Fatal(err)
		}
		t.Log(film.name)
		errors = append(errors, traceErrors(t, trace)...)
	}
	checkTraceErrors(t, errors)
}

func TestATraceThatOverflowsABufferIsWarnedOf(t *testing.T) {
	clumps := network.FrameTrace{FrameBytes: slices.Repeat([]float64{15e3, 3e3}, 500), FramesPerSecond: 25, Unpaced: true}
	for buffer, overflows := range map[int]bool{0: false, 5: true, 10_000: false} {
		res := solved(t, network.Network{
			Links:    []network.Link{{From: "A", To: "B", BitRate: 1e7, BufferPackets: buffer}},
			Circuits: []network.Circuit{{From: "A", To: "B", Traffic: clumps}},
		})
		if hasWarning(res, teletraffic.WarnWeakMethod, "its trace overflows") != overflows {
			t.Errorf("%d places: loss %g, warnings %v", buffer, res.Circuits[0].Loss, res.Warnings)
		}
	}
}
