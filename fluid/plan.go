package fluid

import (
	"context"
	"math"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Work is counted in multiply-adds, of which a processor does 1e9 to 3e9 a second.
const (
	trivialWork    = 5e6 // below which a finer step costs nothing noticeable
	easyWork       = 1e9 // up to which the usual step is kept
	affordableWork = 6e9 // past which the default gives way to the fluid equations
	maxWork        = 2e11
	maxStepWork    = 1e8 // in one step, which cannot be cancelled
	maxCalendar    = 2e7 // steps x visits, over all nodes
	stepOverhead   = 400
)

// effort counts the work done, and notices cancellation and excess.
type effort struct {
	ctx                  context.Context
	done, checked, limit float64
	err                  error
}

func (e *effort) spend(work int) {
	if e.done += float64(work); e.done-e.checked > 1e5 && e.err == nil {
		e.checked, e.err = e.done, e.ctx.Err()
		if e.done > e.limit {
			e.err = tooLarge("arithmetic operations", e.done, e.limit)
		}
	}
}

func tooLarge(what string, size, limit float64) error {
	c := check.New(pkg)
	c.Limit(what, size, limit)
	return c.Err()
}

// covers reports whether a method can solve the station.
func (s *station) covers(m Method) bool {
	switch m {
	case Uniformization:
		return s.arrivalSCV == 1 && s.levels == 1 && s.exponential()
	case Lattice:
		return s.arrivalSCV == 1 && s.servers == 1 && (s.levels == 1 || s.demand.peakDepth < s.room())
	}
	return true
}

func (s *station) bestMethod() Method {
	for _, m := range []Method{Uniformization, Lattice} {
		if s.covers(m) {
			return m
		}
	}
	return SharmaTipper
}

// chooseMethods gives each station the method asked for, or else its best.
func (l *layout) chooseMethods() error {
	for _, s := range l.stations {
		if s.method = l.Method; s.method == DefaultMethod {
			s.method = s.bestMethod()
		}
		if !s.covers(s.method) {
			c := check.New(pkg)
			c.At("Nodes", s.index, s.Name)
			c.Fail("Method", strconv.Quote(string(s.method)), "one that covers this node, such as "+strconv.Quote(string(s.bestMethod())))
			return c.Err()
		}
	}
	return nil
}

// chooseSteps sets the stations' steps: finer than usual if that costs next to
// nothing, and coarser if the usual ones would take long. It returns the work
// at which to give up, and a warning if the steps are too coarse for 1%.
func (l *layout) chooseSteps() (limit float64, warnings []teletraffic.Warning, err error) {
	type choice struct{ fineness, budget float64 }
	choices := []choice{{4, trivialWork}, {2, trivialWork}, {1, easyWork}, {0.5, affordableWork}, {0.25, affordableWork}}
	limit = 2 * affordableWork
	if !l.automatic() {
		choices, limit = append(choices[:4], choice{0.5, maxWork}), 2*maxWork
	}
	for _, c := range choices {
		if err = l.trySteps(c.fineness, c.budget); err != nil {
			continue
		}
		if c.fineness < 0.5 {
			warnings = append(warnings, teletraffic.Warning{
				Kind: teletraffic.WarnFallback, Message: "to save time the step is coarse, which may add errors of a few percent",
			})
		}
		break
	}
	if l.Step > 0 {
		warnings = l.coarseStepWarnings()
	}
	return limit, warnings, err
}

func (l *layout) coarseStepWarnings() (warnings []teletraffic.Warning) {
	for _, s := range l.stations {
		if l.Step > 0.501*s.demand.mean {
			warnings = append(warnings, teletraffic.Warning{
				Kind: teletraffic.WarnWeakMethod, Place: s.place(), Message: "Step is more than half a mean service time",
			})
		}
	}
	return warnings
}

// trySteps sets the steps, and returns an error if they would cost too much.
func (l *layout) trySteps(fineness, budget float64) error {
	var work, calendar float64
	faithful := l.longestFaithfulStep()
	c := check.New(pkg)
	for _, s := range l.stations {
		if s.step = l.Step; s.step == 0 {
			s.step = s.usualStep(fineness, l.horizon, faithful)
		}
		steps, each := l.horizon/s.step+2, s.stepWork()
		c.Limit("arithmetic operations in a step", each, maxStepWork)
		if work += steps * each; s.method == Lattice {
			work += s.backlog() * each / 4 // a convolution for each customer
		}
		calendar += steps * float64(len(s.visits))
	}
	c.Limit("time steps, summed over the flows at each node", calendar, maxCalendar)
	c.Limit("arithmetic operations", work, budget)
	return c.Err()
}

// usualStep returns a step that, at fineness 1, errs by about 0.1%.
func (s *station) usualStep(fineness, horizon, faithful float64) float64 {
	perService := 8.0 // rounding a service time to the lattice adds variance
	if s.method != Lattice || s.fixed() && s.backlog() == 0 && s.BufferCustomers == 0 {
		perService = 4
	}
	step := min(s.demand.mean/perService, horizon/100, faithful/4) / fineness
	step = min(step, 2*s.servers/s.demand.peakRate)
	whole := s.demand.mean // keep a fixed service time on the lattice
	if s.method != Lattice {
		whole = horizon / (defaultTimes - 1) // or else the reporting times
	}
	return whole / math.Ceil(whole/step*(1-1e-9))
}

// stepWork estimates the work of one step.
func (s *station) stepWork() float64 {
	visits, depth := float64(len(s.visits)), s.demand.meanDepth
	if s.BufferCustomers > 0 {
		depth = min(depth, float64(s.BufferCustomers)*s.demand.mean/s.servers)
	}
	overhead, customers := stepOverhead*(1+visits/4), depth*s.servers/s.demand.mean
	arrivals := s.demand.peakRate * s.step
	switch s.method {
	case SharmaTipper:
		return overhead * 30 * float64(s.levels)
	case Uniformization:
		events := arrivals + s.servers*s.step/s.demand.mean
		return overhead + (12+2.5*events)*(customers+s.servers+10)*4*(1+visits)
	}
	terms, cells := 7+2*arrivals, depth/s.step
	var length, atoms float64 // of the service times on the lattice: all cells, and those in use
	for _, law := range s.laws {
		own := law.InverseSurvival(serviceTail)/s.step + 2
		values, _ := law.Atoms()
		length = max(length, own)
		if atoms += own; len(values) > 0 {
			atoms += min(0, 2*float64(len(values))-own)
		}
	}
	overhead += length * (visits + terms)
	atoms = min(atoms, length)
	kernel := min(math.Pow(atoms, 3)*terms, max(1.5*length, terms*s.demand.mean/s.step))
	if s.fixed() {
		kernel = terms
	}
	if len(s.laws) > 1 {
		overhead += terms * atoms * 2 * length
	}
	switch {
	case s.levels > 1:
		return 2 * float64(s.levels) * (overhead + (cells+length)*(kernel+atoms+3))
	case s.BufferCustomers > 0 && s.onLattice():
		return overhead + cells*(8*terms+visits)
	case s.BufferCustomers > 0:
		return overhead + (customers+terms)*(length+20)*(2*terms+6)
	}
	return overhead + (cells+length)*(kernel+atoms+visits+3)
}

// onLattice reports whether every service takes the same whole number of steps.
func (s *station) onLattice() bool {
	cells := inSteps(s.demand.mean, s.step)
	return s.fixed() && cells >= 1 && cells == math.Floor(cells)
}

// inSteps returns span/step, as a whole number if only rounding keeps it from one.
func inSteps(span, step float64) float64 {
	steps := span / step
	if whole := math.Round(steps); whole > 0 && math.Abs(steps-whole) < 1e-9+1e-14*whole {
		return whole
	}
	return steps
}
