package matrixgeo_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

// oc3 is the cell rate of a 155 Mbit/s ATM link, per second.
const oc3 = 353207

func orStop[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// call is a video call of 3.9 Mbit/s in quiet scenes, and 2.5 times that in busy ones.
var call = orStop(matrixgeo.Video{
	MeanRate: 10156, StdDevRate: 4522, CorrelationTime: 1 / 3.9,
	ActivityRatio: 2.5, HighTime: 1.5, LowTime: 1.5,
}.Traffic())

// How many video calls fit on a link with 10 ms of buffer, if it may lose one
// cell in a million?
func Example() {
	link := matrixgeo.Multiplexer{Capacity: oc3}
	plan, err := link.MostSources(context.Background(), call, 0.010*oc3, matrixgeo.Target{Probability: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d calls, losing %.1e; at their peak rate only %.0f\n", plan.Sources, plan.Achieved, math.Floor(oc3/call.PeakRate()))
	// Output:
	// 13 calls, losing 1.4e-08; at their peak rate only 9
}

// How long do cells wait when 17 calls share a link?
func ExampleMultiplexer() {
	result, err := matrixgeo.Multiplexer{Traffic: call.Times(17), Capacity: oc3}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.2f\n", result.Load)
	fmt.Printf("over 100 ms of queue for %.2f%% of the time\n", 100*result.Queue.Survival(0.1*oc3))
	fmt.Printf("over %.0f ms for one part in a billion\n", 1000*result.Queue.InverseSurvival(1e-9)/oc3)
	// Output:
	// load 0.86
	// over 100 ms of queue for 0.40% of the time
	// over 718 ms for one part in a billion
}

// What do video, voice and a leased line lose in a buffer of 200 cells?
func ExampleMultiplexer_Loss() {
	voice := orStop(matrixgeo.OnOff{PeakRate: 170, MeanRate: 60, BurstTime: 0.35}.Traffic())
	link := matrixgeo.Multiplexer{
		Traffic:  matrixgeo.Mix(call.Times(3), voice.Times(50), matrixgeo.Traffic{BaseRate: 4000}),
		Capacity: 104268,
	}
	ctx := context.Background()
	fmt.Printf("%.0f phases\n", link.Traffic.Phases())
	fmt.Printf("bursts %.1e\n", orStop(link.Loss(ctx, 200)).Loss)
	fmt.Printf("bursts, approximately %.1e\n", orStop(link.ApproximateLoss(ctx, 200)).Loss)
	fmt.Printf("cells arriving together %.1e\n", orStop(link.CellScaleLoss(ctx, 200)).Loss)
	// Output:
	// 3264 phases
	// bursts 3.5e-06
	// bursts, approximately 7.3e-06
	// cells arriving together 6.6e-08
}

// What capacity do 200 voice calls need, and how near is the usual formula?
func ExampleMultiplexer_LeastCapacity() {
	voice := orStop(matrixgeo.OnOff{PeakRate: 170, MeanRate: 60, BurstTime: 0.35}.Traffic()).Times(200)
	plan := orStop(matrixgeo.Multiplexer{Traffic: voice}.LeastCapacity(context.Background(), 300, matrixgeo.Target{Probability: 1e-6}))
	formula := orStop(voice.EquivalentCapacity(300, 1e-6))
	fmt.Printf("mean %.0f, least %.0f, equivalent capacity %.0f cells/s\n", voice.MeanRate(), plan.Capacity, formula.Capacity)
	// Output:
	// mean 12000, least 15067, equivalent capacity 17835 cells/s
}

// What buffer do 14 calls need under Rikli's model?
func ExampleMultiplexer_LeastBuffer() {
	link := matrixgeo.Multiplexer{Traffic: call.Times(14), Capacity: oc3, Method: matrixgeo.Rikli}
	plan := orStop(link.LeastBuffer(context.Background(), matrixgeo.Target{Probability: 1e-9, Criterion: matrixgeo.Overflow}))
	fmt.Printf("%.0f cells\n", plan.Buffer)
	// Output:
	// 34211 cells
}

// What is a source worth on a link whose queue must fall tenfold every 1000 cells?
func ExampleTraffic_EffectiveBandwidth() {
	bandwidth := orStop(call.EffectiveBandwidth(math.Ln10 / 1000))
	fmt.Printf("mean %.0f, effective %.0f, peak %.0f cells/s\n", call.MeanRate(), bandwidth, call.PeakRate())
	// Output:
	// mean 17773, effective 31807, peak 35457 cells/s
}

// A clip of quiet and busy scenes, with a large frame in every twelve, becomes a source.
func ExampleFitVideo() {
	var frames []float64
	for scene := range 200 {
		cells := 200 + 100*math.Sin(float64(scene*scene))
		group := append([]float64{5 * cells}, slices.Repeat([]float64{cells}, 11)...)
		frames = append(frames, slices.Repeat(group, 10)...)
	}
	source := orStop(orStop(matrixgeo.FitVideo(frames, 25)).Traffic())
	plan := orStop(matrixgeo.Multiplexer{Capacity: oc3}.MostSources(context.Background(), source, 0.1*oc3, matrixgeo.Target{Probability: 1e-6}))
	fmt.Printf("%.0f cells/s on average; %d fit\n", source.MeanRate(), plan.Sources)
	// Output:
	// 6680 cells/s on average; 46 fit
}

// Two servers each finish one job a second. Jobs come at 3 a second in rushes
// that last 2 s, and at 0.5 a second for 8 s in between. How much room do they need?
func ExampleQBD() {
	level := func(busy float64) matrixgeo.Level {
		return matrixgeo.Level{
			Down:  mat.NewDiagDense(2, []float64{busy, busy}),
			Local: mat.NewDense(2, 2, []float64{-busy - 3 - 0.5, 0.5, 0.125, -busy - 0.5 - 0.125}),
			Up:    mat.NewDiagDense(2, []float64{3, 0.5}),
		}
	}
	result, err := matrixgeo.QBD{Levels: []matrixgeo.Level{level(0), level(1)}, Repeating: level(2)}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f jobs on average; over %.0f for one part in a million\n", result.Queue.Mean(), result.Queue.InverseSurvival(1e-6))
	// Output:
	// 2.35 jobs on average; over 59 for one part in a million
}

// A radio link sends 10 Mbit/s, but fades for 0.2 s after every 5 s. What does a
// stream of 8 Mbit/s lose with a buffer of 16 Mbit?
func ExampleFluidQueue() {
	queue := matrixgeo.FluidQueue{
		Generator: mat.NewDense(2, 2, []float64{-0.2, 0.2, 5, -5}),
		NetRates:  []float64{8 - 10, 8},
	}
	ctx := context.Background()
	fmt.Printf("mean backlog %.2f Mbit\n", orStop(queue.Solve(ctx)).Queue.Mean())
	fmt.Printf("loss ratio %.1e\n", orStop(queue.Loss(ctx, 16)).LossRate/8)
	// Output:
	// mean backlog 0.37 Mbit
	// loss ratio 7.3e-06
}

// Requests come at 90 a second for a second, then at 10 for four. Each takes 10 ms
// with an SCV of 0.5. What response time can be promised?
func ExampleMAPQueue() {
	result, err := matrixgeo.MAPQueue{
		Arrivals: matrixgeo.MAP{
			D0: mat.NewDense(2, 2, []float64{-91, 1, 0.25, -10.25}),
			D1: mat.NewDiagDense(2, []float64{90, 10}),
		},
		Service: orStop(orStop(matrixgeo.FitPhaseType(teletraffic.Moments(0.010, 0.5))).MAP()),
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.2f, mean wait %.1f ms, 99%% done in %.0f ms\n", result.Load, 1000*result.Wait.Mean(), 1000*result.Sojourn.Quantile(0.99))
	// Output:
	// load 0.26, mean wait 31.5 ms, 99% done in 222 ms
}

// How many voice calls can join three video calls and a leased line on a 45 Mbit/s link?
func ExampleMultiplexer_MostSources() {
	link := matrixgeo.Multiplexer{Traffic: matrixgeo.Mix(call.Times(3), matrixgeo.Traffic{BaseRate: 4000}), Capacity: 104268}
	voice := orStop(matrixgeo.OnOff{PeakRate: 170, MeanRate: 60, BurstTime: 0.35}.Traffic())
	plan := orStop(link.MostSources(context.Background(), voice, 200, matrixgeo.Target{Probability: 1e-6}))
	fmt.Printf("%d calls, losing %.1e\n", plan.Sources, plan.Achieved)
	// Output:
	// 17 calls, losing 9.8e-07
}

// What do 280 video calls lose on a 2.4 Gbit/s link, which is too many to solve exactly?
func ExampleMultiplexer_ApproximateLoss() {
	link := matrixgeo.Multiplexer{Traffic: call.Times(280), Capacity: 16 * oc3}
	result := orStop(link.ApproximateLoss(context.Background(), 5000))
	fmt.Printf("%.0f phases at a load of %.2f lose about %.0e\n", link.Traffic.Phases(), result.Load, result.Loss)
	// Output:
	// 393681 phases at a load of 0.88 lose about 1e-08
}

// What should be reserved for 50 terminals that send at 1000 cells/s for a tenth of the time?
func ExampleTraffic_EquivalentCapacity() {
	terminals := orStop(matrixgeo.OnOff{PeakRate: 1000, MeanRate: 100, BurstTime: 0.1}.Traffic()).Times(50)
	result := orStop(terminals.EquivalentCapacity(1000, 1e-6))
	fmt.Printf("%.0f cells/s, of a peak of %.0f\n", result.Capacity, terminals.PeakRate())
	// Output:
	// 15774 cells/s, of a peak of 50000
}

// How many talkers fit on a 2 Mbit/s line with 20 ms of buffer, if they are silent
// for two thirds of the time?
func ExampleOnOff() {
	const e1 = 4528 // cells a second
	talker := orStop(matrixgeo.OnOff{PeakRate: 170, MeanRate: 57, BurstTime: 0.35}.Traffic())
	plan := orStop(matrixgeo.Multiplexer{Capacity: e1}.MostSources(context.Background(), talker, 0.020*e1, matrixgeo.Target{Probability: 1e-4}))
	fmt.Printf("%d talkers; at their peak rate only %.0f\n", plan.Sources, math.Floor(e1/talker.PeakRate()))
	// Output:
	// 56 talkers; at their peak rate only 26
}

// How much does it save to carry video and voice on one link and not on two?
func ExampleMix() {
	capacity := func(t matrixgeo.Traffic) float64 {
		return orStop(matrixgeo.Multiplexer{Traffic: t}.LeastCapacity(context.Background(), 500, matrixgeo.Target{Probability: 1e-6})).Capacity
	}
	video := call.Times(2)
	voice := orStop(matrixgeo.OnOff{PeakRate: 1700, MeanRate: 600, BurstTime: 0.35}.Traffic()).Times(12)
	fmt.Printf("apart %.0f, together %.0f cells/s\n", capacity(video)+capacity(voice), capacity(matrixgeo.Mix(video, voice)))
	// Output:
	// apart 83879, together 77837 cells/s
}

// What do ten cameras need, if their frames, 40 ms apart, have a correlation of 0.85?
func ExampleVideo() {
	camera := orStop(matrixgeo.Video{MeanRate: 5000, StdDevRate: 2000, CorrelationTime: -0.040 / math.Log(0.85)}.Traffic())
	plan := orStop(matrixgeo.Multiplexer{Traffic: camera.Times(10)}.LeastCapacity(context.Background(), 1000, matrixgeo.Target{Probability: 1e-6}))
	fmt.Printf("%.0f cells/s\n", plan.Capacity)
	// Output:
	// 67868 cells/s
}
