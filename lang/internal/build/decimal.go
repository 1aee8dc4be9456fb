package build

import (
	"strconv"
	"strings"
)

// Decimal reads a number in decimal notation. It refuses one that is infinite, or
// that would silently become 0.
func Decimal(text string) (float64, bool) {
	if strings.Contains(text, "−") {
		text = strings.ReplaceAll(text, "−", "-")
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.ContainsAny(text, "nNxX_") {
		return 0, false
	}
	if x == 0 {
		mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
		return 0, !strings.ContainsAny(mantissa, "123456789")
	}
	return x, true
}
