package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/program"
)

// inParts returns a program as if its network had been too wide, with room for so many entries. It goes through a file.
func inParts(t *testing.T, p *program.Program, entries int) *program.Program {
	copied := *ir.Open(p)
	if copied.Network != nil {
		copied.Network = &ir.Network{Nodes: copied.Network.Nodes, PartEntries: entries}
	}
	return must(program.Decode(must(copied.Encode())(t)))(t)
}

func TestConditionedNetworksByEnumeration(t *testing.T) {
	forSeeds(t, 100, func(t *testing.T, rng *rand.Rand) {
		w := newWeb(rng)
		given := w.someFindings(3)
		query := runtime.Query{All: true, MPE: true, Given: given.observations(t)}
		whole := compile(t, w.text, compiler.Options{All: true, MPE: true, Given: query.Given})
		entries := 0
		for _, node := range ir.Open(whole).Network.Nodes {
			entries += len(node.Table)
		}
		report, err := runtime.Run(t.Context(), inParts(t, whole, pick(rng, entries/2+1, entries, 1<<20)), query)
		w.expectPosteriors(t, given, report, err)
		if err != nil {
			return
		}
		stated := map[string]string{}
		for _, a := range report.Explanation.States {
			stated[a.Name] = a.State
		}
		best, bestStated := 0.0, 0.0
		w.each(func(s state, p float64) {
			differs := func(r reading) bool { return stated[r.name] != strings.Trim(r.states[r.of(s)], `"`) }
			best = max(best, p*given.likelihood(s))
			if !slices.ContainsFunc(w.readings, differs) {
				bestStated = max(bestStated, p*given.likelihood(s))
			}
		})
		expect(t, "the explanation's probability", &report.Explanation.Probability, best/w.chance(given, always(true)))
		expect(t, "the probability of the states given", &bestStated, best)
	})
}

// Each pair of causes has a sign, so one tree would need a table over all the causes, of 3^24 entries. The causes that
// no observed sign depends on keep their priors, so the others can be enumerated.
func TestWideNetworkOfNarrowAncestors(t *testing.T) {
	const causes, touched, states = 24, 5, 3
	prior := [states]float64{0.5, 0.3, 0.2}
	chance := func(i, j int, same bool) float64 {
		if same {
			return 0.9 - float64(i)/100
		}
		return 0.1 + float64(j)/100
	}
	var text strings.Builder
	for i := range causes {
		fmt.Fprintf(&text, "variable c%d = [0: 0.5, 1: 0.3, 2: 0.2]\n", i)
		for j := range i {
			fmt.Fprintf(&text, "event s%d_%d = if c%d == c%d then %v else %v\n", i, j, i, j,
				chance(i, j, true), chance(i, j, false))
		}
	}
	for _, observed := range [][][2]int{nil, {{1, 0}, {2, 1}, {2, 0}, {4, 3}}} {
		query := runtime.Query{All: true}
		for _, pair := range observed {
			query.Given = append(query.Given, observation(t, fmt.Sprintf("s%d_%d", pair[0], pair[1]), "true"))
		}
		// expectation is over the first causes, and one more that stands for any other.
		expectation := func(of func(c []int) float64) (sum float64) {
			for joint := range 729 {
				c, p := make([]int, touched+1), 1.0
				for i := range c {
					c[i] = joint % states
					joint /= states
					p *= prior[c[i]]
				}
				for _, pair := range observed {
					p *= chance(pair[0], pair[1], c[pair[0]] == c[pair[1]])
				}
				sum += p * of(c)
			}
			return sum
		}
		got, evidence := answers(t, text.String(), query), expectation(func([]int) float64 { return 1 })
		for i := range causes {
			for j := range min(i, touched) {
				want := expectation(func(c []int) float64 { return chance(i, j, c[min(i, touched)] == c[j]) }) / evidence
				if slices.Contains(observed, [2]int{i, j}) {
					want = 1
				}
				name := fmt.Sprintf("s%d_%d", i, j)
				expect(t, name, got[name].Probability, want)
			}
		}
	}
}
