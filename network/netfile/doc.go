// Package netfile reads networks, traffic and traces from the files that
// planners have, and writes networks and results.
//
// [Read] takes a network in this package's own JSON, which holds all that a
// [network.Network] can, or in SNDlib's native or XML format, GraphML or GML as
// the Internet Topology Zoo has them, a table of links, or the topology of a
// flat OMNeT++ NED file. [ReadMatrices] takes traffic: SNDlib demands, a table,
// or an archive of either, and [File.WithTraffic] puts it on a network.
// [ReadPacketTrace] and [ReadFrameTrace] take measured traffic from text; package
// capture takes it from pcap and pcapng files.
//
// Readers tell formats by their content, not by a file's name, and undo gzip.
// They accept files as people and spreadsheets save them: with a byte-order
// mark, in UTF-16 or a Windows code page, with any line ending, and for tables
// with semicolons and decimal commas, tabs, a title and empty rows.
//
// Most files leave out something that matters, such as a unit, a speed or the
// length of packets. No reader fills such a gap silently: it takes the answer
// from [Options], or returns an [Assumption], or stops with an [Error] that
// names the line, the cause and the option to set.
//
// Time and memory grow in proportion to the size of a file, up to the limits
// [MaxFileBytes], [MaxItems] and [MaxDepth]. The file docs/formats.md describes
// every format.
//
// # Sources and evidence
//
// SNDlib's formats are those of Orlowski, Wessäly, Pióro and Tomaszewski, and the
// Topology Zoo is that of Knight, Nguyen, Falkner, Bowden and Roughan. The readers
// are checked against the counts of published files from both, and each has a fuzz
// target. A network that is built in Go needs nothing from this package.
package netfile
