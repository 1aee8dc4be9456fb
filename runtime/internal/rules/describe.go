package rules

import (
	"fmt"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/evaluate"
	"github.com/psa-lang/psac/runtime/internal/phrase"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// Summarise gives the value of one target.
type Summarise func(*evaluate.Solution, *evaluate.Target) (report.Result, error)

// Describe adds to a report what each entry matched, and each result as it would be without rules.
func (s *State) Describe(out *report.Report, solution *evaluate.Solution, summarise Summarise) error {
	if s.program.Rules == nil {
		return nil
	}
	byName := map[string]*evaluate.Target{}
	for _, t := range solution.Targets {
		byName[t.Name] = t
	}
	for i, t := range solution.Reported {
		result := &out.Results[i]
		result.Notes = append(result.Notes, pendingNotes(t, solution.Problem.Options)...)
		original := byName[ir.WithoutRules(t.Name)]
		if original == nil || !t.Rewritten {
			continue
		}
		without, err := summarise(solution, original)
		if err != nil {
			return fmt.Errorf("%s: %w", original.Name, err)
		}
		result.WithoutRules = &without.Estimate
	}
	entries, used := s.matches(solution.Targets)
	out.Rules = entries
	out.Notes = append(out.Notes, s.notes(entries, used)...)
	return nil
}

// matches also says which entries match anything under some values of the houses, or may match a set not listed.
func (s *State) matches(targets []*evaluate.Target) (entries []report.Rule, used []bool) {
	for i, entry := range s.program.Rules.Entries {
		entries = append(entries, report.Rule{
			Block: entry.Block, Number: entry.Number, Text: entry.Text, Suspended: s.suspended[i],
			Matches: []report.RuleMatch{},
		})
	}
	used = make([]bool, len(entries))
	if book := s.program.Rules.Book; book != nil {
		for _, entry := range book.Possible {
			used[entry] = true
		}
	}
	for _, t := range targets {
		for _, match := range t.Matches {
			used[match.Entry] = true
			if entry := &entries[match.Entry]; match.Sets > 0 && !t.Hidden {
				entry.Matches = append(entry.Matches, report.RuleMatch{Result: t.Name, CutSets: match.Sets})
			}
		}
	}
	return entries, used
}

func pendingNotes(t *evaluate.Target, options evaluate.Options) []string {
	affected := options.Sampled || options.Importance && t.IsAnalysed()
	if !t.IsPending() || !affected {
		return nil
	}
	return []string{"Its value follows the rules in full. Its importance and samples take its least likely cut sets " +
		"as they were before the rules, since those are too many to rewrite."}
}

func (s *State) notes(entries []report.Rule, used []bool) []string {
	var notes, idle, suspended, lost []string
	for i, entry := range entries {
		name := fmt.Sprintf("%s %d (%s)", entry.Block, entry.Number, entry.Text)
		switch {
		case entry.Suspended:
			suspended = append(suspended, name)
		case !used[i]:
			idle = append(idle, name)
		}
		rule := s.program.Rules.Entries[i]
		for _, event := range rule.Replaces {
			if used[i] && s.isKnown(event) && !slices.ContainsFunc(rule.Gains, s.isKnown) {
				lost = append(lost, s.program.Events[event].Name+" in "+name)
			}
		}
	}
	if suspended != nil {
		notes = append(notes, "A deletion is suspended while all its events are set or observed true: "+
			phrase.SomeOf(suspended)+".")
	}
	if lost != nil {
		notes = append(notes, "Warning: what is set or observed of an event does not reach the cut sets in which a "+
			"rule replaces it. Set the replacement too: "+phrase.SomeOf(lost)+".")
	}
	if idle != nil {
		notes = append(notes, fmt.Sprintf("Warning: no cut set of these results matches %d of the %d rules: %s.",
			len(idle), len(entries), phrase.SomeOf(idle)))
	}
	if s.program.Rules.Book != nil {
		notes = append(notes, "The cut sets are too many to list, so the rules were applied in each state that was "+
			"sampled. Their matches are counted only among the likeliest sets, and under a hazard curve not at all.")
	}
	return notes
}
