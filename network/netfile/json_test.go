package netfile

import (
	"bytes"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
)

// TestVersion1 holds the format still: testdata/version1.json must never change.
func TestVersion1(t *testing.T) {
	trunk := network.Link{
		Name: "trunk", From: "Zürich", To: "Bern", BitRate: 155e6, PropagationSeconds: 0.0005,
		Discipline: network.Priority, BufferPackets: 100, BufferBytes: 65536, Weight: 2.5,
	}
	route, trickle, short := []string{"trunk"}, network.Poisson{BitRate: 1000}, teletraffic.Constant(100)
	f := mustRead(t, fixture(t, "version1.json"), Options{})
	equal(t, "network", f.Network, network.Network{
		Method: network.Kleinrock,
		Nodes: []network.Node{
			{Name: "Zürich", Position: &network.Position{Latitude: 47.37, Longitude: 8.54}},
			{Name: "Bern", Switch: &network.Switch{InputSeconds: 50e-6, OutputSeconds: 40e-6, TransferBitRate: 2e9, BusBitRate: 1e9, PollSeconds: 100e-9}},
		},
		Links: []network.Link{
			trunk, trunk.Reverse(),
			{From: "Zürich", To: "Bern", BitRate: 4.1e6, PropagationSeconds: 0.002, Lines: 4, Module: "card 1"},
			{Name: "cells", From: "Bern", To: "Zürich", BitRate: 34e6, ATM: true, BufferPackets: 500},
		},
		Circuits: []network.Circuit{
			{Name: "web", From: "Zürich", To: "Bern", Traffic: network.Poisson{BitRate: 4.1e6}, PacketBytes: teletraffic.Table([]float64{64, 1500}, []float64{3, 1}), Priority: 1},
			{Route: []string{"trunk reverse"}, Traffic: network.ConstantRate{BitRate: 64e3}, PacketBytes: teletraffic.Constant(200), Count: 30},
			{Route: route, Traffic: network.Renewal{GapSeconds: teletraffic.Moments(0.01, 4)}, PacketBytes: teletraffic.Exponential(500)},
			{Route: route, Traffic: network.OnOff{PeakBitRate: 8e6, MeanBitRate: 3e6, BurstSeconds: 0.1}, PacketBytes: teletraffic.Uniform(64, 1500)},
			{Route: route, Traffic: network.MMPP{BitRates: [2]float64{1e6, 5e6}, StaySeconds: [2]float64{1, 0.25}}, PacketBytes: teletraffic.Gamma(700, 0.5)},
			{Route: route, Traffic: network.PacketTrace{TimeSeconds: []float64{0, 0.25, 0.5}, PacketBytes: []float64{64, 1500, 576}, PeriodSeconds: 1}},
			{Route: route, Traffic: network.FrameTrace{FrameBytes: []float64{9000, 0, 1200}, FramesPerSecond: 25, MaxPacketBytes: 1400, Unpaced: true}},
			{
				Route: []string{"cells"}, PacketBytes: teletraffic.Constant(53), Profile: fluid.Sinusoid{Mean: 1, Amplitude: 0.5, Period: 86400, Phase: 1.5},
				Traffic: network.MultiLevel{BaseBitRate: 1e6, Groups: []network.MiniSources{{Count: 20, BitRate: 200e3, OnSeconds: 0.3, OffSeconds: 1.2}}},
			},
			{Route: route, Traffic: network.Renewal{GapSeconds: teletraffic.Poisson(50)}, PacketBytes: short, Profile: fluid.Constant(2)},
			{Route: route, Traffic: trickle, PacketBytes: short, Profile: fluid.Steps{Times: []float64{0, 60}, Values: []float64{1, 3}}},
			{Route: route, Traffic: trickle, PacketBytes: short, Profile: fluid.Linear{Times: []float64{0, 10}, Values: []float64{0, 2}}},
		},
	})
	equal(t, "span", f.Spans[0], Span{Name: "trunk", Links: []int{0, 1}, InstalledBitRate: 155e6, SetupCost: 30, Modules: []Module{{BitRate: 622e6, Cost: 300}}})
	if err := f.Network.Validate(); err != nil {
		t.Error(err)
	}
}

