package teletraffic

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
)

// foreignAtoms is the size of the table that stands for a FromDistuv law.
const foreignAtoms = 256

type distJSON struct {
	Type    string    `json:"type"`
	Mean    *float64  `json:"mean,omitempty"`
	SCV     *float64  `json:"scv,omitempty"`
	Rate    *float64  `json:"rate,omitempty"`
	Min     *float64  `json:"min,omitempty"`
	Max     *float64  `json:"max,omitempty"`
	Values  []float64 `json:"values,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
}

// MarshalJSON writes d in one of these forms, or as null if it is zero:
//
//	1500
//	{"type": "exponential", "mean": 2}
//	{"type": "poisson", "rate": 0}
//	{"type": "gamma", "mean": 2, "scv": 0.5}
//	{"type": "moments", "mean": 2, "scv": 4}
//	{"type": "uniform", "min": 64, "max": 1500}
//	{"type": "table", "values": [64, 1500], "weights": [3, 1]}
//
// A [FromDistuv] distribution with no such form is written as a table of 256
// values, by [Dist.Discretize]. An invalid Dist is an error.
func (d Dist) MarshalJSON() ([]byte, error) {
	if d.fault != nil {
		return nil, d.Validate()
	}
	switch l := d.law.(type) {
	case *tableLaw:
		if len(l.values) == 1 {
			return json.Marshal(l.values[0])
		}
		return json.Marshal(distJSON{Type: "table", Values: l.values, Weights: l.weights})
	case gammaLaw:
		switch {
		case math.IsInf(l.mu, 1):
			return json.Marshal(distJSON{Type: "poisson", Rate: new(0.0)})
		case l.c2 == 1:
			return json.Marshal(distJSON{Type: "exponential", Mean: &l.mu})
		}
		return json.Marshal(distJSON{Type: "gamma", Mean: &l.mu, SCV: &l.c2})
	case hyperLaw:
		return json.Marshal(distJSON{Type: "moments", Mean: &l.mu, SCV: &l.c2})
	case uniformLaw:
		return json.Marshal(distJSON{Type: "uniform", Min: &l.lo, Max: &l.hi})
	case foreignLaw:
		return d.Discretize(foreignAtoms).MarshalJSON()
	}
	return []byte("null"), nil
}

// UnmarshalJSON reads the forms of [Dist.MarshalJSON]. A missing, surplus or
// misspelt key is an error that matches [ErrInvalid].
func (d *Dist) UnmarshalJSON(data []byte) error {
	if string(bytes.TrimSpace(data)) == "null" {
		return nil
	}
	read := decodeDist(data)
	if err := read.Validate(); err != nil {
		return err
	}
	*d = read
	return nil
}

func decodeDist(data []byte) Dist {
	var value float64
	if json.Unmarshal(data, &value) == nil {
		return Constant(value)
	}
	var j distJSON
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&j); err != nil {
		return refusedDist("Dist", "unreadable ("+err.Error()+")", `a number, or an object with a "type"`)
	}
	switch form := j.Type + "(" + j.keys() + ")"; form {
	case "exponential(mean)":
		return Exponential(*j.Mean)
	case "poisson(rate)":
		return Poisson(*j.Rate)
	case "gamma(mean, scv)":
		return Gamma(*j.Mean, *j.SCV)
	case "moments(mean, scv)":
		return Moments(*j.Mean, *j.SCV)
	case "uniform(min, max)":
		return Uniform(*j.Min, *j.Max)
	case "table(values, weights)":
		return Table(j.Values, j.Weights)
	default:
		return refusedDist("Dist", form, "exponential(mean), poisson(rate), gamma(mean, scv), "+
			"moments(mean, scv), uniform(min, max) or table(values, weights)")
	}
}

// keys lists the parameters that are present.
func (j distJSON) keys() string {
	names := []string{"mean", "scv", "rate", "min", "max", "values", "weights"}
	var keys []string
	for i, present := range []bool{j.Mean != nil, j.SCV != nil, j.Rate != nil, j.Min != nil, j.Max != nil, j.Values != nil, j.Weights != nil} {
		if present {
			keys = append(keys, names[i])
		}
	}
	return strings.Join(keys, ", ")
}
