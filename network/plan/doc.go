// Package plan says what to buy. Package network predicts what a given network
// does; this one searches for the routes, speeds and buffers with which every
// circuit meets a [Target] on its mean delay, a percentile of its delay and its
// loss.
//
// Put the network, the targets, the [Routing] and the prices in a [Design], and
// ask one of these:
//
//   - [Audit]: which routes do the circuits take, and which miss their targets?
//   - [Speeds]: what are the cheapest link speeds, at any size or in modules, for
//     the whole network or to survive any single cut?
//   - [Buffers]: what are the least buffers?
//   - [Headroom]: how far can traffic grow, and what fails first?
//   - [Failures]: what happens when each line is cut?
//   - [Admission]: does one more circuit fit, and if not, which link refuses?
//
// Speeds, Buffers and Admission return the changed Design, so that questions can
// be chained. Every result holds an [AuditResult], with the routed network, its
// solution and its warnings. A target that cannot be met gets an [UnmetError],
// which says which and why.
//
// The package does not choose where to build links. For one multiplexer, package
// matrixgeo sizes a buffer or a capacity directly.
//
// # Accuracy
//
// A plan is as good as the predictions of [network.Network.Solve], which is all
// that the searches know of a network. A cheap plan leaves some circuits right
// at their limits, where any error tips them over. So set [Design.Margin], read
// the warnings, and simulate [AuditResult.Network] with package sim before you
// buy. With a margin of 0.1, plans in modules for a limit on the 99% point in the
// SNDlib networks polska and germany50 met it in simulation on over 99% of their
// circuits.
//
// The searches are our own heuristics. They end at plans from which no single
// step down is possible, which need not be the cheapest of all. docs/planning.md
// describes them and gives the measurements; docs/atm.md does so for admission.
//
// # Sources
//
// Sizing links for delay and routing by the increase in delay go back to
// L. Kleinrock, Communication Nets (1964), and to the flow deviation method of
// Fratta, Gerla and Kleinrock (1973).
package plan