// TestFormatHoldsEverything fails when package network gains something that the
// format cannot hold.
func TestFormatHoldsEverything(t *testing.T) {
	seen := make(map[reflect.Type]bool)
	var visit func(path string, typ reflect.Type)
	visit = func(path string, typ reflect.Type) {
		if seen[typ] || typ == distType || typ == profileType || typ == progressType {
			return
		}
		switch seen[typ] = true; typ.Kind() {
		case reflect.Float64, reflect.Int, reflect.Int64, reflect.Bool:
		case reflect.String:
			if typ.PkgPath() != "" {
				equal(t, "the constants of "+path+" in schema.go", slices.Sorted(maps.Values(enumerations[typ])), constants(t, typ))
			}
		case reflect.Pointer, reflect.Slice, reflect.Array:
			visit(path, typ.Elem())
		case reflect.Struct:
			for f := range typ.Fields() {
				if f.IsExported() {
					visit(path+"."+f.Name, f.Type)
				} else if f.Name != "_" {
					t.Errorf("%s.%s is not exported, so a file cannot hold it", path, f.Name)
				}
			}
		case reflect.Interface:
			var listed []string
			for _, variant := range variants[typ] {
				listed = append(listed, variant.Name())
				if _, clash := variant.FieldByName("Type"); clash {
					t.Errorf(`%s has a field Type, but the key "type" is taken`, variant)
				}
				visit(path+"."+variant.Name(), variant)
			}
			equal(t, "the variants of "+path+" in schema.go", slices.Sorted(slices.Values(listed)), implementers(t, typ))
		default:
			t.Errorf("%s is a %s, which decode and encode must learn", path, typ)
		}
	}
	visit("Network", reflect.TypeFor[network.Network]())

	for _, pair := range [][2]reflect.Type{{reflect.TypeFor[document](), reflect.TypeFor[network.Network]()}, {reflect.TypeFor[documentLink](), reflect.TypeFor[network.Link]()}} {
		for own := range pair[0].Fields() {
			if _, hidden := pair[1].FieldByName(own.Name); hidden && own.Name != "Links" {
				t.Errorf("%s.%s hides a field of %s", pair[0], own.Name, pair[1])
			}
		}
	}
}

// TestEveryKeyIsFrozen fails when package network gains a field. Its key is a
// promise for good: check that it reads well, describe it in docs/formats.md, and
// use it in a further sample, testdata/version1-NAME.json.
func TestEveryKeyIsFrozen(t *testing.T) {
	used := make(map[string]bool)
	var walk func(v reflect.Value)
	walk = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer, reflect.Interface:
			walk(v.Elem())
		case reflect.Slice:
			for i := range v.Len() {
				walk(v.Index(i))
			}
		case reflect.Struct:
			for _, f := range fieldsOf(v.Type()) {
				name := v.Type().Name() + "." + f.key
				used[name] = used[name] || !isEmpty(v.FieldByIndex(f.index))
				walk(v.FieldByIndex(f.index))
			}
		}
	}
	for _, kind := range variants[reflect.TypeFor[network.Traffic]()] {
		walk(reflect.Zero(kind))
	}
	samples, _ := filepath.Glob("testdata/version1*.json")
	for _, path := range samples {
		walk(reflect.ValueOf(mustRead(t, fixture(t, filepath.Base(path)), Options{}).Network))
	}
	manual := fixture(t, manualPath)
	for name, isUsed := range used {
		if _, key, _ := strings.Cut(name, "."); !isUsed || !strings.Contains(manual, "`"+key+"`") {
			t.Errorf("want %s both in a frozen sample and in the manual", name)
		}
	}
}

const manualPath = "../../../docs/formats.md"

func TestTheManualsSample(t *testing.T) {
	sample := strings.Split(fixture(t, manualPath), "```")[1]
	equal(t, "fault", mustRead(t, strings.TrimPrefix(sample, "json"), Options{}).Network.Validate(), nil)
}

