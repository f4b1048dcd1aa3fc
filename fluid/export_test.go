package fluid

// KnownPeak lets the tests' simulator thin its arrivals.
var KnownPeak = Rate.knownPeak
