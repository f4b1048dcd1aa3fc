// Package teletraffic holds the few words that the library's packages share:
// [Model], [Dist], [Distribution], [Warning] and the errors.
//
// The library predicts delay, jitter and loss from queueing theory, in a
// fraction of the time that a simulation takes. For links and circuits start
// at package network. The packages fluid, fokkerplanck, matrixgeo, polling,
// qna and tandem each offer one technique in its own field's terms.
//
// # Models and results
//
// A model is a plain struct with the methods Validate and Solve. Solve
// validates first. It neither changes nor keeps its input, may be called from
// many goroutines at once, gives the same answer at any GOMAXPROCS, and
// returns the context's error soon after a cancellation. A model whose work
// can be long has a Progress field. A one-line formula is a plain function.
//
// Write struct literals with field names: structs gain fields over time.
//
// A field left at zero takes its default, and the default Method is the most
// accurate that we have. Published methods are there under their authors'
// names. Where zero is itself a value, as for the variability of a service
// time, the quantity travels in a [Dist], whose zero value is an error.
//
// A result names the Method that produced it, says whether that is Exact for
// the model given, and carries Warnings where the method is known to be weak.
// Read them before spending money.
//
// # Units
//
// The technique packages take any consistent units. In package network rates
// are bit/s, sizes are bytes and times are seconds, and each field's name says
// which. A wait excludes the customer's own service; a sojourn or a delay
// includes it. A load is offered work over capacity. SCV is the squared
// coefficient of variation, the variance over the squared mean.
//
// # Errors
//
// No input makes a solver panic, hang, or return NaN, a negative time or a
// probability outside [0, 1]. Failures match one of [ErrInvalid],
// [ErrUnstable], [ErrNoConvergence] and [ErrTooLarge] under [errors.Is], and
// [errors.As] gives the details.
//
// A network or polling system that is overloaded only in part is no error: the
// overloaded parts are flagged and warned of, their waits are +Inf, and the
// rest is solved with the traffic that gets through. Such a result still
// encodes as JSON, where an infinity is the string "+Inf". Package qna treats
// any overloaded node as [ErrUnstable] unless the network's AllowOverload is
// set, and package tandem's Network always does.
package teletraffic
