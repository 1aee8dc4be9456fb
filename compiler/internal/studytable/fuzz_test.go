package studytable

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime/input"
)

func smallModel() Model {
	return Model{
		Inputs: []ir.Input{
			{Name: "PumpA", Kind: ir.EventInput, Attributes: ir.Attributes{"room": "R1", "system": "AFW"}},
			{Name: "PumpB", Kind: ir.EventInput, Attributes: ir.Attributes{"room": "R2", "system": "AFW"}},
			{Name: "Tie", Kind: ir.HouseInput},
			{Name: "rate", Kind: ir.ParamInput},
		},
		Trees: []string{"Leak", "Trip"},
		Sets:  map[string]Set{"Winter": {}, "Seen": {Objection: "it holds evidence"}},
		ParseValue: func(text string) (input.Quantity, error) {
			x, err := strconv.ParseFloat(text, 64)
			return input.Quantity{Value: x}, err
		},
	}
}

// fuzzTable checks that any bytes get errors with places, or a study that is possible. Each seed must be read.
func fuzzTable(f *testing.F, isPossible func(*lang.Source, *lang.Diagnostics) bool, seeds ...string) {
	for _, seed := range seeds {
		var diags lang.Diagnostics
		if !isPossible(&lang.Source{Name: "in", Text: seed}, &diags) || diags.HasErrors() {
			f.Fatalf("%v in:\n%s", diags, seed)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		src, err := lang.NewSource("in", data)
		if err != nil {
			return
		}
		var diags lang.Diagnostics
		if !isPossible(src, &diags) && !diags.HasErrors() {
			t.Error("an impossible study has no error")
		}
		for _, d := range diags {
			if !strings.HasPrefix(d.String(), "in:") {
				t.Errorf("no place in: %v", d)
			}
		}
	})
}

func FuzzSchedule(f *testing.F) {
	isPossible := func(src *lang.Source, diags *lang.Diagnostics) bool {
		schedule := Schedule(src, smallModel(), diags)
		if schedule == nil {
			return false
		}
		for _, outage := range schedule.Outages {
			if outage.End < outage.Start {
				return false
			}
		}
		return len(schedule.Outages) > 0
	}
	fuzzTable(f, isPossible,
		"name,out,start (h),duration (h)\nA,PumpA;Tie,0,36\nB,rate=0.5,2.5,1\n",
		"Week 3\nout;start;end\nPump*;2026-03-01 08:00;2026-03-02 17:30\nWinter;2026-03-14;2026-03-15\n",
		"out\tstart\tduration\nPumpB\t14 March 2026 8:00 pm\t2 days 4 h\n",
	)
}

func FuzzAreaEvents(f *testing.F) {
	isPossible := func(src *lang.Source, diags *lang.Diagnostics) bool {
		events := AreaEvents(src, smallModel(), diags)
		for _, event := range events {
			if !(event.Frequency >= 0) || math.IsInf(event.Frequency, 0) {
				return false
			}
		}
		return len(events) > 0
	}
	fuzzTable(f, isPossible,
		"name,label,frequency (/yr),non-suppression,tree,rooms,fails\nF1,Oil,2e-3,0.3,Trip,R1; R2,\nF2,,1e-4,5%,Leak,R1,PumpB=0.1\n",
		"name;frequency (/yr);tree;fails\nF1;0,002;Trip;PumpA\n",
	)
}
