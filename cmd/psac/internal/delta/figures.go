package delta

import "github.com/psa-lang/psac/runtime"

// Measure says what a figure is.
type Measure string

// The measures.
const (
	Probability Measure = "probability"
	Frequency   Measure = "frequency"
	Value       Measure = "value"
	// Holds is 1 for a requirement that holds, and 0 for one that does not.
	Holds Measure = "holds"
	Mean  Measure = "mean"
	HCLPF Measure = "hclpf"
)

// Amount is a value, or proven bounds on one.
type Amount struct {
	Value *float64 `json:"value,omitempty"`
	Lower *float64 `json:"lower,omitempty"`
	Upper *float64 `json:"upper,omitempty"`
}

func (a Amount) span() (low, high float64) {
	if a.Value != nil {
		return *a.Value, *a.Value
	}
	return *a.Lower, *a.Upper
}

type figure struct {
	measure     Measure
	state, unit string
	Amount
}

const perYear = "/ yr"

// figures lists the numbers of a result that are worth following, the chief one first.
func figures(r runtime.Result) []figure {
	var out []figure
	switch {
	case r.Frequency != nil, r.Lower != nil && r.Unit == perYear:
		out = append(out, figure{measure: Frequency, unit: perYear, Amount: Amount{r.Frequency, r.Lower, r.Upper}})
	case r.Probability != nil, r.Lower != nil:
		out = append(out, figure{measure: Probability, Amount: Amount{r.Probability, r.Lower, r.Upper}})
	}
	return out
}
