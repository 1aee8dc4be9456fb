package logic_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/logic/logictest"
)

const leaves = 8

func forFormulas(property func(seed uint64, f logic.Formulas)) {
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(2, seed))
		property(seed, logictest.Random(rng, leaves, 3+rng.IntN(15)))
	}
}

// expectSame compares formulas with another way to evaluate them, in every state.
func expectSame(t *testing.T, seed uint64, f logic.Formulas, other func(leaf func(int) bool) []bool) {
	t.Helper()
	for state := range 1 << leaves {
		leaf := func(id int) bool { return state>>id&1 != 0 }
		if got, want := other(leaf), logictest.Evaluate(f.Nodes, f.Roots, leaf); !slices.Equal(got, want) {
			t.Fatalf("seed %d, state %b: got %v, want %v", seed, state, got, want)
		}
	}
}

func TestOptimiseKeepsFunctions(t *testing.T) {
	before, after := 0, 0
	forFormulas(func(seed uint64, f logic.Formulas) {
		o := logic.Optimise(f)
		expectSame(t, seed, f, func(leaf func(int) bool) []bool { return logictest.Evaluate(o.Nodes, o.Roots, leaf) })
		_, was := f.Size()
		_, is := o.Size()
		before, after = before+was, after+is
	})
	if after >= before {
		t.Errorf("optimising took %d arguments to %d", before, after)
	}
}

func TestSplitKeepsFunctionsAndSeparatesVariables(t *testing.T) {
	inner := 0
	forFormulas(func(seed uint64, f logic.Formulas) {
		modules, ports := logic.Split(f, []int{math.MaxInt, 8}[seed%2])
		expectSame(t, seed, f, func(leaf func(int) bool) (truths []bool) {
			outputs := make([][]bool, len(modules))
			for i, m := range modules {
				outputs[i] = logictest.Evaluate(m.Nodes, m.Outputs, func(v int) bool {
					if sub := m.Inputs[v].Sub; sub >= 0 {
						return outputs[sub][0]
					}
					return leaf(m.Inputs[v].Leaf)
				})
			}
			for _, port := range ports {
				truths = append(truths, outputs[port.Module][port.Output])
			}
			return truths
		})
		under := make([]uint, len(modules)) // a bit for each leaf
		for i, m := range modules {
			for _, input := range m.Inputs {
				var own uint
				if input.Sub >= 0 {
					own, inner = under[input.Sub], inner+1
				} else {
					own = 1 << input.Leaf
				}
				if under[i]&own != 0 {
					t.Fatalf("seed %d: two variables of module %d share a leaf", seed, i)
				}
				under[i] |= own
			}
		}
	})
	if inner == 0 {
		t.Error("no inner module was found")
	}
}

func TestCommonArgumentIsFactoredOut(t *testing.T) {
	g := logic.NewGraph()
	bus, a, b := g.Leaf(0), g.Leaf(1), g.Leaf(2)
	o := logic.Optimise(logic.Formulas{Graph: g, Roots: []logic.Ref{g.And(g.Or(a, bus), g.Or(bus, b))}})
	if o.Roots[0] != o.Or(o.Leaf(0), o.And(o.Leaf(1), o.Leaf(2))) {
		t.Errorf("got %v of %v, want bus or (a and b)", o.Roots[0], o.Nodes)
	}
}

// The bus lies too deep to be absorbed, and the gate that holds it is shared.
func TestWhatMustHoldIsAssumedBelowUnlessAnotherWayLeadsThere(t *testing.T) {
	for _, elsewhere := range []bool{false, true} {
		g := logic.NewGraph()
		bus, a, b, c := g.Leaf(0), g.Leaf(1), g.Leaf(2), g.Leaf(3)
		support := g.Or(bus, a)
		f := logic.Formulas{Graph: g, Roots: []logic.Ref{g.And(bus, g.AtLeast(2, support, b, g.Xor(support, c)))}}
		if elsewhere {
			f.Roots = append(f.Roots, g.And(support, c))
		}
		o := logic.Optimise(f)
		expectSame(t, 0, f, func(leaf func(int) bool) []bool { return logictest.Evaluate(o.Nodes, o.Roots, leaf) })
		if kept := slices.Contains(o.Leaves(o.Roots[0]), 1); kept != elsewhere {
			t.Errorf("with another way to the support %v, its own event is kept: %v", elsewhere, kept)
		}
	}
}

func TestSimulationAgreesWithEvaluation(t *testing.T) {
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(9, seed))
		f, leaves := logictest.Random(rng, 6, 12), make([]logic.Trials, 6)
		for i := range leaves {
			for word := range leaves[i] {
				leaves[i][word] = rng.Uint64()
			}
		}
		s := logic.Simulation{Graph: f.Graph, Leaf: func(id int) logic.Trials { return leaves[id] }}
		for bit := range 64 * len(logic.Trials{}) {
			holds := func(trials logic.Trials) bool { return trials[bit/64]>>(bit%64)&1 == 1 }
			for i, want := range logictest.Evaluate(f.Nodes, f.Roots, func(id int) bool { return holds(leaves[id]) }) {
				if holds(s.Of(f.Roots[i])) != want {
					t.Fatalf("seed %d: root %d is not %v in trial %d", seed, i, want, bit)
				}
			}
		}
	}
}
