package teletraffic

import (
	"errors"
	"fmt"
)

// The classes of failure, for [errors.Is].
var (
	// ErrInvalid matches bad input; see [InvalidError].
	ErrInvalid = errors.New("invalid input")
	// ErrUnstable matches a model with no steady state; see [UnstableError].
	ErrUnstable = errors.New("no steady state")
	// ErrNoConvergence matches an iteration that did not settle; see
	// [NoConvergenceError].
	ErrNoConvergence = errors.New("no convergence")
	// ErrTooLarge matches a model past a documented limit; see [TooLargeError].
	ErrTooLarge = errors.New("too large")
)

// InvalidError reports a field whose value is not allowed.
type InvalidError struct {
	_       [0]func()
	Package string // the package that refused it
	Place   string // the part of the model, such as `Links[3] "A-B"`; may be empty
	Field   string // the field or argument
	Got     string // its value
	Want    string // what is allowed
}

// Error names the field, its value and what is allowed.
func (e *InvalidError) Error() string {
	return fmt.Sprintf("%s%s is %s, want %s", prefix(e.Package, e.Place), e.Field, e.Got, e.Want)
}

// Unwrap returns [ErrInvalid].
func (e *InvalidError) Unwrap() error { return ErrInvalid }

// UnstableError reports a queue that grows without bound.
type UnstableError struct {
	_       [0]func()
	Package string  // the package that found it
	Place   string  // the queue; may be empty if the model has only one
	Load    float64 // offered work over capacity
}

// Error names the queue and its load.
func (e *UnstableError) Error() string {
	return fmt.Sprintf("%sno steady state at load %.6g", prefix(e.Package, e.Place), e.Load)
}

// Unwrap returns [ErrUnstable].
func (e *UnstableError) Unwrap() error { return ErrUnstable }

// NoConvergenceError reports an iteration that reached its cap.
type NoConvergenceError struct {
	_          [0]func()
	Package    string // the package that gave up
	What       string // the quantity sought
	Iterations int    // how many were tried
}

// Error names what did not settle.
func (e *NoConvergenceError) Error() string {
	return fmt.Sprintf("%s%s did not settle in %d iterations", prefix(e.Package, ""), e.What, e.Iterations)
}

// Unwrap returns [ErrNoConvergence].
func (e *NoConvergenceError) Unwrap() error { return ErrNoConvergence }

// TooLargeError reports a model that was refused before its memory or time
// was spent.
type TooLargeError struct {
	_       [0]func()
	Package string  // the package that refused it
	What    string  // what was counted, such as "phases"
	Size    float64 // how many the model asks for
	Limit   float64 // how many are allowed
}

// Error gives the size asked for and the limit.
func (e *TooLargeError) Error() string {
	return fmt.Sprintf("%stoo large: %.10g %s, limit %.10g", prefix(e.Package, ""), e.Size, e.What, e.Limit)
}

// Unwrap returns [ErrTooLarge].
func (e *TooLargeError) Unwrap() error { return ErrTooLarge }

func prefix(pkg, place string) string {
	if place == "" {
		return pkg + ": "
	}
	return pkg + ": " + place + ": "
}
