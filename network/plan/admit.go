package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Admission asks whether a design can take one more circuit.
//
// Loss is judged best on ATM links, under the network's default Method. docs/atm.md
// says how those answers compare with simulation.
type Admission struct {
	// Design holds the circuits that are there already, which may be none. Under
	// [LeastDelay] routing, those with no Route may move to make room.
	Design Design
	// Circuit is the newcomer. All its Count sources are admitted, or none.
	Circuit network.Circuit
	// Target is the newcomer's own. If it sets no limit, the design's Target applies.
	Target Target
	// Method is the rule to judge by. The default is [Prediction].
	Method AdmissionMethod
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// AdmissionMethod is a rule for admitting circuits.
type AdmissionMethod string

const (
	// Prediction solves the network with the newcomer in it. It refuses if the
	// newcomer would miss its target, make another circuit miss, or share a link with
	// one that misses already. A circuit elsewhere that misses already is warned of.
	Prediction AdmissionMethod = "prediction"
	// PeakRate admits while the peak rates on each link add up to no more than its
	// speed. It is for comparison: it sees no target and no buffer, counts random
	// traffic at the highest of its mean rates, and takes no traces.
	PeakRate AdmissionMethod = "peak-rate"
	// EquivalentCapacity admits while each link has the capacity that the formula of
	// Guérin, Ahmadi and Naghshineh (1991) asks for. Each circuit's limit on loss is
	// split evenly among its hops, and the strictest applies. It is for comparison: it
	// sees no delay and no loss at cell scale, can admit too much, and takes no traces.
	EquivalentCapacity AdmissionMethod = "equivalent-capacity"
)

// AdmissionResult is the answer to an [Admission].
type AdmissionResult struct {
	// AuditResult describes the network with the newcomer in it, admitted or not. It is
	// a prediction under any Method, so its Misses show where another rule is wrong.
	AuditResult
	// Admitted reports that the newcomer fits.
	Admitted bool
	// Link is an index into the network's Links: the one on the newcomer's route that
	// refuses, or -1. Reason says why on one line, whose wording may change.
	Link   int
	Reason string
	// Obstacle is the worst miss that stands in the way, and is zero if there is none.
	// Under [PeakRate] and [EquivalentCapacity] it is a miss of [Load] by the newcomer,
	// whose Value is the share of the link that the rule would set aside.
	Obstacle Miss
	// Design is the one asked about, with the newcomer as its last circuit. If that is
	// admitted, ask about the next with this.
	Design Design
	// Method is the rule that was used, never empty.
	Method AdmissionMethod
}

var _ teletraffic.Model[AdmissionResult] = Admission{}

// Validate reports the first fault in a. A fault in the newcomer is reported as one
// in the last of the network's Circuits.
func (a Admission) Validate() error {
	_, err := a.enlarged()
	return err
}

// enlarged validates a, and returns its design with the newcomer added.
func (a Admission) enlarged() (Design, error) {
	d, c := a.Design, check.New(packageName)
	if !slices.Contains([]AdmissionMethod{"", Prediction, PeakRate, EquivalentCapacity}, a.Method) {
		c.Fail("Method", strconv.Quote(string(a.Method)), "Prediction, PeakRate or EquivalentCapacity")
	}
	if a.Target.validate(c, "Target"); c.Err() != nil {
		return Design{}, c.Err()
	}
	if _, err := d.validate(); err != nil {
		return Design{}, err
	}
	targets := make([]Target, len(d.Network.Circuits), len(d.Network.Circuits)+1)
	copy(targets, d.Targets)
	d.Network.Circuits, d.Targets = append(slices.Clip(d.Network.Circuits), a.Circuit), append(targets, a.Target)
	return d, d.Network.Validate()
}

// Solve decides. A refusal is no error.
func (a Admission) Solve(ctx context.Context) (AdmissionResult, error) {
	design, err := a.enlarged()
	if err != nil {
		return AdmissionResult{}, err
	}
	progress := steadily(a.Progress)
	res := AdmissionResult{Link: -1, Design: design, Method: cmp.Or(a.Method, Prediction)}
	if res.AuditResult, err = (Audit{Design: design, Progress: stage(progress, 0, 0.9)}).Solve(ctx); err != nil {
		return AdmissionResult{}, err
	}
	var obstacles []Miss
	if res.Method == Prediction {
		obstacles, err = res.blockingMisses(ctx, a.Design)
	} else {
		obstacles, err = res.overbookedLinks(ctx)
	}
	if err != nil {
		return AdmissionResult{}, err
	}
	if res.Admitted = len(obstacles) == 0; !res.Admitted {
		// The newcomer's own miss comes first among equals.
		slices.Reverse(obstacles)
		res.Obstacle = slices.MaxFunc(obstacles, compareMisses)
		res.Link = res.refusingLink()
		res.Reason = res.reason()
	}
	progress(1)
	return res, nil
}

func (r *AdmissionResult) newcomer() int { return len(r.Design.Network.Circuits) - 1 }

// linksOf returns the links that one of the design's circuits crosses, by any route.
func (r *AdmissionResult) linksOf(circuit int) (links []int) {
	first, _ := slices.BinarySearch(r.Origins, circuit)
	for i := first; i < len(r.Origins) && r.Origins[i] == circuit; i++ {
		for _, hop := range r.Solution.Circuits[i].Hops {
			if !slices.Contains(links, hop.Link) {
				links = append(links, hop.Link)
			}
		}
	}
	return links
}

// sharedWith returns the links that a circuit has in common with the newcomer.
func (r *AdmissionResult) sharedWith(circuit int) []int {
	route := r.linksOf(r.newcomer())
	return slices.DeleteFunc(r.linksOf(circuit), func(j int) bool { return !slices.Contains(route, j) })
}

// blockingMisses returns the misses in which the newcomer has a part.
func (r *AdmissionResult) blockingMisses(ctx context.Context, without Design) ([]Miss, error) {
	elsewhere := func(m Miss) bool { return len(r.sharedWith(m.Circuit)) == 0 }
	if !slices.ContainsFunc(r.Misses, elsewhere) {
		return slices.Clone(r.Misses), nil
	}
	before, err := Audit{Design: without}.Solve(ctx)
	if err != nil {
		return nil, err
	}
	missed := make(map[int]bool, len(before.Misses))
	for _, m := range before.Misses {
		missed[m.Circuit] = true
	}
	var blocking []Miss
	for _, m := range r.Misses {
		if !missed[m.Circuit] || !elsewhere(m) {
			blocking = append(blocking, m)
			continue
		}
		first, _ := slices.BinarySearch(r.Origins, m.Circuit)
		r.Warnings = append(r.Warnings, teletraffic.Warning{
			Kind: teletraffic.WarnIgnored, Place: check.Place("Circuits", first, m.Name),
			Message: "it misses its target with or without the new circuit, and shares no link with it",
		})
	}
	return blocking, nil
}

// refusingLink returns the link of the newcomer's that is most to blame for the
// obstacle: the obstacle's own, or else the busiest that the two circuits share, or
// else the busiest of all.
func (r *AdmissionResult) refusingLink() int {
	suspects := r.sharedWith(r.Obstacle.Circuit)
	if slices.Contains(suspects, r.Obstacle.Link) {
		return r.Obstacle.Link
	}
	if len(suspects) == 0 {
		suspects = r.linksOf(r.newcomer())
	}
	return slices.MaxFunc(suspects, func(i, j int) int { return cmp.Compare(r.Solution.Links[i].Load, r.Solution.Links[j].Load) })
}

func (r *AdmissionResult) reason() string {
	var why string
	switch {
	case r.Method == PeakRate:
		why = fmt.Sprintf("the peak rates would come to %.4g times its speed", r.Obstacle.Value)
	case r.Method == EquivalentCapacity:
		why = fmt.Sprintf("the equivalent capacity would be %.4g times its speed", r.Obstacle.Value)
	case r.Obstacle.Circuit == r.newcomer():
		why = "the new circuit would miss its target: " + r.Obstacle.String()
	default:
		why = "an existing circuit would miss its target: " + r.Obstacle.String()
	}
	if r.Obstacle.Switch != "" {
		why += fmt.Sprintf(", mostly in the switch %q", r.Obstacle.Switch)
	}
	return check.Place("Links", r.Link, r.Solution.Links[r.Link].Name) + " refuses, as " + why
}
