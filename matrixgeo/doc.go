// Package matrixgeo says how long the queue grows, and how much is lost, when
// bursty sources share a link: whether one more video call fits, and how much
// capacity or buffer a target of 1e-9 takes. Its answers are exact for sources
// that are driven by Markov chains, and keep their digits far into the tail.
//
// # What to use
//
// Describe sources as [Traffic], with [OnOff], [Video] or [FitVideo], and put their
// [Mix] on a [Multiplexer]. That gives the queue, the loss in a finite buffer, and
// the answers to three questions: [Multiplexer.MostSources],
// [Multiplexer.LeastCapacity] and [Multiplexer.LeastBuffer]. A "cell" is any unit
// of data, and time is in any unit.
//
// The cost grows with the product of the sizes of the classes. Where that is too
// large, [Multiplexer.ApproximateLoss] and [Traffic.EquivalentCapacity] remain.
//
// For other Markov models there are [QBD], for any queue that moves one step at a
// time; [FluidQueue]; and [MAPQueue], for waiting times under correlated arrivals,
// with [FitPhaseType] to describe service by two moments.
//
// The package sees one queue in its steady state. For networks see packages
// network and qna, and for changes over time fluid and fokkerplanck. Traffic with
// heavy-tailed bursts overflows large buffers far more often than any Markov model
// with the same means.
//
// # Accuracy
//
// Tails, means and loss ratios match independent values, many of them computed to
// 50 digits, to a relative 1e-7 or better down to 1e-12 (1e-6 at a load of 0.999).
// Probabilities of 1e-30 keep their sign and at least four digits, and usually
// twelve; a result that may not says so in its Warnings. docs/matrixgeo.md has the
// methods and the measurements.
//
// # Sources
//
// The semi-Markov model is from N.-E. Rikli, "Queue Size Distribution of an ATM
// Switch with VBR Video Traffic". The fluid model is that of Anick, Mitra and
// Sondhi, the video sources those of Maglaris and of Sen and their colleagues, and
// the matrix-geometric method that of Neuts.
package matrixgeo
