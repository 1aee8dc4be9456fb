package ir_test

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// The files in testdata stand for those that users have built. They are never built
// again: a change that cannot read them needs a new format version.
var stored = []string{"plant1", "network1", "estimated2", "rules2"}

func readStored(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name + ".psap")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func decodeStored(t testing.TB, name string) *ir.Program {
	t.Helper()
	p, err := ir.Decode(readStored(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// figures lists a report's numbers by name, and its words as "name = word" with a 1.
func figures(report *runtime.Report) map[string]float64 {
	all := map[string]float64{}
	for _, r := range report.Results {
		for _, x := range []*float64{r.Value, r.Probability, r.Frequency, r.Estimated} {
			if x != nil {
				all[r.Name] = *x
			}
		}
		for _, state := range r.States {
			all[r.Name+" = "+state.Name] = state.Probability
		}
		switch {
		case r.Text != "":
			all[r.Name+" = "+r.Text] = 1
		case r.Holds != nil && *r.Holds:
			all[r.Name+" holds"] = 1
		case r.Curve != nil:
			all[r.Name] = r.Curve.Points[len(r.Curve.Points)-1].Y
		case r.Ranking != nil:
			all[r.Name] = r.Ranking[0].Value
		case r.Uncertainty != nil:
			all[r.Name] = r.Uncertainty.SD
		}
	}
	return all
}

func TestStoredProgramsGiveTheirResults(t *testing.T) {
	const dark = 0.25*0.5*(0.25+0.0625)/2 + 0.75*0.125*(0.125*0.25+0.875*0.0625)
	for _, c := range []struct {
		program string
		query   runtime.Query
		want    map[string]float64
	}{
		{"plant1", runtime.Query{}, map[string]float64{
			"Trip.Dry": 2.8040e-2, "Shake.Fall": 1.7910e-6, "Damage": 2.8042e-2, "Ok": 1.9730,
			"Neighbours": 8, "Area": 18, "Reach": 5, "Growth": 6, "Order": 4,
			"Verdict = good": 1, "Place = mid": 1, "Safe holds": 1,
		}},
		{
			"plant1",
			runtime.Query{Targets: []string{"Blackout"}, Scenarios: []string{"Storm"}},
			map[string]float64{"Blackout": 0.5},
		},
		{
			"plant1",
			runtime.Query{Targets: []string{"Area"}, Set: []input.Override{
				{Name: "size", Value: input.Quantity{Value: 3}},
			}},
			map[string]float64{"Area": 27},
		},
		{
			"plant1",
			runtime.Query{Targets: []string{"Neighbours"}, Sampling: &runtime.Sampling{Samples: 20_000}},
			map[string]float64{"Neighbours": 8 / math.Sqrt(12)},
		},
		{"estimated2", runtime.Query{}, map[string]float64{"Ring": 30e-12 - 30e-18}},
		{"network1", runtime.Query{}, map[string]float64{"Blackout": dark}},
		{
			"network1",
			runtime.Query{All: true, Scenarios: []string{"Dark"}},
			map[string]float64{"Weather = wet": 0.25 * 0.5 * (0.25 + 0.0625) / 2 / dark},
		},
	} {
		report, err := runtime.Run(t.Context(), ir.Seal[program.Program](decodeStored(t, c.program)), c.query)
		if err != nil {
			t.Errorf("%s: %v", c.program, err)
			continue
		}
		got := figures(report)
		for name, want := range c.want {
			if !(math.Abs(got[name]/want-1) < 1e-4) {
				t.Errorf("%s: %s is %v, want %v", c.program, name, got[name], want)
			}
		}
	}
}

func TestStoredRulesAreAppliedInTheRun(t *testing.T) {
	report, err := runtime.Run(t.Context(), ir.Seal[program.Program](decodeStored(t, "rules2")), runtime.Query{})
	if err != nil {
		t.Fatal(err)
	}
	got, want := report.Results[0], 1-(1-0.2*0.5)*(1-0.1)*(1-0.15)
	if got.Method != runtime.Bounded || math.Abs(*got.Estimated-want) > 2**got.Error {
		t.Errorf("the result is %+v, want an estimate of %v", figures(report), want)
	}
}

func TestEncodingKeepsTheStoredBytes(t *testing.T) {
	for _, name := range stored {
		if data, err := decodeStored(t, name).Encode(); err != nil || !bytes.Equal(data, readStored(t, name)) {
			t.Errorf("%s is written differently now (error %v)", name, err)
		}
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	whole := readStored(t, "network1")
	expect := func(what string, data []byte, want string) {
		t.Helper()
		if _, err := ir.Decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Fatalf("%s: got error %v, want %q", what, err, want)
		}
	}
	const magicSize, headerSize = 8, 12
	newer := slices.Clone(whole)
	newer[magicSize] = ir.FormatVersion + 1
	expect("a newer version", newer, "format version 3, and this psac reads up to 2: upgrade psac")
	expect("an empty file", nil, "not a compiled psac program")
	expect("a byte too many", append(slices.Clone(whole), 0), "damaged")
	expect("line ends changed by git", bytes.ReplaceAll(whole, []byte("\r\n"), []byte("\n")), "damaged")
	for i := magicSize; i < len(whole); i++ {
		expect("cut short", whole[:i], "damaged")
	}
	for i := headerSize; i < len(whole); i++ {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		expect("a flipped bit", flipped, "checksum does not match")
	}
}

// Each of these has a right checksum, and would crash or hang a runtime that trusted it.
func TestUnsoundProgramsAreRefused(t *testing.T) {
	metric := func(p *ir.Program, name string) *ir.Metric {
		return p.Targets[slices.IndexFunc(p.Targets, func(t ir.Target) bool { return t.Name == name })].Metric
	}
	for want, spoil := range map[string]func(*ir.Program){
		"do not fit its shape": func(p *ir.Program) { metric(p, "Area").Shape = ir.CurveShape },
		"wrong number of cells": func(p *ir.Program) {
			metric(p, "Place").Columns, metric(p, "Place").Levels = nil, nil
		},
		"has no members":   func(p *ir.Program) { p.Correlations[0].Members = nil },
		"unit is negative": func(p *ir.Program) { p.Hazards[0].Unit.Scale = -1 },
		"must be above 0, and rise": func(p *ir.Program) {
			p.Hazards[0].Curves[0].Intensities[0] = p.Hazards[0].Intensity
		},
		"node 99 is out of range": func(p *ir.Program) { p.Modules[0].Nodes[1].Lo = 2 * 99 },
	} {
		p := decodeStored(t, "plant1")
		spoil(p)
		data, err := p.Encode()
		if err == nil {
			p, err = ir.Decode(data)
		}
		if err == nil {
			_, err = runtime.Run(t.Context(), ir.Seal[program.Program](p), runtime.Query{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
