package program

import "fmt"

// validator checks every index of a program, so that the runtime need not.
type validator struct {
	*Program
	err error
}

func (p *Program) validate() error {
	v := &validator{Program: p}
	v.code()
	for _, e := range p.Events {
		v.slots(e.P, e.Q)
	}
	for m := range p.Modules {
		v.module(m)
	}
	for _, target := range p.Targets {
		v.target(target)
	}
	return v.err
}

func (v *validator) index(what string, i, limit int) bool {
	ok := i >= 0 && i < limit
	if !ok && v.err == nil {
		v.err = fmt.Errorf("%s %d is out of range", what, i)
	}
	return ok
}

func (v *validator) slots(slots ...Slot) {
	for _, slot := range slots {
		v.index("slot", int(slot), len(v.Code))
	}
}

func (v *validator) optional(slot Slot) {
	if slot != None {
		v.slots(slot)
	}
}

func (v *validator) code() {
	for i, in := range v.Code {
		v.index("operation", int(in.Op), int(opCount))
		v.index("argument count", len(in.Args)-in.Op.Arity(), 1)
		for _, arg := range in.Args {
			v.index("argument", int(arg), i)
		}
	}
	for _, in := range v.Inputs {
		v.slots(in.Slot)
		v.optional(in.Complement)
	}
	for _, check := range v.Checks {
		v.slots(check.Slot)
	}
}

func (v *validator) root(r Root, modules int) {
	if v.index("module", r.Module, modules) {
		v.index("node", r.Edge.Node(), len(v.Modules[r.Module].Nodes))
	}
}

func (v *validator) module(m int) {
	module := v.Modules[m]
	for _, variable := range module.Vars {
		if variable.Sub != nil {
			v.root(*variable.Sub, m)
		} else {
			v.index("event", variable.Event, len(v.Events))
		}
	}
	if !v.index("node", 0, len(module.Nodes)) {
		return
	}
	v.index("terminal level", int(module.Nodes[0].Level)-len(module.Vars), 1)
	for i := 1; i < len(module.Nodes); i++ {
		n := module.Nodes[i]
		for _, child := range [2]Edge{n.Lo, n.Hi} {
			if v.index("node", child.Node(), i) {
				v.index("level", int(n.Level), int(module.Nodes[child.Node()].Level))
			}
		}
	}
}

func (v *validator) target(target Target) {
	for _, event := range target.Events {
		v.index("event", event, len(v.Events))
	}
	for _, term := range target.Terms {
		v.slots(term.Weight)
		v.optional(term.Frequency)
		v.root(term.Root, len(v.Modules))
		if term.Upper != nil {
			v.root(*term.Upper, len(v.Modules))
		}
	}
}
