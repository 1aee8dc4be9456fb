package rules

import (
	"maps"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/circuit"
	"github.com/psa-lang/psac/internal/ir"
)

// Pending is some jobs as the runtime needs them to apply the rules itself. Its formulas are still the model's: each
// [ir.Edge] in it is a position in Formulas.
type Pending struct {
	Book ir.Rulebook
	// Cases and Covers have one for each job. A cover holds wherever a rewritten set of the job's failures does.
	Cases    []ir.PendingCase
	Covers   []logic.Ref
	Formulas []logic.Ref
}

// describer makes a [Pending].
type describer struct {
	*problem
	Pending
	nodeOf   map[circuit.Ref]int
	settings map[Situation]int
	covers   []*coverWriter // by setting
	floored  map[int]bool   // the names whose probabilities floors compare
}

// Describe returns some jobs for the runtime.
func (r *Rewriter) Describe(jobs []Job) Pending {
	d := &describer{
		problem: r.translated(jobs), nodeOf: map[circuit.Ref]int{}, settings: map[Situation]int{}, floored: map[int]bool{},
	}
	d.Book.Patterns = r.index.patterns
	d.findPossible()
	for _, ref := range append([]circuit.Ref{circuit.False, circuit.True}, d.circuit.Under(d.coherentRoots()...)...) {
		d.addNode(ref)
	}
	for i, job := range jobs {
		setting := d.settingOf(job.Situation)
		d.Cases = append(d.Cases, ir.PendingCase{
			Given: d.formula(d.successes[i]), Fails: d.formula(d.failures[i]),
			Failures: d.nodeOf[d.needed[i]], Barred: d.nodeOf[d.barred[i]], Initiator: job.Initiator, Setting: setting,
		})
		cover := job.When
		if writer := d.covers[setting]; len(writer.spared) > 0 {
			cover = d.Logic.And(writer.write(d.needed[i]), d.successes[i])
		}
		d.Covers = append(d.Covers, cover)
	}
	return d.Pending
}

func (d *describer) coherentRoots() []circuit.Ref { return slices.Concat(d.needed, d.barred) }

func (d *describer) findPossible() {
	present := d.presentNames()
	for _, job := range d.jobs {
		present[job.Initiator] = true
	}
	d.Book.Possible = d.index.possible(present)
	for _, entry := range d.Book.Possible {
		if pattern := d.Book.Patterns[entry]; pattern.Action == ir.FloorRule {
			for _, name := range append(slices.Clip(pattern.List), pattern.Gains) {
				d.floored[name] = true
			}
		}
	}
}

func (d *describer) formula(r logic.Ref) ir.Edge {
	d.Formulas = append(d.Formulas, r)
	return ir.Edge(len(d.Formulas) - 1)
}

func (d *describer) member(formula logic.Ref, names ...int) ir.Member {
	member := ir.Member{Holds: d.formula(formula), Names: names, Chance: ir.None}
	if slices.ContainsFunc(names, func(name int) bool { return d.floored[name] }) {
		member.Chance = d.chances().Slot(formula)
	}
	return member
}

func (d *describer) addNode(ref circuit.Ref) {
	var out ir.FailureNode
	switch node := d.circuit.Nodes[ref]; {
	case ref == circuit.True:
	case node.Op == circuit.Variable:
		out.Member = new(d.member(d.atoms[node.K], d.namesOf(node.K)...))
	default:
		out.Needed = node.Needed()
		for _, arg := range node.Args {
			out.Args = append(out.Args, d.nodeOf[arg])
		}
	}
	d.nodeOf[ref] = len(d.Book.Nodes)
	d.Book.Nodes = append(d.Book.Nodes, out)
}

// settingOf works from the last entry up, since a set can do without an event that it gains if a later entry
// exchanges that in turn.
func (d *describer) settingOf(at Situation) int {
	at.Initiator = -1
	if position, ok := d.settings[at]; ok {
		return position
	}
	gained, excuses := map[int]logic.Ref{}, map[int][]logic.Ref{}
	for _, entry := range slices.Backward(d.Book.Possible) {
		pattern := d.Book.Patterns[entry]
		if pattern.Gains < 0 {
			continue
		}
		gained[pattern.Gains] = d.hooks.Gained(at, pattern.Gains)
		excuse := d.Logic.Or(append(slices.Clip(excuses[pattern.Gains]), gained[pattern.Gains])...)
		for _, name := range pattern.List {
			if d.index.Removes(entry, name) {
				excuses[name] = append(excuses[name], excuse)
			}
		}
	}
	var setting ir.RuleSetting
	for _, name := range slices.Sorted(maps.Keys(gained)) {
		setting.Gained = append(setting.Gained, d.member(gained[name], name))
	}
	writer := &coverWriter{problem: d.problem, spared: map[int]logic.Ref{}, written: map[circuit.Ref]logic.Ref{}}
	for _, name := range slices.Sorted(maps.Keys(excuses)) {
		writer.spared[name] = d.Logic.Or(excuses[name]...)
		spared := ir.Member{Holds: d.formula(writer.spared[name]), Names: []int{name}, Chance: ir.None}
		setting.Spared = append(setting.Spared, spared)
	}
	d.settings[at] = len(d.Book.Settings)
	d.Book.Settings, d.covers = append(d.Book.Settings, setting), append(d.covers, writer)
	return d.settings[at]
}

// coverWriter writes failures in which an event counts as failed wherever a set can do without it.
type coverWriter struct {
	*problem
	spared  map[int]logic.Ref // by name
	written map[circuit.Ref]logic.Ref
}

func (w *coverWriter) write(ref circuit.Ref) logic.Ref {
	out, ok := w.written[ref]
	if ok {
		return out
	}
	switch node := w.circuit.Nodes[ref]; {
	case ref == circuit.False:
		out = logic.False
	case ref == circuit.True:
		out = logic.True
	case node.Op == circuit.Variable:
		out = w.atoms[node.K]
		for _, name := range w.namesOf(node.K) {
			if spared, ok := w.spared[name]; ok {
				out = w.Logic.Or(out, spared)
			}
		}
	default:
		args := make([]logic.Ref, len(node.Args))
		for i, arg := range node.Args {
			args[i] = w.write(arg)
		}
		out = w.Logic.AtLeast(node.Needed(), args...)
	}
	w.written[ref] = out
	return out
}
