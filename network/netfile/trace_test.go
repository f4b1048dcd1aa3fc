package netfile

import (
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

var secondsAndBytes = TraceOptions{SecondsPerUnit: 1, BytesPerUnit: 1, FramesPerSecond: 25}

func TestPacketTraces(t *testing.T) {
	want := network.PacketTrace{TimeSeconds: []float64{0.0015, 0.004, 1.25}, PacketBytes: []float64{1090, 64, 174}}
	const bellcore = "    0.001500  1090 \n    0.004000    64 \n    1.250000   174 \n"
	cases := map[string]TraceOptions{
		bellcore:                     secondsAndBytes,
		"1.5 8720\n4 512\n1250 1392": {SecondsPerUnit: 1e-3, BytesPerUnit: 0.125},
		"Lab trace\n# time [ms] bytes\n1.5 1090\n4 64\n1250 174\n":                                                     {},
		"Length (bits);Time (s)\n8720;0,0015\n512;0,004\n1392;1,25":                                                    secondsAndBytes,
		"1,0.0015,1090\n2,0.004,64\n3,1.25,174\n":                                                                      secondsAndBytes,
		"0.0015 80 1090\n0.004 22 64\n1.25 80 174\n":                                                                   {SecondsPerUnit: 1, BytesPerUnit: 1, SizeColumn: 3},
		"No.,Time,Source,Protocol,Length,Info\n1,0.0015,a,TCP,1090,\"x, y\"\n2,0.004,b,TCP,64,z\n3,1.25,a,UDP,174,z\n": secondsAndBytes,
	}
	for _, save := range textSavings {
		cases[save(bellcore)] = secondsAndBytes
	}
	for text, options := range cases {
		got, _, err := ReadPacketTrace(strings.NewReader(text), options)
		equal(t, text, []any{got, err}, []any{want, nil})
	}
	for _, c := range [][2]string{
		{"0 64\n2 64\n1 64\n", `line 3: the time "1" is before`},
		{"0 64\n1 0\n", "line 2: the packet's length is 0"},
		{"0 64\n1 64\n2", "line 3: the row has 1 cells"},
		{"time,size\nNaN,64\n1,64\n2,64\n", `line 2: "time" is "NaN"`},
		{"time,size\n0,64\n#N/A,64\n2,64\n", `line 3: "time" is "#N/A"`},
		{"0.1 80 1090\n0.4 22 64\n", "set the option SizeColumn"},
		{"0 64\n", "cannot be used"},
		{"time,size\n", "no row of numbers"},
	} {
		_, _, err := ReadPacketTrace(strings.NewReader(c[0]), secondsAndBytes)
		refused(t, err, teletraffic.ErrInvalid, c[1])
	}
	_, _, err := ReadPacketTrace(strings.NewReader(bellcore), TraceOptions{BytesPerUnit: 1})
	refused(t, err, teletraffic.ErrInvalid, "set the option SecondsPerUnit")
}

func TestFrameTraces(t *testing.T) {
	for _, text := range []string{
		"536\n152\n0\n1664",
		"\"t\",\"x\"\n\"1\",536\n\"2\",152\n\"3\",0\n\"4\",1664\n",
		"536\t98.190\n152\t48.856\n0\t50.402\n1664\t47.100\n",
		"0\t0.0\tI\t536\t98.1\r\n3\t100.0\tP\t152\t48.8\r\n1\t33.3\tB\t0\t50.4\r\n2\t66.7\tB\t1664\t47.1\r\n",
		"frame;psnr;size\n1;40;536\n2;38;152\n3;41;0\n4;39;1.664,0\n",
	} {
		got, _, err := ReadFrameTrace(strings.NewReader(text), TraceOptions{BytesPerUnit: 0.125, FramesPerSecond: 30})
		equal(t, text, []any{got, err}, []any{network.FrameTrace{FrameBytes: []float64{67, 19, 0, 208}, FramesPerSecond: 30}, nil})
	}
	for _, c := range []struct {
		text    string
		options TraceOptions
		cause   string
	}{
		{"5\n3\n", TraceOptions{BytesPerUnit: 1}, "set the option FramesPerSecond"},
		{"5\n3\n", TraceOptions{FramesPerSecond: 25}, "set the option BytesPerUnit"},
		{"5\n3\n", TraceOptions{SizeColumn: -1}, "SizeColumn is -1"},
		{"5\n3\n", TraceOptions{FramesPerSecond: 25, SizeColumn: 2}, "there is no column 2"},
		{"t,x\n1,\n2,\n3,\n", secondsAndBytes, "set the option SizeColumn"},
		{"536,5\n152,7\n300,2\n", secondsAndBytes, "set the option SizeColumn"},
		{"1.664\n152\n", secondsAndBytes, "set the option DecimalMark"},
		{"5\n-3\n", secondsAndBytes, `line 2: column 1 is "-3"`},
	} {
		_, _, err := ReadFrameTrace(strings.NewReader(c.text), c.options)
		refused(t, err, teletraffic.ErrInvalid, c.cause)
	}
}
