package rewriting

import (
	"slices"

	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
)

// Logic is a circuit with modules that holds the [Formulas] of some terms.
type Logic struct {
	Circuit *circuit.Circuit
	Modules *circuit.Modules
	Refs    map[ir.Edge]circuit.Ref
}

// Panel makes the judges of some terms. It adds gates to their circuit.
type Panel struct {
	rules *Rules
	logic Logic
	// listed says, by variable, whether an entry lists some event of it.
	listed   []bool
	unlisted map[circuit.Ref]circuit.Ref
}

// NewPanel prepares to make judges on some logic.
func (r *Rules) NewPanel(logic Logic) *Panel {
	p := &Panel{rules: r, logic: logic, unlisted: map[circuit.Ref]circuit.Ref{}}
	for event := range logic.Modules.Events {
		p.listed = append(p.listed, r.IsMember(event) && r.Nodes[r.nodeOf[event]].Member.Names != nil)
	}
	for _, module := range logic.Modules.List {
		p.listed = append(p.listed, slices.ContainsFunc(module.Parts, func(part int) bool { return p.listed[part] }))
	}
	return p
}

// withoutListed returns a coherent node with every variable that has a listed event taken to work.
func (p *Panel) withoutListed(ref circuit.Ref) circuit.Ref {
	c := p.logic.Circuit
	node := c.Nodes[ref]
	out, known := p.unlisted[ref]
	switch {
	case known:
		return out
	case node.Op == circuit.Variable && p.listed[node.K]:
		return circuit.False
	case node.Args == nil:
		return ref
	}
	args := make([]circuit.Ref, len(node.Args))
	for i, arg := range node.Args {
		args[i] = p.withoutListed(arg)
	}
	p.unlisted[ref] = c.Vote(node.Needed(), args...)
	return p.unlisted[ref]
}

// Judge decides one term. It is safe for concurrent use.
type Judge struct {
	// Reads lists the nodes whose rows it needs.
	Reads []circuit.Ref

	*Panel
	cases []judgedCase
}

// judgedCase is a case of a term, and where its rows are among the reads.
type judgedCase struct {
	ir.PendingCase
	given, fails, firstGained int
	// unlisted holds where the failures do by events that no entry lists.
	unlisted int
	signals  []signal
	tree     *tree
}

// signal is a row that says in which states something is at hand for cut sets.
type signal struct {
	read int
	kind signalKind
	// of is a variable, a node of the rulebook or a name, by kind.
	of int32
}

type signalKind uint8

const (
	failedVariable signalKind = iota
	heldMember
	sparedName
)

// NewJudge returns the judge of a term.
func (p *Panel) NewJudge(term *ir.Pending) *Judge {
	j := &Judge{Panel: p}
	for _, c := range term.Cases {
		if p.logic.Refs[c.Given] != circuit.False {
			j.addCase(c)
		}
	}
	// An estimator knows a screened root by its reads, so there must be one.
	j.Reads = append(j.Reads, circuit.False)
	return j
}

func (j *Judge) read(ref circuit.Ref) int {
	j.Reads = append(j.Reads, ref)
	return len(j.Reads) - 1
}

func (j *Judge) addCase(c ir.PendingCase) {
	r, refs := j.rules, j.logic.Refs
	own := judgedCase{PendingCase: c, given: j.read(refs[c.Given]), fails: j.read(refs[c.Fails])}
	own.tree = newTree(r.Nodes, c.Failures, c.Barred)
	under := []circuit.Ref{refs[c.Fails]}
	if r.Nodes[c.Barred].Member != nil || r.Nodes[c.Barred].Args != nil {
		under = append(under, refs[c.Given])
	}
	for _, ref := range j.logic.Circuit.Under(under...) {
		if node := j.logic.Circuit.Nodes[ref]; node.Op == circuit.Variable {
			own.signals = append(own.signals, signal{j.read(ref), failedVariable, int32(node.K)})
		}
	}
	for _, node := range own.tree.members {
		if r.eventOf[node] < 0 {
			own.signals = append(own.signals, signal{j.read(refs[r.Nodes[node].Member.Holds]), heldMember, node})
		}
	}
	setting := r.Settings[c.Setting]
	for _, spared := range setting.Spared {
		if name := spared.Names[0]; own.tree.named[name] != nil {
			own.signals = append(own.signals, signal{j.read(refs[spared.Holds]), sparedName, int32(name)})
		}
	}
	own.unlisted = j.read(j.unlistedFailures(&own))
	own.firstGained = len(j.Reads)
	for _, gained := range setting.Gained {
		j.read(refs[gained.Holds])
	}
	j.cases = append(j.cases, own)
}

// unlistedFailures returns a node that holds only where some set that no entry can match does.
func (j *Judge) unlistedFailures(c *judgedCase) circuit.Ref {
	fails := j.logic.Refs[c.Fails]
	if !j.logic.Circuit.Nodes[fails].Coherent || !j.isPlain(c) {
		return circuit.False
	}
	return j.withoutListed(fails)
}

// isPlain reports whether a case's sets hold only events, and no entry matches them all.
func (j *Judge) isPlain(c *judgedCase) bool {
	matchesAll := c.Initiator >= 0 && j.rules.index.Next(0, []int{c.Initiator}) < len(j.rules.Patterns)
	return !matchesAll && !slices.ContainsFunc(c.signals, func(s signal) bool { return s.kind == heldMember })
}
