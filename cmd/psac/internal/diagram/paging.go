// Package diagram draws fault trees and event trees as SVG, on numbered sheets that
// each fit a printed page.
package diagram

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/psa-lang/psac/cmd/psac/internal/graph"
)

// The size of a sheet of a fault tree, in boxes.
const (
	maxColumns = 7
	maxRows    = 7
	// maxInputs of one gate are on a sheet, and the rest follow a transfer.
	maxInputs = maxColumns * (maxRows - 1)
)

// cell is one place where a node is drawn. A gate is developed in one place only.
type cell struct {
	node   *graph.Node
	inputs []*cell // nil unless it is developed here
	stack  int     // how many of the inputs that are not developed hang in one column
	owner  string  // the nearest gate with a name, itself or above
}

type sheet struct {
	root *cell
	from []int // the sheets that transfer to it
}

// FaultTrees is gates, divided among sheets.
type FaultTrees struct {
	sheets []*sheet
	// home is the number, from 1, of the sheet on which each gate is developed.
	home map[*graph.Node]int
	// rest marks the nodes that stand for the further inputs of a wide gate.
	rest map[*graph.Node]bool
	// Undrawn holds the named gates that the limit on sheets left out, or cut short.
	Undrawn []*graph.Node
	// restOf leads from a wide gate to the node that stands for its further inputs.
	restOf map[*graph.Node]*graph.Node
	// Series starts the id of each sheet, to tell apart two sets of sheets in one page.
	Series string
	// skipped holds the numbers of the sheets that are not to be drawn.
	skipped map[int]bool
}

// Paginate gives each top a sheet, and what does not fit there further sheets, nearest
// the top first, up to a limit. One list of tops is finished before the next is begun.
func Paginate(limit int, lists ...[]*graph.Node) *FaultTrees {
	f := &FaultTrees{home: map[*graph.Node]int{}, rest: map[*graph.Node]bool{}, restOf: map[*graph.Node]*graph.Node{}}
	open := func(n *graph.Node, owner string) {
		if f.home[n] == 0 && len(f.sheets) < limit {
			f.sheets = append(f.sheets, &sheet{root: &cell{node: n, owner: cmp.Or(n.Name, owner)}})
			f.home[n] = len(f.sheets)
		}
	}
	number := 1
	for _, tops := range lists {
		for _, top := range tops {
			open(top, "")
		}
		for ; number <= len(f.sheets); number++ {
			for _, c := range f.fill(number) {
				open(c.node, c.owner)
				if to := f.home[c.node]; to != 0 && to != number && !slices.Contains(f.sheets[to-1].from, number) {
					f.sheets[to-1].from = append(f.sheets[to-1].from, number)
				}
			}
		}
	}
	whole := map[*graph.Node]bool{}
	Reach(slices.Concat(lists...), func(n *graph.Node) {
		if n.IsGate() && n.Name != "" && !f.isWhole(n, whole) {
			f.Undrawn = append(f.Undrawn, n)
		}
	})
	return f
}

// isWhole reports whether a gate is drawn with all its inputs, down to those that have names. It keeps its answers.
func (f *FaultTrees) isWhole(n *graph.Node, whole map[*graph.Node]bool) bool {
	if answer, known := whole[n]; known {
		return answer
	}
	lacking := func(part *graph.Node) bool {
		return part != nil && part.IsGate() && part.Name == "" && !f.isWhole(part, whole)
	}
	whole[n] = f.home[n] != 0 && !lacking(f.restOf[n]) && !slices.ContainsFunc(n.Inputs, lacking)
	return whole[n]
}

// Reach visits some nodes and all under them, each once.
func Reach(tops []*graph.Node, visit func(*graph.Node)) {
	seen := map[*graph.Node]bool{}
	for queue := slices.Clone(tops); len(queue) > 0; queue = queue[1:] {
		if n := queue[0]; !seen[n] {
			seen[n] = true
			queue = append(queue, n.Inputs...)
			visit(n)
		}
	}
}

