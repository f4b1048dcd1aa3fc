package teletraffic_test

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
)

// How long and how variable are the packets of the simple Internet mix?
func ExampleTable() {
	imix := teletraffic.Table([]float64{40, 576, 1500}, []float64{7, 4, 1})
	fmt.Printf("mean %.0f bytes, scv %.2f, %.0f%% over 1000 bytes\n", imix.Mean(), imix.SCV(), 100*imix.Survival(1000))
	// Output: mean 340 bytes, scv 1.58, 8% over 1000 bytes
}

// How long is the longest call in a thousand, if lengths are log-normal?
func ExampleFromDistuv() {
	calls := teletraffic.FromDistuv(distuv.LogNormal{Mu: 4, Sigma: 1})
	fmt.Printf("mean %.0f s, one in 1000 over %.0f s\n", calls.Mean(), calls.InverseSurvival(1e-3))
	// Output: mean 90 s, one in 1000 over 1200 s
}

func ExampleInvalidError() {
	err := teletraffic.Exponential(-2).Validate()
	if fault, ok := errors.AsType[*teletraffic.InvalidError](err); ok {
		fmt.Println(fault.Field)
	}
	fmt.Println(err)
	// Output:
	// Exponential mean
	// teletraffic: Exponential mean is -2, want finite and > 0
}

// Gaps between orders have a mean of 5 hours and a standard deviation of 10. How
// often does a whole day pass without one?
func ExampleMoments() {
	gaps := teletraffic.Moments(5, 10*10/(5*5))
	fmt.Printf("%.1f%% of gaps\n", 100*gaps.Survival(24))
	// Output:
	// 3.8% of gaps
}
