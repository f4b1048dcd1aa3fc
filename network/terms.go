package network

import (
	"errors"
	"strings"

	"github.com/teletraffic/teletraffic"
)

// Packages fluid and fokkerplanck speak of nodes, customers and flows. A
// planner who called this package should hear of links, packets and circuits.
var networkWords = strings.NewReplacer(
	"Rate.", "Profile.", "Service (its own or its node's)", "PacketBytes", "this package's Method", "package fluid's Method",
	"Service is", "a packet's length is", "service that is", "lengths that are", "service time", "sending time",
	"BufferCustomers", "buffer limit",
	"node", "link", "customer", "packet", "flows", "circuits", "server", "line",
)

// networkPlace renames the list in a place, and leaves the element's name alone.
func networkPlace(place string) string {
	for _, names := range [][2]string{{"Nodes[", "Links["}, {"Flows[", "Circuits["}} {
		if rest, found := strings.CutPrefix(place, names[0]); found {
			return names[1] + rest
		}
	}
	return place
}

// inNetworkTerms rewords an error, which may be nil, from a model whose queues
// and flows are numbered as the network's links and circuits.
func inNetworkTerms(err error) error {
	if e, ok := errors.AsType[*teletraffic.InvalidError](err); ok {
		return &teletraffic.InvalidError{
			Package: packageName, Place: networkPlace(e.Place),
			Field: networkWords.Replace(e.Field), Got: e.Got, Want: networkWords.Replace(e.Want),
		}
	}
	if e, ok := errors.AsType[*teletraffic.TooLargeError](err); ok {
		return &teletraffic.TooLargeError{Package: packageName, What: networkWords.Replace(e.What), Size: e.Size, Limit: e.Limit}
	}
	return err
}

// warningsInNetworkTerms is inNetworkTerms for warnings, which it changes in place.
func warningsInNetworkTerms(warnings []teletraffic.Warning) []teletraffic.Warning {
	for i, w := range warnings {
		warnings[i].Place, warnings[i].Message = networkPlace(w.Place), networkWords.Replace(w.Message)
	}
	return warnings
}
