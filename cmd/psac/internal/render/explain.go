package render

import (
	"strconv"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/program"
)

// Explanation says what the compiler did, and how large its program is.
func Explanation(compiled *program.Program, x *compiler.Explanation, bytes int) Document {
	p := ir.Open(compiled)
	n := strconv.Itoa
	var section Section
	if x.Modules > 0 {
		logic := NewTable("Logic", ">As written", ">Optimised")
		logic.Add("Events and houses", n(x.Events), n(x.Events-x.Folded))
		logic.Add("Gates", n(x.Gates), n(x.OptimisedGates))
		logic.Add("Arguments", n(x.Arguments), n(x.OptimisedArguments))
		logic.Add("Independent modules", "", n(x.Modules))
		logic.Add("Variables in the widest", "", n(x.WidestModule))
		section.AddTable("", logic)
	}
	nodes, largest := 0, 0
	for _, module := range p.Modules {
		nodes, largest = nodes+len(module.Nodes)-1, max(largest, len(module.Nodes)-1)
	}
	sizes := NewTable("Emitted", ">Size")
	add := func(what string, count int) {
		if count > 0 {
			sizes.Add(what, n(count))
		}
	}
	add("Results", len(p.Targets))
	add("Inputs", len(p.Inputs))
	add("Arithmetic instructions", len(p.Code))
	add("Decision diagrams", len(p.Modules))
	add("Diagram nodes", nodes)
	add("Nodes in the largest", largest)
	if p.Context != nil {
		add("Variables that the diagrams are conditioned on", len(p.Context.Variables))
	}
	if p.Network != nil {
		addNetworkSizes(add, p.Network)
	}
	add("Bytes", bytes)
	section.AddTable("", sizes)
	return Document{section}
}

func addNetworkSizes(add func(string, int), n *ir.Network) {
	made, entries, total, largest, widest := 0, 0, 0, 0, 0
	for _, node := range n.Nodes {
		if entries += len(node.Table); node.Name == "" {
			made++
		}
	}
	for _, clique := range n.Cliques {
		size := 1
		for _, node := range clique.Nodes {
			size *= len(n.Nodes[node].States)
		}
		total, largest, widest = total+size, max(largest, size), max(widest, len(clique.Nodes))
	}
	add("Factors", len(n.Nodes))
	add("Factors made by decomposing gates", made)
	add("Entries in all factors", entries)
	add("Cliques", len(n.Cliques))
	add("Variables in the widest clique", widest)
	add("Entries in the largest clique", largest)
	add("Entries in all cliques", total)
}
