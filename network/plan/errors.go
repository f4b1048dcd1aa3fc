package plan

import (
	"errors"
	"fmt"

	"github.com/teletraffic/teletraffic/internal/check"
)

// ErrUnmet matches a target that cannot be met; see [UnmetError].
var ErrUnmet = errors.New("target cannot be met")

// UnmetError reports a target that nothing within the question's reach can meet.
type UnmetError struct {
	// Miss names the circuit and the limit, and how near it can come.
	Miss Miss
	// Cause is the class of the reason, for programs to act on.
	Cause Cause
	// CutSpan is the index of the span after whose failure the target is missed,
	// or -1 if it is missed in the whole network.
	CutSpan int

	link, cut string // names
}

// Cause classes an [UnmetError]. More may be added.
type Cause string

const (
	// Propagation means that the route is too long for the limit on delay.
	Propagation Cause = "propagation"
	// Bottleneck means that a link or switch is too slow, and that the question
	// cannot make it faster, or cannot make it fast enough.
	Bottleneck Cause = "bottleneck"
	// Conflict means that no buffers were found that are long enough for the
	// limits on loss and short enough for those on delay.
	Conflict Cause = "conflict"
)

// Error says which target cannot be met, and why.
func (e *UnmetError) Error() string {
	when := ""
	if e.CutSpan >= 0 {
		when = "with " + check.Place("Spans", e.CutSpan, e.cut) + " cut, "
	}
	link := check.Place("Links", e.Miss.Link, e.link)
	if e.Miss.Switch != "" {
		link = fmt.Sprintf("the switch %q before %s", e.Miss.Switch, link)
	}
	why := fmt.Sprintf("the bottleneck is at %s, and this plan cannot ease it further", link)
	switch e.Cause {
	case Propagation:
		why = "on its route, propagation alone takes that long"
	case Conflict:
		why = fmt.Sprintf("no shorter buffers were found that meet the limits on loss; the longest hop is %s", link)
	}
	return fmt.Sprintf("%s: %v: %s%v: %s", packageName, ErrUnmet, when, e.Miss, why)
}

// Unwrap returns [ErrUnmet].
func (e *UnmetError) Unwrap() error { return ErrUnmet }

func (p *problem) unmet(l *layout, miss Miss, cause Cause) error {
	e := &UnmetError{Miss: miss, Cause: cause, CutSpan: -1, link: p.Network.Links[miss.Link].Label()}
	if len(l.cuts) > 0 {
		e.CutSpan, e.cut = l.cuts[0], p.spanName(l.cuts[0])
	}
	return e
}
