package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/teletraffic/teletraffic/internal/check"
)

const (
	// A curved profile is cut into firstChords, which are halved until each is
	// within chordError of it, or until maxHalvings have located a jump.
	firstChords = 256
	chordError  = 1e-4
	maxHalvings = 30
	// maxChords is the most for all profiles together.
	maxChords = 4_000_000
	// maxCycles is the most cycles of a sinusoid that can be told from its mean.
	maxCycles = 1e12
)

// loadProfile is what the simulator needs of a circuit's Profile.
type loadProfile interface {
	At(seconds float64) float64
	Integral(from, to float64) float64
	Breakpoints() []float64
	Curved() bool
	Cycle() float64
}

// level stands in for a profile whose cycles are too short to follow.
type level float64

func (l level) At(float64) float64                { return float64(l) }
func (l level) Integral(from, to float64) float64 { return float64(l) * (to - from) }
func (level) Breakpoints() []float64              { return nil }
func (level) Curved() bool                        { return false }
func (level) Cycle() float64                      { return math.Inf(1) }

// timeChange relates real time to the time that a source keeps, which is the
// area under its profile. Past the horizon the profile stays as it is there.
type timeChange struct {
	// chords cover one cycle, which is the horizon unless the profile repeats.
	// Where the profile is 0 there is none.
	chords               []chord
	cycle, cycleArea     float64
	horizon, horizonArea float64
	finalSpeed           float64
}

// chord is a stretch of real time in which the speed changes linearly.
type chord struct {
	from, to          float64
	speedIn, speedOut float64
	areaBefore        float64
}

func (c *chord) area() float64 { return (c.to - c.from) * (c.speedIn/2 + c.speedOut/2) }

// chordCutter tabulates a profile. It does so once, so the caller's function is
// never called by two goroutines, and a fault in it shows before the run.
type chordCutter struct {
	*timeChange
	ctx     context.Context
	check   *check.Checker
	profile loadProfile
	// floor is an error in speed that is too small to matter.
	floor float64
	// spent counts the chords of this profile and of those before it.
	spent int
}

// newTimeChange tabulates a valid profile. Faults go to c.
func newTimeChange(ctx context.Context, c *check.Checker, profile loadProfile, horizon float64, spent *int) *timeChange {
	if span := profile.Cycle() * maxCycles; span < horizon {
		profile = level(profile.Integral(0, span) / span)
	}
	t := &timeChange{cycle: min(horizon, profile.Cycle()), horizon: horizon}
	cutter := chordCutter{timeChange: t, ctx: ctx, check: c, profile: profile, spent: *spent}
	cuts := firstCuts(profile, t.cycle)
	for _, at := range cuts {
		cutter.floor += chordError / 100 * cutter.speed(at) / float64(len(cuts))
	}
	for i, to := range cuts[1:] {
		from := cuts[i] // either end may be a jump, so stay just inside
		cutter.cut(chord{from: from, to: to, speedIn: cutter.speed(math.Nextafter(from, to)), speedOut: cutter.speed(math.Nextafter(to, from))}, 0)
	}
	t.finalSpeed, t.horizonArea = cutter.speed(horizon), t.cycleArea
	if t.cycle < horizon {
		t.horizonArea = t.areaInCycles(horizon)
	}
	*spent = cutter.spent
	return t
}

