package ir

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/input"
)

// State is one value of a variable.
type State struct {
	Name string `json:"name"`
	// Quantity is set for a numeric state.
	Quantity *input.Quantity `json:"quantity,omitempty"`
}

// FindState returns the position of the state that a value names or equals.
func FindState(variable string, states []State, q input.Quantity) (int, error) {
	var names []string
	for i, state := range states {
		names = append(names, state.Name)
		if state.Name == q.String() || q.Boolean && strings.EqualFold(state.Name, q.String()) {
			return i, nil
		}
	}
	for i, state := range states {
		own := state.Quantity
		if own != nil && !q.TextOnly && own.Dimension == q.Dimension && compare(Equal, own.Value, q.Value) == 1 {
			return i, nil
		}
	}
	return 0, &input.ValueError{
		Message: fmt.Sprintf("%s has no state %q; its states are %s", variable, q, strings.Join(names, ", ")),
	}
}

// Context is the few variables that the diagrams are conditioned on: they are
// evaluated once for each joint state, and weighted.
type Context struct {
	Variables []ContextVariable `json:"variables"`
	Weight    Slot              `json:"weight"`
}

// ContextVariable is a slot that takes each of so many states.
type ContextVariable struct {
	Slot   Slot `json:"slot"`
	States int  `json:"states"`
}

// Network is a factor graph and its junction tree.
type Network struct {
	Nodes []NetworkNode `json:"nodes"` // parents first
	// Cliques come before their parents.
	Cliques []Clique `json:"cliques,omitempty"`
	// PartEntries is set in place of Cliques when one tree would be too large. Each query then makes trees for what it
	// needs, of at most so many entries.
	PartEntries int `json:"part_entries,omitempty"`
}

// NetworkNode is a variable and its factor: the chance of each of its states, for
// each joint state of its parents. The last parent varies fastest but for the node.
type NetworkNode struct {
	Name    string   `json:"name,omitempty"` // empty for one that the compiler made
	Label   string   `json:"label,omitempty"`
	States  []string `json:"states"`
	Parents []int    `json:"parents,omitempty"`
	Table   []Slot   `json:"table"`
}

// Clique is a node of a junction tree.
type Clique struct {
	Nodes   []int `json:"nodes"`
	Parent  int   `json:"parent"`            // -1 for a root
	Factors []int `json:"factors,omitempty"` // the nodes whose tables it takes in
}

// Marginal is a term's place in the network: one state of one node.
type Marginal struct {
	Node  int `json:"node"`
	State int `json:"state"`
}

// Scenario is saved evidence and overrides.
type Scenario struct {
	Name  string              `json:"name"`
	Label string              `json:"label,omitempty"`
	Given []input.Observation `json:"given,omitempty"`
	Set   []input.Override    `json:"set,omitempty"`
}

// FindScenario returns the scenario with a name.
func FindScenario(scenarios []Scenario, name string) (Scenario, error) {
	err := &input.UnknownNameError{What: "scenario", Name: name}
	for _, scenario := range scenarios {
		err.Known = append(err.Known, scenario.Name)
		if scenario.Name == name {
			return scenario, nil
		}
	}
	return Scenario{}, err
}

// Truths returns the states of a gate or an event.
func Truths() []State { return []State{{Name: "true"}, {Name: "false"}} }

// Weights returns the likelihood of an observation under each of some states.
func Weights(o input.Observation, states []State) ([]float64, error) {
	weights, given := make([]float64, len(states)), make([]bool, len(states))
	findings := o.Likelihoods
	if findings == nil {
		findings = []input.Likelihood{{Value: o.Value, Weight: 1}}
	}
	for _, finding := range findings {
		state, err := FindState(o.Name, states, finding.Value)
		if err != nil {
			return nil, err
		}
		if given[state] || !(finding.Weight >= 0 && finding.Weight <= math.MaxFloat64) {
			return nil, &input.ValueError{
				Message: fmt.Sprintf("%s needs one likelihood, not below 0, for %s", o.Name, states[state].Name),
			}
		}
		weights[state], given[state] = finding.Weight, true
	}
	if missing := slices.Index(given, false); o.Likelihoods != nil && missing >= 0 {
		return nil, &input.ValueError{
			Message: fmt.Sprintf("the likelihoods of %s leave out %s", o.Name, states[missing].Name),
		}
	}
	if most := slices.Max(append(weights, 0)); most > 1 {
		for i := range weights {
			weights[i] /= most
		}
	}
	return weights, nil
}
