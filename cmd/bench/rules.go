//go:build unix

package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// rules times a plant with so many invented entries, beside the plant as it is.
func (b *bench) rules(args []string) error {
	s, err := readStudyInput(args)
	if err != nil {
		return err
	}
	entries, err := s.inventRules()
	if err != nil {
		return err
	}
	ruled, err := b.write("ruled.psa", s.text+entries)
	if err != nil {
		return err
	}
	costs := b.measure(b.run(s.model, coreDamage...), b.run(ruled, coreDamage...), b.run(ruled, wholeAnswer...))
	printCost("without rules, within 1%", costs[0])
	printCost(fmt.Sprintf("with %d entries", s.rows), costs[1])
	printCost("  with cut sets at 1e-12 and importance", costs[2])
	return nil
}

// inventRules writes deletions of pairs in maintenance, a few recoveries, a quarter of the entries as dependent human
// failures, the longest first, and a floor.
func (s studyInput) inventRules() (string, error) {
	const recoveries, longest, dependence = 30, 4, 0.05
	maintenance, errMaintenance := s.maintenance()
	humans, errHumans := s.names(`(?m)^event (HFE\w+ = \S+)$`, "event whose name starts with HFE")
	diesels, errDiesels := s.names(`(?m)^event (DG_\w+_F[SR]) `, "event like DG_A_FS")
	if err := errors.Join(errMaintenance, errHumans, errDiesels); err != nil {
		return "", err
	}
	var events, entries strings.Builder
	combinations := s.rows / 4
	for range s.rows - combinations - recoveries - 1 {
		fmt.Fprintf(&entries, "  delete [%s]\n", strings.Join(s.pickSome(maintenance, 2), ", "))
	}
	for i := range combinations {
		// Half are of the longest kind, a quarter of the next, and so on.
		size := max(2, longest-i*2/combinations-max(0, i*8/combinations-6))
		names, joint := withoutValues(s.pickSome(humans, size))
		slices.Sort(joint)
		for _, p := range joint[1:] {
			joint[0] *= dependence + (1-dependence)*p
		}
		fmt.Fprintf(&events, "event Joint%d = %.3g\n", i, joint[0])
		fmt.Fprintf(&entries, "  replace [%s] with Joint%d\n", strings.Join(names, ", "), i)
	}
	for _, diesel := range s.pickSome(diesels, recoveries) {
		fmt.Fprintf(&entries, "  add NoRecovery to [%s]\n", diesel)
	}
	names, _ := withoutValues(humans)
	fmt.Fprintf(&entries, "  floor [%s] at 1e-6\n", strings.Join(names, ", "))
	return fmt.Sprintf("\n%sevent NoRecovery = 0.2\nrules Invented {\n%s}\n", &events, &entries), nil
}

func (s studyInput) pickSome(names []string, count int) []string {
	var picked []string
	for _, i := range s.random.Perm(len(names))[:min(count, len(names))] {
		picked = append(picked, names[i])
	}
	return picked
}

// withoutValues splits declarations such as "A = 0.1".
func withoutValues(declarations []string) (names []string, values []float64) {
	for _, declaration := range declarations {
		name, text, _ := strings.Cut(declaration, " = ")
		value, _ := strconv.ParseFloat(text, 64) // any other value counts as 0
		names, values = append(names, name), append(values, value)
	}
	return names, values
}
