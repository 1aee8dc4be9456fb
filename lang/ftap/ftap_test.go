package ftap

import (
	"testing"

	"github.com/psa-lang/psac/lang/internal/readtest"
)

var read = readtest.Reader(Read)

const sample = `**CHAR32
* No cooling.
TOP * IE G-1/A
   -C
G-1/A + A VOTE
VOTE 2 A B
	C
ENDTREE
PROCESS TOP
IMPORT
* From the plant's records.
1.5D-3 A
0,25 B
-1 C
2.7 IE I
LIMIT 1e-12
`

func TestRead(t *testing.T) {
	read.Gives(t, sample, "// No cooling.\ngate TOP = IE and `G-1/A` and not C\ngate `G-1/A` = A or VOTE\n"+`gate VOTE = atleast(2, A, B, C)
		// From the plant's records.
		event A = 1.5e-3
		event B = 0.25
		event C = unknown
		initiator IE = 2.7 / yr`)
}

func TestProblems(t *testing.T) {
	for text, want := range map[string]string{
		"G + A B\n":                   "ends before ENDTREE",
		"G +\nENDTREE":                "1:1: error: expected a gate",
		"G & A B\nENDTREE":            `1:3: error: the gate operator "&"`,
		"G` + A B\nENDTREE":           "backtick",
		"G + A -\nENDTREE":            "name",
		"ENDTREE\nTRUE A":             "the FTAP command TRUE is not supported",
		"ENDTREE\nIMPORT\n0.1":        "expected a value and the name",
		"ENDTREE\nIMPORT\n0.1.2 A":    `"0.1.2" is not a number`,
		"ENDTREE\nIMPORT\n0x1p-2 A":   "is not a number",
		"ENDTREE\nIMPORT\n0.1 A T":    `3:7: error: the mark "T"`,
		"ENDTREE\nIMPORT\n0.1 A I 24": "is not supported",
	} {
		read.Reports(t, text, want)
	}
}

func FuzzRead(f *testing.F) { read.Fuzz(f, sample) }
