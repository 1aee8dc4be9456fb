package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func pagesOfTheManual(t *testing.T) []string {
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	return pages
}

// A block that names a file is saved, and a console block has commands and lines of their output.
func TestManualShowsWhatItsCommandsPrint(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	t.Parallel()
	for _, page := range pagesOfTheManual(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			r := &reader{T: t, folder: t.TempDir()}
			text := r.read(page)
			if filepath.Base(page) == "tutorial.md" { // it has a test of its own
				return
			}
			for _, example := range regexp.MustCompile(`(?m)^\$ .* (examples/\w+)`).FindAllStringSubmatch(text, -1) {
				// One that is named twice is there already.
				_ = os.CopyFS(filepath.Join(r.folder, example[1]), os.DirFS("../../"+example[1]))
			}
			for _, block := range regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```").FindAllStringSubmatch(text, -1) {
				if block[2] != "" {
					r.write(filepath.Join(r.folder, block[2]), block[3])
				} else if block[1] == "console" {
					r.follow(block[3])
				}
			}
		})
	}
}

func TestManualHasNoBrokenLink(t *testing.T) {
	r := &reader{T: t}
	link, punctuation := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`[^\w\n#-]`)
	for _, page := range append(pagesOfTheManual(t), "../../README.md", "../../examples/README.md") {
		for _, match := range link.FindAllStringSubmatch(r.read(page), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if match[2] != "" {
				anchors := punctuation.ReplaceAllString(strings.ToLower(strings.ReplaceAll(r.read(target), " ", "-")), "")
				if !strings.Contains(anchors, "#-"+match[2]+"\n") {
					t.Errorf("%s: %s has no heading %s", page, target, match[2])
				}
			}
		}
	}
}