// inspectNetwork visits package network's source, as reflection can list neither
// constants nor the types that satisfy an interface.
func inspectNetwork(t *testing.T, visit func(ast.Node)) {
	paths, _ := filepath.Glob("../*.go")
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			visit(node)
		}
	}
}

func implementers(t *testing.T, iface reflect.Type) []string {
	methods := make(map[string]int)
	inspectNetwork(t, func(node ast.Node) {
		if f, ok := node.(*ast.FuncDecl); ok && f.Recv != nil {
			receiver, _ := f.Recv.List[0].Type.(*ast.Ident)
			if _, wanted := iface.MethodByName(f.Name.Name); wanted && receiver != nil && receiver.IsExported() {
				methods[receiver.Name]++
			}
		}
	})
	maps.DeleteFunc(methods, func(_ string, n int) bool { return n < iface.NumMethod() })
	return slices.Sorted(maps.Keys(methods))
}

func constants(t *testing.T, typ reflect.Type) (values []string) {
	inspectNetwork(t, func(node ast.Node) {
		if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 && spec.Type != nil && types.ExprString(spec.Type) == typ.Name() {
			values = append(values, strings.Trim(types.ExprString(spec.Values[0]), `"`))
		}
	})
	slices.Sort(values)
	return values
}

var anyNumber = rapid.OneOf(rapid.Float64Range(-1e300, 1e300), rapid.SampledFrom([]float64{0, 155e6, 0.002, 1500, 4.1e6, 0.1 + 0.2}))

func anyDist(t *rapid.T) teletraffic.Dist {
	x, y := rapid.Float64Range(1e-3, 1e4).Draw(t, "x"), rapid.Float64Range(1e-3, 10).Draw(t, "y")
	return rapid.SampledFrom([]teletraffic.Dist{
		{}, teletraffic.Constant(x), teletraffic.Exponential(x), teletraffic.Poisson(0), teletraffic.Gamma(x, y), teletraffic.Moments(x, y),
		teletraffic.Uniform(x, x+y), teletraffic.Table([]float64{x, x + y}, []float64{y, 1}),
	}).Draw(t, "dist")
}

func anyProfile(t *rapid.T) fluid.Rate {
	x, y := rapid.Float64Range(1e-3, 1e4).Draw(t, "x"), rapid.Float64Range(1e-3, 10).Draw(t, "y")
	times, values := []float64{x, x + y}, []float64{y, 0}
	return rapid.SampledFrom([]fluid.Rate{
		fluid.Constant(0), fluid.Constant(x), fluid.Sinusoid{Mean: y, Amplitude: -y / 3, Period: x, Phase: -y},
		fluid.Steps{Times: times, Values: values}, fluid.Linear{Times: times, Values: values},
	}).Draw(t, "profile")
}

// fill draws every field of v, including any that is added later.
func fill(t *rapid.T, v reflect.Value) {
	switch kind := v.Kind(); {
	case v.Type() == distType:
		v.Set(reflect.ValueOf(anyDist(t)))
	case v.Type() == profileType:
		if rapid.Bool().Draw(t, "set") {
			v.Set(reflect.ValueOf(anyProfile(t)))
		}
	case enumerations[v.Type()] != nil:
		v.SetString(rapid.SampledFrom(slices.Sorted(maps.Values(enumerations[v.Type()]))).Draw(t, "constant"))
	case kind == reflect.Struct:
		for f, value := range v.Fields() {
			if f.IsExported() {
				fill(t, value)
			}
		}
	case kind == reflect.Interface:
		name := rapid.SampledFrom(slices.Sorted(maps.Keys(variants[v.Type()]))).Draw(t, "type")
		value := reflect.New(variants[v.Type()][name]).Elem()
		fill(t, value)
		v.Set(value)
	case kind == reflect.Pointer && rapid.Bool().Draw(t, "set"):
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		if n := rapid.IntRange(0, 4).Draw(t, "length"); kind == reflect.Slice && n > 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			fill(t, v.Index(i))
		}
	case v.CanFloat():
		v.SetFloat(anyNumber.Draw(t, "number"))
	case v.CanInt():
		v.SetInt(int64(rapid.Int().Draw(t, "integer")))
	case kind == reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "flag"))
	case kind == reflect.String:
		v.SetString(rapid.String().Draw(t, "text"))
	}
}

