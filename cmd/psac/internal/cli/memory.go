package cli

import (
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/psa-lang/psac/compiler"
)

// defaultMemory is half of what the machine or its container has to spare, where
// Linux says how much that is, and at most the compiler's default.
var defaultMemory = sync.OnceValue(func() int64 {
	spare := int64(math.MaxInt64)
	for _, source := range []struct {
		path, label string
		unit        int64
	}{
		{"/proc/meminfo", "MemAvailable:", 1024},
		{"/sys/fs/cgroup/memory.max", "", 1},
		{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1},
		{"/proc/self/limits", "Max data size", 1},
		{"/proc/self/limits", "Max address space", 1},
	} {
		data, _ := os.ReadFile(source.path) // absent on other systems
		_, rest, _ := strings.Cut(string(data), source.label)
		for field := range strings.FieldsSeq(rest) {
			if n, err := strconv.ParseInt(field, 10, 64); err == nil && n > 0 {
				if n *= source.unit; source.label == "Max address space" {
					n = max(n-goAddressSpace, n/8)
				}
				spare = min(spare, n)
			}
			break
		}
	}
	return min(spare/2, compiler.DefaultMemory)
})

// goAddressSpace is about what the Go runtime reserves before it uses any.
const goAddressSpace = 1400 << 20

// byteSize is a flag such as 500MB or 8GB.
type byteSize int64

func (s *byteSize) Type() string { return "size" }

func (s *byteSize) String() string {
	if *s == 0 {
		return ""
	}
	return strconv.FormatInt(int64(*s)>>20, 10) + "MB"
}

func (s *byteSize) Set(text string) error {
	digits := strings.TrimRight(text, "kKmMgGtTiIbB ")
	unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text[len(digits):])), "B"), "I")
	scale := map[string]float64{"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}[unit]
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil || !(x*scale >= 1<<10 && x*scale < 1<<60) {
		return errors.New("expected a size such as 500MB or 8GB")
	}
	*s = byteSize(x * scale)
	return nil
}
