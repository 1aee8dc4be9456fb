package main

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
)

// Every command pays for what packages do as they are initialised, so a parser, a pattern or a large table must be
// made when it is first used. The runtime counts what each package allocates, which no clock disturbs.
func TestPackagesDoLittleAtTheStart(t *testing.T) {
	const mostForOne, mostForAll = 4 << 10, 24 << 10 // bytes; one small regular expression takes 5 kB
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, "-test.list=^$")
	cmd.Env = append(os.Environ(), "GODEBUG=inittrace=1")
	trace, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, trace)
	}
	total := 0
	for line := range strings.Lines(string(trace)) {
		// init PACKAGE @1 ms, 2 ms clock, BYTES bytes, 3 allocs
		fields := strings.Fields(line)
		if len(fields) != 11 || !strings.HasPrefix(fields[1], "github.com/psa-lang/psac/") ||
			fields[1] == "github.com/psa-lang/psac/cmd/psac" { // which here holds its tests
			continue
		}
		bytes, _ := strconv.Atoi(fields[7]) // a total of 0 is reported below
		if bytes > mostForOne {
			t.Errorf("%s allocates %d bytes before any command runs", fields[1], bytes)
		}
		total += bytes
	}
	if total == 0 || total > mostForAll {
		t.Errorf("the packages allocate %d bytes before any command runs:\n%s", total, trace)
	}
}
