// Package jointree makes the junction trees of a network.
//
// Eliminating a node joins its neighbours, and leaves a table over them all. The order is chosen greedily, by the
// edges that each step adds (Kjærulff, "Triangulation of graphs: algorithms giving small total state space", 1990),
// and the best of several tries is kept.
//
// Where one tree is too large, [Divide] makes several for one query, by three steps that lose nothing:
//
//   - A state that the evidence or the zeros of a table rule out is dropped. A node with one state left joins nothing.
//   - A node that is no ancestor of a target or of the evidence sums to 1 (Shachter, "Evaluating influence diagrams",
//     1986). So each group of targets needs only a tree of its own ancestors and the evidence's.
//   - A tree that is still too large is solved once for each joint state of a few nodes, and the results are added
//     (Pearl's conditioning).
package jointree

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/internal/ir"
)

// BytesPerEntry counts a clique's table, its separator, and a copy for a second core.
const BytesPerEntry = 24

// The most orders to try where there is another way to go on, and where there is none.
const quickTries, thoroughTries = 12, 100

// thoroughEffort limits the tries times the nodes, beyond the quick tries.
const thoroughEffort = 50_000

// Triangulate gives a network its junction tree, if the tables fit in some memory.
func Triangulate(ctx context.Context, n *ir.Network, memory int64) error {
	limit := float64(memory) / BytesPerEntry
	best, err := search(ctx, n, quickTries, limit)
	if err != nil {
		return err
	}
	if best.entries > limit {
		return TooWide(n, best.widest, best.entries)
	}
	n.Cliques = best.tree(n)
	return nil
}

// TooWideError names the nodes that make a network too large to solve.
type TooWideError struct {
	Names   []string
	Entries float64
}

func (e *TooWideError) Error() string {
	const listed = 20
	names := e.Names
	if len(names) > listed {
		names = append(names[:listed:listed], fmt.Sprintf("and %d more", len(names)-listed))
	}
	return fmt.Sprintf("the network is too wide for the memory allowed: its tables need %.3g GB, most of it because "+
		"these depend on each other at once: %s", e.Entries*BytesPerEntry/(1<<30), strings.Join(names, ", "))
}

// TooWide returns the error for a table over some nodes, among tables of a total size.
func TooWide(n *ir.Network, scope []int, total float64) error {
	err, entries := &TooWideError{}, 1.0
	for _, node := range scope {
		entries *= float64(len(n.Nodes[node].States))
		// A node that the compiler made is known by what it is computed from.
		for n.Nodes[node].Name == "" && len(n.Nodes[node].Parents) > 0 {
			node = n.Nodes[node].Parents[0]
		}
		err.Names = append(err.Names, n.Nodes[node].Name)
	}
	slices.Sort(err.Names)
	err.Names, err.Entries = slices.Compact(err.Names), max(total, entries)
	return err
}