func TestJSONRoundTrip(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		seed.Value.Set("1")
	}
	rapid.Check(t, func(t *rapid.T) {
		n := network.Network{Links: make([]network.Link, 1)}
		fill(t, reflect.ValueOf(&n).Elem())
		var text bytes.Buffer
		if err := WriteJSON(&text, n); err != nil {
			t.Fatal(err)
		}
		if f, err := Read(bytes.NewReader(text.Bytes()), Options{}); err != nil || !reflect.DeepEqual(f.Network, n) {
			t.Fatalf("wrote %+v\nas %s\nand read %+v, %v", n, &text, f.Network, err)
		}
	})
}

func TestJSONFaults(t *testing.T) {
	sample := fixture(t, "version1.json")
	for _, c := range [][3]string{
		{`"weight"`, `"wieght"`, `line 11: links[0] has the unknown key "wieght"`},
		{`"weight"`, `"bit_rate"`, `links[0] has the key "bit_rate" twice`},
		{`"burstSeconds"`, `"burst"`, `circuits[3].traffic has the unknown key "burst"`},
		{`"scv": 4`, `"cv": 4`, "line 20: circuits[2].traffic.gapSeconds"},
		{`"version": 1`, `"version": 2, "new": 0`, "the version is 2"},
		{`"version": 1,`, ``, `no "version"`},
		{`155 Mbit/s`, `155 ms`, `links[0].bitRate is "155 ms", want a rate`},
		{`4.1e6`, `1e999`, `line 13: links[1].bitRate is 1e999`},
		{`"mmpp"`, `"fractal"`, `is "fractal", want one of`},
		{`[1, "250 ms"]`, `[1, 2, 3]`, "has 3 values, want 2"},
		{`"count": 30`, `"count": 2.5`, "want a whole number"},
		{`"duplex": true`, `"duplex": "yes"`, "want true or false"},
		{`"100 ns"}}`, `"100 ns"}},`, "line 8: JSON allows no comma"},
		{`"kleinrock"`, `"klienrock"`, `method is "klienrock", want one of default, diffusion, kleinrock`},
		{`"24 h"`, `"24 B"`, `circuits[7].profile.period is "24 B", want a time`},
		{`"amplitude": 0.5`, `"amplitude": 1.5`, "line 30: circuits[7].profile: "},
		{`"scv": 4`, `"scv": 4, "SCV": 4`, `the key "SCV" twice`},
	} {
		_, err := Read(strings.NewReader(strings.Replace(sample, c[0], c[1], 1)), Options{})
		refused(t, err, teletraffic.ErrInvalid, c[2])
	}
	for cause, n := range map[string]network.Network{
		"links[0]: bitRate is NaN":             {Links: []network.Link{{BitRate: math.NaN()}}},
		"circuits[0]: profile is a fluid.Func": {Circuits: []network.Circuit{{Profile: fluid.Func{F: math.Sqrt}}}},
		"profile":                              {Circuits: []network.Circuit{{Profile: fluid.Constant(math.NaN())}}},
		`method is "guess"`:                    {Method: "guess"},
		"want UTF-8":                           {Nodes: []network.Node{{Name: "\xff"}}},
		"a *network.Poisson":                   {Circuits: []network.Circuit{{Traffic: &network.Poisson{}}}},
		"packetBytes":                          {Circuits: []network.Circuit{{PacketBytes: teletraffic.Constant(-1)}}},
	} {
		var out bytes.Buffer
		refused(t, WriteJSON(&out, n), teletraffic.ErrInvalid, cause)
		equal(t, "bytes written", out.Len(), 0)
	}
}
