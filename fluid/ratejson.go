package fluid

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/teletraffic/teletraffic"
)

type sinusoidJSON struct {
	Type      string  `json:"type"`
	Mean      float64 `json:"mean"`
	Amplitude float64 `json:"amplitude"`
	Period    float64 `json:"period"`
	Phase     float64 `json:"phase,omitempty"`
}

type pointsJSON struct {
	Type   string    `json:"type"`
	Times  []float64 `json:"times"`
	Values []float64 `json:"values"`
}

// MarshalJSON writes the form that [UnmarshalRate] reads.
func (s Sinusoid) MarshalJSON() ([]byte, error) {
	return json.Marshal(sinusoidJSON{"sinusoid", s.Mean, s.Amplitude, s.Period, s.Phase})
}

// MarshalJSON writes the form that [UnmarshalRate] reads.
func (s Steps) MarshalJSON() ([]byte, error) {
	return json.Marshal(pointsJSON{"steps", s.Times, s.Values})
}

// MarshalJSON writes the form that [UnmarshalRate] reads.
func (l Linear) MarshalJSON() ([]byte, error) {
	return json.Marshal(pointsJSON{"linear", l.Times, l.Values})
}

// MarshalJSON returns an error that matches [teletraffic.ErrInvalid].
func (Func) MarshalJSON() ([]byte, error) {
	return nil, badRate("a Func", "a Constant, Sinusoid, Steps or Linear, which JSON can hold")
}

func badRate(got, want string) error {
	return &teletraffic.InvalidError{Package: pkg, Field: "Rate", Got: got, Want: want}
}

// UnmarshalRate reads a rate in one of the forms that encoding/json writes:
//
//	0.5
//	{"type": "sinusoid", "mean": 0.5, "amplitude": 0.4, "period": 30, "phase": 4}
//	{"type": "steps", "times": [0, 50], "values": [0.5, 1.5]}
//	{"type": "linear", "times": [0, 50], "values": [0.5, 1.5]}
//
// For null it returns nil. An unknown key or a rate that is not valid is an
// error that matches [teletraffic.ErrInvalid].
func UnmarshalRate(data []byte) (Rate, error) {
	if string(bytes.TrimSpace(data)) == "null" {
		return nil, nil
	}
	rate, err := decodeRate(data)
	if err == nil {
		err = rate.Validate()
	}
	if err != nil {
		return nil, err
	}
	return rate, nil
}

func decodeRate(data []byte) (Rate, error) {
	var constant Constant
	if json.Unmarshal(data, &constant) == nil {
		return constant, nil
	}
	var head struct{ Type string }
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, unreadableRate(err)
	}
	switch head.Type {
	case "sinusoid":
		j, err := decodeStrictly[sinusoidJSON](data)
		return Sinusoid{Mean: j.Mean, Amplitude: j.Amplitude, Period: j.Period, Phase: j.Phase}, err
	case "steps":
		j, err := decodeStrictly[pointsJSON](data)
		return Steps{Times: j.Times, Values: j.Values}, err
	case "linear":
		j, err := decodeStrictly[pointsJSON](data)
		return Linear{Times: j.Times, Values: j.Values}, err
	}
	return nil, badRate("of type "+strconv.Quote(head.Type), `"sinusoid", "steps" or "linear"`)
}

func decodeStrictly[T sinusoidJSON | pointsJSON](data []byte) (form T, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&form); err != nil {
		return form, unreadableRate(err)
	}
	return form, nil
}

func unreadableRate(cause error) error {
	return badRate("unreadable ("+cause.Error()+")", `a number, or an object with a "type"`)
}

// UnmarshalJSON reads a Flow, and its Rate by [UnmarshalRate].
func (f *Flow) UnmarshalJSON(data []byte) error {
	type fields Flow
	read := struct {
		*fields
		Rate json.RawMessage
	}{fields: (*fields)(f)}
	err := json.Unmarshal(data, &read)
	if err == nil && read.Rate != nil {
		f.Rate, err = UnmarshalRate(read.Rate)
	}
	return err
}
