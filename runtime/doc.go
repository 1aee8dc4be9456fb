// Package runtime evaluates compiled programs.
//
// [Run] answers a [Query]: it computes the program's arithmetic with the query's
// overrides, then passes over the decision diagrams once for probabilities, and
// once more, backwards, for the importance of every event. Cut sets are derived
// from the diagrams only when asked for.
//
// Where things depend on each other, either a junction tree does the work, or the
// diagrams are evaluated in many worlds, in each of which events are independent:
// one for each intensity of a hazard, each state of the context, and each point of
// the factors common to correlated capacities. Evidence is a finding in the tree,
// or is conjoined to the diagrams. Samples and sweeps fill the lanes of the same
// machinery.
package runtime
