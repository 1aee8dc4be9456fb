// Package sentence writes a cut set in words, with each event's label and probability.
package sentence

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/cmd/psac/internal/trace"
	"github.com/psa-lang/psac/internal/introspect"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/program"
)

// Glossary is what is known of a model's events.
type Glossary struct {
	trees  *graph.Model
	logic  *trace.Logic
	events map[string]introspect.Event
}

// NewGlossary knows the declarations of a model, which may be empty.
func NewGlossary(trees *graph.Model, logic *trace.Logic) *Glossary {
	return &Glossary{trees, logic, map[string]introspect.Event{}}
}

// Learn adds the events of a program.
func (g *Glossary) Learn(compiled *program.Program) {
	for _, e := range introspect.Events(compiled) {
		if _, known := g.events[e.Name]; !known {
			g.events[e.Name] = e
		}
	}
}

// Label returns that of an event or any declaration.
func (g *Glossary) Label(name string) string {
	if d := g.trees.Decl(name); d != nil {
		return d.Label
	}
	return g.events[name].Label
}

// Attributes returns those of an event.
func (g *Glossary) Attributes(name string) map[string]string { return g.events[name].Attributes }

// Phrase is a piece of a sentence. An aside is in brackets: a name, a probability, or both.
type Phrase struct {
	Text  string
	Aside bool
}

// Sentence is a cut set in words.
type Sentence []Phrase

func (s Sentence) String() string {
	var b strings.Builder
	for _, phrase := range s {
		b.WriteString(phrase.Text)
	}
	return b.String()
}

func (s *Sentence) say(text string) { *s = append(*s, Phrase{Text: text}) }

func (s *Sentence) aside(parts ...string) {
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	if len(parts) > 0 {
		*s = append(*s, Phrase{" (" + strings.Join(parts, ", ") + ")", true})
	}
}

// Of writes a cut set. It takes the routes that the set follows, whose settings can change a probability,
// and the probabilities of events as declared, as far as they are known.
func (g *Glossary) Of(set runtime.CutSet, routes []trace.Route, declared map[string]float64) (s Sentence) {
	g.open(&s, set)
	if len(set.Events) == 0 {
		s.say("no failure is needed")
	}
	chance := func(name string) string { return g.chance(name, set, routes, declared) }
	occurring, absent := g.clauses(set.Events, chance), g.clauses(set.Negated, chance)
	for i, c := range occurring {
		s.say(separator(i, len(occurring)))
		s.state(c, " occurs", "")
	}
	for i, c := range absent {
		s.say(cmp.Or(separator(i, len(absent)), ", while "))
		s.state(c, " does not occur", "not: ")
	}
	s.say(".")
	return s
}

// clause is one event, or several with one label and one probability.
type clause struct {
	names         []string
	label, chance string
}

// clauses gathers the events that would repeat the same words more than twice.
func (g *Glossary) clauses(names []string, chanceOf func(name string) string) (clauses []clause) {
	const repetitive = 3
	alike := map[[2]string][]string{}
	words := make([][2]string, len(names))
	for i, name := range names {
		words[i] = [2]string{g.Label(name), chanceOf(name)}
		alike[words[i]] = append(alike[words[i]], name)
	}
	for i, name := range names {
		label, chance, group := words[i][0], words[i][1], alike[words[i]]
		switch {
		case label == "" || len(group) < repetitive:
			clauses = append(clauses, clause{[]string{name}, label, chance})
		case name == group[0]:
			clauses = append(clauses, clause{group, label, chance})
		}
	}
	return clauses
}

func (s *Sentence) state(c clause, verb, labelledVerb string) {
	switch {
	case c.label == "":
		s.say(c.names[0] + verb)
		s.aside(c.chance)
	case len(c.names) == 1:
		s.say(labelledVerb + c.label)
		s.aside(c.names[0], c.chance)
	default:
		s.say(fmt.Sprintf("%s%s, %d times", labelledVerb, c.label, len(c.names)))
		if c.chance != "" {
			c.chance = "each " + c.chance
		}
		s.aside(append(slices.Clone(c.names), c.chance)...)
	}
}

// open says when the events occur.
func (g *Glossary) open(s *Sentence, set runtime.CutSet) {
	after := "After "
	if d := g.trees.Decl(set.Initiator); d != nil && d.Kind == lang.HazardDecl {
		after = "Under "
	}
	if set.Phase != "" {
		s.say("In phase " + set.Phase)
		after = ", " + strings.ToLower(after)
	}
	if label := g.Label(set.Initiator); label != "" {
		s.say(after + label)
		s.aside(set.Initiator)
	} else if set.Initiator != "" {
		s.say(after + set.Initiator)
	}
	if len(*s) > 0 {
		s.say(": ")
	}
}

func separator(i, count int) string {
	switch i {
	case 0:
		return ""
	case count - 1:
		return " and "
	}
	return ", "
}

// chance never gives the declared probability where the set was computed with another.
func (g *Glossary) chance(name string, set runtime.CutSet, routes []trace.Route, declared map[string]float64) string {
	members := g.logic.Members(name)
	if set.Probability == nil && slices.ContainsFunc(members, g.logic.DependsOnHazard) {
		return "by intensity"
	}
	var texts []string
	for _, route := range routes {
		settings := route.Last().State.Settings
		p, known := settings.Probability(name)
		switch {
		case !slices.ContainsFunc(members, settings.Affects):
			texts = append(texts, "")
		case known:
			texts = append(texts, render.Short(p)+" as set")
		default:
			texts = append(texts, "probability changed by a setting")
		}
	}
	texts = slices.Compact(texts)
	p, known := declared[name]
	n := g.trees.Node(name)
	switch {
	case len(texts) > 1:
		return "probability differs by path"
	case len(texts) == 1 && texts[0] != "":
		return texts[0]
	case !known:
		return ""
	case n != nil && n.Kind == graph.Conditional:
		return render.Short(p) + " on average"
	}
	return render.Short(p)
}

// Probabilities returns those of the events in a list of importance.
func Probabilities(list []runtime.Importance) map[string]float64 {
	probabilities := map[string]float64{}
	for _, event := range list {
		probabilities[event.Name] = event.Probability
	}
	return probabilities
}
