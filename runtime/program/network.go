package program

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// State is one value of a variable.
type State struct {
	Name string `json:"name"`
	// Quantity is set for a numeric state.
	Quantity *Quantity `json:"quantity,omitempty"`
}

// FindState returns the position of the state that a value names or equals.
func FindState(variable string, states []State, q Quantity) (int, error) {
	var names []string
	for i, state := range states {
		if names = append(names, state.Name); state.Name == q.String() || q.Boolean && strings.EqualFold(state.Name, q.String()) {
			return i, nil
		}
	}
	for i, state := range states {
		own := state.Quantity
		if own != nil && !q.TextOnly && own.Dimension == q.Dimension && compare(Equal, own.Value, q.Value) == 1 {
			return i, nil
		}
	}
	return 0, &ValueError{fmt.Errorf("%s has no state %q; its states are %s", variable, q, strings.Join(names, ", "))}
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

// Observation is evidence on a gate, an event, a variable or a hazard: its value, or
// how likely the finding is under each of its values.
type Observation struct {
	Name        string       `json:"name"`
	Value       Quantity     `json:"value"`
	Likelihoods []Likelihood `json:"likelihoods,omitempty"`
}

// Likelihood is the relative chance of a finding under one value.
type Likelihood struct {
	Value  Quantity `json:"value"`
	Weight float64  `json:"weight"`
}

func (o Observation) String() string {
	if o.Likelihoods == nil {
		return o.Name + " = " + o.Value.String()
	}
	var pairs []string
	for _, l := range o.Likelihoods {
		pairs = append(pairs, fmt.Sprintf("%s: %v", l.Value, l.Weight))
	}
	return o.Name + " = [" + strings.Join(pairs, ", ") + "]"
}

// Scenario is saved evidence and overrides.
type Scenario struct {
	Name  string        `json:"name"`
	Label string        `json:"label,omitempty"`
	Given []Observation `json:"given,omitempty"`
	Set   []Override    `json:"set,omitempty"`
}

// FindScenario returns the scenario with a name.
func FindScenario(scenarios []Scenario, name string) (Scenario, error) {
	err := &UnknownNameError{What: "scenario", Name: name}
	for _, scenario := range scenarios {
		if err.Known = append(err.Known, scenario.Name); scenario.Name == name {
			return scenario, nil
		}
	}
	return Scenario{}, err
}

// Truths returns the states of a gate or an event.
func Truths() []State { return []State{{Name: "true"}, {Name: "false"}} }

// Weights returns the likelihood of the observation under each of some states.
func (o Observation) Weights(states []State) ([]float64, error) {
	weights, given := make([]float64, len(states)), make([]bool, len(states))
	findings := o.Likelihoods
	if findings == nil {
		findings = []Likelihood{{o.Value, 1}}
	}
	for _, finding := range findings {
		state, err := FindState(o.Name, states, finding.Value)
		if err != nil {
			return nil, err
		}
		if given[state] || !(finding.Weight >= 0 && finding.Weight <= math.MaxFloat64) {
			return nil, &ValueError{fmt.Errorf("%s needs one likelihood, not below 0, for %s", o.Name, states[state].Name)}
		}
		weights[state], given[state] = finding.Weight, true
	}
	if missing := slices.Index(given, false); o.Likelihoods != nil && missing >= 0 {
		return nil, &ValueError{fmt.Errorf("the likelihoods of %s leave out %s", o.Name, states[missing].Name)}
	}
	if most := slices.Max(append(weights, 0)); most > 1 {
		for i := range weights {
			weights[i] /= most
		}
	}
	return weights, nil
}
