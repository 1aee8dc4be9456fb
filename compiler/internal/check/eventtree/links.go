package eventtree

import (
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
)

// LinkTargets returns a hidden target for each name that is that of a link, as in "goto Level2 as Melt", and of no
// path. It is the path as far as the link, whatever the linked tree goes on to do.
func (t *Trees) LinkTargets(names []string, paths []*model.Target) []*model.Target {
	var targets []*model.Target
	for _, name := range names {
		if slices.ContainsFunc(paths, func(path *model.Target) bool { return path.Name == name }) {
			continue
		}
		for _, s := range t.started {
			local, isOwn := strings.CutPrefix(name, s.Entity.Name+".")
			if !isOwn {
				continue
			}
			if target := t.linkTarget(s, local); target != nil {
				targets = append(targets, target)
			}
		}
	}
	return targets
}

// linkTarget unites and sums the paths that pass the links of one name, as is done for ends. It is nil for none.
func (t *Trees) linkTarget(s *sequence, local string) *model.Target {
	name := s.Entity.Name + "." + local
	target := &model.Target{Name: name, Span: s.Entity.Ident.Span, Kind: ir.SequenceTarget, Hidden: true}
	united := unions{}
	for _, link := range s.links {
		if link.name != local {
			continue
		}
		term := s.term(name, link.walk, link.state.Gains())
		term.When = t.constraints.OnPath(link.when, link.state.Rewriter())
		if term.Weight != t.b.Values.Const(1) {
			term.Weight = t.b.Values.Twin(term.Weight) // paths that only a split fraction tells apart stay apart
		}
		united.add(t.b, target, unionKey{link.sequence, local, term.Gains}, term)
	}
	if target.Terms == nil {
		return nil
	}
	if s.initiators != nil {
		splitByInitiator(target, s.initiators)
	}
	return target
}

// HasFrequency reports whether the sequence starts with a frequency, so that a scenario can observe it.
func (s *sequence) HasFrequency() bool { return s.frequency != ir.None }

// SequenceName returns its full name.
func (s *sequence) SequenceName() string { return s.Entity.Name }
