package program

import (
	"slices"
	"strings"
)

// SelectTargets returns the positions of the targets that names select, in the order
// asked. A sequence's name selects its paths, and a part's its gates. With no
// names it returns the default targets; all adds every other.
func SelectTargets(targets []Target, names []string, all bool) ([]int, error) {
	var selected []int
	taken := make([]bool, len(targets))
	take := func(wanted func(*Target) bool) (found bool) {
		for i := range targets {
			if !targets[i].Hidden && wanted(&targets[i]) {
				if found = true; !taken[i] {
					taken[i], selected = true, append(selected, i)
				}
			}
		}
		return found
	}
	for _, name := range names {
		prefix := strings.ReplaceAll(name, "`", "") + "."
		if !take(func(t *Target) bool { return Matches(name, t.Name) }) &&
			!take(func(t *Target) bool {
				return t.Kind != EventTarget && t.Kind != VariableTarget && strings.HasPrefix(t.Name, prefix)
			}) {
			return nil, unknownTarget(targets, name)
		}
	}
	if len(names) == 0 {
		take(func(t *Target) bool { return t.Default })
	}
	if all {
		take(func(t *Target) bool { return t.Kind != HazardTarget || t.States != nil })
	}
	return selected, nil
}

func unknownTarget(targets []Target, name string) error {
	err := &UnknownNameError{What: "result", Name: name}
	for _, t := range targets {
		head, _, _ := strings.Cut(t.Name, ".")
		err.Known = append(err.Known, t.Name, head)
	}
	err.Known = slices.Compact(err.Known)
	return err
}
