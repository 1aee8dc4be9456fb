// Package runtime evaluates compiled programs.
//
// [Run] answers a [Query]: it computes the program's arithmetic with the query's
// overrides, then passes over the decision diagrams once for probabilities, and
// once more, backwards, for the importance of every event. Cut sets are derived
// from the diagrams only when asked for. A program is never changed, so any
// number of queries may run on it at once.
package runtime
