package emit

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/rules"
	"github.com/psa-lang/psac/internal/ir"
)

// pendingRules is the rulebook of the terms that rules could not finish. Until the program is written, each edge in it
// and in those terms is a position in formulas, where later stages can still rewrite it.
type pendingRules struct {
	book     ir.Rulebook
	formulas []logic.Ref
}

func (p *pendingRules) add(formula logic.Ref) ir.Edge {
	p.formulas = append(p.formulas, formula)
	return ir.Edge(len(p.formulas) - 1)
}

// describePending describes every job of the terms in which some job left out cut sets.
func (r *ruler) describePending(b *batch) {
	isPartial := func(c houseCase) bool { return b.results[c.job] != nil && b.results[c.job].Cutoff > 0 }
	wanted := make([]bool, len(b.jobs))
	for _, cases := range b.cases {
		for i := 0; slices.ContainsFunc(cases, isPartial) && i < len(cases); i++ {
			wanted[cases[i].job] = true
		}
	}
	var jobs []rules.Job
	b.described = map[int]int{}
	for i, job := range b.jobs {
		if wanted[i] {
			b.described[i] = len(jobs)
			jobs = append(jobs, job)
		}
	}
	if jobs != nil {
		b.pending = r.rewriter.Describe(jobs)
		r.pending = &pendingRules{book: b.pending.Book, formulas: b.pending.Formulas}
		r.NeedDiagrams = true // only estimates from the gates can apply rules
	}
}

// pendingTerm returns what the runtime needs of a term with some cases, and every formula that this reads.
func (r *ruler) pendingTerm(b *batch, cases []houseCase) (*ir.Pending, []logic.Ref) {
	out := new(ir.Pending)
	var covers, likely, gained []logic.Ref
	for _, c := range cases {
		own := b.pending.Cases[b.described[c.job]]
		own.Given = r.pending.add(r.Logic.And(c.houses, r.pending.formulas[own.Given]))
		out.Cases = append(out.Cases, own)
		out.Cutoff = max(out.Cutoff, b.results[c.job].Cutoff)
		covers = append(covers, r.Logic.And(c.houses, b.pending.Covers[b.described[c.job]]))
		likely = append(likely, r.Logic.And(c.houses, b.results[c.job].Likely))
		for _, member := range r.pending.book.Settings[own.Setting].Gained {
			gained = append(gained, r.pending.formulas[member.Holds])
		}
	}
	out.Cover, out.Likely = r.pending.add(r.Logic.Or(covers...)), r.pending.add(r.Logic.Or(likely...))
	return out, gained
}

// writeBook returns the rulebook with its formulas as the program's gates.
func (w *gateWriter) writeBook(p *pendingRules) *ir.Rulebook {
	written := func(members []ir.Member) []ir.Member {
		members = slices.Clone(members)
		for i := range members {
			members[i].Holds = w.write(p.formulas[members[i].Holds])
		}
		return members
	}
	book := &ir.Rulebook{Patterns: p.book.Patterns, Possible: p.book.Possible}
	for _, node := range p.book.Nodes {
		if node.Member != nil {
			node.Member = &written([]ir.Member{*node.Member})[0]
		}
		book.Nodes = append(book.Nodes, node)
	}
	for _, setting := range p.book.Settings {
		setting.Gained, setting.Spared = written(setting.Gained), written(setting.Spared)
		book.Settings = append(book.Settings, setting)
	}
	return book
}

// writePending does the same for a term.
func (w *gateWriter) writePending(p *pendingRules, pending ir.Pending) *ir.Pending {
	write := func(position ir.Edge) ir.Edge { return w.write(p.formulas[position]) }
	pending.Cover, pending.Likely = write(pending.Cover), write(pending.Likely)
	pending.Cases = slices.Clone(pending.Cases)
	for i := range pending.Cases {
		c := &pending.Cases[i]
		c.Given, c.Fails = write(c.Given), write(c.Fails)
	}
	return &pending
}
