package eventtree

import (
	"cmp"
	"strconv"

	"github.com/psa-lang/psac/compiler/internal/check/build"
	"github.com/psa-lang/psac/compiler/internal/check/setting"
	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/internal/ir"
)

// maxPaths limits the paths from one sequence, with the trees that it links to.
const maxPaths = 200_000

// walk is the state of a path on its way through event trees.
type walk struct {
	tree   *sequence
	prefix string // the names of the links passed
	when   logic.Ref
	weight ir.Slot
	state  *setting.State
	// conditions are what when is the conjunction of.
	conditions *model.Conditions
	// setLate says that a setting has followed a condition.
	setLate bool
}

// arrival is a path that has reached an end.
type arrival struct {
	walk
	end   *route
	gains *model.Gains
}

// passage is a path that has reached a link with a name.
type passage struct {
	walk
	name     string // after those of the links passed
	sequence string // that it leads to
}

// localName is an end's own name, or its number within its tree, after the names of the links passed.
func (a arrival) localName() string { return a.prefix + a.endName() }

func (a arrival) endName() string { return cmp.Or(a.end.name, strconv.Itoa(a.end.ordinal)) }

// unionKey is equal for paths that are united, so that a case that takes both counts once: they end under one name in
// one tree, and have no chance along them. All other paths are summed.
type unionKey struct {
	tree  string
	name  string
	gains *model.Gains // rules act on the paths of a union together
}

func (a arrival) unionKey(v *model.Values) (key unionKey, unites bool) {
	return unionKey{a.tree.Entity.Name, a.localName(), a.gains}, a.weight == v.Const(1)
}

// unions holds the position of each union's term within its target.
type unions map[unionKey]int

// add gives a target the term of a path, or unites the path with the earlier ones of its key. It then returns their
// term, and else nil.
func (u unions) add(b *build.Builder, target *model.Target, key unionKey, term model.Term) *model.Term {
	unites := term.Weight == b.Values.Const(1)
	if position, begun := u[key]; unites && begun {
		union := &target.Terms[position]
		union.When = b.Logic.Or(union.When, term.When)
		return union
	}
	if unites {
		u[key] = len(target.Terms)
	}
	target.Terms = append(target.Terms, term)
	return nil
}

// term returns that of a path from the sequence.
func (s *sequence) term(path string, w walk, gains *model.Gains) model.Term {
	return model.Term{
		Initiator: s.Entity.Name, Path: path, Hazard: s.hazard, Frequency: s.frequency,
		AtLevels: s.levels, Weight: w.weight, When: w.when, Gains: gains,
	}
}

// unfolder lists the paths from one sequence.
type unfolder struct {
	b        *build.Builder
	start    *sequence
	arrivals []arrival
}

// unfold returns the paths that start at the sequence.
func (s *sequence) unfold() []arrival {
	if s.arrivals == nil {
		b := s.trees.b
		u := &unfolder{b: b, start: s}
		start := walk{tree: s, when: cmp.Or(s.trigger, s.cause, logic.True), weight: b.Values.Const(1)}
		start.conditions = start.conditions.And(model.NewCondition(ir.FailureRole, start.when))
		u.follow(start, s.route)
		s.arrivals = u.arrivals
	}
	return s.arrivals
}

func (u *unfolder) follow(w walk, r *route) {
	const stepsPerRoute = 5
	start := u.start.Entity
	if !u.b.Spend(start.Env(), start.Ident.Span, stepsPerRoute) {
		return
	}
	for _, link := range r.writtenOut {
		passed := w
		if link.sets != nil {
			passed.state = u.start.trees.settings.After(w.state, link.sets, u.start.triggered())
		}
		u.start.links = append(u.start.links, passage{passed, link.Name, link.Sequence})
	}
	if r.sets != nil {
		w.state = u.start.trees.settings.After(w.state, r.sets, u.start.triggered())
		w.setLate = w.when != logic.True
	}
	switch {
	case r.link != nil:
		w.tree = r.link
		if r.name != "" {
			u.start.links = append(u.start.links, passage{w, w.prefix + r.name, r.link.Entity.Name})
			w.prefix += r.name + "."
		}
		u.follow(w, r.link.route)
	case r.end != nil:
		if !u.start.triggered() { // a triggered tree may be unfolded before all constraints are known
			allowed := u.start.trees.constraints.OnPath(logic.True, w.state.Rewriter())
			w.when = u.b.Logic.And(w.when, allowed)
			w.conditions = w.conditions.And(model.NewCondition(ir.LogicRole, allowed))
		}
		if w.setLate {
			w.state.RequireOneVersion(w.when)
		}
		a := arrival{walk: w, end: r}
		if !u.start.triggered() {
			a.gains = w.state.Gains()
		}
		u.arrivals = append(u.arrivals, a)
		if len(u.arrivals) > maxPaths {
			u.b.Halt(start.Env(), start.Ident.Span, "%s has more than %d paths", start.Name, maxPaths)
		}
	case r.fork != nil:
		u.fork(w, r)
	}
}

func (u *unfolder) fork(w walk, r *route) {
	chosen := u.choices(w, r)
	ends := make([][]arrival, len(r.branches))
	taken := map[ir.Slot]bool{}
	for i, b := range r.branches {
		when, chance := b.when, b.chance.Slot
		if chosen != nil {
			when, chance = chosen[i], u.b.Values.Const(1)
		}
		next := w
		next.when = u.b.Logic.And(w.when, w.state.Formula(when))
		next.conditions = w.passed(b)
		next.weight = u.b.Values.Mul(w.weight, w.state.Number(chance))
		before := len(u.arrivals)
		u.follow(next, b.route)
		ends[i] = u.arrivals[before:]
		if chosen == nil && !r.fork.Ordered && b.when == logic.True {
			u.keepApart(ends[i], taken)
		}
	}
	if search := u.start.trees.overlaps; search != nil && !r.fork.Ordered {
		search.warn(w.tree, r.fork, ends)
	}
}

// keepApart gives some paths weights of their own in place of any that are taken, and takes theirs. Cut sets unite the
// paths of one weight, which would lose those that only a split fraction tells apart, as after two chances of a half.
func (u *unfolder) keepApart(arrivals []arrival, taken map[ir.Slot]bool) {
	own := map[ir.Slot]ir.Slot{}
	for i, a := range arrivals {
		if _, met := own[a.weight]; !met {
			own[a.weight] = a.weight
			if taken[a.weight] {
				own[a.weight] = u.b.Values.Twin(a.weight)
			}
		}
		arrivals[i].weight = own[a.weight]
	}
	for _, weight := range own {
		taken[weight] = true
	}
}

// pathNames names each path, within the sequence. An end in a linked tree also takes that tree's name if it has no
// name of its own, or one that another tree uses.
func (s *sequence) pathNames() []string {
	arrivals := s.unfold()
	names := make([]string, len(arrivals))
	owner, shared := map[string]*sequence{}, map[string]bool{}
	for i, a := range arrivals {
		names[i] = a.localName()
		if first, ok := owner[names[i]]; ok && first != a.tree {
			shared[names[i]] = true
		}
		owner[names[i]] = a.tree
	}
	for i, a := range arrivals {
		if a.tree != s && (shared[names[i]] || a.end.name == "" && a.prefix == "") {
			names[i] = a.prefix + a.tree.Entity.Name + "." + a.endName()
		}
	}
	return names
}