func firstCuts(profile loadProfile, end float64) []float64 {
	cuts := append(slices.DeleteFunc(profile.Breakpoints(), func(at float64) bool { return at >= end }), 0, end)
	if profile.Curved() {
		for i := range firstChords {
			cuts = append(cuts, end*float64(i)/firstChords)
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

func (c *chordCutter) speed(at float64) float64 {
	speed := c.profile.At(at)
	if !(speed >= 0 && speed <= math.MaxFloat64) {
		c.check.NonNegative(fmt.Sprintf("Profile.F(%.9g)", at), speed)
		return 0
	}
	return speed
}

func (c *chordCutter) cut(whole chord, halvings int) {
	if c.check.Err() != nil || c.ctx.Err() != nil {
		return
	}
	middle := whole.from/2 + whole.to/2
	speed := c.speed(middle)
	if miss := math.Abs(speed - (whole.speedIn/2 + whole.speedOut/2)); miss > chordError*speed+c.floor && halvings < maxHalvings {
		c.cut(chord{from: whole.from, to: middle, speedIn: whole.speedIn, speedOut: speed}, halvings+1)
		c.cut(chord{from: middle, to: whole.to, speedIn: speed, speedOut: whole.speedOut}, halvings+1)
		return
	}
	c.spent++
	c.check.Limit("straight pieces to follow the profiles", float64(c.spent), maxChords)
	if area := whole.area(); area > 0 {
		whole.areaBefore = c.cycleArea
		c.chords, c.cycleArea = append(c.chords, whole), c.cycleArea+area
	}
}

// area returns the source's time at a real time.
func (t *timeChange) area(seconds float64) float64 {
	if seconds >= t.horizon {
		return t.horizonArea + (seconds-t.horizon)*t.finalSpeed
	}
	return t.areaInCycles(seconds)
}

func (t *timeChange) areaInCycles(seconds float64) float64 {
	cycles := math.Floor(seconds / t.cycle)
	area, within := cycles*t.cycleArea, seconds-cycles*t.cycle
	if i := sort.Search(len(t.chords), func(i int) bool { return t.chords[i].from > within }); i > 0 {
		part := t.chords[i-1]
		if within < part.to {
			part.speedOut = part.speedIn + (part.speedOut-part.speedIn)*((within-part.from)/(part.to-part.from))
			part.to = within
		}
		area += part.areaBefore + part.area()
	}
	return area
}

// moment is a point of a timeChange. If the speed is steady there, it stays so
// until the source's time is steadyUntil.
type moment struct{ seconds, speed, steadyUntil float64 }

// at is the inverse of area.
func (t *timeChange) at(area float64) moment {
	if area >= t.horizonArea {
		if t.finalSpeed == 0 {
			return moment{seconds: math.Inf(1)}
		}
		return moment{t.horizon + (area-t.horizonArea)/t.finalSpeed, t.finalSpeed, math.Inf(1)}
	}
	cycles := math.Floor(area / t.cycleArea)
	within := max(0, area-cycles*t.cycleArea)
	c := &t.chords[sort.Search(len(t.chords), func(i int) bool { return t.chords[i].areaBefore > within })-1]
	// A share f of the chord's time holds a share 2qf + (1-2q)f² of its area.
	share, q := min(1, (within-c.areaBefore)/c.area()), c.speedIn/(c.speedIn+c.speedOut)
	f := share / cmp.Or(q+math.Sqrt(max(0, q*q+(1-2*q)*share)), 1)
	m := moment{seconds: cycles*t.cycle + c.from + f*(c.to-c.from)}
	if c.speedIn == c.speedOut {
		m.speed, m.steadyUntil = c.speedIn, min(t.horizonArea, area+(1-share)*c.area())
	}
	return m
}

// profiledSource runs a source by the clock of a timeChange.
type profiledSource struct {
	source
	change *timeChange
	// area and moment are those of the packet that is due.
	area float64
	moment
}

func (s *profiledSource) start(r *random) float64 {
	s.area, s.moment = 0, moment{}
	return s.advance(s.source.start(r))
}

func (s *profiledSource) next(r *random) (bytes, gap float64) {
	bytes, gap = s.source.next(r)
	return bytes, s.advance(gap)
}

// advance converts a gap to real time.
func (s *profiledSource) advance(gap float64) float64 {
	if s.area += gap; s.area < s.steadyUntil { // equal gaps stay exactly equal
		s.seconds += gap / s.speed
		return gap / s.speed
	}
	before := s.seconds
	if s.moment = s.change.at(s.area); math.IsInf(s.seconds, 1) {
		return s.seconds
	}
	return max(0, s.seconds-before)
}
