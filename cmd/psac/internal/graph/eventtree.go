package graph

import (
	"cmp"
	"slices"

	"github.com/psa-lang/psac/lang"
)

// EventTree is a sequence, with the trees that it links to in place.
type EventTree struct {
	Name, Label, Initiator string
	Root                   *Branch
	// Cause is the event or the logic that starts it, if a frequency or a hazard does not.
	Cause *Node
	// Gates lists those that its conditions name, in order.
	Gates []*Node
}

// Branch is a stretch of an event tree. It leads to a fork or to an end.
type Branch struct {
	// Answer says when it is taken, and what houses it sets.
	Answer string
	// When is the condition on it, or nil. ByChance marks a split fraction, and Failure an answer that is one.
	When              *Node
	ByChance, Failure bool
	Sets              []*lang.Setting

	Fork *Fork
	End  *End
}

// Fork is a question. Where it has two answers, the one with no failure comes first.
type Fork struct {
	Question
	Branches []*Branch
	At       lang.Span
}

// Question is the heading of a column of an event tree.
type Question struct {
	Label string
	// Subject is the condition that every branch is about, if there is one, and Gate
	// is the name in it, if it is no more than a gate or its negation.
	Subject, Gate string
}

// End is where a path finishes.
type End struct {
	Path, Outcome, Label string
	At                   lang.Span
}

// Walk visits the branch and all after it, from the top of the drawing.
func (b *Branch) Walk(visit func(*Branch)) {
	visit(b)
	if b.Fork != nil {
		for _, next := range b.Fork.Branches {
			next.Walk(visit)
		}
	}
}

func (m *Model) eventTree(d *lang.Decl) *EventTree {
	tree := &EventTree{Name: d.Name.Text, Label: d.Label}
	for _, field := range d.Fields {
		if field.Name.Text == "initiator" {
			tree.Initiator = Written(field.Value)
			if cause := m.node(field.Value); cause.Kind != Test {
				tree.Cause = cause
			}
		}
	}
	tree.Root = m.branch(tree.Name, "", d.Route)
	m.collectGates(tree, d.Route, map[*Node]bool{})
	return tree
}

func (m *Model) collectGates(tree *EventTree, route lang.Route, seen map[*Node]bool) {
	fork, ok := route.Next.(*lang.Fork)
	if !ok {
		return
	}
	var add func(n *Node)
	add = func(n *Node) {
		if !n.IsGate() && n.Name != "" || seen[n] {
			return
		}
		seen[n] = true
		if n.Name != "" {
			tree.Gates = append(tree.Gates, n)
			return
		}
		for _, input := range n.Inputs {
			add(input)
		}
	}
	for _, b := range fork.Branches {
		if b.When != nil {
			add(m.node(b.When))
		}
		m.collectGates(tree, b.Route, seen)
	}
}

func (m *Model) branch(tree, answer string, route lang.Route) *Branch {
	b := &Branch{Answer: answer, Sets: route.Sets}
	for _, set := range route.Sets {
		b.Answer = joined(", ", b.Answer, "set "+Written(set.Target)+" = "+Written(set.Value))
	}
	switch next := route.Next.(type) {
	case *lang.End:
		b.End = &End{Path: tree + "." + next.Name.Text, Outcome: Written(next.Outcome), Label: next.Label, At: next.Span}
	case *lang.Fork:
		if next.Ordered {
			b.Fork = m.chain(tree, next.Label, next.Branches)
		} else {
			b.Fork = m.fork(tree, oneQuestion(next))
		}
	}
	return b
}

// chain turns if, else if and else into forks of two branches.
func (m *Model) chain(tree, label string, branches []*lang.Branch) *Fork {
	first := branches[0]
	subject, negated := positive(first.When)
	label = cmp.Or(first.Label, label)
	words := m.answersTo(subject)
	if negated && label != "" { // the label is of the condition as written
		words = truths
	} else if negated {
		words.taken, words.other = words.other, words.taken
	}
	yes, no := m.branch(tree, words.taken, first.Route), &Branch{Answer: words.other}
	if rest := branches[1:]; rest[0].When == nil {
		no = m.branch(tree, labelled(rest[0].Label, no.Answer), rest[0].Route)
	} else {
		no.Fork = m.chain(tree, "", rest)
	}
	yes.When = m.node(first.When)
	no.When = noneOf(yes.When)
	yes.Failure, no.Failure = words.ofFailure && !negated, words.ofFailure && negated
	fork := &Fork{m.question(label, subject), []*Branch{no, yes}, first.Span}
	if negated {
		slices.Reverse(fork.Branches)
		if label != "" {
			fork.Subject = Written(first.When)
		}
	}
	return fork
}

func (m *Model) fork(tree string, written *lang.Fork) *Fork {
	var subject lang.Expr
	shared := true
	for _, b := range written.Branches {
		if e, _ := positive(b.When); e != nil && !isTrue(b.When) {
			shared, subject = shared && (subject == nil || Written(subject) == Written(e)), e
		}
	}
	if !shared {
		subject = nil
	}
	fork, words := &Fork{Question: m.question(written.Label, subject), At: written.Span}, m.answersTo(subject)
	for _, b := range written.Branches {
		var answer string
		failure := false
		switch _, negated := positive(b.When); {
		case b.When == nil && b.Chance == nil:
			answer = "else"
		case b.When == nil || isTrue(b.When):
		case !shared:
			answer = Written(b.When)
		case negated:
			answer = words.other
		default:
			answer, failure = words.taken, words.ofFailure
		}
		answer = labelled(b.Label, joined(", ", answer, Written(b.Chance)))
		branch := m.branch(tree, cmp.Or(answer, "always"), b.Route)
		branch.When, branch.Failure = m.conditionOf(b, written), failure
		branch.ByChance = b.Chance != nil || branch.When == nil
		fork.Branches = append(fork.Branches, branch)
	}
	return fork
}

// conditionOf returns nil for a branch that only a chance decides.
func (m *Model) conditionOf(b *lang.Branch, fork *lang.Fork) *Node {
	if b.When != nil {
		return m.node(b.When)
	}
	var others []*Node
	for _, other := range fork.Branches {
		if other.When != nil {
			others = append(others, m.node(other.When))
		}
	}
	if b.Chance != nil || others == nil {
		return nil
	}
	return noneOf(others...)
}

func noneOf(conditions ...*Node) *Node {
	return &Node{Kind: Not, Inputs: []*Node{{Kind: Or, Inputs: conditions}}}
}

func (m *Model) question(label string, subject lang.Expr) Question {
	q := Question{Label: label, Subject: Written(subject)}
	if d := m.declared[q.Subject]; d != nil {
		q.Label = cmp.Or(label, d.Label)
		if d.Kind == lang.GateDecl {
			q.Gate = q.Subject
		}
	}
	return q
}

func isTrue(e lang.Expr) bool {
	b, ok := bare(e).(*lang.Bool)
	return ok && b.Value
}

func labelled(label, answer string) string {
	if label == "" || answer == "" {
		return label + answer
	}
	return label + " (" + answer + ")"
}

func joined(separator, a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + separator + b
}
