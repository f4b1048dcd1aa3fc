package teletraffic

// Warning marks a part of a result that deserves less trust than the rest.
type Warning struct {
	// Kind is the class of the warning, for programs to act on.
	Kind WarningKind
	// Place names the part of the model concerned, such as `Links[3] "A-B"`.
	// It is empty if the warning concerns the whole.
	Place string
	// Message says what is the matter. Its wording may change.
	Message string
}

// String returns the place and the message on one line.
func (w Warning) String() string {
	if w.Place == "" {
		return w.Message
	}
	return w.Place + ": " + w.Message
}

// WarningKind classes a [Warning]. More kinds may be added.
type WarningKind string

const (
	// WarnOverload marks a part that is offered as much as it can serve, or more.
	WarnOverload WarningKind = "overload"
	// WarnWeakMethod marks input on which the method is known to err by much
	// more than usual, or has not been measured.
	WarnWeakMethod WarningKind = "weak-method"
	// WarnFallback marks an answer from a cheaper method than the usual one,
	// which would have taken too much time or memory.
	WarnFallback WarningKind = "fallback"
	// WarnIgnored marks a part of the model that the method leaves out.
	WarnIgnored WarningKind = "ignored"
	// WarnShortSample marks an answer that rests on too little data: a trace
	// or a simulation that is short for the queue that it describes.
	WarnShortSample WarningKind = "short-sample"
)
