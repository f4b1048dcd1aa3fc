// Package qna predicts waiting in open networks of queues: how long jobs,
// patients, calls or packets wait at each node, and how long they take from end
// to end.
//
// Describe the nodes of a [Network], each with its servers and service time,
// and how customers move: at random, by [Arc] or by matrix, or along the fixed
// route of a [Flow]. Arrivals may be regular, Poisson, irregular or in [Bursts].
// The [Result] has each node's load, and the mean, variance and percentiles of
// the time at each node and along each route. Any consistent units will do. An
// overloaded node is an error unless [Network.AllowOverload] is set.
//
// For work by hand there are [SingleQueue], [Merge], [Split] and [Departures],
// and [ErlangB] and [ErlangC] with their inverses.
//
// # When to choose it
//
// Choose qna when queues are first come, first served, waiting room is ample,
// and means and SCVs are about all that you know. It has no priorities, finite
// buffers, closed populations or transients. It draws each service time afresh;
// for packets that keep their length from link to link see packages network and
// tandem. For the far tail of one queue see packages matrixgeo and fluid.
//
// # Accuracy
//
// Loads are exact, and so are mean waits where [Result.Exact] says so.
// Otherwise, against simulations of 23 small networks, the default method's
// mean wait at a node errs by 3% at the median and 16% at the 90th percentile,
// where Whitt's errs by 13% and 42%. The mean time in the network errs by 2% at
// the median. Single nodes can be far worse; read [Result.Warnings], and
// docs/qna.md in the repository.
//
// # Sources
//
// The decomposition, and the formulas for one node, are those of W. Whitt's
// Queueing Network Analyzer (1983) and his approximations for the GI/G/m queue
// (1993). The default method carries indices of dispersion as W. Whitt and
// W. You do (2022); how it reads them, and how it treats feedback and fixed
// routes, are this library's own heuristics.
package qna
