package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Data moves forward through the runtime. A package imports only from the layers below its own, so no analysis
// reaches another, and no numerical method knows of a query.
func TestDirectionOfImportsInTheRuntime(t *testing.T) {
	const folder = "github.com/psa-lang/psac/runtime/internal/"
	// The methods come first, and may use each other.
	layers := [][]string{
		{
			"batch", "bounds", "estimate", "exact", "factors", "hazard", "integral", "junction", "kernel", "plant",
			"random", "rewriting", "simulate", "threshold", "zbdd",
		},
		{"report", "phrase", "selection", "point"},
		{"evidence", "conditional", "shard", "statistics"},
		{"evaluate", "assume", "difference"},
		{"constraint", "metric", "rules"},
		{"summary", "cutsets", "saphire", "importance", "sampling", "study", "sweep", "testmodel"},
	}
	layerOf := func(path string) int {
		name, _, _ := strings.Cut(strings.TrimPrefix(path, folder), "/")
		return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, name) })
	}
	const format = `{{.ImportPath}} {{join .Imports " "}}`
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-f", format, folder+"...").Output()
	if err != nil || len(listing) == 0 {
		t.Fatalf("go list gave %v: %s", err, listing)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		own := layerOf(paths[0])
		if own < 0 {
			t.Errorf("%s is in no layer", paths[0])
			continue
		}
		for _, path := range paths[1:] {
			if strings.HasPrefix(path, folder) && layerOf(path) >= max(own, 1) {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}
