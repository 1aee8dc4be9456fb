package introspect

import (
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/program"
)

// DiagramNodes counts the nodes of all of a program's decision diagrams.
func DiagramNodes(compiled *program.Program) (nodes int) {
	for _, module := range ir.Open(compiled).Modules {
		nodes += len(module.Nodes)
	}
	return nodes
}
