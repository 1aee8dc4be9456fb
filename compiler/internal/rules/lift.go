package rules

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/lang"
)

const (
	// leastWeight stands for a probability of 0, which has no logarithm.
	leastWeight = 1e-30
	// mostFloored is how many events of a floor's list one cut set is expected to hold. To allow for all, each would
	// have to be taken as certain.
	mostFloored = 4
)

// lift holds weights for events, such that the product over a cut set is at least the set's probability, both before
// the entries and after.
type lift struct {
	*problem
	chances []float64       // by leaf
	most    map[int]float64 // by name, over its versions
	raised  map[int]float64 // by name
	present map[int]bool    // the names that a set may come to hold
}

// newLift works from the last entry up, since what a set gains may be exchanged in turn.
func (p *problem) newLift(chances []float64) *lift {
	l := &lift{
		problem: p, chances: chances, most: map[int]float64{}, raised: map[int]float64{}, present: p.presentNames(),
	}
	for leaf, chance := range chances {
		name := p.Events[leaf].Declared
		l.most[name] = max(l.most[name], chance)
	}
	l.surveyGains()
	for _, rule := range slices.Backward(p.Rules) {
		if rule.Action == lang.ReplaceRule || rule.Action == lang.FloorRule {
			l.allowFor(rule)
		}
	}
	return l
}

// surveyGains takes a gained event as certain unless it is one leaf on every path and in every phase.
func (l *lift) surveyGains() {
	situations := map[Situation]bool{}
	for _, job := range l.jobs {
		job.Initiator = -1
		situations[job.Situation] = true
	}
	for _, rule := range l.Rules {
		if rule.Gains < 0 {
			continue
		}
		l.present[rule.Gains] = true
		for at := range situations {
			formula := l.hooks.Gained(at, rule.Gains)
			node := l.Logic.Nodes[formula.Index()]
			if formula != logic.False && (node.Op != logic.Leaf || l.Events[node.K].House) {
				l.most[rule.Gains] = 1
			}
		}
	}
}

func (l *lift) weight(name int) float64 { return max(l.most[name], l.raised[name], leastWeight) }

// allowFor raises the events that an entry removes to one power, which keeps each below 1, until their product is the
// weight of the event that it adds.
func (l *lift) allowFor(rule model.Rule) {
	lost := slices.DeleteFunc(slices.Clone(rule.Events), func(name int) bool { return !l.present[name] })
	if len(lost) < len(rule.Events) && (rule.Action == lang.ReplaceRule || len(lost) < 2) {
		return
	}
	lost = slices.DeleteFunc(lost, func(name int) bool { return slices.Contains(rule.Keeps, name) })
	logs := make([]float64, len(lost))
	for i, name := range lost {
		logs[i] = math.Log(l.weight(name))
	}
	slices.Sort(logs)
	expected := len(logs)
	if rule.Action == lang.FloorRule {
		expected = min(expected, mostFloored)
	}
	logGained, power := math.Log(l.weight(rule.Gains)), 1.0
	if logProduct := sum(logs[:expected]); logProduct < logGained {
		power = logGained / logProduct
	}
	for _, name := range lost {
		l.raised[name] = math.Pow(l.weight(name), power)
	}
}

func sum(numbers []float64) (total float64) {
	for _, x := range numbers {
		total += x
	}
	return total
}

// weights returns that of each variable of the problem.
func (l *lift) weights() []float64 {
	weights := slices.Repeat([]float64{1}, len(l.atoms))
	for variable := range weights {
		if leaf := l.leaf(variable); leaf >= 0 {
			weights[variable] = max(l.chances[leaf], l.raised[l.Events[leaf].Declared])
		}
	}
	weights = withModules(l.mixed, withModules(l.modules, weights))
	for i, weight := range weights {
		weights[i] = min(weight, 1)
	}
	return weights
}
