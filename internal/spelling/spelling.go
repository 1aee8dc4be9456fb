// Package spelling finds the word that a mistyped one was meant to be.
package spelling

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Suggest returns a hint naming the known word nearest to a mistyped one, or ""
// when none is near.
func Suggest(word string, known []string) string {
	length := utf8.RuneCountInString(word)
	best, least := "", max(1, (length+1)/3)+1
	lower := strings.ToLower(word)
	for _, candidate := range known {
		if gap := utf8.RuneCountInString(candidate) - length; gap > least || -gap > least || candidate == word {
			continue
		}
		distance := levenshtein.ComputeDistance(lower, strings.ToLower(candidate))
		if distance == 2 && sameLetters(word, candidate) {
			distance = 1 // two letters swapped
		}
		if distance < length && (distance < least || distance == least && candidate < best) {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("did you mean %q?", best)
}

func sameLetters(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
}
