package ir_test

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// queries between them reach every engine.
var queries = []runtime.Query{
	{All: true},
	{Importance: true, CutSets: &runtime.CutSetQuery{Top: 2}, Memory: 64 << 20},
	{Sampling: &runtime.Sampling{Samples: 2}},
	{Scenarios: []string{"Storm"}, Targets: []string{"Blackout", "Trip", "Weather"}, Importance: true},
	{Scenarios: []string{"Dark"}, All: true, MPE: true},
	{Targets: []string{"Trip", "Area"}, Sweep: &runtime.SweepQuery{
		Name: "size", From: input.Quantity{Value: 1}, To: input.Quantity{Value: 2}, Steps: 2,
	}},
}

// expectRefusedOrAnswered fails, by a panic or a hang, if Decode lets through what
// the runtime cannot take.
func expectRefusedOrAnswered(t *testing.T, data []byte, query runtime.Query) {
	p, err := ir.Decode(data)
	if err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	report, err := runtime.Run(ctx, ir.Seal[program.Program](p), query)
	if (report == nil) == (err == nil) {
		t.Fatalf("got the report %v and the error %v", report, err)
	}
	_, _ = json.Marshal(report) // it may refuse a NaN, but must not panic
}

// FuzzDecode seals its input with the right checksum, which would otherwise stop it.
func FuzzDecode(f *testing.F) {
	whole := readStored(f, "network1")
	f.Add(whole[:len(whole)-sha256.Size])
	f.Fuzz(func(t *testing.T, content []byte) {
		sum := sha256.Sum256(content)
		expectRefusedOrAnswered(t, slices.Concat(content, sum[:]), queries[0])
	})
}

// FuzzEditedProgram changes fields of a sound program, three bytes an edit. That
// keeps the JSON whole, so nearly every input reaches the validator.
func FuzzEditedProgram(f *testing.F) {
	for query := range queries {
		f.Add(uint8(query/4), uint8(query), []byte{0, 1, 2})
	}
	f.Add(uint8(slices.Index(stored, "rules2")), uint8(0), []byte{0, 1, 2})
	f.Fuzz(func(t *testing.T, file, query uint8, edits []byte) {
		p := decodeStored(t, stored[int(file)%len(stored)])
		all := fields(reflect.ValueOf(p).Elem(), nil)
		for ; len(edits) >= 3; edits = edits[3:] {
			edit(all[int(binary.LittleEndian.Uint16(edits))%len(all)], int(edits[2]))
		}
		if data, err := p.Encode(); err == nil {
			expectRefusedOrAnswered(t, data, queries[int(query)%len(queries)])
		}
	})
}

// fields appends a value and all that it holds.
func fields(v reflect.Value, all []reflect.Value) []reflect.Value {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() { // the others are not stored
				all = fields(v.Field(i), all)
			}
		}
		return all
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			all = fields(v.Index(i), all)
		}
	case reflect.Pointer:
		if !v.IsNil() {
			all = fields(v.Elem(), all)
		}
	default:
	}
	return append(all, v)
}

func edit(v reflect.Value, how int) {
	switch kind := v.Kind(); {
	case v.CanInt():
		v.SetInt([]int64{v.Int() + 1, v.Int() - 1, int64(how/4) - 1, int64(how) << 20}[how%4])
	case v.CanUint():
		v.SetUint([]uint64{v.Uint() + 1, v.Uint() - 1, uint64(how / 4), uint64(how)}[how%4])
	case v.CanFloat():
		v.SetFloat([]float64{
			0, 1, -v.Float(), math.MaxFloat64, math.SmallestNonzeroFloat64, 1e7, 1e19, float64(how / 8),
		}[how%8])
	case kind == reflect.Bool:
		v.SetBool(!v.Bool())
	case kind == reflect.String:
		words := []string{
			"", "Quake", "Weather", "Blackout", "Grid", "gate", "event", "variable", "hazard", "metric",
			"sequence", "outcome", "case", "state", "choice", "curve", "matrix", "text", "ranking",
		}
		v.SetString(words[how%len(words)])
	case kind == reflect.Slice && v.Len() > 0 && how%3 == 0:
		v.SetLen(v.Len() - 1)
	case kind == reflect.Slice && v.Len() > 0 && how%3 == 1:
		v.Set(reflect.Append(v, v.Index(how/3%v.Len())))
	case kind == reflect.Pointer && v.IsNil():
		v.Set(reflect.New(v.Type().Elem()))
	default:
		v.SetZero()
	}
}
