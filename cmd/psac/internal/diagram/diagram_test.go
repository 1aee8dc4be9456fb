package diagram

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"pgregory.net/rapid"
)

func randomGates(t *rapid.T) []*graph.Node {
	nodes := []*graph.Node{{Kind: graph.Basic, Name: "A"}, {Kind: graph.House, Name: "H"}}
	for i := range rapid.IntRange(1, 20).Draw(t, "gates") {
		count := rapid.OneOf(rapid.IntRange(1, 4), rapid.IntRange(maxInputs-1, 2*maxInputs+1)).Draw(t, "inputs")
		nodes = append(nodes, &graph.Node{
			Kind: graph.Or, Name: fmt.Sprint("G", i),
			Inputs: rapid.SliceOfN(rapid.SampledFrom(nodes), count, count).Draw(t, "of"),
		})
	}
	return nodes[len(nodes)-1:]
}

func TestEveryGateIsDevelopedOnceWithAllItsInputs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tops := randomGates(t)
		f, developed := Paginate(1000, tops), map[*graph.Node]*cell{}
		for i, s := range f.sheets {
			if !s.root.fits() {
				t.Fatalf("sheet %d is too large", i+1)
			}
			s.root.each(func(c *cell) {
				if c.inputs != nil {
					if developed[c.node] != nil || f.Number(c.node) != i+1 {
						t.Fatalf("%s is developed twice, or not where transfers say", c.node.Name)
					}
					developed[c.node] = c
				}
			})
		}
		var drawn func(n *graph.Node) []*graph.Node
		drawn = func(n *graph.Node) (inputs []*graph.Node) {
			for _, input := range developed[n].inputs {
				if f.rest[input.node] {
					return append(inputs, drawn(input.node)...)
				}
				inputs = append(inputs, input.node)
			}
			return inputs
		}
		Reach(tops, func(n *graph.Node) {
			if n.IsGate() && (developed[n] == nil || !slices.Equal(drawn(n), n.Inputs)) {
				t.Fatalf("%s is not drawn with its inputs", n.Name)
			}
		})
	})
}

func TestALimitOnSheetsIsAdmitted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tops := randomGates(t)
		f := Paginate(1, tops)
		marked := strings.Contains(f.Draw(func(*graph.Node) Note { return Note{} })[0].SVG, "not drawn")
		if cut := len(Paginate(1000, tops).sheets) > 1; marked != cut || (f.Undrawn != nil) != cut {
			t.Fatalf("cut: %t, marked: %t, undrawn: %d", cut, marked, len(f.Undrawn))
		}
	})
}

func TestEveryPathIsOnOneSheetWithItsQuestionsInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ends := 0
		var grow func(depth int) *graph.Branch
		grow = func(depth int) *graph.Branch {
			b := &graph.Branch{Answer: "a long answer, which needs a key"}
			count := rapid.IntRange(0, 3).Draw(t, "branches")
			if count == 0 || depth == 5 {
				ends++
				b.End = &graph.End{Path: fmt.Sprint("T.P", ends)}
				return b
			}
			b.Fork = &graph.Fork{
				Question: rapid.SampledFrom([]graph.Question{{}, {Label: "A"}, {Label: "A", Subject: "X"}, {Subject: "Y"},
					{Subject: "Z"}}).Draw(t, "question"),
			}
			for range count {
				b.Fork.Branches = append(b.Fork.Branches, grow(depth+1))
			}
			return b
		}
		tree := &graph.EventTree{Name: "T", Root: grow(0)}
		paths := pathsOf(tree.Root, nil, nil)
		columns := columnsOf(paths)
		for _, p := range paths {
			last := -1
			for _, b := range p[:len(p)-1] {
				at := columnOf(columns, b.Fork)
				if at <= last || !columns[at].asks(b.Fork.Question) {
					t.Fatalf("%v is in column %d, after %d", b.Fork.Question, at, last)
				}
				last = at
			}
		}
		sheets, undrawn := EventTree(tree, Annotations{
			Branch: func(*graph.Branch) Note { return Note{} }, Sheet: func(string) (int, string) { return 0, "" },
		}, 1000)
		all := fmt.Sprint(sheets)
		for i := 1; i <= ends; i++ {
			if strings.Count(all, fmt.Sprintf(">P%d</text>", i)) != 1 || undrawn != 0 {
				t.Fatalf("path %d of %d is not drawn once", i, ends)
			}
		}
	})
}
