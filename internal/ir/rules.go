package ir

// Rules describes the entries that rewrote a program's cut sets. The rewriting itself is in the logic, but for
// terms that are [Pending].
type Rules struct {
	Entries []Rule `json:"entries"`
	// Set lists the events that were overridden when the program was built.
	Set []SetEvent `json:"set,omitempty"`
	// Book is set if some term is pending, and Assumed lists the probabilities under which its cut-off was found.
	Book    *Rulebook    `json:"book,omitempty"`
	Assumed []Assumption `json:"assumed,omitempty"`
}

// Rule is one entry.
type Rule struct {
	Block string `json:"block"`
	// Number counts from 1 within the block.
	Number int    `json:"number"`
	Text   string `json:"text"`
	// Deletes lists the events of a deletion, and Replaces those of a replacement, without initiators.
	Deletes  []int `json:"deletes,omitempty"`
	Replaces []int `json:"replaces,omitempty"`
	// Gains lists the event that a replacement puts in their place.
	Gains []int `json:"gains,omitempty"`
	// Switch is 1 while a deletion is suspended. If it is None, Suspended is built into the logic.
	Switch    Slot `json:"switch"`
	Suspended bool `json:"suspended,omitempty"`
}

// SetEvent is an event that was overridden, and whether it was made certain.
type SetEvent struct {
	Event int  `json:"event"`
	True  bool `json:"true,omitempty"`
}

// Assumption is the most that a probability was taken to be.
type Assumption struct {
	Slot Slot    `json:"slot"`
	Most float64 `json:"most"`
}

// Match is the number of a target's cut sets that an entry matched.
type Match struct {
	Entry int     `json:"entry"`
	Sets  float64 `json:"sets"`
}

// WithoutRules names the hidden target that holds another as it was before the rules.
func WithoutRules(target string) string { return target + " without rules" }

// Companions returns the positions of the hidden targets that hold some reported ones as they were before the rules.
func Companions(targets []Target, reported []int) []int {
	originals := map[string]bool{}
	for _, i := range reported {
		if targets[i].Rewritten {
			originals[WithoutRules(targets[i].Name)] = true
		}
	}
	var companions []int
	for i := 0; len(originals) > 0 && i < len(targets); i++ {
		if t := &targets[i]; t.Hidden && originals[t.Name] {
			companions = append(companions, i)
		}
	}
	return companions
}

func (v *validator) rules() {
	entries := 0
	if v.Rules != nil {
		entries = len(v.Rules.Entries)
		v.ruleEntries()
	}
	for _, target := range v.Targets {
		v.require(v.Rules != nil || !target.Rewritten, "a result is rewritten by no rules")
		for _, match := range target.Matches {
			v.index("rule", match.Entry, entries)
		}
		for _, term := range target.Terms {
			if term.Pending != nil {
				v.pending(term)
			}
		}
	}
}

func (v *validator) events(list []int) {
	for _, event := range list {
		v.index("event", event, len(v.Events))
	}
}

func (v *validator) ruleEntries() {
	if v.Rules.Book != nil {
		v.rulebook(v.Rules.Book)
	}
	for _, set := range v.Rules.Set {
		v.index("event", set.Event, len(v.Events))
	}
	for _, rule := range v.Rules.Entries {
		v.events(rule.Deletes)
		v.events(rule.Replaces)
		v.events(rule.Gains)
		if rule.Switch != None {
			v.index("slot", int(rule.Switch), len(v.Code))
		}
	}
	for _, assumed := range v.Rules.Assumed {
		v.index("slot", int(assumed.Slot), len(v.Code))
	}
}
