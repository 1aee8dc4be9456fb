package compiler_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/psa-lang/psac/compiler"
)

// On these pages every block of .psa is a whole model.
func TestModelsInTheDocsCompile(t *testing.T) {
	block := regexp.MustCompile("(?s)```psa(?: \\S+)?\r?\n(.*?)```")
	for _, page := range []string{"README.md", "docs/language.md", "docs/sequences.md", "docs/metrics.md",
		"docs/library.md", "docs/seismic.md", "docs/uncertainty.md", "docs/networks.md"} {
		text, err := os.ReadFile(filepath.Join("..", page))
		models := block.FindAllSubmatch(text, -1)
		if len(models) == 0 {
			t.Errorf("%s shows no model (%v)", page, err)
		}
		for _, match := range models {
			path := filepath.Join(t.TempDir(), "model.psa")
			model, err := compiler.Load(t.Context(),
				compiler.Sources{Paths: []string{path}, Overlay: map[string][]byte{path: match[1]}})
			if err != nil {
				t.Errorf("%s: %v", page, err)
			} else if _, err := model.Compile(t.Context(), compiler.Options{}); err != nil || len(model.Warnings) > 0 {
				t.Errorf("%s: %v %v in\n%s", page, err, model.Warnings, match[1])
			}
		}
	}
}
