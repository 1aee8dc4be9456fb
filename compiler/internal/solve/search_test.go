package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psa-lang/psac/compiler/internal/logic"
)

// sizeByDefinition sums the widths of an order, finding the open gates of each cut afresh.
func sizeByDefinition(c *logic.Circuit, order []int) (size float64) {
	uses := map[int]int{}
	for _, n := range c.Nodes {
		for _, arg := range n.Args {
			uses[arg.Index()]++
		}
	}
	for cut := range len(order) + 1 {
		begun, unfinished, count := map[int]bool{}, map[int]bool{}, 0.0
		for level, v := range order {
			begun[v+1], unfinished[v+1] = level < cut, level >= cut
		}
		own := map[int]bool{}
		for i := c.Vars + 1; i < len(c.Nodes); i++ {
			for _, arg := range c.Nodes[i].Args {
				j := arg.Index()
				begun[i], unfinished[i] = begun[i] || begun[j], unfinished[i] || unfinished[j]
				own[i] = own[i] || begun[j] && uses[j] == 1
			}
			if begun[i] && unfinished[i] {
				count++
			}
			if own[i] && unfinished[i] {
				count += ownWeight
			}
		}
		size += math.Pow(widthGrowth, count)
	}
	return size
}

func TestMovesKeepTheWidthsRightAndNeverAddToThem(t *testing.T) {
	check := func(rng *rand.Rand, c *logic.Circuit) {
		r := newAncestry(c).arrange(rng.Perm(c.Vars))
		before := r.size()
		r.improve(stages[1], func(int) {})
		if want := sizeByDefinition(c, r.order); math.Abs(r.size()/want-1) > 1e-9 || r.size() > before*(1+1e-9) {
			t.Fatalf("the size went from %v to %v, and by its definition is %v", before, r.size(), want)
		}
	}
	forCircuits(check)
	check(rand.New(rand.NewPCG(1, 2)), dense(70)) // its gates take several words
}

// A chain of overlapping pairs has two nodes a level in the order of the chain, and a great
// many in the order written here.
func TestASearchUntanglesAChain(t *testing.T) {
	const links = 40
	g := logic.NewGraph()
	var pairs []logic.Ref
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(links) {
		pairs = append(pairs, g.And(g.Leaf(i), g.Leaf(i+1)))
	}
	c := whole(logic.Formulas{Graph: g, Roots: []logic.Ref{g.Or(pairs...)}})
	nodesOf := func(e entrant) int {
		supervisor := &solo{Limits: limits(plenty, 0), ctx: t.Context()}
		b := newBuilder(c, nil, supervisor)
		defer b.Close()
		supervisor.manager = b.Manager
		e.arrange(b)
		if err := b.build(); err != nil {
			t.Fatal(err)
		}
		return len(b.diagram().Nodes)
	}
	written := nodesOf(entrant{order: asWritten})
	found := nodesOf(entrant{search: &search{forwards: []ordering{asWritten}}})
	if 5*found > written {
		t.Errorf("the diagram has %d nodes as written, and %d after a search", written, found)
	}
}

func TestSortByPull(t *testing.T) {
	pull := []float64{0, 3.5, 0.2, 3.25, 3.5, 0, 5.9}
	ranked := make([]int, len(pull)-1)
	sortByPull(ranked, pull, make([]int32, len(pull)+1))
	if want := []int{5, 2, 3, 1, 4, 6}; !slices.Equal(ranked, want) {
		t.Errorf("got %v, want %v", ranked, want)
	}
}
