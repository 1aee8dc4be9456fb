package eventtree

import (
	"github.com/psa-lang/psac/compiler/internal/check/setting"
	"github.com/psa-lang/psac/lang"
)

// Flatten writes a tree with the trees that it links to in place, and each end under the name of its path. A tree that
// paths only pass through is left out.
func (s *sequence) Flatten(d *lang.Decl) bool {
	if !s.starts() {
		return false
	}
	names := endNames(s.pathNames())
	d.Route = names.route(s.route, "")
	return true
}

// endNames holds those of the ends still to come.
type endNames []string

// route takes the names of the links passed, each with a dot after it.
func (names *endNames) route(r *route, prefix string) lang.Route {
	out := lang.Route{Sets: setting.Flatten(r.sets)}
	switch {
	case r.link != nil:
		if r.name != "" {
			out.Links = []lang.Link{{Name: prefix + r.name, Sequence: r.link.Entity.Name, Sets: len(out.Sets)}}
			prefix += r.name + "."
		}
		linked := names.route(r.link.route, prefix)
		for _, link := range linked.Links {
			link.Sets += len(out.Sets)
			out.Links = append(out.Links, link)
		}
		out.Sets = append(out.Sets, linked.Sets...)
		out.Next = linked.Next
	case r.end != nil:
		end := *r.end
		end.Name.Text = (*names)[0]
		*names = (*names)[1:]
		if r.outcome != nil {
			end.Outcome = r.outcome.FlatForm()
		}
		out.Next = &end
	default:
		fork := &lang.Fork{Span: r.fork.Span, Ordered: r.fork.Ordered, Label: r.fork.Label}
		for i, b := range r.branches {
			written := r.fork.Branches[i]
			fork.Branches = append(fork.Branches, &lang.Branch{
				Span: written.Span, When: b.written.Flat, Chance: b.chance.Flat, Label: written.Label,
				Route: names.route(b.route, prefix),
			})
		}
		out.Next = fork
	}
	return out
}
