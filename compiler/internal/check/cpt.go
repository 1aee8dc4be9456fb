package check

import (
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/lang"
)

// parent is what a conditional table is given: its states, and where each holds.
type parent struct {
	name   string
	states []ir.State
	holds  []logic.Ref
}

func (k *call) parentOf(v located) (parent, bool) {
	switch x := v.value.(type) {
	case condition:
		for _, leaf := range k.Logic.Leaves(x.ref) {
			k.inNumbers[leaf] = true
		}
		return parent{subject(v.expr), []ir.State{{Name: "true"}, {Name: "false"}}, []logic.Ref{x.ref, x.ref.Not()}}, true
	case cases:
		if x.entity != nil {
			p := parent{name: x.entity.name, states: x.entity.target.States}
			for _, r := range x.rows {
				p.holds = append(p.holds, r.tests[0])
			}
			return p, true
		}
	}
	k.mismatch(k.at, v.expr, v.value, "a variable, an event or a gate")
	return parent{}, false
}

// conditional reads a full table: a row for each joint state of what it is given.
func (k *call) conditional() value {
	var parents []parent
	size := 1
	for _, v := range k.spread(k.at, []located{k.named["given"]}) {
		p, ok := k.parentOf(v)
		if !ok {
			return nil
		}
		if parents, size = append(parents, p), size*len(p.states); size > maxCases {
			return k.fail("this table would have more than %d rows", maxCases)
		}
	}
	written := k.named["rows"]
	rows, ok := written.value.(list)
	if !ok || rows.keys == nil {
		k.mismatch(k.at, written.expr, written.value, "a list of rows, each after the states that it is for")
		return nil
	}
	entries, fallback := make([]value, size), value(nil)
	for i, key := range rows.keys {
		keyExpr, entryExpr := written.expr, written.expr
		if literal, ok := rows.written.(*lang.List); ok && len(literal.Items) == len(rows.keys) {
			keyExpr, entryExpr = literal.Items[i].Key, literal.Items[i].Value
		}
		entry := k.withStates(located{rows.items[i], entryExpr})
		if key == text("otherwise") && (len(parents) > 1 || !slices.ContainsFunc(parents[0].states, func(s ir.State) bool { return s.Name == "otherwise" })) {
			fallback = entry
		} else if at := k.rowIndex(parents, located{key, keyExpr}); at >= 0 && entries[at] != nil {
			k.errorf(k.at, keyExpr.Extent(), "this row is given twice")
			k.failed = true
		} else if at >= 0 {
			entries[at] = entry
		}
	}
	if k.failed {
		return nil
	}
	return k.tableCases(parents, entries, fallback)
}

// withStates pairs a row of bare chances with the table's states.
func (k *call) withStates(entry located) value {
	chances, isList := entry.value.(list)
	if !isList || chances.keys != nil || !k.has("states") {
		return entry.value
	}
	names, _ := k.named["states"].value.(list)
	if len(names.items) != len(chances.items) {
		k.errorf(k.at, entry.expr.Extent(), "this row has %d chances for %d states", len(chances.items), len(names.items))
		k.failed = true
	}
	chances.keys = names.items
	return chances
}

func (k *call) rowIndex(parents []parent, key located) int {
	parts, index := k.spread(k.at, []located{key}), 0
	if len(parts) != len(parents) {
		k.errorf(k.at, key.expr.Extent(), "this row names %d states, but the table is given %d things", len(parts), len(parents))
		k.failed = true
		return -1
	}
	for i, part := range parts {
		q, ok := k.quantityOf(k.at, part)
		state, err := ir.FindState(parents[i].name, parents[i].states, q)
		if ok && err != nil {
			k.errorf(k.at, part.expr.Extent(), "%v", err)
		}
		if !ok || err != nil {
			k.failed = true
			return -1
		}
		index = index*len(parents[i].states) + state
	}
	return index
}

func (k *call) tableCases(parents []parent, entries []value, fallback value) value {
	var out cases
	var missing []string
	for index, entry := range entries {
		tests, names := make([]logic.Ref, len(parents)), make([]string, len(parents))
		for i, p := range slices.Backward(parents) {
			state := index % len(p.states)
			tests[i], names[i], index = p.holds[state], p.states[state].Name, index/len(p.states)
		}
		if entry == nil {
			entry = fallback
		}
		if entry == nil {
			missing = append(missing, "["+strings.Join(names, ", ")+"]")
		}
		for _, r := range rowsOf(entry) {
			if joined, possible := k.joinTests(tests, r.tests); possible {
				out.rows = append(out.rows, row{joined, r.value})
			}
		}
	}
	if len(missing) > 0 {
		return k.fail("the table lacks %d of its rows, starting with %s", len(missing), strings.Join(missing[:min(3, len(missing))], ", "))
	}
	return k.collapse(out)
}
