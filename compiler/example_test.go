package compiler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
)

// A model is compiled once, and then run for any number of values.
func Example() {
	ctx := context.Background()
	model, err := compiler.Load(ctx, compiler.Sources{Paths: []string{"../examples/cooling"}})
	if err != nil {
		log.Fatal(err) // a lang.Diagnostics, with every error in the model
	}
	compiled, err := model.Compile(ctx, compiler.Options{Keep: []string{"mission"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, mission := range []string{"24 h", "30 day"} {
		value, err := compiler.ParseValue(mission)
		if err != nil {
			log.Fatal(err)
		}
		report, err := runtime.Run(ctx, compiled, runtime.Query{
			Set:     []input.Override{{Name: "mission", Value: value}},
			CutSets: &runtime.CutSetQuery{Top: 1},
		})
		if err != nil {
			log.Fatal(err)
		}
		top := report.Results[0]
		fmt.Printf("%s in %s: %.4e, most likely by %v\n", top.Name, mission, *top.Probability, top.CutSets.Top[0].Events)
	}
	// Output:
	// NoCooling in 24 h: 2.7602e-04, most likely by [BusA]
	// NoCooling in 30 day: 3.1212e-03, most likely by [duty[0].run spare.run]
}
