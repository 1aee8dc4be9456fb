package diff

import (
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/psa-lang/psac/lang"
)

// A wrong guess here cannot hide a change: any pairing is only a change of names,
// after which the two versions are still compared in full.

// orphans describes, without their names, the declarations that the other version lacks.
type orphans struct {
	*flat
	other *flat
	seed  maphash.Seed
	list  []*decl
	uses  map[string][]use
	// Digests of what each is made of, and of that and where it is used.
	contents, places map[string]string
}

func newOrphans(f, other *flat, seed maphash.Seed) *orphans {
	o := &orphans{flat: f, other: other, seed: seed, contents: map[string]string{}, places: map[string]string{}}
	for i, d := range f.decls {
		if other.find(d.name, i) == nil {
			o.list = append(o.list, d)
		}
	}
	return o
}

// use is a declaration that uses an orphan, and the connectives around that use.
type use struct{ user, role string }

func (o *orphans) findUses() {
	o.uses = map[string][]use{}
	var walk func(e lang.Expr, at use)
	walk = func(e lang.Expr, at use) {
		if op, operands := connective(e); len(operands) > 1 {
			at.role = strconv.FormatUint(maphash.String(o.seed, at.role+string(op)+strconv.Itoa(len(operands))), 36)
			for _, operand := range operands {
				walk(operand, at)
			}
			return
		}
		switch e := e.(type) {
		case *lang.Name:
			o.uses[e.Text] = append(o.uses[e.Text], at)
		case *lang.Operation:
			at.role += string(e.Op)
		}
		mapper(func(inner lang.Expr) lang.Expr {
			walk(inner, at)
			return inner
		}).inner(e)
	}
	for _, d := range o.decls {
		if slices.ContainsFunc(d.used(), func(name string) bool { return o.other.byName[name] == nil }) {
			mapExprs(d.Decl, func(e lang.Expr) lang.Expr {
				walk(e, use{user: d.name})
				return e
			})
		}
	}
}

// digest returns the name itself if both versions have it.
func (o *orphans) digest(known map[string]string, name string, describe func(*decl) string) string {
	d := o.byName[name]
	if d == nil || o.other.byName[name] != nil {
		return name
	}
	if _, ok := known[name]; !ok {
		known[name] = "" // ends any circle
		known[name] = "\x00" + strconv.FormatUint(maphash.String(o.seed, describe(d)), 36)
	}
	return known[name]
}

func (o *orphans) content(name string) string {
	return o.digest(o.contents, name, func(d *decl) string {
		meaning, _ := canonical(d.Decl, o.content)
		return meaning
	})
}

func (o *orphans) place(name string) string {
	return o.digest(o.places, name, func(*decl) string {
		var users []string
		for _, u := range o.uses[name] {
			users = append(users, o.place(u.user)+u.role)
		}
		return unordered(o.content(name), users)
	})
}

// findRenames returns the new name for each old one that has one. A declaration is
// renamed if one that is new has the same definition and the same users; or, failing
// that, if it alone has that definition and it is more than a bare value.
func findRenames(before, after *flat) map[string]string {
	seed := maphash.MakeSeed()
	gone, come := newOrphans(before, after, seed), newOrphans(after, before, seed)
	if gone.list == nil || come.list == nil {
		return nil
	}
	gone.findUses()
	come.findUses()
	pairs := &pairing{gone, come, map[string]string{}, map[string]bool{}}
	pairs.match(false, func(o *orphans, d *decl) string { return o.place(d.name) + d.canonical().labels + ending(d.name) })
	pairs.match(false, func(o *orphans, d *decl) string { return o.place(d.name) + d.canonical().labels })
	pairs.match(false, func(o *orphans, d *decl) string { return o.place(d.name) })
	pairs.match(true, func(o *orphans, d *decl) string { // in users that were themselves edited
		var users []string
		for _, u := range o.uses[d.name] {
			users = append(users, u.user)
		}
		return unordered(o.content(d.name)+d.canonical().labels, users)
	})
	pairs.match(true, func(o *orphans, d *decl) string {
		if d.canonical().labels == "" && (d.Kind != lang.GateDecl && !d.acts()) {
			return ""
		}
		return o.content(d.name) + d.canonical().labels
	})
	return pairs.renames
}

// pairing matches old declarations with new ones.
type pairing struct {
	gone, come *orphans
	renames    map[string]string
	taken      map[string]bool // new names
}

// match pairs, in order, the declarations still unpaired that have the same key, if there are as
// many old as new. An empty key matches nothing.
func (p *pairing) match(unique bool, key func(*orphans, *decl) string) {
	olds, news := map[string][]string{}, map[string][]string{}
	for _, d := range p.gone.list {
		if k := key(p.gone, d); k != "" && p.renames[d.name] == "" {
			olds[k] = append(olds[k], d.name)
		}
	}
	for _, d := range p.come.list {
		if k := key(p.come, d); k != "" && !p.taken[d.name] {
			news[k] = append(news[k], d.name)
		}
	}
	for k, from := range olds {
		to := news[k]
		if len(to) != len(from) || unique && len(to) > 1 {
			continue
		}
		for i := range from {
			p.renames[from[i]], p.taken[to[i]] = to[i], true
		}
	}
}

// ending returns what follows the first word of a full name: "[2].start".
func ending(name string) string {
	if i := strings.IndexAny(name, ".["); i >= 0 {
		return name[i:]
	}
	return ""
}

// rename gives the side's declarations the names that they have in the other.
func (s *side) rename(renames map[string]string) {
	if len(renames) == 0 {
		return
	}
	s.renames, s.former = renames, map[string]string{}
	var swap mapper
	swap = func(e lang.Expr) lang.Expr {
		if name, ok := e.(*lang.Name); ok && renames[name.Text] != "" {
			return &lang.Name{Text: renames[name.Text]}
		}
		return swap.inner(e)
	}
	for _, d := range s.decls {
		to := renames[d.name]
		if to == "" && !slices.ContainsFunc(d.used(), func(name string) bool { return renames[name] != "" }) {
			continue
		}
		*d = decl{Decl: mapExprs(d.Decl, swap), name: d.name}
		if to != "" {
			delete(s.byName, d.name)
			s.former[to], s.byName[to] = d.name, d
			d.Name.Text, d.name = to, to
		}
	}
}

// newName returns the name by which both versions know one of the side's own.
func (s *side) newName(name string) string {
	if s.byName[name] != nil {
		return name
	}
	return translate(s.renames, name)
}

// translate applies renames to the name of a declaration, or of a path of a sequence.
func translate(renames map[string]string, name string) string {
	for end := len(name); end > 0 && renames != nil; end = strings.LastIndexByte(name[:end], '.') {
		if to := renames[name[:end]]; to != "" {
			return to + name[end:]
		}
	}
	return name
}

// eventName returns the name by which both versions know an event of a cut set. That of
// a common-cause event lists its members, in an order that means nothing.
func (s *side) eventName(name string) string {
	if s.renames[name] != "" || s.byName[name] != nil {
		return s.newName(name)
	}
	for _, mark := range []string{" (case ", " = "} { // of a conditional event, and of a variable
		if owner, piece, ok := strings.Cut(name, mark); ok {
			return s.newName(owner) + mark + piece
		}
	}
	head, rest, isGroup := strings.Cut(name, "(")
	if !isGroup {
		return name
	}
	members := strings.Split(strings.TrimSuffix(rest, ")"), ", ")
	for i, member := range members {
		members[i] = s.newName(member)
	}
	slices.Sort(members)
	return s.newName(head) + "(" + strings.Join(members, ", ") + ")"
}
