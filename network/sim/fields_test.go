package sim_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

func exportedFields(t reflect.Type) (names []string) {
	for field := range t.Fields() {
		if field.IsExported() {
			names = append(names, field.Name)
		}
	}
	return names
}

// A field that the simulator has not been told about would be ignored in silence.
func TestEveryFieldIsKnown(t *testing.T) {
	for kind, c := range map[reflect.Type]struct{ simulated, irrelevant string }{
		reflect.TypeFor[network.Network](): {"Nodes Links Circuits", "Method"},
		reflect.TypeFor[network.Node]():    {"Name Switch", "Position"},
		// Weight acts through Routes. To a simulator a cell is a packet like any other.
		reflect.TypeFor[network.Link]():         {"Name From To BitRate Lines PropagationSeconds Discipline BufferPackets BufferBytes Module", "Weight ATM"},
		reflect.TypeFor[network.Circuit]():      {"Name From To Route Traffic PacketBytes Count Priority Profile", ""},
		reflect.TypeFor[network.Switch]():       {"InputSeconds OutputSeconds TransferBitRate BusBitRate PollSeconds", ""},
		reflect.TypeFor[network.Poisson]():      {"BitRate", ""},
		reflect.TypeFor[network.ConstantRate](): {"BitRate", ""},
		reflect.TypeFor[network.Renewal]():      {"GapSeconds", ""},
		reflect.TypeFor[network.OnOff]():        {"PeakBitRate MeanBitRate BurstSeconds", ""},
		reflect.TypeFor[network.MMPP]():         {"BitRates StaySeconds", ""},
		reflect.TypeFor[network.MultiLevel]():   {"BaseBitRate Groups", ""},
		reflect.TypeFor[network.MiniSources]():  {"Count BitRate OnSeconds OffSeconds", ""},
		reflect.TypeFor[network.PacketTrace]():  {"TimeSeconds PacketBytes PeriodSeconds", ""},
		reflect.TypeFor[network.FrameTrace]():   {"FrameBytes FramesPerSecond MaxPacketBytes Unpaced", ""},
	} {
		known := strings.Fields(c.simulated + " " + c.irrelevant)
		for _, name := range exportedFields(kind) {
			if !slices.Contains(known, name) {
				t.Errorf("%v.%s is new: simulate it, or see that it makes no difference, and list it here", kind, name)
			}
		}
	}
}

// Whatever the formulas report, the simulator reports under the same name.
func TestResultsMirrorTheFormulas(t *testing.T) {
	// An overload that the formulas flag is an error here.
	exempt := []string{"CircuitResult.Overloaded", "SwitchResult.Overloaded", "TransientResult.Stiff"}
	var compare func(theirs, ours reflect.Type)
	compare = func(theirs, ours reflect.Type) {
		if theirs.Kind() == reflect.Slice && ours.Kind() == reflect.Slice {
			compare(theirs.Elem(), ours.Elem())
		}
		if theirs.Kind() != reflect.Struct {
			return
		}
		for _, name := range exportedFields(theirs) {
			field, _ := theirs.FieldByName(name)
			if twin, found := ours.FieldByName(name); found {
				compare(field.Type, twin.Type)
			} else if !slices.Contains(exempt, theirs.Name()+"."+name) {
				t.Errorf("%v has no %s", ours, name)
			}
		}
	}
	compare(reflect.TypeFor[network.Result](), reflect.TypeFor[sim.Result]())
	compare(reflect.TypeFor[network.TransientResult](), reflect.TypeFor[sim.TransientResult]())
}
