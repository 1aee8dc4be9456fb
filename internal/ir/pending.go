package ir

// Where a term has too many cut sets for the compiler to rewrite them all, its value is found at run time, by applying
// the rules to the cut sets that hold in each sampled state. This is what that takes.

// Pending is a term whose rules wait for the run. It holds where Cover does, and a rewritten set of one of its cases.
type Pending struct {
	// Cover holds wherever the term does. It lets an event work if an entry may have taken it out of a set.
	Cover Edge          `json:"cover"`
	Cases []PendingCase `json:"cases"`
	// Likely is the part of the term's Formula that comes from the sets which the compiler rewrote. It holds every set
	// whose probability passes Cutoff, under [Rules.Assumed]. With a Cutoff of 1 the compiler rewrote none.
	Likely Edge    `json:"likely"`
	Cutoff float64 `json:"cutoff"`
}

// PendingCase is a term under one setting of its houses.
type PendingCase struct {
	// Given is that setting and the successes, and Fails the failures, as they are written.
	Given Edge `json:"given"`
	Fails Edge `json:"fails"`
	// Rules act on the minimal cut sets of the node Failures, less those that fail the node Barred.
	Failures int `json:"failures"`
	Barred   int `json:"barred"`
	// Initiator is the name that every set holds, or -1.
	Initiator int `json:"initiator"`
	// Setting is a position among those of the [Rulebook].
	Setting int `json:"setting"`
}

// Rulebook is what the pending terms of a program share. A name in it is an event as declared.
type Rulebook struct {
	// Patterns has one for each of [Rules.Entries].
	Patterns []Pattern `json:"patterns"`
	// Possible lists the entries whose events are all in the logic, so that they may match.
	Possible []int `json:"possible,omitempty"`
	// Nodes is the failures as coherent gates. A node's arguments precede it.
	Nodes    []FailureNode `json:"nodes"`
	Settings []RuleSetting `json:"settings"`
}

// Pattern is what an entry matches, and what it does.
type Pattern struct {
	Action RuleAction `json:"action"`
	List   []int      `json:"list"`
	// Keeps lists those that a replacement leaves in the set.
	Keeps []int `json:"keeps,omitempty"`
	// Gains is the name that a set gains, or -1.
	Gains int `json:"gains"`
}

// RuleAction is the kind of an entry.
type RuleAction string

// The kinds of entry.
const (
	DeleteRule  RuleAction = "delete"
	ReplaceRule RuleAction = "replace"
	AddRule     RuleAction = "add"
	FloorRule   RuleAction = "floor"
)

// FloorRounding multiplies the level of a floor, so that a product which equals it but for rounding, as 1e-2 times
// 1e-3 does 1e-5, is not lower.
const FloorRounding = 1 - 1e-12

// FailureNode is a member of cut sets or, if it has none, a gate that needs so many of its arguments.
type FailureNode struct {
	Member *Member `json:"member,omitempty"`
	Needed int     `json:"needed,omitempty"`
	Args   []int   `json:"args,omitempty"`
}

// Member is an event of a cut set, or a success that the set needs.
type Member struct {
	Holds Edge `json:"holds"`
	// Names are those under which entries list it. A common cause has those of its group's members.
	Names []int `json:"names,omitempty"`
	// Chance is what a floor takes its probability to be, or None if no floor looks at it.
	Chance Slot `json:"chance"`
}

// RuleSetting is what the events of entries stand for on some paths, in some phase.
type RuleSetting struct {
	// Gained holds what sets can gain, and Spared where a set can do without an event. Each has one name.
	Gained []Member `json:"gained,omitempty"`
	Spared []Member `json:"spared,omitempty"`
}

// IsListable reports whether the program has logic from which the term's cut sets and importance can be found.
func (t *Term) IsListable() bool { return t.Pending == nil || t.Pending.Cutoff < 1 }

func (v *validator) rulebook(book *Rulebook) {
	v.require(len(book.Patterns) == len(v.Rules.Entries), "the rules do not have one pattern each")
	for _, pattern := range book.Patterns {
		v.events(pattern.List)
		v.events(pattern.Keeps)
		v.require(len(pattern.List) > 0, "a rule lists nothing")
		switch pattern.Action {
		case DeleteRule:
		case ReplaceRule, AddRule, FloorRule:
			v.index("event", pattern.Gains, len(v.Events))
		default:
			v.require(false, "a rule is of no known kind")
		}
	}
	for _, entry := range book.Possible {
		v.index("rule", entry, len(book.Patterns))
	}
	for i, node := range book.Nodes {
		if node.Member != nil {
			v.member(*node.Member)
		}
		v.require(node.Member == nil || node.Args == nil, "a member of cut sets is a gate too")
		v.index("vote", node.Needed, len(node.Args)+2)
		for _, arg := range node.Args {
			v.index("node", arg, i)
		}
	}
	for _, setting := range book.Settings {
		for _, members := range [][]Member{setting.Gained, setting.Spared} {
			for _, member := range members {
				v.member(member)
				v.require(len(member.Names) == 1, "an event of a rule does not have one name")
			}
		}
	}
}

func (v *validator) member(member Member) {
	v.index("gate", member.Holds.Node(), len(v.Logic))
	v.events(member.Names)
	v.optional(member.Chance)
}

func (v *validator) pending(term Term) {
	if v.Rules == nil || v.Rules.Book == nil || term.Formula == nil || term.Root.Module >= 0 {
		v.require(false, "a result waits for rules that the program lacks")
		return
	}
	book := v.Rules.Book
	v.index("gate", term.Pending.Cover.Node(), len(v.Logic))
	v.index("gate", term.Pending.Likely.Node(), len(v.Logic))
	v.require(term.Pending.Cutoff >= 0, "a cut-off is negative")
	for _, c := range term.Pending.Cases {
		v.index("gate", c.Given.Node(), len(v.Logic))
		v.index("gate", c.Fails.Node(), len(v.Logic))
		v.index("node", c.Failures, len(book.Nodes))
		v.index("node", c.Barred, len(book.Nodes))
		v.index("event", c.Initiator+1, len(v.Events)+1)
		v.index("setting", c.Setting, len(book.Settings))
	}
}
