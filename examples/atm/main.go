// Atm admits video calls to a small ATM network until it is full, by predicted cell
// loss, by equivalent capacity and by peak rate. It then repeats the three studies of
// N.-E. Rikli, "Queue Size Distribution of an ATM Switch with VBR Video Traffic".
//
// Usage:
//
//	go run ./examples/atm [-figures DIR]
//
// The paper does not give the mean, the variance or the correlation of its sources, so
// the curves bear out its claims but need not have the heights of its figures.
package main

import (
	"context"
	"io"

	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/network"
)

func main() { command.Main("atm", run) }

// picturePhone is the source of both parts. Its coder makes 3.9 Mbit/s in quiet scenes.
// The paper gives the levels, the activity ratio and the holding time.
func picturePhone() network.Video {
	const headers = float64(network.CellBytes) / network.CellPayloadBytes
	return network.Video{
		MeanBitRate: 3.9e6 * headers, StdDevBitRate: 1.7364e6 * headers, CorrelationSeconds: 1 / 3.9, Levels: 5,
		ActivityRatio: 2.5, HighSeconds: 1.5, LowSeconds: 1.5,
	}
}

func run(ctx context.Context, out io.Writer, figures string) error {
	if err := compareAdmission(ctx, out, figures); err != nil {
		return err
	}
	for _, s := range studies() {
		if err := s.show(ctx, out, figures); err != nil {
			return err
		}
	}
	return nil
}