// fill develops as many gates as fit on a sheet, and returns the transfers that remain.
func (f *FaultTrees) fill(number int) (transfers []*cell) {
	root := f.sheets[number-1].root
	f.develop(root)
	for queue := slices.Clone(root.inputs); len(queue) > 0; queue = queue[1:] {
		c := queue[0]
		if !c.node.IsGate() {
			continue
		}
		if f.home[c.node] == 0 && !f.rest[c.node] {
			f.develop(c)
			if root.arrange() {
				f.home[c.node] = number
				queue = append(queue, c.inputs...)
				continue
			}
			c.inputs = nil
		}
		transfers = append(transfers, c)
	}
	root.arrange()
	root.each(func(c *cell) { // side by side reads best, so stack only where it is needed
		for c.stack > 1 {
			c.stack--
			if !root.fits() {
				c.stack++
				return
			}
		}
	})
	return transfers
}

func (f *FaultTrees) develop(c *cell) {
	inputs := c.node.Inputs
	if len(inputs) > maxInputs {
		rest := &graph.Node{Kind: graph.Same, Inputs: inputs[maxInputs-1:]}
		rest.Label = fmt.Sprintf("%d more inputs of the same gate", len(rest.Inputs))
		f.rest[rest], f.restOf[c.node] = true, rest
		inputs = append(slices.Clone(inputs[:maxInputs-1]), rest)
	}
	c.inputs = make([]*cell, len(inputs))
	for i, n := range inputs {
		c.inputs[i] = &cell{node: n, owner: cmp.Or(n.Name, c.owner)}
	}
}

func (c *cell) each(visit func(*cell)) {
	visit(c)
	for _, input := range c.inputs {
		input.each(visit)
	}
}

// arrange stacks the leaves of a sheet until it fits, and reports whether it can.
func (c *cell) arrange() bool {
	for stack := 1; stack < maxRows; stack++ {
		c.each(func(c *cell) { c.stack = stack })
		if c.fits() {
			return true
		}
	}
	return false
}

func (c *cell) fits() bool {
	columns, rows := c.size()
	return columns <= maxColumns && rows <= maxRows
}

// columns groups a gate's inputs: each developed one alone, and the others in stacks.
func (c *cell) columns() [][]*cell {
	var columns [][]*cell
	open := -1
	for _, input := range c.inputs {
		if input.inputs == nil && open >= 0 && len(columns[open]) < c.stack {
			columns[open] = append(columns[open], input)
			continue
		}
		columns = append(columns, []*cell{input})
		if input.inputs == nil {
			open = len(columns) - 1
		}
	}
	return columns
}

func (c *cell) size() (columns, rows int) {
	for _, column := range c.columns() {
		wide, tall := column[0].size()
		columns, rows = columns+wide, max(rows, tall, len(column))
	}
	return max(columns, 1), rows + 1
}

// Anchor returns the id of the sheet on which a gate is developed, or "".
func (f *FaultTrees) Anchor(n *graph.Node) string { return f.anchor(f.home[n]) }

// Number returns that of the sheet on which a gate is developed, or 0.
func (f *FaultTrees) Number(n *graph.Node) int { return f.home[n] }

// Only keeps the first sheets, up to a limit, that show a node of interest. They keep their numbers.
// It returns how many such sheets are beyond the limit.
func (f *FaultTrees) Only(limit int, matters func(*graph.Node) bool) (beyond int) {
	f.skipped = map[int]bool{}
	wanted := 0
	for i, s := range f.sheets {
		shows := false
		s.root.each(func(c *cell) { shows = shows || matters(c.node) })
		if shows {
			wanted++
		}
		f.skipped[i+1] = !shows || wanted > limit
	}
	return max(0, wanted-limit)
}

func (f *FaultTrees) anchor(number int) string {
	if number == 0 || f.skipped[number] {
		return ""
	}
	return fmt.Sprint(f.Series, "ft-", number)
}
