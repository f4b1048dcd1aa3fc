package plan

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network"
)

// reservation is what the circuits of one link ask of it.
type reservation struct {
	traffic matrixgeo.Traffic
	// loss is the strictest of their limits on the loss at one hop, or 1 if there is none.
	loss float64
	// cellsInPacket is the least of their mean packet lengths.
	cellsInPacket float64
	limitsDelay   bool
}

// overbookedLinks judges by a rule that sets capacity aside. It returns a miss for
// each of the newcomer's links that has too little.
func (r *AdmissionResult) overbookedLinks(ctx context.Context) (misses []Miss, err error) {
	limitsDelay := false
	for _, j := range r.linksOf(r.newcomer()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		asked, err := r.reservationOn(j)
		if err != nil {
			return nil, err
		}
		load, err := asked.load(r.Method, r.Network.Links[j])
		if err != nil {
			return nil, err
		}
		// Rates that are meant to fill the link exactly may pass it by rounding.
		if load > 1+1e-12 {
			name := r.Solution.Circuits[len(r.Origins)-1].Name
			misses = append(misses, Miss{Circuit: r.newcomer(), Name: name, Measure: Load, Value: load, Limit: 1, Link: j})
		}
		limitsDelay = limitsDelay || asked.limitsDelay
	}
	if limitsDelay {
		r.Warnings = append(r.Warnings, teletraffic.Warning{Kind: teletraffic.WarnIgnored, Message: string(r.Method) + " admission ignores limits on delay"})
	}
	return misses, nil
}

func (r *AdmissionResult) reservationOn(link int) (reservation, error) {
	asked := reservation{loss: 1, cellsInPacket: math.Inf(1)}
	for i, c := range r.Network.Circuits {
		hops := r.Solution.Circuits[i].Hops
		if !slices.ContainsFunc(hops, func(h network.Hop) bool { return h.Link == link }) {
			continue
		}
		traffic, err := c.CellTraffic()
		if err != nil {
			if fault, invalid := errors.AsType[*teletraffic.InvalidError](err); invalid {
				fault.Place = check.Place("Circuits", r.Origins[i], c.Label())
			}
			return reservation{}, err
		}
		target := r.Design.targetOf(r.Origins[i])
		asked.traffic = matrixgeo.Mix(asked.traffic, traffic)
		asked.cellsInPacket = min(asked.cellsInPacket, c.PacketBytes.Mean()/network.CellBytes)
		asked.limitsDelay = asked.limitsDelay || target.MeanDelaySeconds > 0 || target.TailDelaySeconds > 0
		if target.Loss > 0 {
			asked.loss = min(asked.loss, target.Loss/(1+r.Design.Margin)/float64(len(hops)))
		}
	}
	return asked, nil
}

// load returns the share of the link that the method sets aside.
func (r reservation) load(method AdmissionMethod, link network.Link) (float64, error) {
	cellRate := link.Capacity() / (8 * network.CellBytes)
	if method == PeakRate {
		return r.traffic.PeakRate() / cellRate, nil
	}
	const mostCells, leastLoss = 1e30, 1e-100 // that package matrixgeo takes
	buffer := mostCells
	if link.BufferPackets > 0 {
		buffer = min(buffer, float64(link.BufferPackets)*r.cellsInPacket)
	}
	if link.BufferBytes > 0 {
		buffer = min(buffer, link.BufferBytes/network.CellBytes)
	}
	need, err := r.traffic.EquivalentCapacity(buffer, max(r.loss, leastLoss))
	return need.Capacity / cellRate, err
}
