package sim

import (
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

const (
	// fairPackets is how many packets a circuit should deliver.
	fairPackets = 10 * batches
	// roughPrecision is the relative half-width beyond which the batches are
	// too skewed for the intervals to be trusted.
	roughPrecision = 0.2
)

const silentCircuit = "the circuit sends nothing, so its delay and loss were not measured"

// verdict says what is wrong with a run.
type verdict struct {
	warnings []teletraffic.Warning
	// growth is how many times longer the run should be; at most 1 if it will do.
	growth float64
}

func (v *verdict) warn(kind teletraffic.WarningKind, place, message string) {
	v.warnings = append(v.warnings, teletraffic.Warning{Kind: kind, Place: place, Message: message})
}

func (v *verdict) tooShort(growth float64, place, message string) {
	v.growth = max(v.growth, growth)
	v.warn(teletraffic.WarnShortSample, place, message)
}

// judge examines a run, from which p has learnt. precision is 0 if none was
// asked for.
func (p *planner) judge(s *summary, res Result, precision float64) verdict {
	var v verdict
	if res.WarmUpSeconds < p.settling {
		v.tooShort(2*p.settling/res.WarmUpSeconds, p.slowest, fmt.Sprintf(
			"the warm-up of %.3g s is short of the %.3g s or more needed to settle, so delays and losses may be too low; allow more Transmissions",
			res.WarmUpSeconds, p.settling))
	} else if s.cutShort {
		v.tooShort(4, "", "some packets were still waiting when the sources stopped, so delays may be too low; allow more Transmissions")
	}
	if precision > 0 && res.Precision > precision {
		excess := res.Precision / precision
		v.tooShort(excess*excess, "", fmt.Sprintf(
			"mean delays are known to %.3g%%, not the %.3g%% sought; allow more Transmissions", 100*res.Precision, 100*precision))
	}
	for i := range res.Circuits {
		p.judgeCircuit(&v, s, res, i)
	}
	for j, l := range res.Links {
		switch {
		case l.Overloaded:
			v.warn(teletraffic.WarnOverload, p.linkPlace(j), fmt.Sprintf("the load is %.4g, and the buffer sheds the excess", l.Load.Value))
		case p.links[j].mayOverflow() && l.Load.Value+2*l.Load.HalfWidth >= fullLoad:
			v.warn(teletraffic.WarnOverload, p.linkPlace(j), fmt.Sprintf(
				"the load is %v and there is no buffer limit, so there may be no steady state", l.Load))
		}
	}
	for i, station := range p.stations {
		if load := s.stations[i].load.estimate(); station.mayOverflow() && load.Value+2*load.HalfWidth >= fullLoad {
			v.warn(teletraffic.WarnOverload, station.place, fmt.Sprintf("the load is %v, so there may be no steady state", load))
		}
	}
	if p.profiled {
		v.warn(teletraffic.WarnIgnored, "", "a steady state ignores load profiles")
	}
	return v
}

func (p *planner) judgeCircuit(v *verdict, s *summary, res Result, i int) {
	c, packets := &p.circuits[i], float64(res.Circuits[i].Packets)
	place := check.Place("Circuits", i, c.name)
	switch precision := s.precision(i); {
	case c.sources == 0:
		v.warn(teletraffic.WarnShortSample, place, silentCircuit)
	case packets < fairPackets:
		v.tooShort(fairPackets/max(packets, 1), place, fmt.Sprintf("only %.0f packets got through, too few to trust", packets))
	case res.MeasuredSeconds < c.sampleSeconds:
		v.tooShort(c.sampleSeconds/res.MeasuredSeconds, place, fmt.Sprintf(
			"%.3g s were measured, and a fair sample of this traffic takes %.3g s", res.MeasuredSeconds, c.sampleSeconds))
	case precision > roughPrecision:
		excess := precision / roughPrecision
		v.tooShort(excess*excess, place, fmt.Sprintf("the mean delay is known only to %.3g%%, and its interval may be too narrow", 100*precision))
	}
}
