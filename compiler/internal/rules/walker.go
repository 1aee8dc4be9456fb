package rules

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/internal/truncation"
)

// walker rewrites families of cut sets without listing them. Entries see only the named events of a set, so all sets
// that reach a node with the same named events share one visit, and a node with no named event below it ends the walk.
type walker struct {
	*families
	wholes map[truncation.Family]union

	prefixes []prefix
	extended map[prefix]int32
	fates    map[Situation]map[int32]*fate

	// visitsLeft is for all jobs. Each may take leastVisits, so that a small family is rewritten whatever came before.
	visitsLeft, leastVisits int
	// Of the job at hand. A visit follows those that it leads to.
	at      Situation
	visits  []visit
	visited map[place]int32
}

// prefix is a list of named leaves: an earlier one, and one more. Number 0 is empty.
type prefix struct {
	before int32
	leaf   int
}

type place struct {
	family truncation.Family
	prefix int32
}

// visit holds the sets of a family, sorted by what becomes of them after a prefix. Only rewritten includes the prefix.
type visit struct {
	family                        truncation.Family
	unmatched, matched, rewritten union
	// It has either a fate or two visits below it.
	fate   *fate
	lo, hi int32
}

// newWalker takes the visits that are allowed at the default effort.
func newWalker(f *families, usual float64, effort Effort) *walker {
	const bytesPerVisit, few = 200, 2000
	visits := int(max(min(effort.Share*usual, float64(effort.Memory/bytesPerVisit)), 1))
	return &walker{
		families: f, visitsLeft: visits, leastVisits: min(visits, few),
		wholes:   map[truncation.Family]union{truncation.NoSets: never, truncation.EmptySet: always},
		prefixes: []prefix{{}}, extended: map[prefix]int32{}, fates: map[Situation]map[int32]*fate{},
	}
}

// whole returns the union of a family that has no named event.
func (w *walker) whole(f truncation.Family) union {
	u, ok := w.wholes[f]
	if !ok {
		n := w.nodes[f]
		u = w.unions.join(w.whole(n.Lo), w.formulas[n.Variable], w.whole(n.Hi))
		w.wholes[f] = u
	}
	return u
}

// rewrite returns the result of a job, from those of its sets that pass a cut-off, or nil if the visits run out.
func (w *walker) rewrite(position int, sets truncation.Family, cutoff float64) *Result {
	job := w.jobs[position]
	w.at, w.visits, w.visited = job.Situation, w.visits[:0], map[place]int32{}
	if w.fates[w.at] == nil {
		w.fates[w.at] = map[int32]*fate{}
	}
	w.visitsLeft = max(w.visitsLeft, w.leastVisits)
	last := w.visit(sets, 0)
	if w.visitsLeft < 0 {
		return nil
	}
	top := w.visits[last]
	result := &Result{When: job.When, Likely: job.When, Matches: w.countMatches(), Cutoff: cutoff}
	if top.matched == never {
		return result
	}
	g, write := w.Logic, w.unions.write
	result.Likely = g.And(g.Or(write(top.unmatched), write(top.rewritten)), w.successes[position])
	result.When = result.Likely
	if cutoff > 0 {
		result.When = g.Or(result.Likely, g.And(write(top.matched).Not(), job.When))
	}
	return result
}

func (w *walker) visit(f truncation.Family, prefix int32) int32 {
	if f == truncation.NoSets {
		prefix = 0
	}
	if known, ok := w.visited[place{f, prefix}]; ok {
		return known
	}
	w.visitsLeft--
	v := visit{family: f}
	switch {
	case f == truncation.NoSets || w.visitsLeft < 0:
		v.fate = new(fate)
	case w.nodes[f].named:
		w.descend(&v, prefix)
	default:
		w.settle(&v, prefix)
	}
	w.visited[place{f, prefix}] = int32(len(w.visits))
	w.visits = append(w.visits, v)
	return int32(len(w.visits) - 1)
}

func (w *walker) descend(v *visit, before int32) {
	n := w.nodes[v.family]
	formula, leaf := w.formulas[n.Variable], w.leaves[n.Variable]
	after, kept := before, formula
	if leaf >= 0 {
		after, kept = w.extend(prefix{before, leaf}), logic.True
	}
	v.lo = w.visit(n.Lo, before)
	v.hi = w.visit(n.Hi, after)
	lo, hi := w.visits[v.lo], w.visits[v.hi]
	v.unmatched = w.unions.join(lo.unmatched, formula, hi.unmatched)
	v.matched = w.unions.join(lo.matched, formula, hi.matched)
	v.rewritten = w.unions.join(lo.rewritten, kept, hi.rewritten)
}

func (w *walker) extend(p prefix) int32 {
	number, ok := w.extended[p]
	if !ok {
		number = int32(len(w.prefixes))
		w.extended[p] = number
		w.prefixes = append(w.prefixes, p)
	}
	return number
}

// settle gives all the sets of a family the fate of the prefix.
func (w *walker) settle(v *visit, prefix int32) {
	v.fate = w.fates[w.at][prefix]
	if v.fate == nil {
		var leaves []int
		for p := prefix; p != 0; p = w.prefixes[p].before {
			leaves = append(leaves, w.prefixes[p].leaf)
		}
		v.fate = w.fateOf(leaves, w.at)
		w.fates[w.at][prefix] = v.fate
	}
	whole := w.whole(v.family)
	if !v.fate.matched {
		v.unmatched = whole
		return
	}
	v.matched = whole
	v.rewritten = w.unions.join(never, v.fate.becomes, whole)
}

// countMatches counts the ways down to each visit, from the last.
func (w *walker) countMatches() map[int]float64 {
	matches := map[int]float64{}
	ways := make([]float64, len(w.visits))
	ways[len(ways)-1] = 1
	for i, v := range slices.Backward(w.visits) {
		n := w.nodes[v.family]
		if v.fate == nil {
			ways[v.lo] += ways[i]
			ways[v.hi] += ways[i] * w.sizes[n.Variable]
			continue
		}
		for _, entry := range v.fate.entries {
			matches[entry] += ways[i] * n.count
		}
	}
	return matches
}
