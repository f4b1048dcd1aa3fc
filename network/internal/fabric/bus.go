package fabric

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
)

func (a *analysis) addBusWaits(ctx context.Context, r *ring, waits [][]Waits) error {
	shared := &a.stages[r.shared]
	n := len(r.turns)
	fifo, turn, loads, scvs, causes := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	speed := a.bits.Links[a.bits.links[r.shared]].BitRate
	load := shared.bitRate / speed
	bits, scv := a.lengths(shared)
	poisson := load * bits / speed * (1 + scv) / (2 * (1 - load))
	var work, total float64
	for i, s := range r.turns {
		st := &a.stages[s]
		for _, v := range st.visits {
			w := a.bits.hop(&a.paths[v.flow][v.place+1]).Wait
			if st.bitRate > 0 {
				fifo[i] += v.rate * v.bits / st.bitRate * w
				turn[i] += st.weight(v) * a.frames.hop(v).Wait
			}
		}
		loads[i] = st.bitRate / speed
		work += loads[i] * (fifo[i] - poisson)
		total += loads[i] * fifo[i]
	}
	allCauses := 0.0
	for i, s := range r.turns {
		mean, _ := a.lengths(&a.stages[s])
		extra := fifo[i] - poisson - work
		scvs[i] = min(max(1+2*extra*speed/mean, K[4]*0.1), K[5]*8)
		causes[i] = max(1e-9*fifo[i], extra+mean/speed/2*K[6]) * loads[i]
		allCauses += causes[i]
	}
	system := a.system(r, scvs)
	means, err := meanWaits(ctx, system)
	if err != nil {
		return err
	}
	for i := range system.Queues {
		q := &system.Queues[i]
		q.Service, q.Switchover = q.Service.Scale(r.BusBitRate/speed), teletraffic.Constant(0)
	}
	free, err := meanWaits(ctx, system)
	if err != nil {
		return err
	}
	renewal := 0.0
	for i := range free {
		renewal += loads[i] * free[i]
	}
	floor := r.polling() / 2
	for i, s := range r.turns {
		st := &a.stages[s]
		if total > renewal && loads[i] > 0 {
			means[i] += (total - renewal) * causes[i] / allCauses / loads[i]
		} else if renewal > 0 {
			means[i] = floor + (means[i]-floor)*total/renewal
		}
		if K[7] > 1 {
			means[i] = max(means[i], floor+(K[7]-1)*turn[i])
		}
		mean := 0.0
		for _, v := range st.visits {
			mean += st.weight(v) * v.bits * a.bits.hop(&a.paths[v.flow][v.place+1]).Wait
		}
		for _, v := range st.visits {
			ratio := 1.0
			if fifo[i] > 0 {
				ratio = math.Pow(a.bits.hop(&a.paths[v.flow][v.place+1]).Wait/fifo[i], K[8])
			}
			waits[v.flow][v.hop].Bus = floor + (means[i]-floor)*ratio
		}
	}
	return nil
}
