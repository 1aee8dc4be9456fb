// Package selection finds the targets that a query needs, and the terms of theirs that apply.
package selection

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/input"
)

// Request names what is to be reported, and what else must be evaluated for that.
type Request struct {
	Names []string
	All   bool
	Given []input.Observation
	// ConditionalEvents adds the events that have cases, whose probabilities importance lists.
	ConditionalEvents bool
}

// Select returns copies of the targets needed. So many come first that are reported; the rest are read by metrics,
// observed, constraints, or go with a result that rules rewrote.
func Select(p *ir.Program, request Request) (targets []ir.Target, reported int, err error) {
	chosen, err := ir.SelectTargets(p.Targets, request.Names, request.All)
	if err != nil {
		return nil, 0, err
	}
	needed, err := ir.Support(p.Targets, chosen, request.Given)
	if err != nil {
		return nil, 0, explainLeftOut(p, err)
	}
	needed = append(needed, ir.Companions(p.Targets, chosen)...)
	if request.ConditionalEvents {
		needed = withConditionalEvents(p, needed)
	}
	targets = make([]ir.Target, len(needed))
	for i, position := range needed {
		targets[i] = p.Targets[position]
	}
	return targets, len(chosen), nil
}

func withConditionalEvents(p *ir.Program, needed []int) []int {
	whole, byInitiator := map[string]bool{}, map[string]bool{}
	for _, event := range p.Events {
		if event.Of != "" {
			whole[event.Of] = true
			byInitiator[ir.ByInitiator(event.Of)] = true
		}
	}
	for i, t := range p.Targets {
		hasPieces := whole[t.Name] || t.Hidden && byInitiator[t.Name]
		if t.Kind == ir.EventTarget && hasPieces && !slices.Contains(needed, i) {
			needed = append(needed, i)
		}
	}
	return needed
}

// explainLeftOut says why evidence is on a name that the program lacks, if the compiler left it out.
func explainLeftOut(p *ir.Program, err error) error {
	unknown, ok := errors.AsType[*input.UnknownNameError](err)
	if !ok {
		return err
	}
	for _, note := range p.Notes {
		if name, reason, ok := strings.Cut(note, ir.LeftOut); ok && ir.Matches(unknown.Name, name) {
			return fmt.Errorf("evidence on %s is not supported, because %s", name, strings.TrimSuffix(reason, "."))
		}
	}
	return err
}

// Struck returns the targets given that a hazard has struck. One that the hazard can bring about then has a
// probability, and its other initiators no longer count.
func Struck(targets []ir.Target, hazardName string) []ir.Target {
	narrowed := slices.Clone(targets)
	for i, t := range targets {
		var kept []ir.Term
		for _, term := range t.Terms {
			if term.Hazard == hazardName {
				term.Hazard = ""
				kept = append(kept, term)
			}
		}
		if kept != nil {
			narrowed[i].Terms = kept
		}
	}
	return narrowed
}
